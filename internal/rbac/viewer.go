package rbac

import (
	"slices"
	"time"
)

// Viewer looks at one user from many scopes. A view goes through all of a user's entries, so for
// someone with entries at thousands of scopes, a view at each would take quadratic time. A Viewer's
// views are given only the entries that are not at some unrelated scope.
type Viewer struct {
	state       *State
	user        *Account
	assignments byScope[Assignment]
	overrides   byScope[Override]
}

// Viewer prepares to look at a user, who may be unknown.
func (s *State) Viewer(user *Account) Viewer {
	t := Viewer{state: s, user: user}
	if user != nil {
		s.spend(2 * stepsPerItem * (len(user.assignments) + len(user.overrides)))
		t.assignments = groupByScope(user.assignments, func(a *Assignment) string { return a.Scope })
		t.overrides = groupByScope(user.overrides, func(o *Override) string { return o.Scope })
	}
	return t
}

// View gives the answers of State.ViewOf, apart from Reach.
func (t *Viewer) View(scope string, at time.Time) View {
	if t.assignments.places == nil && t.overrides.places == nil {
		return t.state.ViewOf(t.user, scope, at)
	}
	p := t.state.placeOf(scope)
	nearby := *t.user
	nearby.assignments, nearby.overrides = t.assignments.around(&p), t.overrides.around(&p)
	t.state.spend(stepsPerLookup*(2+p.scopes.n) + stepsPerDecision*len(nearby.overrides))
	return t.state.ViewOf(&nearby, scope, at)
}

// byScope is a list of entries, with the places of those at each scope.
type byScope[E any] struct {
	all    []E
	places map[string][]int // nil if too few have a scope to be worth leaving out
}

func groupByScope[E any](all []E, scopeOf func(*E) string) byScope[E] {
	scoped := 0
	for i := range all {
		if scopeOf(&all[i]) != "" {
			scoped++
		}
	}
	if scoped < 2 || scoped <= len(all)/2 {
		return byScope[E]{all: all}
	}
	places := map[string][]int{}
	for i := range all {
		scope := scopeOf(&all[i])
		places[scope] = append(places[scope], i)
	}
	return byScope[E]{all, places}
}

// around returns, in their order, at least the entries that a place is under.
func (b *byScope[E]) around(p *place) []E {
	if b.places == nil {
		return b.all
	}
	places := slices.Clone(b.places[""])
	for i := range p.scopes.n {
		places = append(places, b.places[p.scopes.at(i).Key]...)
	}
	slices.Sort(places)
	entries := make([]E, len(places))
	for i, place := range places {
		entries[i] = b.all[place]
	}
	return entries
}
