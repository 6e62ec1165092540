package rbac

import (
	"iter"
	"slices"
	"time"
)

// Holding is how far a user holds one permission at one scope, and why.
type Holding struct {
	Permission *Permission
	Scope      string
	Extent     Extent
	// Narrowed marks a scope where they hold less than in the scope above.
	Narrowed bool
	Reason   Reason
	Sources  iter.Seq[Source]
}

// Holdings returns a function that lists what a user holds now of the permissions that match: with
// no scope, and at each scope of their own entries where that differs from the scope above.
func (s *State) Holdings(match func(*Permission) bool, now time.Time) func(user string) []Holding {
	perms := slices.DeleteFunc(slices.Clone(s.catalog.perms), func(p *perm) bool { return !match(p.Permission) })
	return func(user string) (holdings []Holding) {
		tour := s.tourOf(s.users.get(user))
		// This looks again, so that a holding does not keep its view's copy of the user's entries.
		sources := func(scope, permission string) iter.Seq[Source] {
			return func(yield func(Source) bool) {
				there := tour.view(scope, now)
				there.Sources(permission, user)(yield)
			}
		}
		for _, scope := range append([]string{""}, sortedSet(tour.user.scopes(nil))...) {
			here, above := tour.view(scope, now), View{state: s}
			if scope != "" {
				above = tour.view(s.Scope(scope).Parent, now)
			}
			for _, p := range perms {
				if extent, inherited := here.extent(p, new(memo)), above.extent(p, new(memo)); extent != inherited {
					holdings = append(holdings, Holding{p.Permission, scope, extent, extent < inherited, here.Decide(p.Key, user), sources(scope, p.Key)})
				}
			}
		}
		return holdings
	}
}

// DangerousHolder is a user who holds dangerous permissions.
type DangerousHolder struct {
	User     *User
	Holdings []Holding // shared between users
}

// DangerousHolders lists who holds a dangerous permission now, at any scope, by id. A holding is
// listed at a scope only where it goes further than in the scope above.
func (s *State) DangerousHolders(now time.Time) []DangerousHolder {
	holdings := s.Holdings(func(p *Permission) bool { return p.Dangerous }, now)
	holdingsOf := func(id string) []Holding {
		return slices.DeleteFunc(holdings(id), func(h Holding) bool { return h.Narrowed })
	}
	shared := byShape(&comparison{before: s, after: s}, holdingsOf)
	var holders []DangerousHolder
	for u := range s.users.values() {
		find := shared
		if len(u.overrides) > 0 { // their sources carry reasons, which are not part of a shape
			find = holdingsOf
		}
		if held := find(u.ID); len(held) > 0 {
			holders = append(holders, DangerousHolder{&u.User, held})
		}
	}
	return holders
}

// Expiry is an assignment, override or API token that ends.
type Expiry struct {
	Kind Kind
	User *User
	// Key is that of the role or permission, or the token's name.
	Key    string
	Effect Effect
	Scope  string
	At     time.Time
	// TokenID tells apart two tokens of one name.
	TokenID string
}

// Expiring lists what ends after now and no later than until, soonest first.
func (s *State) Expiring(now, until time.Time) []Expiry {
	var list []Expiry
	add := func(end *time.Time, e Expiry) {
		if end != nil && end.After(now) && !end.After(until) {
			e.At = *end
			list = append(list, e)
		}
	}
	for u := range s.users.values() {
		for _, a := range u.assignments {
			add(a.ValidUntil, Expiry{Kind: KindAssignment, User: &u.User, Key: a.Role, Scope: a.Scope})
		}
		for _, o := range u.overrides {
			add(o.ValidUntil, Expiry{Kind: KindOverride, User: &u.User, Key: o.Permission, Effect: o.Effect, Scope: o.Scope})
		}
	}
	for t := range s.APITokens() {
		add(t.ExpiresAt, Expiry{Kind: KindAPIToken, User: s.User(t.Owner), Key: t.Name, TokenID: t.ID})
	}
	slices.SortStableFunc(list, func(a, b Expiry) int { return a.At.Compare(b.At) })
	return list
}

// IdleOverrides lists the overrides whose removal, one at a time, would change nothing that their
// user may do, now or later. They come by user, permission and scope.
func (s *State) IdleOverrides(now time.Time) []Override {
	c := compare(s, s, now)
	matters := func(u *userRecord, i int) bool {
		p := s.catalog.perm(u.overrides[i].Permission)
		rest := &userRecord{User: u.User, assignments: u.assignments, overrides: slices.Delete(slices.Clone(u.overrides), i, i+1)}
		for at := range c.points(u, rest) {
			if at.before.extent(p, new(memo)) != at.after.extent(p, new(memo)) {
				return true
			}
		}
		return false
	}
	var idle []Override
	for u := range s.users.values() {
		for i, o := range u.overrides {
			if !matters(u, i) {
				idle = append(idle, o)
			}
		}
	}
	return idle
}

// UnusedRoles lists the roles that no active user holds, directly or by an include, now or later.
func (s *State) UnusedRoles(now time.Time) []string {
	used := map[string]bool{}
	use := func(r *role) { r.visit(used, func(*role) {}) }
	for u := range s.users.values() {
		if u.Active && u.Kind == Member {
			each(s.catalog.everyone, use)
		}
		for _, a := range u.assignments {
			if u.Active && !a.EndedBy(now) {
				use(s.catalog.role(a.Role))
			}
		}
	}
	return without(slices.AppendSeq([]string{}, s.roles.keys()), used)
}
