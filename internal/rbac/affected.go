package rbac

import (
	"maps"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/work"
)

// Whose access a change can alter, and to which permissions. This spares most changes a look at every
// user and at the whole catalog.

func (c *Change) eachAudience(visit func(audience)) {
	for _, k := range kinds {
		k.eachAudience(c, visit)
	}
}

// MayAffect is false only if the change cannot alter a user's answers or level. It looks at nothing
// but the change, so its cost does not grow with the tenant.
func (c *Change) MayAffect(user string) (may bool) {
	c.eachAudience(func(who audience) {
		// Whatever else an audience may come to name could take in the user.
		atMostOneUser := who == audience{user: who.user, permission: who.permission}
		may = may || !atMostOneUser || who.user == user
	})
	return may
}

// Affected is the users and permissions whose answers could differ between the two states that a change connects.
type Affected struct {
	before, after *State
	// audiences has each audience once, and users those who are named in them, by the audience's permission.
	audiences map[audience]bool
	users     map[string][]string
}

// someUser stands for each of the users in audiences.
const someUser = "*"

// Affected goes through the change once.
func (c *Change) Affected(before, after *State) *Affected {
	a := &Affected{before: before, after: after, audiences: map[audience]bool{}, users: map[string][]string{}}
	c.eachAudience(func(who audience) {
		after.spend(2 * stepsPerItem)
		if who.user != "" {
			a.users[who.permission], who.user = work.Append(a.users[who.permission], who.user), someUser
		}
		if !who.nobody() {
			a.audiences[who] = true
		}
	})
	for permission, ids := range a.users {
		a.users[permission] = slices.Clip(after.Sorted(ids))
	}
	return a
}

// Permissions returns those about which anybody's answers could differ.
func (a *Affected) Permissions() *Focus {
	before, after := a.before, a.after
	all, direct, roles, modules := false, map[string]bool{}, map[string]bool{}, map[string]bool{}
	for who := range listed(&after.Rules, maps.Keys(a.audiences)) {
		switch {
		case who.permission != "":
			direct[who.permission] = true
		case who.modules != "":
			each(strings.Fields(who.modules), func(key string) { modules[key] = true })
		case who == audience{role: who.role}:
			roles[who.role] = true
		default:
			all = true
		}
	}
	for _, s := range []*State{before, after} {
		s.markSwitchedWith(modules, direct)
		for key := range roles {
			if r := s.catalog.role(key); r != nil {
				all = all || r.Admin
				s.markHeld(r, direct)
			}
		}
	}
	if all {
		return nil
	}
	reached := map[string]bool{}
	for _, s := range []*State{before, after} {
		implied := map[string]bool{}
		for key := range direct {
			s.markImplied(key, implied)
		}
		maps.Copy(reached, implied)
	}
	return FocusOn(before, after, slices.Collect(maps.Keys(reached)))
}

// Users returns, sorted, everyone whose answers about the permissions in focus could differ. The list must
// not be modified.
func (a *Affected) Users(focus *Focus) []string {
	before, after := a.before, a.after
	var everybody bool
	var scopes []string
	var own [][]string
	roles, modules, redefined := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for who := range listed(&after.Rules, maps.Keys(a.audiences)) {
		switch {
		case who.permission != "" && !focus.restsOn(who.permission):
			continue
		case who.everybody && who.permission != "":
			redefined[who.permission] = true
		case who.everybody && who.modules != "":
			each(strings.Fields(who.modules), func(key string) { modules[key] = true })
		case who.everybody:
			everybody = true
		}
		if who.user != "" {
			own = append(own, a.users[who.permission])
		}
		if who.role != "" {
			roles[who.role] = true
		}
		if who.scope != "" {
			scopes = append(scopes, who.scope)
		}
	}
	before.markSwitchedWith(modules, redefined)
	after.markSwitchedWith(modules, redefined)
	maps.DeleteFunc(redefined, func(key string, _ bool) bool { return !focus.restsOn(key) })
	// What a permission is, and where it is switched off, matters only to those who could have it.
	holders := FocusOn(before, after, slices.Collect(maps.Keys(redefined)))

	lists := slices.Clip(own)
	for _, s := range []*State{before, after} {
		visited := map[string]bool{}
		for _, scope := range scopes {
			for _, above := range s.Ancestry(scope) {
				if !visited[above.Key] {
					everybody, visited[above.Key] = everybody || len(above.ModulesOff) > 0, true
					lists = append(lists, slices.Collect(s.UsersAt(above.Key)))
				}
			}
		}
		changed := s.includesOneOf(roles)
		for r := range listed(&s.Rules, slices.Values(s.catalog.roles)) {
			if changed(r) || len(redefined) > 0 && holders.hasRole(s, r) {
				everybody = everybody || r.Everyone
				lists = append(lists, slices.Collect(s.UsersWith(r.Key)))
			}
		}
		for key := range holders.grounds {
			lists = append(lists, slices.Collect(listed(&s.Rules, s.overridden.Get(key).Keys())))
		}
	}
	if everybody {
		return after.union(append(own, slices.Collect(after.KeysOf(KindUser))))
	}
	return after.union(lists)
}

// includesOneOf returns a test of whether a role is one of some roles, or includes one.
func (s *State) includesOneOf(keys map[string]bool) func(*role) bool {
	known := map[*role]bool{}
	var includes func(r *role) bool
	includes = func(r *role) bool {
		answer, ok := known[r]
		if !ok && len(keys) > 0 {
			s.spend(stepsPerItem * len(r.included))
			answer = keys[r.Key] || slices.ContainsFunc(r.included, includes)
			known[r] = answer
		}
		return answer
	}
	return includes
}

// markSwitchedWith adds to a set the permissions that go off with some modules.
func (s *State) markSwitchedWith(modules, set map[string]bool) {
	if len(modules) == 0 {
		return
	}
	for p := range s.Permissions() {
		if p.AppliesTo == AppliesToModule && modules[p.Module] {
			set[p.Key] = true
		}
	}
}

// markHeld adds to a set what a role holds, to any extent.
func (s *State) markHeld(r *role, set map[string]bool) {
	for _, held := range []bits{r.holds, r.owns} {
		for id := range listed(&s.Rules, held.ids()) {
			set[s.catalog.table[id].Key] = true
		}
	}
}

// markImplied adds a permission, and all that it implies, to a set.
func (s *State) markImplied(key string, set map[string]bool) {
	s.spend(stepsPerItem)
	if p := s.catalog.perm(key); p != nil && !set[key] {
		set[key] = true
		each(p.Implies, func(implied string) { s.markImplied(implied, set) })
	}
}
