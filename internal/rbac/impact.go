package rbac

import (
	"cmp"
	"slices"
	"time"
)

// UserImpact is what one user gains and loses at any scope, now or later. A permission that moves
// to another scope or time is in both lists.
type UserImpact struct {
	User         *User
	Gained, Lost []string // sorted, and shared between users
}

// Impact lists the users whose access differs between two states, by id.
func Impact(before, after *State, now time.Time) []UserImpact {
	change := Diff(before, after)
	c := compare(before, after, now)
	perms := c.permissions()
	impactOn := byShape(c, func(user string) UserImpact {
		var gained, lost bits
		for p := range c.pointsOf(user) {
			for i, grew := range p.shifts(perms) {
				if grew {
					gained.set(i)
				} else {
					lost.set(i)
				}
			}
		}
		return UserImpact{Gained: keysIn(perms, gained), Lost: keysIn(perms, lost)}
	})
	var impacts []UserImpact
	for _, id := range suspects(before, after, &change, func(string) bool { return true }) {
		if impact := impactOn(id); len(impact.Gained)+len(impact.Lost) > 0 {
			impact.User = cmp.Or(after.User(id), before.User(id))
			impacts = append(impacts, impact)
		}
	}
	return impacts
}

func keysIn(perms []permPair, marked bits) []string {
	keys := []string{}
	for i, pair := range perms[:min(len(perms), 64*len(marked))] {
		if marked.has(i) {
			keys = append(keys, pair.key())
		}
	}
	return keys
}

// suspects returns, sorted, every user whose answers about the permissions that matter could
// differ after a change. It spares most changes a look at every user.
func suspects(before, after *State, change *Change, matters func(permission string) bool) []string {
	ids := change.After.userIDs(change.Before.userIDs(nil))
	everybody := false
	for old, now := range change.Permissions() {
		everybody = everybody || matters(cmp.Or(old, now).Key) && (old == nil || now == nil || !decidesAlike(old, now))
	}
	roles := changedRoles(change, matters)
	for _, s := range []*State{before, after} {
		for old, now := range change.Scopes() {
			old, now = cmp.Or(old, &Scope{}), cmp.Or(now, &Scope{})
			everybody = everybody || !slices.Equal(old.ModulesOff, now.ModulesOff)
			if old.Parent != now.Parent {
				for _, above := range s.Ancestry(cmp.Or(old.Key, now.Key)) {
					everybody = everybody || len(above.ModulesOff) > 0
					ids = slices.AppendSeq(ids, s.staff.get(above.Key).keys())
				}
			}
		}
		for _, r := range s.rolesIncluding(roles) {
			everybody = everybody || r.Everyone
			ids = slices.AppendSeq(ids, s.members.get(r.Key).keys())
		}
	}
	if everybody {
		ids = slices.AppendSeq(ids, after.users.keys())
	}
	return sortedSet(ids)
}

// changedRoles returns the roles that now give something else.
func changedRoles(change *Change, matters func(permission string) bool) map[string]bool {
	roles := map[string]bool{}
	for old, now := range change.Roles() {
		if old == nil || now == nil || old.Admin != now.Admin || old.Everyone != now.Everyone || !slices.Equal(old.Includes, now.Includes) {
			roles[cmp.Or(old, now).Key] = true
		}
	}
	for old, now := range change.RolePermissions() {
		if rp := cmp.Or(old, now); matters(rp.Permission) {
			roles[rp.Role] = true
		}
	}
	return roles
}

// rolesIncluding returns the given roles and all that include one of them.
func (s *State) rolesIncluding(keys map[string]bool) (found []*role) {
	if len(keys) == 0 {
		return nil
	}
	known := map[*role]bool{}
	var includes func(r *role) bool
	includes = func(r *role) bool {
		answer, ok := known[r]
		if !ok {
			answer = keys[r.Key] || slices.ContainsFunc(r.included, includes)
			known[r] = answer
		}
		return answer
	}
	for _, r := range s.catalog.roles {
		if includes(r) {
			found = append(found, r)
		}
	}
	return found
}
