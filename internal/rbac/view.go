package rbac

import (
	mathbits "math/bits"
	"time"
)

// View is a state as it looks to one user, at one scope and time. Every answer about a user comes
// from one. It is never modified, so goroutines may share it.
type View struct {
	state *State
	user  *Account // nil for an unknown user
	at    time.Time
	token *APIToken

	here    place // at the scope
	company place // with the scope dropped, for COMPANY permissions

	// These ask what would be, for the detailed list and for the guard.
	withoutGrants bool   // ignore the user's GRANTs
	moduleOn      string // ignore the switches of this module
}

// A place is a scope with its ancestors, and the roles that the user has there.
type place struct {
	scopes few[*Scope]
	roles  few[*role]
	admin  bool
}

// View looks at one user. The scope may be empty or unregistered.
func (s *State) View(user, scope string, at time.Time) View {
	return s.ViewOf(s.Account(user), scope, at)
}

// ViewOf is View for an account.
func (s *State) ViewOf(user *Account, scope string, at time.Time) View {
	v := View{state: s, user: user, at: at}
	if user == nil {
		return v
	}
	v.findRoles(&v.company)
	if scope == "" {
		v.here = v.company
		return v
	}
	v.here = s.placeOf(scope)
	v.findRoles(&v.here)
	return v
}

func (s *State) placeOf(key string) (p place) {
	for scope := s.Scope(key); scope != nil; scope = s.Scope(scope.Parent) {
		p.scopes.add(scope)
	}
	return p
}

func (v *View) findRoles(p *place) {
	for held := range v.state.RolesOf(v.user) {
		if v.applies(held.Scope, held.Window, p) {
			r := v.state.catalog.role(held.Role)
			p.roles.add(r)
			p.admin = p.admin || r.Admin
		}
	}
}

// At is the instant that the view is of.
func (v *View) At() time.Time { return v.at }

// IsAdmin reports whether the user has an admin role here.
func (v *View) IsAdmin() bool { return v.here.admin }

// LimitedTo returns the view of a user who is calling with an API token. A nil token is no limit.
func (v View) LimitedTo(token *APIToken) View {
	v.token = token
	return v
}

// applies reports whether an assignment or override is in force at a place.
func (v *View) applies(scope string, w Window, p *place) bool {
	return p.under(scope) && w.Contains(v.at)
}

// Within reports whether a scope is another, or below it. Every scope is within the empty one.
func (s *State) Within(scope, other string) bool {
	p := s.placeOf(scope)
	return p.under(other)
}

// under reports whether the place is at or below a scope. Every place is under the empty one.
func (p *place) under(scope string) bool {
	if scope == "" {
		return true
	}
	for i := range p.scopes.n {
		if p.scopes.at(i).Key == scope {
			return true
		}
	}
	return false
}

func (p *place) moduleOff(permission *perm) bool {
	for i := range p.scopes.n {
		if contains(p.scopes.at(i).ModulesOff, permission.Module) {
			return true
		}
	}
	return false
}

// held says how the roles at a place hold a permission. Every decision asks it, so it spends for them.
func (v *View) held(p *perm, at *place) (extent Extent) {
	v.state.spend(stepsPerDecision + at.roles.n/rolesPerStep + at.scopes.n)
	for i := range at.roles.n {
		extent = max(extent, at.roles.at(i).extent(p))
	}
	return extent
}

// overridesOf returns the user's overrides of a permission, at every scope.
func (v *View) overridesOf(p *perm) []Override {
	if len(v.user.overrides) == 0 {
		return nil
	}
	overrides := v.user.overridesOf(p.Key)
	v.state.spend(mathbits.Len(uint(len(v.user.overrides))) + stepsPerDecision*len(overrides))
	return overrides
}

// few is a list that allocates nothing while it is short.
type few[T any] struct {
	n     int
	first [6]T
	rest  []T
}

func (f *few[T]) add(item T) {
	if f.n < len(f.first) {
		f.first[f.n] = item
	} else {
		f.rest = append(f.rest, item)
	}
	f.n++
}

func (f *few[T]) at(i int) T {
	if i < len(f.first) {
		return f.first[i]
	}
	return f.rest[i-len(f.first)]
}
