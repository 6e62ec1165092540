package importer

import (
	"slices"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
)

// privilegeWarnings points out the changes that give the most, since a shortened plan may not show them.
func privilegeWarnings(before, after *rbac.State, options *Options) (notes textfile.Notes) {
	var admins []string
	for role := range after.Roles() {
		if role.Admin {
			admins = append(admins, newlyAssigned(before, after, role.Key)...)
		}
		if role.Admin && before.Role(role.Key) != nil && !before.Role(role.Key).Admin {
			notes.Warnf("The file makes %s an admin role, so whoever holds it may do everything.", apperr.Quote(role.Key))
		}
		if role.Everyone {
			warnOfEveryone(&notes, before, after, role.Key, options)
		}
	}
	slices.Sort(admins)
	for _, id := range slices.Compact(admins) {
		notes.Warnf("The file gives %s an admin role, which may do everything.", apperr.Quote(id))
	}
	return notes
}

// newlyAssigned lists the users with an assignment of a role that is new, or has other dates.
func newlyAssigned(before, after *rbac.State, role string) (users []string) {
	for id := range after.Members(role).After("") {
		had := map[string]rbac.Window{}
		for _, a := range before.Assignments(id) {
			if a.Role == role {
				had[a.Scope] = a.Window
			}
		}
		held := after.Assignments(id)
		if after.Budget().Spend(stepsPerCell + 4*len(held)); slices.ContainsFunc(held, func(a rbac.Assignment) bool {
			window, found := had[a.Scope]
			return a.Role == role && (!found || !sameWindow(window, a.Window))
		}) {
			users = append(users, id)
		}
	}
	return users
}

func warnOfEveryone(notes *textfile.Notes, before, after *rbac.State, role string, options *Options) {
	wasEveryone := before.Role(role) != nil && before.Role(role).Everyone
	for p := range after.Permissions() {
		if !p.Dangerous && (!rbac.IsBuiltin(p.Key) || p.Level < 2) {
			continue
		}
		had := rbac.None
		if wasEveryone && before.Permission(p.Key) != nil {
			had = before.RoleExtent(role, p.Key)
		}
		switch {
		case after.RoleExtent(role, p.Key) <= had:
		case options.mayRead(rbac.KindRole) && options.mayRead(rbac.KindPermission):
			notes.Warnf("The file gives the powerful permission %s to every member, through the role %s.", apperr.Quote(p.Key), apperr.Quote(role))
		default:
			notes.Warnf("The file gives a powerful permission to every member.")
			return
		}
	}
}

// warnOfBlanks points out an assignment that is wider than the user's present one for want of a cell.
func (u *userList) warnOfBlanks(a rbac.Assignment, line int) {
	held, scoped := false, false
	for _, old := range u.d.Base().Assignments(a.User) {
		if u.spend(1); old.Role != a.Role {
			continue
		}
		if old.Scope != a.Scope {
			scoped = true
			continue
		}
		held = true
		if old.ValidUntil != nil && a.ValidUntil == nil {
			u.warn("Line %d removes the end date of the role %s of %s. To keep it, write it under until.", line, apperr.Quote(a.Role), apperr.Quote(a.User))
		}
		if old.ValidFrom != nil && a.ValidFrom == nil {
			u.warn("Line %d removes the start date of the role %s of %s. To keep it, write it under from.", line, apperr.Quote(a.Role), apperr.Quote(a.User))
		}
	}
	if a.Scope == "" && scoped && !held && u.options.mayRead(rbac.KindUser) {
		u.warn("Line %d has no scope, so %s gets the role %s everywhere. Until now they held it only at a scope.", line, apperr.Quote(a.User), apperr.Quote(a.Role))
	}
}
