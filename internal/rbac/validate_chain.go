package rbac

import (
	"iter"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
)

// chains notes each cycle among the links of a field, and a chain that is longer than the limit.
// next returns the keys that a key links to.
func (v *validator) chains(kind Kind, field string, keys iter.Seq[string], next func(string) []string) {
	const onPath = -1
	depths := map[string]int{}
	var path []string
	var measure func(key string) int
	measure = func(key string) int {
		v.spend(stepsPerLookup)
		depth, seen := depths[key]
		switch {
		case depth == onPath:
			v.cycle(kind, field, append(slices.Clone(path[slices.Index(path, key):]), key))
			return 0
		case seen:
			return depth
		}
		depths[key], path = onPath, append(path, key)
		for _, linked := range next(key) {
			depth = max(depth, 1+measure(linked))
		}
		depths[key], path = depth, path[:len(path)-1]
		return depth
	}

	faults := len(v.faults)
	deepest, most := "", v.limits.Depth
	for key := range keys {
		if depth := measure(key); depth > most {
			deepest, most = key, depth
		}
	}
	if deepest != "" && len(v.faults) == faults {
		fault := apperr.Limitf("max-chain-depth", "The chain of %s from %s %s is %d deep, and the limit is %d. Flatten it, or ask the operator to raise --max-chain-depth.",
			field, kind, apperr.Quote(deepest), most, v.limits.Depth)
		fault.Origin, fault.Field = Origin{Entry: Ref{Kind: kind, Key: deepest}}, field
		v.add(fault)
	}
}

// cycle notes a loop, whose first key is repeated at its end. The fault goes to an entry that this
// change touched, since that is the one that its author can see.
func (v *validator) cycle(kind Kind, field string, loop []string) {
	at := max(0, slices.IndexFunc(loop[:len(loop)-1], func(key string) bool { return v.touched(kind, key) }))
	quoted := make([]string, 0, len(loop))
	for _, key := range loop[:min(len(loop), 20)] {
		quoted = append(quoted, apperr.Quote(key))
	}
	v.invalid(Ref{Kind: kind, Key: loop[at]}, field, loop[at+1],
		"That makes a cycle in %s: %s. Remove one of these links.", field, strings.Join(quoted, " → "))
}

func (v *validator) touched(kind Kind, key string) bool {
	switch kind {
	case KindPermission:
		return v.Permission(key) != v.base.Permission(key)
	case KindRole:
		return v.roles.Get(key) != v.base.roles.Get(key)
	default:
		return v.Scope(key) != v.base.Scope(key)
	}
}
