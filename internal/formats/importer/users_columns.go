package importer

import (
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// readHeader settles for each column whether it is read, skipped or refused.
func (u *userList) readHeader(header sheet.Row) {
	id, chosenSkips := idCell(header, u.options.IDColumn), u.chosenSkips(header)
	u.fields["id"] = id.Column
	var unread []sheet.Cell
	for _, cell := range header.Cells {
		u.spend(10*work.Microsecond + 10*len(cell.Text))
		at, word := place{header.Line, cell.Column}, userHeader(cell.Text)
		if cell != id && slices.Contains(exportIDs, word) && len(u.otherIDs) < len(exportIDs) {
			u.otherIDs = append(u.otherIDs, cell)
		}
		switch field, status := fieldHeaders[word], statusHeaders[word]; {
		case chosenSkips[cell.Column] && cell == id:
			u.fault(at, "The column %s has the users' ids, so it cannot be skipped. Name another for them (--id-column on the command line).", apperr.Quote(cell.Text)).Field = "skipColumns"
		case chosenSkips[cell.Column]:
		case field == "id" && (cell == id || u.options.IDColumn != ""):
		case field != "" && u.fields[field] != 0:
			u.fault(at, "The columns at %s and %s are both the %s. Keep one.", place{header.Line, u.fields[field]}, at, field)
		case field != "":
			u.fields[field] = cell.Column
		case status != "":
			u.addStatus(cell, status, at)
		default:
			unread = append(unread, cell)
		}
	}
	var skipped []string
	for _, cell := range unread {
		if field := exportHeaders[userHeader(cell.Text)]; u.export && field != "" && u.fields[field] == 0 {
			u.fields[field] = cell.Column
		} else if cell != id && u.maySkip(cell, header.Line) {
			skipped = append(skipped, cell.Text)
		}
	}
	u.noteID(id)
	if len(skipped) == 1 {
		u.note("The column %s was skipped.", apperr.Quote(skipped[0]))
	} else if len(skipped) > 1 {
		u.note("These columns were skipped: %s.", quoteEach(skipped))
	}
}

// addStatus takes a status column. The field with which Google's API labels every object is none.
func (u *userList) addStatus(cell sheet.Cell, meaning string, at place) {
	i := slices.IndexFunc(u.statuses, func(other *statusColumn) bool { return headerWord(other.header.Text) == headerWord(cell.Text) })
	if i >= 0 {
		u.fault(at, "The columns at %s and %s are both %s. Keep one.", place{at.line, u.statuses[i].header.Column}, at, apperr.Quote(cell.Text))
	} else if text, _ := u.firstCell(cell.Column, anyText); text != "admin#directory#user" {
		u.statuses = append(u.statuses, &statusColumn{header: cell, meaning: meaning, marks: markReader{run: u.run}})
	}
}

// givesAccess reports whether a row has a role, or adds a user, who gets what every member has.
func (u *userList) givesAccess(row sheet.Row) bool {
	id, _ := u.cell(row, "id")
	roles, _ := u.cell(row, "roles")
	return roles != "" || id != "" && u.d.Base().User(id) == nil
}

func anyText(string) bool { return true }

// maySkip reports whether a column that is not read is routine. If not, it has refused it or warned of it.
func (u *userList) maySkip(column sheet.Cell, line int) bool {
	u.spend(10*work.Microsecond + 10*len(column.Text))
	at, word, name := place{line, column.Column}, userHeader(column.Text), apperr.Quote(column.Text)
	if text, _ := u.firstCell(column.Column, anyText); text == "" {
		return true
	}
	status, statusAt := u.firstCell(column.Column, func(text string) bool {
		word := headerWord(text)
		return statuses[word] == "inactive" || kinds[word] == string(rbac.Guest)
	})
	harmless := isRemarksHeader(column.Text) || slices.Contains(contactHeaders, word) || slices.Contains(exportIDs, word) ||
		u.export && isProfileHeader(column.Text)
	switch {
	case harmless && status == "":
		return !isRemarksHeader(column.Text) || !u.warnOfRemarks(column, u.givesAccess)
	case harmless:
		u.warn("The column %s was skipped, although cell %s says %s. To have that count, put it in a column named status or kind.", name, statusAt, apperr.Quote(status))
	case u.fields["roles"] != 0:
		fault := u.fault(at, "The column %s is none of %s. It might limit a role, so it is not skipped: rename it, or %s.",
			u.columnAt(name, at), strings.Join(userFields, ", "), howToSkip)
		fault.Suggest(rbac.Nearest(word, slices.Values(userFields)))
	case status != "":
		u.fault(statusAt, "Cell %s says %s, but its column, %s, is not one that is read. Rename it to status or kind, or %s.", statusAt, apperr.Quote(status), name, howToSkip)
	case mightLimit(column.Text):
		u.fault(at, "The column %s might limit someone's access, and is not one that is read. Say the same in a column named active or kind, or with a role's scope, from and until; or %s.",
			u.columnAt(name, at), howToSkip)
	default:
		u.warn("The column %s was skipped, since it is none of %s. If it limits anyone's access, rename it.", name, strings.Join(userFields, ", "))
	}
	return false
}

// noteID says which column became the id, unless there was no choice.
func (u *userList) noteID(id sheet.Cell) {
	var others []string
	for _, cell := range u.otherIDs {
		others = append(others, cell.Text)
	}
	advice := "It must be the subject of their tokens."
	if len(others) > 0 {
		advice = "If their tokens have another as the subject, such as " + apperr.Quote(others[0]) + ", name that (--id-column on the command line)."
	}
	switch word := userHeader(id.Text); {
	case u.options.IDColumn == "" && !slices.Contains(exportIDs[:3], word):
		u.warn("The file has no column named id, so %s became each user's id. %s", apperr.Quote(id.Text), advice)
	case u.export || u.options.IDColumn != "":
		u.note("The column %s became each user's id. %s", apperr.Quote(id.Text), advice)
	}
}

// checkOtherIDs points out a new user whom the tenant already has under another of the row's ids.
// Emails are compared for every kind of file, with the other near matches.
func (u *userList) checkOtherIDs(row sheet.Row, id string) {
	for _, column := range u.otherIDs {
		other := row.Cell(column.Column).Text
		if base := u.d.Base(); u.options.mayRead(rbac.KindUser) && base.User(id) == nil && base.User(other) != nil && other != u.d.User(id).Email {
			u.warn("Line %d adds the user %s, whose %s is the id of the existing user %s. They stay two users, so name that column (--id-column on the command line) if one is meant.",
				row.Line, apperr.Quote(id), apperr.Quote(column.Text), apperr.Quote(other))
		}
	}
}
