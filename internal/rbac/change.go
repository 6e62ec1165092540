package rbac

import (
	"iter"
	"maps"
	"slices"

	"github.com/grantbook/grantbook/internal/work"
)

// Change is the entries that differ between two states. An added entry is only in After, a removed
// one only in Before, and an altered one in both. Each list is sorted by its entries' keys.
type Change struct {
	Before Entries
	After  Entries
}

// Empty reports whether nothing differs.
func (c *Change) Empty() bool { return c.Before.Len() == 0 && c.After.Len() == 0 }

// Inverse returns the change that undoes c.
func (c *Change) Inverse() Change { return Change{Before: c.After, After: c.Before} }

// Diff returns what differs between two states. When one was made from the other, it costs in
// proportion to the difference.
func Diff(before, after *State) Change { return diff(&before.Rules, &after.Rules) }

// KindsChanged lists the kinds of which some entry differs between two states.
func KindsChanged(before, after *State) (changed []Kind) {
	for _, k := range kinds {
		if k.differs(&before.Rules, &after.Rules) {
			changed = append(changed, k.described().Kind)
		}
	}
	return changed
}

func diff(before, after *Rules) (c Change) {
	for _, k := range kinds {
		k.diff(before, after, &c)
	}
	return c
}

// Replay applies a change that was committed on top of the draft's present entries, or the Inverse
// of one that led to them. A committed change lists all that it took with it, so nothing cascades.
func (d *Draft) Replay(c *Change) {
	for i := len(kinds) - 1; i >= 0; i-- {
		kinds[i].replayRemovals(d, c)
	}
	d.Put(&c.After)
}

// EntryChange is one changed entry of any kind. Before is nil for one that was added, and After for
// one that was removed; otherwise each is a pointer to an entry.
type EntryChange struct {
	Ref
	Before, After any
}

// All yields every changed entry, by kind and then by key.
func (c *Change) All() iter.Seq[EntryChange] {
	return func(yield func(EntryChange) bool) {
		for _, k := range kinds {
			for change := range k.changes(c) {
				if !yield(change) {
					return
				}
			}
		}
	}
}

// Count is how many entries of one kind a change added, altered and removed.
type Count struct {
	Kind    Kind `json:"kind"`
	Added   int  `json:"added,omitempty"`
	Updated int  `json:"updated,omitempty"`
	Removed int  `json:"removed,omitempty"`
}

// Summary counts the changed entries, for each kind that has any.
func (c *Change) Summary() (counts []Count) {
	for change := range c.All() {
		if len(counts) == 0 || counts[len(counts)-1].Kind != change.Kind {
			counts = append(counts, Count{Kind: change.Kind})
		}
		switch n := &counts[len(counts)-1]; {
		case change.Before == nil:
			n.Added++
		case change.After == nil:
			n.Removed++
		default:
			n.Updated++
		}
	}
	return counts
}

// Subjects returns the users, roles and permissions that the changed entries are or name, each
// sorted. The audit log is searched by them.
func (c *Change) Subjects(budget *work.Budget) (users, roles, permissions []string) {
	found := map[Kind]map[string]struct{}{KindUser: {}, KindRole: {}, KindPermission: {}}
	note := func(kind Kind, key string) {
		if keys := found[kind]; keys != nil {
			budget.Spend(stepsPerItem)
			keys[key] = struct{}{}
		}
	}
	for _, k := range kinds {
		k.eachKey(&c.Before, note)
		k.eachKey(&c.After, note)
	}
	sorted := func(kind Kind) []string {
		return (&Rules{budget: budget}).Sorted(slices.AppendSeq(slices.Grow([]string(nil), len(found[kind])), maps.Keys(found[kind])))
	}
	return sorted(KindUser), sorted(KindRole), sorted(KindPermission)
}

// Format is the stored format that a release must know to serve a tenant after the change.
func (c *Change) Format() (format int) {
	for _, k := range kinds {
		if k.count(&c.After) > 0 {
			format = max(format, k.described().Format)
		}
	}
	return format
}

// Len counts the entries.
func (e *Entries) Len() (n int) {
	for _, k := range kinds {
		n += k.count(e)
	}
	return n
}

// Filter returns the entries that pass a test. A list that passes whole is shared, not copied.
func (e *Entries) Filter(keep func(Ref) bool) (kept Entries) {
	for _, k := range kinds {
		k.filter(e, &kept, keep)
	}
	return kept
}

// NeedsToGive visits what the level rule checks when a change gives the entries.
func (e *Entries) NeedsToGive(visit func(Need)) { e.eachNeed(false, visit) }

// NeedsToTake visits what it checks when a change takes them away.
func (e *Entries) NeedsToTake(visit func(Need)) { e.eachNeed(true, visit) }

func (e *Entries) eachNeed(taken bool, visit func(Need)) {
	for _, k := range kinds {
		if k != userKind {
			k.eachNeed(e, taken, visit)
		}
	}
	userKind.eachNeed(e, taken, visit) // last, so that a refusal rather names the role behind a level
}

// The methods below yield each changed entry of one kind, before and after. Before is nil for an
// entry that was added, and after for one that was removed.

// Tenants yields the tenant's own entry, if that changed.
func (c *Change) Tenants() iter.Seq2[*Tenant, *Tenant] { return tenantKind.changed(c) }

// Modules yields the changed modules.
func (c *Change) Modules() iter.Seq2[*Module, *Module] { return moduleKind.changed(c) }

// Permissions yields the changed permissions.
func (c *Change) Permissions() iter.Seq2[*Permission, *Permission] { return permissionKind.changed(c) }

// Roles yields the changed roles.
func (c *Change) Roles() iter.Seq2[*Role, *Role] { return roleKind.changed(c) }

// RolePermissions yields the changed role permissions.
func (c *Change) RolePermissions() iter.Seq2[*RolePermission, *RolePermission] {
	return rolePermissionKind.changed(c)
}

// Scopes yields the changed scopes.
func (c *Change) Scopes() iter.Seq2[*Scope, *Scope] { return scopeKind.changed(c) }

// Separations yields the changed separation rules.
func (c *Change) Separations() iter.Seq2[*Separation, *Separation] { return separationKind.changed(c) }

// Users yields the changed users.
func (c *Change) Users() iter.Seq2[*User, *User] { return userKind.changed(c) }

// Assignments yields the changed assignments.
func (c *Change) Assignments() iter.Seq2[*Assignment, *Assignment] { return assignmentKind.changed(c) }

// Overrides yields the changed overrides.
func (c *Change) Overrides() iter.Seq2[*Override, *Override] { return overrideKind.changed(c) }

// APITokens yields the changed tokens.
func (c *Change) APITokens() iter.Seq2[*APIToken, *APIToken] { return apiTokenKind.changed(c) }

// pairs walks two sorted lists together. The side that lacks a key is nil.
func pairs[E any](before, after []E, compare func(a, b *E) int) iter.Seq2[*E, *E] {
	return func(yield func(*E, *E) bool) {
		for i, j := 0, 0; i < len(before) || j < len(after); {
			order := -1
			if i == len(before) {
				order = 1
			} else if j < len(after) {
				order = compare(&before[i], &after[j])
			}
			var old, now *E
			if order <= 0 {
				old, i = &before[i], i+1
			}
			if order >= 0 {
				now, j = &after[j], j+1
			}
			if !yield(old, now) {
				return
			}
		}
	}
}

func removed[E any](changed iter.Seq2[*E, *E], do func(*E)) {
	for before, after := range changed {
		if after == nil {
			do(before)
		}
	}
}
