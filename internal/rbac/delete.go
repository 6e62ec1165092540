package rbac

import (
	"slices"

	"github.com/grantbook/grantbook/internal/tree"
)

// Each Delete takes with it everything that would otherwise dangle, so the Change lists it all.
// Deleting what is not there does nothing.

// DeleteModule removes a module. Its permissions stay, with no module, and scopes forget its switch.
func (d *Draft) DeleteModule(key string) { deleteKeys(d, moduleKind, d.Module, key) }

// DeletePermissions removes permissions from the catalog, from roles, overrides, API tokens and
// separation rules, and from what other permissions imply. A rule left with one permission goes too.
func (d *Draft) DeletePermissions(keys ...string) {
	deleteKeys(d, permissionKind, d.Permission, keys...)
}

// DeleteRoles removes roles with their assignments, and from the roles that include them.
func (d *Draft) DeleteRoles(keys ...string) { deleteKeys(d, roleKind, d.Role, keys...) }

// DeleteScope removes a scope with the assignments and overrides at it. Scopes below it stay, and
// Build refuses the draft unless they are moved or deleted too.
func (d *Draft) DeleteScope(key string) { deleteKeys(d, scopeKind, d.Scope, key) }

// DeleteUser removes a user with their assignments, overrides and API tokens.
func (d *Draft) DeleteUser(id string) { deleteKeys(d, userKind, d.User, id) }

func deleteKeys[E any](d *Draft, of *description[E], find func(key string) *E, keys ...string) {
	for _, k := range kinds {
		k.cascade(d, of.Kind, keys)
	}
	for _, key := range keys {
		if entry := find(key); entry != nil {
			of.remove(d, []E{*entry})
		}
	}
}

// cascade does to the kind's entries what their references say, when entries of another kind go.
func (k *description[E]) cascade(d *Draft, target Kind, keys []string) {
	follows := func(r reference) bool { return r.to == target && r.onDelete != refuse }
	if !slices.ContainsFunc(k.references(new(E)), follows) {
		return
	}
	gone := setOf(keys...)
	var doomed []E
	for _, entry := range k.mayRefer(&d.Rules, target, keys) {
		d.spend(stepsPerLookup)
		var altered, goes bool
		for _, r := range k.references(&entry) {
			if follows(r) && slices.ContainsFunc(r.keys(), func(key string) bool { return key != "" && gone[key] }) {
				if goes = goes || r.onDelete == deleteEntry; !goes {
					r.forget(gone)
					altered = true
				}
			}
		}
		if goes || altered && k.pointless != nil && k.pointless(&entry) {
			doomed = append(doomed, entry)
		} else if altered {
			k.put(d, entry)
		}
	}
	k.remove(d, doomed)
}

// mayRefer returns copies of at least the entries that name one of the keys.
func (k *description[E]) mayRefer(r *Rules, target Kind, keys []string) (entries []E) {
	if k.referring != nil {
		if found, indexed := k.referring(r, target, keys); indexed {
			return found
		}
	}
	for _, entry := range k.differences(&Rules{}, r) {
		r.spend(stepsPerItem)
		entries = append(entries, *entry)
	}
	return entries
}

func (r reference) forget(gone map[string]bool) {
	if r.one != nil {
		*r.one = ""
	} else {
		*r.many = without(*r.many, gone)
	}
}

// DeleteRolePermission takes a permission from a role.
func (d *Draft) DeleteRolePermission(role, permission string) {
	d.editDirect(role, func(direct *tree.Map[holding]) { direct.Remove(d.edit, permission) })
}

// DeleteSeparation removes a separation rule.
func (d *Draft) DeleteSeparation(name string) { d.separations.Remove(d.edit, name) }

// ClearUsers removes every entry whose key starts with one of the users, such as their assignments and overrides.
func (d *Draft) ClearUsers(ids ...string) {
	for _, id := range ids { // in place: a cascade copies what it removes, and these can be most of a tenant
		d.deleteAssignments(id, func(Assignment) bool { return true })
		d.deleteOverrides(id, func(Override) bool { return true })
	}
	for _, k := range kinds {
		if k != assignmentKind && k != overrideKind && k.keyKinds().Key == string(KindUser) {
			k.cascade(d, KindUser, ids)
		}
	}
}

// DeleteAssignment removes the assignment of a role at exactly this scope.
func (d *Draft) DeleteAssignment(user, role, scope string) {
	d.deleteAssignments(user, func(a Assignment) bool { return a.Role == role && a.Scope == scope })
}

// DeleteOverride removes the override of a permission at exactly this scope.
func (d *Draft) DeleteOverride(user, permission, scope string) {
	d.deleteOverrides(user, func(o Override) bool { return o.Permission == permission && o.Scope == scope })
}

// DeleteAPIToken revokes a token.
func (d *Draft) DeleteAPIToken(id string) {
	if t := d.APIToken(id); t != nil {
		d.owned.Drop(d.edit, t.Owner, id)
		d.tokens.Remove(d.edit, id)
	}
}

func (d *Draft) deleteAssignments(user string, doomed func(Assignment) bool) {
	u := d.editUser(user)
	if u == nil {
		return
	}
	for _, a := range extract(&u.assignments, doomed) {
		if !slices.ContainsFunc(u.assignments, func(b Assignment) bool { return b.Role == a.Role }) {
			d.members.Drop(d.edit, a.Role, user)
		}
		d.unlink(u, a.Scope)
	}
}

func (d *Draft) deleteOverrides(user string, doomed func(Override) bool) {
	u := d.editUser(user)
	if u == nil {
		return
	}
	for _, o := range extract(&u.overrides, doomed) {
		if len(u.overridesOf(o.Permission)) == 0 {
			d.overridden.Drop(d.edit, o.Permission, user)
		}
		d.unlink(u, o.Scope)
	}
}

// unlink accounts for one assignment or override that the user no longer has at a scope.
func (d *Draft) unlink(u *Account, scope string) {
	d.spend(stepsPerEdit + len(u.assignments) + len(u.overrides))
	d.links--
	if !slices.ContainsFunc(u.assignments, func(a Assignment) bool { return a.Scope == scope }) &&
		!slices.ContainsFunc(u.overrides, func(o Override) bool { return o.Scope == scope }) {
		d.staff.Drop(d.edit, scope, u.ID)
	}
}

// extract removes the matching items from a list, and returns them.
func extract[E any](list *[]E, match func(E) bool) (taken []E) {
	*list = slices.DeleteFunc(*list, func(e E) bool {
		if match(e) {
			taken = append(taken, e)
			return true
		}
		return false
	})
	return taken
}

func setOf(keys ...string) map[string]bool {
	found := make(map[string]bool, len(keys))
	for _, key := range keys {
		found[key] = true
	}
	return found
}

func without(keys []string, gone map[string]bool) []string {
	return slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return gone[key] })
}
