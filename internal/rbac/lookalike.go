package rbac

import (
	"cmp"
	"fmt"
	"iter"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/fold"
)

// Keys are compared exactly, so two that look the same are two entries, and a person can hand out
// the wrong one. Build therefore refuses a new key that looks like another of its kind. Those that
// are already stored stay, and can be changed and deleted.

// appearances returns the forms that a key may share with no other of its kind. A role has two,
// since its key must also differ from others in more than case.
func appearances(kind Kind, key string) []string {
	if kind == KindRole {
		return []string{fold.Appearance(key), fold.Appearance(FoldCase(key))}
	}
	return []string{fold.Appearance(key)}
}

func appearanceKey(kind Kind, appearance string) string { return string(kind) + ":" + appearance }

// indexAppearances brings the index up to date with the draft's edits. Most keys are their own
// appearance, and are left out of it.
func (d *Draft) indexAppearances() {
	d.byAppearance = d.base.byAppearance
	d.eachAddedOrRemoved(func(kind Kind, key string, added bool) {
		if d.spend(stepsPerItem); kind != KindRole && fold.Appearance(key) == key {
			return
		}
		d.spend(2 * stepsPerLookup)
		for _, appearance := range appearances(kind, key) {
			switch {
			case appearance == key:
			case added:
				d.byAppearance.Add(d.edit, appearanceKey(kind, appearance), key)
			default:
				d.byAppearance.Drop(d.edit, appearanceKey(kind, appearance), key)
			}
		}
	})
}

// A keyVisitor is told of a key that a draft adds or removes.
type keyVisitor func(kind Kind, key string, added bool)

func (d *Draft) eachAddedOrRemoved(visit keyVisitor) {
	for _, k := range kinds {
		k.eachAddedOrRemoved(&d.base.Rules, &d.Rules, visit)
	}
}

func (k *description[E]) eachAddedOrRemoved(before, after *Rules, visit keyVisitor) {
	if !k.Keyed {
		return
	}
	for old, now := range k.differences(before, after) {
		if old == nil || now == nil {
			visit(k.Kind, k.key(cmp.Or(old, now)).Key, old == nil)
		}
	}
}

// lookingLike lists the other keys of a kind that share an appearance with this one.
func (r *Rules) lookingLike(kind Kind, key string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, appearance := range appearances(kind, key) {
			if appearance != key && r.Has(kind, appearance) && !yield(appearance) {
				return
			}
			for other := range r.byAppearance.Get(appearanceKey(kind, appearance)).Keys() {
				if other != key && !yield(other) {
					return
				}
			}
		}
	}
}

// imitatesBuiltin reports whether a permission's key only looks as if it had the reserved prefix.
func imitatesBuiltin(key string) bool {
	return IsBuiltin(strings.ToLower(fold.Appearance(key))) && !IsBuiltin(strings.ToLower(key))
}

// LookAlikes lists, sorted, the keys and ids that Build would refuse if they were new.
func (s *State) LookAlikes() []string {
	var keys []string
	for indexed, group := range s.byAppearance.All() {
		name, appearance, _ := strings.Cut(indexed, ":")
		kind := Kind(name)
		plain := s.Has(kind, appearance)
		if plain {
			keys = append(keys, appearance)
		}
		for key := range group.Keys() {
			if plain || group.Len() > 1 || kind == KindPermission && imitatesBuiltin(key) {
				keys = append(keys, key)
			}
		}
	}
	return sortedSet(keys)
}

// AllowLookAlikes lets Build accept these keys and ids though they look like others, so that a
// tenant which has such keys can be copied.
func (d *Draft) AllowLookAlikes(keys []string) { d.allowedLookAlikes = setOf(keys...) }

// keyFields names the field that identifies an entry, where that is not "key".
var keyFields = map[Kind]string{KindUser: "id", KindSeparation: "name"}

// lookAlikes refuses each new key that looks like another.
func (v *validator) lookAlikes() {
	v.eachAddedOrRemoved(func(kind Kind, key string, added bool) {
		if added && !v.allowedLookAlikes[key] && len(v.faults) < mostFaults {
			v.lookAlike(kind, key)
		}
	})
}

func (v *validator) lookAlike(kind Kind, key string) {
	v.spend(2 * stepsPerLookup)
	field := cmp.Or(keyFields[kind], "key")
	conflict := func(other, format string, args ...any) {
		v.add(keyConflict(kind, field, key, other, format, args...))
	}
	if kind == KindPermission && imitatesBuiltin(key) {
		conflict("", "The key %s looks as if it started with %q, which is reserved: it is spelt %+q. Choose another key.", apperr.Quote(key), builtinPrefix, key)
		return
	}
	for other := range v.lookingLike(kind, key) {
		switch {
		case kind == KindRole && FoldCase(key) == FoldCase(other): // roleKeys reports it
			return
		case v.base.Has(kind, other):
			conflict(other, "%s. Use the %s that exists, or choose another %s.", resemblance(kind, key, other), kind, field)
			return
		case other < key || v.allowedLookAlikes[other]: // one fault for each pair
			conflict(other, "%s. Both are new: keep one, or list both under lookAlikes in a policy file.", resemblance(kind, key, other))
			return
		}
	}
}

// resemblance says that two keys look the same, and where they differ.
func resemblance(kind Kind, key, other string) string {
	said := fmt.Sprintf("The %s %s looks the same as %s", kind, apperr.Quote(key), apperr.Quote(other))
	if fold.Appearance(key) != fold.Appearance(other) {
		return said + " but for case: " + fold.Difference(FoldCase(key), FoldCase(other))
	}
	return said + ": " + fold.Difference(key, other)
}
