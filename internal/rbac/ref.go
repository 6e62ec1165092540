package rbac

import (
	"iter"
	"slices"
)

// Kind names a kind of entry, in the words that messages use.
type Kind string

// The values of Kind.
const (
	KindTenant         Kind = "tenant"
	KindModule         Kind = "module"
	KindPermission     Kind = "permission"
	KindRole           Kind = "role"
	KindRolePermission Kind = "role permission"
	KindScope          Kind = "scope"
	KindSeparation     Kind = "separation rule"
	KindUser           Kind = "user"
	KindAssignment     Kind = "assignment"
	KindOverride       Kind = "override"
	KindAPIToken       Kind = "API token"
)

// Ref names one entry. Key is the entry's own key, name or id. For a role permission, Key is the
// role and Item the permission; for an assignment or override, Key is the user and Item the role
// or permission, at Scope.
type Ref struct {
	Kind  Kind
	Key   string
	Item  string
	Scope string
}

// Parts returns the entries whose keys make up the ref: for an assignment its user, role and scope, and
// for an entry with a key of its own, that entry.
func (ref Ref) Parts() []Ref {
	of := kindsByName[ref.Kind].keyKinds()
	if of.Key == "" {
		return []Ref{ref}
	}
	parts := []Ref{{Kind: Kind(of.Key), Key: ref.Key}, {Kind: Kind(of.Item), Key: ref.Item}, {Kind: Kind(of.Scope), Key: ref.Scope}}
	return slices.DeleteFunc(parts, func(part Ref) bool { return part.Kind == "" })
}

// A directory has the keys of the entries of one kind.
type directory interface {
	Has(key string) bool
	Len() int
	Keys() iter.Seq[string]
	KeysAfter(key string) iter.Seq[string]
}

// Has reports whether key names an entry of a kind that is Keyed.
func (r *Rules) Has(kind Kind, key string) bool {
	r.spend(stepsPerLookup)
	return kindsByName[kind].directoryIn(r).Has(key)
}

// KeysOf lists the keys of the entries of a kind that is Keyed.
func (r *Rules) KeysOf(kind Kind) iter.Seq[string] {
	return listed(r, kindsByName[kind].directoryIn(r).Keys())
}
