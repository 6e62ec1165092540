package rbac

import (
	"cmp"
	"slices"

	"github.com/grantbook/grantbook/internal/work"
)

// Reach is the decision as a filter for list queries.
type Reach struct {
	// Extent holds with no scope, and at every scope that is not an exception.
	Extent     Extent
	Exceptions []ReachException // by scope
}

// ReachException is a registered scope where the extent is not the default one.
type ReachException struct {
	Scope  string
	Extent Extent
}

// Reach says where the user has a permission. The view's own scope plays no part.
func (v *View) Reach(permission string) Reach {
	s, viewer := v.state, v.state.Viewer(v.user)
	extentAt := func(scope string) Extent {
		there := viewer.View(scope, v.at).LimitedTo(v.token)
		return there.Extent(permission)
	}
	reach := Reach{Extent: extentAt("")}

	// The answer can only turn at a scope where the user has an entry or a module is switched.
	turns := setOf(s.switchScopes(s.ScopesOf(v.user), nil)...)
	s.spend(stepsPerLookup * len(turns))
	var spread func(scope string, extent Extent)
	spread = func(scope string, extent Extent) {
		reach.Exceptions = append(reach.Exceptions, ReachException{scope, extent})
		for child := range s.Children(scope).After("") {
			if !turns[child] {
				spread(child, extent)
			}
		}
	}
	for scope := range turns {
		if extent := extentAt(scope); extent != reach.Extent {
			spread(scope, extent)
		}
	}
	s.spend(3 * stepsPerLookup * len(reach.Exceptions))
	slices.SortFunc(reach.Exceptions, func(a, b ReachException) int { return cmp.Compare(a.Scope, b.Scope) })
	return reach
}

// switchScopes appends the scopes that switch off a module of the focus.
func (r *Rules) switchScopes(keys []string, focus *Focus) []string {
	for module, scopes := range r.switched.All() {
		if r.spend(stepsPerItem); focus.hasModule(module) {
			keys = slices.AppendSeq(keys, work.Each(r.budget, stepsPerLookup, scopes.Keys()))
		}
	}
	return keys
}
