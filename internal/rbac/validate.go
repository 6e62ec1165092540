package rbac

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
)

// A file can hold any number of faults; these bound the work of reporting them.
const (
	mostFaults      = 1000
	mostSuggestions = 100
)

// A validator collects the faults of a draft. It looks at the entries that changed, and at those
// that a change could have broken.
type validator struct {
	*Draft
	change *Change
	limits Limits
	faults []*apperr.Error
}

func validate(d *Draft, change *Change, limits Limits) error {
	if err := limits.checkSizes(&d.base.Rules, &d.Rules); err != nil {
		return err
	}
	v := &validator{Draft: d, change: change, limits: limits}
	if t := change.After.Tenant; t != nil {
		v.tenantEntry(t)
	}
	v.builtins()
	v.catalogEntries()
	v.scopeEntries()
	v.userEntries()
	v.orphanEntries()
	v.lookAlikes()
	if len(v.faults) == 0 {
		return nil
	}
	first := *v.faults[0]
	first.Faults = v.faults
	return &first
}

func (v *validator) builtins() {
	const advice = "Choose another key; a permission of your own can imply a built-in one."
	fixed := Builtins()
	for before, after := range v.change.Modules() {
		if key := cmp.Or(before, after).Key; key == BuiltinModule && (after == nil || *after != fixed.Modules[0]) {
			v.invalid(Ref{Kind: KindModule, Key: key}, "key", key, "The module %q is built in, and cannot be changed or deleted.", key)
		}
	}
	for before, after := range v.change.Permissions() {
		p := cmp.Or(after, before)
		ref := Ref{Kind: KindPermission, Key: p.Key}
		switch {
		case before != nil && IsBuiltin(p.Key):
			v.invalid(ref, "key", p.Key, "The permission %s is built in, and cannot be changed, deactivated or deleted.", apperr.Quote(p.Key))
		case after == nil:
		case slices.ContainsFunc(fixed.Permissions, func(b Permission) bool { return b.Key == p.Key && samePermission(&b, p) }):
		case IsBuiltin(strings.ToLower(p.Key)):
			v.invalid(ref, "key", p.Key, "The key %s starts with %q, which is reserved. %s", apperr.Quote(p.Key), builtinPrefix, advice)
		case p.Module == BuiltinModule:
			v.invalid(ref, "module", p.Module, "The module %q is for built-in permissions. Put %s in another.", BuiltinModule, apperr.Quote(p.Key))
		}
	}
}

func (v *validator) catalogEntries() {
	after := &v.change.After
	permissions, roles, rolePermissions := after.Permissions, after.Roles, after.RolePermissions
	separations, tokens := after.Separations, after.APITokens
	lostPermissions := anyRemoved(v.change.Permissions())
	if lostPermissions || anyRemoved(v.change.Modules()) {
		permissions = values(v.Permissions())
	}
	if lostPermissions {
		separations, tokens, rolePermissions = values(v.Separations()), values(v.APITokens()), nil
		for key := range v.roles.Keys() {
			rolePermissions = append(rolePermissions, v.RolePermissions(key)...)
		}
	}
	if len(v.change.Before.Roles) > 0 {
		roles = values(v.Roles())
	}

	v.spend(stepsPerEdit * (len(permissions) + len(roles) + len(separations) + len(tokens)))
	each(after.Modules, v.module)
	each(permissions, v.permission)
	each(roles, v.role)
	each(rolePermissions, v.rolePermission)
	each(separations, v.separation)
	each(tokens, v.token)
	v.adminPermissions()
	if len(after.Permissions) > 0 {
		v.chains(KindPermission, "implies", v.permissions.Keys(), func(key string) []string {
			return cmp.Or(v.Permission(key), &Permission{}).Implies
		})
	}
	if len(after.Roles) > 0 {
		v.roleKeys()
		v.chains(KindRole, "includes", v.roles.Keys(), func(key string) []string { return cmp.Or(v.Role(key), &Role{}).Includes })
	}
}

// roleKeys refuses a new role whose key differs from another's only in case.
func (v *validator) roleKeys() {
	v.spend(2 * stepsPerLookup * v.roles.Len())
	folded := make(map[string]string, v.roles.Len())
	for key := range v.roles.Keys() {
		if v.base.roles.Has(key) {
			folded[FoldCase(key)] = key
		}
	}
	for _, r := range v.change.After.Roles {
		if other := cmp.Or(folded[FoldCase(r.Key)], r.Key); other == r.Key {
			folded[FoldCase(r.Key)] = r.Key
		} else {
			v.add(keyConflict(KindRole, "key", r.Key, other,
				"The role %s differs from %s only in case. Use that role, or choose another key.", apperr.Quote(r.Key), apperr.Quote(other)))
		}
	}
}

// FoldCase returns the form in which two role keys must differ.
func FoldCase(key string) string { return strings.ToLower(strings.ToUpper(key)) }

func (v *validator) adminPermissions() {
	for r := range listed(&v.Rules, v.roles.Values()) {
		if r.Admin && r.direct.Len() > 0 {
			v.invalid(Ref{Kind: KindRole, Key: r.Key}, "permissions", r.direct.AnyKey(),
				"%s is an admin role: it holds everything, and its permissions cannot be listed or changed. To restrict one person, deny them the permission.", apperr.Quote(r.Key))
		}
	}
}

func (v *validator) scopeEntries() {
	var keys, moved []string
	for before, after := range v.change.Scopes() {
		if after == nil {
			keys = slices.AppendSeq(keys, v.children.Get(before.Key).Keys())
			continue
		}
		keys = append(keys, after.Key)
		if before == nil || before.Parent != after.Parent {
			moved = append(moved, after.Key)
		}
	}
	removed(v.change.Modules(), func(m *Module) { keys = slices.AppendSeq(keys, v.switched.Get(m.Key).Keys()) })
	for _, key := range sortedSet(keys) {
		v.scope(v.Scope(key))
	}
	// A move deepens everything below the scope, so those chains are measured too.
	v.chains(KindScope, "parent", slices.Values(v.Subtrees(moved...)), func(key string) []string {
		if s := v.Scope(key); s != nil && s.Parent != "" {
			return []string{s.Parent}
		}
		return nil
	})
}

// Subtrees returns the given scopes and all those below them, each once.
func (r *Rules) Subtrees(keys ...string) []string {
	all, seen := slices.Clone(keys), setOf(keys...)
	for i := 0; i < len(all); i++ {
		r.spend(stepsPerLookup)
		for child := range r.children.Get(all[i]).Keys() {
			if !seen[child] {
				all, seen[child] = append(all, child), true
			}
		}
	}
	return all
}

func (v *validator) userEntries() {
	ids := v.change.After.userIDs(nil)
	for before, after := range v.change.Roles() {
		if before != nil && (after == nil || after.Guest != before.Guest) {
			ids = slices.AppendSeq(ids, v.members.Get(before.Key).Keys())
		}
	}
	for before, after := range v.change.Permissions() {
		if before != nil && (after == nil || after.AppliesTo != before.AppliesTo) {
			ids = slices.AppendSeq(ids, v.overridden.Get(before.Key).Keys())
		}
	}
	removed(v.change.Scopes(), func(s *Scope) { ids = slices.AppendSeq(ids, v.staff.Get(s.Key).Keys()) })
	for _, id := range sortedSet(ids) {
		u := v.Account(id)
		v.spend(stepsPerEdit * (1 + len(u.assignments) + len(u.overrides)) / 2)
		v.user(&u.User)
		for _, a := range u.assignments {
			v.assignment(&u.User, a)
		}
		each(u.overrides, v.override)
	}
}

// userIDs appends the users whose own entry, assignments or overrides are among the entries.
func (e *Entries) userIDs(ids []string) []string {
	ids = slices.Grow(ids, len(e.Users)+len(e.Assignments)+len(e.Overrides))
	each(e.Users, func(u User) { ids = append(ids, u.ID) })
	each(e.Assignments, func(a Assignment) { ids = append(ids, a.User) })
	each(e.Overrides, func(o Override) { ids = append(ids, o.User) })
	return ids
}

func (v *validator) orphanEntries() {
	for _, rp := range v.orphans.RolePermissions {
		v.exists(Ref{KindRolePermission, rp.Role, rp.Permission, ""}, "role", KindRole, rp.Role)
	}
	for _, a := range v.orphans.Assignments {
		v.exists(Ref{KindAssignment, a.User, a.Role, a.Scope}, "user", KindUser, a.User)
	}
	for _, o := range v.orphans.Overrides {
		v.exists(Ref{KindOverride, o.User, o.Permission, o.Scope}, "user", KindUser, o.User)
	}
}

func (v *validator) add(fault *apperr.Error) {
	if len(v.faults) < mostFaults {
		v.faults = append(v.faults, fault)
	}
}

func (v *validator) invalid(entry Ref, field, value, format string, args ...any) {
	fault := apperr.Invalidf(field, format, args...)
	fault.Origin = Origin{Entry: entry, Value: value}
	v.add(fault)
}

// exists reports whether key names an entry of a kind, and notes a fault when it does not.
func (v *validator) exists(entry Ref, field string, kind Kind, key string) bool {
	if v.Has(kind, key) {
		return true
	}
	fault := notFound(kind, field, key, "")
	if len(v.faults) < mostSuggestions {
		fault = v.Missing(kind, field, key)
	}
	fault.Origin = Origin{Entry: entry, Value: key, Sought: kind}
	v.add(fault)
	return false
}

func anyRemoved[E any](changed iter.Seq2[*E, *E]) (found bool) {
	removed(changed, func(*E) { found = true })
	return found
}

func values[E any](entries iter.Seq[*E]) (list []E) {
	for e := range entries {
		list = append(list, *e)
	}
	return list
}
