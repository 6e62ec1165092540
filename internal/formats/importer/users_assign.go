package importer

import (
	"strings"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
)

// assign gives the user each role of the row, at the row's scope and in its window.
func (u *userList) assign(row sheet.Row, id string) {
	found := u.faults.Len()
	list, at := u.cell(row, "roles")
	roles, scope := u.roleKeys(list, at), u.scope(row)
	window := rbac.Window{ValidFrom: u.date(row, "from"), ValidUntil: u.date(row, "until")}
	if u.faults.Len() > found {
		return
	}
	if len(roles) == 0 && (scope != "" || window != rbac.Window{}) {
		u.fault(place{row.Line, max(1, at.column)}, "This row has a scope or dates, which limit a role, but no role. Add the role, or empty those cells.")
	}
	for _, role := range roles {
		a := rbac.Assignment{User: id, Role: role, Scope: scope, Window: window}
		ref := rbac.Ref{Kind: rbac.KindAssignment, Key: id, Item: role, Scope: scope}
		u.keepOmittedBounds(&a, u.windows[ref])
		if first, repeated := u.places[ref]; repeated && !sameWindow(a.Window, u.windows[ref]) {
			u.fault(at, "%s gets the role %s here and on line %d, with different dates. A user holds a role once at each scope, so keep one row.",
				apperr.Quote(id), apperr.Quote(role), first.line)
			continue
		}
		u.warnOfBlanks(a, row.Line)
		u.rememberPlace(ref, at)
		u.setWindow(a)
		u.d.PutAssignment(a)
		u.inferGuest(id, role)
	}
}

func (u *userList) setWindow(a rbac.Assignment) {
	if ref := (rbac.Ref{Kind: rbac.KindAssignment, Key: a.User, Item: a.Role, Scope: a.Scope}); a.Window == (rbac.Window{}) {
		delete(u.windows, ref)
	} else {
		u.windows[ref] = a.Window
	}
}

// keepOmittedBounds keeps a sheet that has no date columns from making a role permanent.
func (u *userList) keepOmittedBounds(a *rbac.Assignment, present rbac.Window) {
	if u.fields["from"] == 0 {
		a.ValidFrom = present.ValidFrom
	}
	if u.fields["until"] == 0 {
		a.ValidUntil = present.ValidUntil
	}
}

func sameWindow(a, b rbac.Window) bool {
	same := func(s, t *time.Time) bool {
		return s == t || s != nil && t != nil && rbac.Instant(*s).Equal(rbac.Instant(*t))
	}
	return same(a.ValidFrom, b.ValidFrom) && same(a.ValidUntil, b.ValidUntil)
}

// inferGuest makes a new user with a guest role a GUEST, unless the sheet gives their kind.
func (u *userList) inferGuest(id, role string) {
	if u.d.Role(role).Guest && u.d.Base().User(id) == nil && u.accounts[id].kind == "" {
		user := *u.d.User(id)
		user.Kind = rbac.Guest
		u.d.PutUser(user)
	}
}

// roleKeys splits a list of roles. A key or name can contain what separates them, so a text is
// split only when it names no role as a whole.
func (u *userList) roleKeys(list string, at place) (keys []string) {
	if list == "" || list == "-" {
		return nil
	}
	key, ok := u.lookUp(u.roles, rbac.KindRole, list, at)
	if key != "" {
		return []string{key}
	}
	if !ok {
		return nil
	}
	for _, separator := range []string{"\n", ";", ",", "|"} {
		if strings.Contains(list, separator) {
			for part := range strings.SplitSeq(list, separator) {
				keys = append(keys, u.roleKeys(sheet.Clean(part), at)...)
			}
			return keys
		}
	}
	u.unknown(at, rbac.KindRole, list)
	return nil
}

func (u *userList) scope(row sheet.Row) string {
	text, at := u.cell(row, "scope")
	if text == "" {
		return ""
	}
	key, ok := u.lookUp(u.scopes, rbac.KindScope, text, at)
	if key == "" && ok {
		u.unknown(at, rbac.KindScope, text)
	}
	return key
}

func (u *userList) date(row sheet.Row, field string) *time.Time {
	cell := row.Cell(u.fields[field])
	u.spend(len(cell.Text) * 3 * textfile.StepsPerMatchedByte)
	t, err := u.dates.read(cell, field == "until")
	if at := (place{row.Line, cell.Column}); err != nil {
		u.fault(at, "Cell %s has %s, which %v.", at, apperr.Quote(cell.Text), err).Field = field
	} else if t != nil && u.dates.repeated {
		u.warnOfRepeatedTime(row.Line, cell.Text, *t)
	}
	return t
}
