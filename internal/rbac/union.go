package rbac

import (
	"slices"
	"strings"
)

// A list of users can have a million ids. These sort it in small steps, so that a request can stop in between.

// Sorted returns keys in order, each of them once.
func (r *Rules) Sorted(keys []string) []string { return r.union(r.sortedRuns(keys)) }

// sortedRuns cuts a list into short sorted sets.
func (r *Rules) sortedRuns(keys []string) (runs [][]string) {
	for run := range slices.Chunk(keys, 4096) {
		r.spend(stepsPerLookup * len(run))
		runs = append(runs, sortedSet(run))
	}
	return runs
}

// union merges sorted sets into one.
func (r *Rules) union(sets [][]string) []string {
	switch len(sets) {
	case 0:
		return nil
	case 1:
		return sets[0]
	}
	a, b := r.union(sets[:len(sets)/2]), r.union(sets[len(sets)/2:])
	if len(a) == 0 {
		return b
	}
	if len(b) == 0 {
		return a
	}
	merged := make([]string, 0, max(len(a), len(b)))
	for x, y := range pairs(a, b, func(x, y *string) int { return strings.Compare(*x, *y) }) {
		r.spend(stepsPerDecision)
		if x == nil {
			x = y
		}
		merged = append(merged, *x)
	}
	return merged
}
