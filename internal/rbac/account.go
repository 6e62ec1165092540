package rbac

import (
	"iter"
	"slices"
	"time"

	"github.com/grantbook/grantbook/internal/tree"
)

// Account is a user with their assignments and overrides. A nil Account is an unknown user.
type Account struct {
	User
	assignments []Assignment // sorted by role, then scope
	overrides   []Override   // sorted by permission, then scope
	edit        *tree.Edit
}

// WithOnlyRole makes an active account that is in no state and has one role, for asking what that gives.
func WithOnlyRole(role string) *Account {
	return &Account{User: User{Active: true, Kind: Service}, assignments: []Assignment{{Role: role}}}
}

// WithoutOverride returns a copy of the account that lacks one of its Overrides, for asking what would be.
func (u Account) WithoutOverride(i int) *Account {
	u.overrides = slices.Delete(slices.Clone(u.overrides), i, i+1)
	return &u
}

// Account looks a user up with their entries.
func (r *Rules) Account(id string) *Account {
	r.spend(stepsPerLookup)
	return r.users.Get(id)
}

// Accounts lists every user with their entries.
func (r *Rules) Accounts() iter.Seq[*Account] { return listed(r, r.users.Values()) }

// AccountsAfter lists the users whose id sorts after the given one, with their entries; "" lists all.
func (r *Rules) AccountsAfter(id string) iter.Seq[*Account] {
	return listed(r, func(yield func(*Account) bool) {
		r.users.After(id)(func(_ string, u *Account) bool { return yield(u) })
	})
}

// Assignments returns the user's own assignments, as entries. To learn which roles they have, use RolesOf.
func (u *Account) Assignments() []Assignment {
	if u == nil {
		return nil
	}
	return u.assignments
}

// Overrides returns the user's overrides.
func (u *Account) Overrides() []Override {
	if u == nil {
		return nil
	}
	return u.overrides
}

// HeldRole is one way in which a user has a role, at a scope and within a window.
type HeldRole struct {
	Role, Scope string
	Window
	// Everyone marks a role that they have as a member, with no assignment.
	Everyone bool
}

// RolesOf lists the roles that a user has at any scope or time, without those that these include. Only this,
// UsersWith and UsersAt know how a user comes by a role.
func (s *State) RolesOf(u *Account) iter.Seq[HeldRole] {
	return func(yield func(HeldRole) bool) { s.eachRole(u, yield) }
}

func (s *State) eachRole(u *Account, yield func(HeldRole) bool) {
	if u == nil {
		return
	}
	s.spend(stepsPerItem * (len(u.assignments) + len(s.catalog.everyone)))
	for i := range u.assignments {
		if a := &u.assignments[i]; !yield(HeldRole{Role: a.Role, Scope: a.Scope, Window: a.Window}) {
			return
		}
	}
	for _, r := range s.catalog.everyone {
		if u.Kind != Member || !yield(HeldRole{Role: r.Key, Everyone: true}) {
			return
		}
	}
}

// UsersWith is RolesOf turned round: it lists the users who have a role other than as one of everyone.
func (s *State) UsersWith(role string) iter.Seq[string] { return s.Members(role).After("") }

// UsersAt is ScopesOf turned round: it lists the users who have a role or an override at exactly one scope.
func (s *State) UsersAt(scope string) iter.Seq[string] { return s.Staff(scope).After("") }

// ScopesOf returns, sorted, the scopes at which a user has a role or an override.
func (s *State) ScopesOf(u *Account) (keys []string) {
	for held := range s.RolesOf(u) {
		keys = append(keys, held.Scope)
	}
	s.spend(stepsPerLookup * (len(keys) + len(u.Overrides())))
	each(u.Overrides(), func(o Override) { keys = append(keys, o.Scope) })
	return sortedSet(slices.DeleteFunc(keys, func(key string) bool { return key == "" }))
}

func (u *Account) overridesOf(permission string) []Override {
	// Written out because the generic searches copy each Override, and this is on every decision.
	first, end := 0, len(u.overrides)
	for first < end {
		if middle := (first + end) / 2; u.overrides[middle].Permission < permission {
			first = middle + 1
		} else {
			end = middle
		}
	}
	for end < len(u.overrides) && u.overrides[end].Permission == permission {
		end++
	}
	return u.overrides[first:end]
}

// windowEdges appends the instants after now at which one of the user's windows opens or closes at
// the view's scope.
func (v *View) windowEdges(edges []time.Time, now time.Time) []time.Time {
	for held := range v.state.RolesOf(v.user) {
		if v.here.under(held.Scope) {
			edges = held.appendEdges(edges, now)
		}
	}
	v.state.spend(len(v.user.Overrides()))
	for _, o := range v.user.Overrides() {
		if v.here.under(o.Scope) {
			edges = o.appendEdges(edges, now)
		}
	}
	return edges
}

// TurnsBetween reports whether one of a user's windows opens or closes after one instant and by another, at any scope.
func (s *State) TurnsBetween(user string, from, to time.Time) bool {
	u := s.Account(user)
	var edges []time.Time
	for held := range s.RolesOf(u) {
		edges = held.appendEdges(edges, from)
	}
	for _, o := range u.Overrides() {
		edges = o.appendEdges(edges, from)
	}
	return slices.ContainsFunc(edges, func(edge time.Time) bool { return !edge.After(to) })
}

// fingerprint appends all that a user's answers in focus depend on, so that equal ones give equal answers.
func (s *State) fingerprint(b []byte, u *Account, focus *Focus) []byte {
	if u == nil || !u.Active {
		return append(b, '\n')
	}
	for held := range s.RolesOf(u) {
		if focus == nil || focus.hasRole(s, s.catalog.role(held.Role)) {
			b = held.appendTo(appendKeys(b, "role", held.Role, held.Scope))
		}
	}
	s.spend(stepsPerItem * len(u.overrides))
	for i := range u.overrides {
		if o := &u.overrides[i]; focus.restsOn(o.Permission) {
			b = o.appendTo(appendKeys(b, string(o.Effect), o.Permission, o.Scope))
		}
	}
	return append(appendKeys(b, string(u.Kind)), '\n')
}
