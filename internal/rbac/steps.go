package rbac

import (
	"iter"

	"github.com/grantbook/grantbook/internal/work"
)

// A state that has a budget spends from it whenever it is read, and so do the views, drafts and states that
// are made from it. Code that loops over a tenant is therefore bounded without having to think of it.

// What things take, in the steps of package work.
const (
	stepsPerDecision = 2 // and one more for every rolesPerStep roles
	rolesPerStep     = 2
	stepsPerItem     = 8    // of a list that is walked in order
	stepsPerLookup   = 25   // in a tree that may be large
	scopesPerStep    = 2000 // a lookup among many misses the processor's cache
	stepsPerEdit     = 150
	// stepsPerCascade is all that a write does for one user whose entries go with something that is deleted.
	stepsPerCascade = 5000
)

// WithBudget returns the same state, which spends from a budget, or with nil from none. It must not
// outlive that budget's request.
func (s *State) WithBudget(b *work.Budget) *State {
	if s.budget == b {
		return s
	}
	metered := *s
	metered.budget = b
	return &metered
}

// Budget is what the state or draft spends from, for work on it that is no lookup. It may be nil.
func (r *Rules) Budget() *work.Budget { return r.budget }

// Budget is that of the view's state.
func (v *View) Budget() *work.Budget { return v.state.budget }

func (r *Rules) spend(steps int) { r.budget.Spend(steps) }

func listed[E any](r *Rules, items iter.Seq[E]) iter.Seq[E] {
	return work.Each(r.budget, stepsPerItem, items)
}
