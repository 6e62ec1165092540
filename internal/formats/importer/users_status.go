package importer

import (
	"strconv"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/rbac"
)

// A statusColumn says whether accounts are in use, or of what kind. Its meaning is one of statusHeaders.
type statusColumn struct {
	header  sheet.Cell
	meaning string
	marks   markReader
}

// An account is what a user's rows have said of them so far. Where columns disagree, the one that
// gives less access wins: Google calls an archived account "not suspended".
type account struct {
	active, inactive bool
	kind             rbac.UserKind
}

func (a *account) setKind(kind rbac.UserKind) {
	if a.kind == "" || a.kind == rbac.Member || kind == rbac.Guest {
		a.kind = kind
	}
}

// setStatus gives a user the kind and the active flag that their rows say.
func (u *userList) setStatus(row sheet.Row, user *rbac.User) {
	a := u.accounts[user.ID]
	for _, column := range u.statuses {
		u.spend(stepsPerCell)
		at := place{row.Line, column.header.Column}
		if text := u.consistentCell(user.ID, column.header.Text, row.Cell(at.column).Text, at); text != "" {
			column.read(&a, text, at)
		} else if _, said := u.firstCells[[2]string{user.ID, column.header.Text}]; !said && (column.meaning == "active" || column.meaning == "status") {
			values := "yes or no"
			if column.meaning == "status" {
				values = "active or inactive"
			}
			u.fault(at, "Cell %s is empty, which could mean active or not. Write %s.", at, values)
		}
	}
	if a.kind == "" && u.isExternal(row, user.ID) {
		a.kind = rbac.Guest
	}
	if a == (account{}) {
		return
	}
	u.accounts[user.ID] = a
	if a.active || a.inactive {
		user.Active = !a.inactive
	}
	if a.kind != "" {
		user.Kind = a.kind
	}
}

// isExternal finds the mark that Entra puts in the principal name of someone who was invited.
func (u *userList) isExternal(row sheet.Row, id string) bool {
	for _, column := range u.otherIDs {
		if strings.Contains(row.Cell(column.Column).Text, "#EXT#@") {
			return true
		}
	}
	return u.export && strings.Contains(id, "#EXT#@")
}

func (c *statusColumn) read(a *account, text string, at place) {
	word, name := headerWord(text), apperr.Quote(c.header.Text)
	_, isMark := styleOf(text)
	switch status := statuses[word]; {
	case c.meaning == "client":
		a.setKind(rbac.Service)
	case c.meaning == "kind" && kinds[word] != "":
		a.setKind(rbac.UserKind(kinds[word]))
	case c.meaning == "kind":
		c.marks.fault(at, "Cell %s has %s, but the column %s takes member, guest or service. Write one of those; or, if it is about something else, %s.", at, apperr.Quote(text), name, howToSkip)
	case c.meaning == "deletedAt":
		a.inactive = a.inactive || word != "" && word != "null"
	case status == "inactive" || status == "active" && c.meaning != "blocked":
		a.active, a.inactive = a.active || status == "active" && c.meaning != "newStatus", a.inactive || status == "inactive"
	case !isMark && c.meaning != "active" && c.meaning != "blocked":
		c.marks.fault(at, "Cell %s has %s, which the column %s could mean as active or not. Write active or inactive; or, if it is about something else, %s.", at, apperr.Quote(text), name, howToSkip)
	case c.meaning == "blocked" && isMark && word == "" && !isDash(text) && !isCheck(text):
		c.marks.fault(at, "Cell %s has %s, which under %s could mean yes or no. Write one of those.", at, apperr.Quote(text), name)
	case c.meaning != "active" && c.meaning != "blocked" && (word == "0" || word == "1" || word == "x"):
		c.marks.fault(at, "Cell %s has %s, which as a status could mean active or not. Write active or inactive.", at, apperr.Quote(text))
	default:
		extent, _ := c.marks.read(text, at)
		if extent == rbac.Own {
			c.marks.fault(at, "Cell %s says own, but %s is yes or no.", at, name)
		}
		usable := (extent == rbac.All) != (c.meaning == "blocked")
		a.active, a.inactive = a.active || usable, a.inactive || !usable
	}
}

// noteStatuses sums up who is not an active member, and points out who becomes one.
func (u *userList) noteStatuses(ids []string) {
	var inactive, guests, reactivated, promoted []string
	for _, id := range ids {
		before, after := u.d.Base().User(id), u.d.User(id)
		switch {
		case !after.Active && u.accounts[id].inactive:
			inactive = append(inactive, id)
		case before != nil && !before.Active && after.Active:
			reactivated = append(reactivated, id)
		}
		switch {
		case u.accounts[id].kind == rbac.Guest:
			guests = append(guests, id)
		case before != nil && before.Kind != rbac.Member && after.Kind == rbac.Member:
			promoted = append(promoted, id)
		}
	}
	users := func(ids []string) string {
		if len(ids) == 1 {
			return "1 user, " + apperr.Quote(ids[0])
		}
		return strconv.Itoa(len(ids)) + " users, " + apperr.QuoteAll(ids)
	}
	if len(reactivated) > 0 {
		u.warn("The file reactivates %s, with all the access that they had.", users(reactivated))
	}
	if len(promoted) > 0 {
		u.warn("The file changes the kind of %s, to member. They get what every member has.", users(promoted))
	}
	if len(inactive) > 0 && u.export {
		u.note("Inactive, as the file says: %s.", users(inactive))
	}
	if len(guests) > 0 && u.export {
		u.note("Guests, as the file says: %s.", users(guests))
	}
}
