package policy

import (
	"iter"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
)

// prune removes what the file's sections omit. A section that the file lacks says nothing, and the
// built-ins are in no file. A reference to something omitted is a fault, not a reason to keep it.
func (f *File) prune(d *rbac.Draft, faults *textfile.Faults) {
	users := omitted(f, rbac.KindUser, d.Users(""), func(u *rbac.User) string { return u.ID })
	rules := omitted(f, rbac.KindSeparation, d.Separations(), func(s *rbac.Separation) string { return s.Name })
	scopes := omitted(f, rbac.KindScope, d.Scopes(""), func(s *rbac.Scope) string { return s.Key })
	roles := omitted(f, rbac.KindRole, d.Roles(), func(r *rbac.Role) string { return r.Key })
	permissions := omitted(f, rbac.KindPermission, d.Permissions(), func(p *rbac.Permission) string { return p.Key })
	modules := omitted(f, rbac.KindModule, d.Modules(), func(m *rbac.Module) string { return m.Key })

	doomed := map[rbac.Ref]bool{}
	for kind, keys := range map[rbac.Kind][]string{rbac.KindScope: scopes, rbac.KindRole: roles, rbac.KindPermission: permissions, rbac.KindModule: modules} {
		for _, key := range keys {
			doomed[rbac.Ref{Kind: kind, Key: key}] = true
		}
	}
	found := faults.Len()
	f.eachReference(func(from rbac.Ref, field string, kind rbac.Kind, key string) {
		d.Budget().Spend(stepsPerNode)
		if doomed[rbac.Ref{Kind: kind, Key: key}] && !faults.Full() {
			line, column := f.position(&apperr.Error{Details: apperr.Details{Field: field}, Origin: rbac.Origin{Entry: from, Value: key}})
			faults.Addf(line, column, "The %s %s is used here, but the file's %ss omit it, so prune would remove it. List it there, or stop using it.",
				kind, apperr.Quote(key), kind).Field = field
		}
	})
	if faults.Len() > found {
		return // or Build would report each of them again, as unknown
	}

	for _, id := range users {
		d.DeleteUser(id)
	}
	for _, name := range rules {
		d.DeleteSeparation(name)
	}
	for _, key := range scopes {
		d.DeleteScope(key)
	}
	d.DeleteRoles(roles...)
	d.DeletePermissions(permissions...)
	for _, key := range modules {
		d.DeleteModule(key)
	}
}

func omitted[E any](f *File, kind rbac.Kind, existing iter.Seq[E], keyOf func(E) string) (keys []string) {
	if f.sections[kind].absent() {
		return nil
	}
	for entry := range existing {
		key := keyOf(entry)
		builtin := kind == rbac.KindPermission && rbac.IsBuiltin(key) || kind == rbac.KindModule && key == rbac.BuiltinModule
		if !builtin && f.places[kind][key].absent() {
			keys = append(keys, key)
		}
	}
	return keys
}

// eachReference visits every key that one of the file's entries refers to.
func (f *File) eachReference(visit func(from rbac.Ref, field string, kind rbac.Kind, key string)) {
	all := func(from rbac.Ref, field string, kind rbac.Kind, keys ...string) {
		for _, key := range keys {
			visit(from, field, kind, key)
		}
	}
	for _, p := range f.entries.Permissions {
		from := rbac.Ref{Kind: rbac.KindPermission, Key: p.Key}
		all(from, "module", rbac.KindModule, p.Module)
		all(from, "implies", rbac.KindPermission, p.Implies...)
	}
	for _, role := range f.entries.Roles {
		all(rbac.Ref{Kind: rbac.KindRole, Key: role.Key}, "includes", rbac.KindRole, role.Includes...)
	}
	for _, held := range f.entries.RolePermissions {
		all(rbac.Ref{Kind: rbac.KindRolePermission, Key: held.Role, Item: held.Permission}, "permissions", rbac.KindPermission, held.Permission)
	}
	for _, scope := range f.entries.Scopes {
		from := rbac.Ref{Kind: rbac.KindScope, Key: scope.Key}
		all(from, "parent", rbac.KindScope, scope.Parent)
		all(from, "modulesOff", rbac.KindModule, scope.ModulesOff...)
	}
	for _, rule := range f.entries.Separations {
		all(rbac.Ref{Kind: rbac.KindSeparation, Key: rule.Name}, "permissions", rbac.KindPermission, rule.Permissions...)
	}
	for user := range f.eachUser() {
		for _, a := range user.Assignments {
			from := rbac.Ref{Kind: rbac.KindAssignment, Key: a.User, Item: a.Role, Scope: a.Scope}
			all(from, "role", rbac.KindRole, a.Role)
			all(from, "scope", rbac.KindScope, a.Scope)
		}
		for _, o := range user.Overrides {
			from := rbac.Ref{Kind: rbac.KindOverride, Key: o.User, Item: o.Permission, Scope: o.Scope}
			all(from, "permission", rbac.KindPermission, o.Permission)
			all(from, "scope", rbac.KindScope, o.Scope)
		}
	}
}
