package importer

import (
	"regexp"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/rbac"
)

// roundedNumber is what a spreadsheet makes of a long number, such as an id from Google.
var roundedNumber = regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d$`)

// A userList is a sheet with a user, or some of a user's assignments, in each row. It adds and
// updates, and never takes a role away.
type userList struct {
	*run
	dates         dateReader
	fields        map[string]int
	roles, scopes *nameIndex
	// firstCells has the first cell that gave each detail of each user, so that rows cannot contradict.
	firstCells map[[2]string]cellText
	// export is set for a file from an identity provider, and otherIDs has the headers that could have been the id.
	export   bool
	otherIDs []sheet.Cell
	statuses []*statusColumn
	accounts map[string]account
	// ids has the users in the order of the sheet.
	ids []string
	// windows has the bounded assignments of the users so far.
	windows map[rbac.Ref]rbac.Window
}

type cellText struct {
	text string
	at   place
}

func applyUsers(r *run, dates dateReader) {
	u := &userList{
		run: r, dates: dates, fields: map[string]int{}, roles: roleIndex(r.d), scopes: newNameIndex(r.d.Budget()),
		firstCells: map[[2]string]cellText{}, accounts: map[string]account{}, windows: map[rbac.Ref]rbac.Window{},
	}
	header, rows := r.body()
	u.export = isExport(header)
	u.readHeader(header)
	if u.fields["scope"] != 0 {
		for scope := range r.d.Scopes("") {
			u.scopes.add(scope.Key, scope.Name)
		}
	}
	previous := header.Line
	for row := range r.each(rows) {
		afterGap := row.Line > previous+1 && !r.table.Named
		previous = row.Line
		if text := row.Cells[0].Text; len(row.Cells) == 1 && len(header.Cells) > 1 && (isCaption(text) || isHeadingWord(text)) && r.d.User(text) == nil {
			u.warn("Line %d, %s, was read as a heading and not as a user. It says nothing of the users below it.", row.Line, apperr.Quote(text))
		} else if id := u.user(row); id != "" {
			u.warnOfDoubtfulID(row, id, afterGap && len(header.Cells) > 1)
			u.assign(row, id)
			u.checkOtherIDs(row, id)
		}
	}
	for _, column := range u.statuses {
		column.marks.checkCrosses()
	}
	u.noteStatuses(u.ids)
	if u.dates.assumesUTC && u.dates.zoneless {
		u.warn("No time zone was given, so dates without one were read as UTC.")
	}
}

// isCaption tells a heading or a ruled line from an id with nothing beside it.
func isCaption(text string) bool { return strings.Contains(text, " ") || headerWord(text) == "" }

// isHeadingWord finds a single word such as "Leavers" or "Contractors:".
func isHeadingWord(text string) bool {
	return strings.HasSuffix(text, ":") || limitingText.FindString(fold.Text(text)) == fold.Text(text)
}

// warnOfDoubtfulID points out a new user whose row may not have been meant as one.
func (u *userList) warnOfDoubtfulID(row sheet.Row, id string, afterGap bool) {
	switch {
	case u.d.Base().User(id) != nil:
	case strings.HasPrefix(id, "#") || strings.HasPrefix(id, "//"):
		u.warn("Line %d looks commented out, but it adds the user %s. Delete the row if it does not count.", row.Line, apperr.Quote(id))
	case afterGap && len(row.Cells) == 1:
		u.warn("Line %d has only %s, after an empty row, and adds that user. Delete the row if it is a heading.", row.Line, apperr.Quote(id))
	}
}

func (u *userList) cell(row sheet.Row, field string) (string, place) {
	return row.Cell(u.fields[field]).Text, place{row.Line, u.fields[field]}
}

// user finds or creates the user of a row, and returns their id. An empty cell says nothing.
func (u *userList) user(row sheet.Row) string {
	id, at := u.cell(row, "id")
	switch {
	case id == "":
		u.fault(at, "Cell %s is empty, but its row is not. Give the user's id, or empty the row.", at)
		return ""
	case roundedNumber.MatchString(id):
		u.fault(at, "Cell %s has %s: a spreadsheet has rounded a long id. Format the column as text, and enter the ids again.", at, apperr.Quote(id))
		return ""
	case strings.HasPrefix(id, "#") && (id == "#N/A" || strings.HasSuffix(id, "!") || strings.HasSuffix(id, "?")):
		u.fault(at, "Cell %s has the spreadsheet error %s in place of an id. Mend its formula.", at, apperr.Quote(id))
		return ""
	}
	if ref := (rbac.Ref{Kind: rbac.KindUser, Key: id}); u.places[ref] == (place{}) {
		u.rememberPlace(ref, at)
		u.ids = append(u.ids, id)
		for _, a := range u.d.Assignments(id) {
			u.setWindow(a)
		}
	}
	user := rbac.NewUser(id)
	if existing := u.d.User(id); existing != nil {
		user = *existing
	}
	user.Name, user.Email = updated(user.Name, u.name(row, id)), updated(user.Email, u.detail(row, id, "email"))
	user.Department, user.Office = updated(user.Department, u.detail(row, id, "department")), updated(user.Office, u.detail(row, id, "office"))
	u.setStatus(row, &user)
	u.d.PutUser(user)
	return id
}

func (u *userList) name(row sheet.Row, id string) string {
	if name := u.detail(row, id, "name"); name != "" {
		return name
	}
	return strings.TrimSpace(u.detail(row, id, "firstName") + " " + u.detail(row, id, "lastName"))
}

func (u *userList) detail(row sheet.Row, id, field string) string {
	text, at := u.cell(row, field)
	return u.consistentCell(id, field, text, at)
}

// consistentCell returns a cell that describes a user, which must agree with the user's other rows.
func (u *userList) consistentCell(id, field, text string, at place) string {
	if text == "" {
		return ""
	}
	first, said := u.firstCells[[2]string{id, field}]
	if !said {
		u.firstCells[[2]string{id, field}] = cellText{text, at}
		return text
	}
	if fold.Text(first.text) != fold.Text(text) {
		u.fault(at, "Cell %s gives %s the %s %s, but cell %s says %s. Make them agree; if these are two people, check that their ids kept their leading zeros.",
			at, apperr.Quote(id), field, apperr.Quote(text), first.at, apperr.Quote(first.text))
	}
	return first.text
}
