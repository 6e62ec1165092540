package store

import (
	"github.com/grantbook/grantbook/ent"
	"github.com/grantbook/grantbook/ent/apitoken"
	"github.com/grantbook/grantbook/ent/assignment"
	"github.com/grantbook/grantbook/ent/module"
	"github.com/grantbook/grantbook/ent/override"
	"github.com/grantbook/grantbook/ent/permission"
	"github.com/grantbook/grantbook/ent/role"
	"github.com/grantbook/grantbook/ent/rolepermission"
	"github.com/grantbook/grantbook/ent/scope"
	"github.com/grantbook/grantbook/ent/separation"
	"github.com/grantbook/grantbook/ent/user"
	"github.com/grantbook/grantbook/internal/rbac"
)

// entryTables has the tables that others refer to before those that refer to them.
var entryTables = []*table{
	moduleTable, permissionTable, roleTable, rolePermissionTable, scopeTable,
	separationTable, userTable, assignmentTable, overrideTable, apiTokenTable,
}

var moduleTable = newTable(mapping[rbac.Module, ent.Module]{
	kind:     rbac.KindModule,
	key:      []string{module.FieldKey},
	list:     func(e *rbac.Entries) *[]rbac.Module { return &e.Modules },
	changed:  (*rbac.Change).Modules,
	identity: func(m *rbac.Module) []string { return []string{m.Key} },
	toRow: func(m *rbac.Module) ent.Module {
		return ent.Module{Key: m.Key, Name: m.Name, Position: m.Order, FromTemplate: m.FromTemplate}
	},
	toEntry: func(row *ent.Module, pool stringPool) rbac.Module {
		return rbac.Module{Key: pool.intern(row.Key), Name: row.Name, Order: row.Position, FromTemplate: row.FromTemplate}
	},
})

var permissionTable = newTable(mapping[rbac.Permission, ent.Permission]{
	kind:     rbac.KindPermission,
	key:      []string{permission.FieldKey},
	list:     func(e *rbac.Entries) *[]rbac.Permission { return &e.Permissions },
	changed:  (*rbac.Change).Permissions,
	identity: func(p *rbac.Permission) []string { return []string{p.Key} },
	toRow: func(p *rbac.Permission) ent.Permission {
		return ent.Permission{
			Key: p.Key, Name: p.Name, Description: p.Description, ModuleKey: p.Module,
			AppliesTo: string(p.AppliesTo), Level: p.Level, Dangerous: p.Dangerous, Active: p.Active,
			Implies: p.Implies, MenuLabel: p.Menu.Label, MenuPath: p.Menu.Path, FromTemplate: p.FromTemplate,
			CreatedAt: p.CreatedAt.UnixMicro(), UpdatedAt: p.UpdatedAt.UnixMicro(), UpdatedBy: p.UpdatedBy,
		}
	},
	toEntry: func(row *ent.Permission, pool stringPool) rbac.Permission {
		return rbac.Permission{
			Key: pool.intern(row.Key), Name: row.Name, Description: row.Description, Module: pool.intern(row.ModuleKey),
			AppliesTo: rbac.AppliesTo(pool.intern(row.AppliesTo)), Level: row.Level, Dangerous: row.Dangerous, Active: row.Active,
			Implies: row.Implies, Menu: rbac.MenuItem{Label: row.MenuLabel, Path: row.MenuPath}, FromTemplate: row.FromTemplate,
			CreatedAt: instant(row.CreatedAt), UpdatedAt: instant(row.UpdatedAt), UpdatedBy: pool.intern(row.UpdatedBy),
		}
	},
})

var roleTable = newTable(mapping[rbac.Role, ent.Role]{
	kind:     rbac.KindRole,
	key:      []string{role.FieldKey},
	list:     func(e *rbac.Entries) *[]rbac.Role { return &e.Roles },
	changed:  (*rbac.Change).Roles,
	identity: func(r *rbac.Role) []string { return []string{r.Key} },
	toRow: func(r *rbac.Role) ent.Role {
		return ent.Role{
			Key: r.Key, Name: r.Name, Description: r.Description, Level: r.Level, Includes: r.Includes,
			Admin: r.Admin, Everyone: r.Everyone, Guest: r.Guest, FromTemplate: r.FromTemplate,
		}
	},
	toEntry: func(row *ent.Role, pool stringPool) rbac.Role {
		return rbac.Role{
			Key: pool.intern(row.Key), Name: row.Name, Description: row.Description, Level: row.Level, Includes: row.Includes,
			Admin: row.Admin, Everyone: row.Everyone, Guest: row.Guest, FromTemplate: row.FromTemplate,
		}
	},
})

var rolePermissionTable = newTable(mapping[rbac.RolePermission, ent.RolePermission]{
	kind:     rbac.KindRolePermission,
	key:      []string{rolepermission.FieldRoleKey, rolepermission.FieldPermissionKey},
	list:     func(e *rbac.Entries) *[]rbac.RolePermission { return &e.RolePermissions },
	changed:  (*rbac.Change).RolePermissions,
	identity: func(rp *rbac.RolePermission) []string { return []string{rp.Role, rp.Permission} },
	toRow: func(rp *rbac.RolePermission) ent.RolePermission {
		return ent.RolePermission{RoleKey: rp.Role, PermissionKey: rp.Permission, Own: rp.Own}
	},
	toEntry: func(row *ent.RolePermission, pool stringPool) rbac.RolePermission {
		return rbac.RolePermission{Role: pool.intern(row.RoleKey), Permission: pool.intern(row.PermissionKey), Own: row.Own}
	},
})

var scopeTable = newTable(mapping[rbac.Scope, ent.Scope]{
	kind:     rbac.KindScope,
	key:      []string{scope.FieldKey},
	list:     func(e *rbac.Entries) *[]rbac.Scope { return &e.Scopes },
	changed:  (*rbac.Change).Scopes,
	identity: func(s *rbac.Scope) []string { return []string{s.Key} },
	toRow: func(s *rbac.Scope) ent.Scope {
		return ent.Scope{Key: s.Key, Name: s.Name, ParentKey: s.Parent, ModulesOff: s.ModulesOff}
	},
	toEntry: func(row *ent.Scope, pool stringPool) rbac.Scope {
		return rbac.Scope{Key: pool.intern(row.Key), Name: row.Name, Parent: pool.intern(row.ParentKey), ModulesOff: row.ModulesOff}
	},
})

var separationTable = newTable(mapping[rbac.Separation, ent.Separation]{
	kind:     rbac.KindSeparation,
	key:      []string{separation.FieldName},
	only:     separation.FieldName + " <> ''", // see lockOutFirstRelease
	list:     func(e *rbac.Entries) *[]rbac.Separation { return &e.Separations },
	changed:  (*rbac.Change).Separations,
	identity: func(s *rbac.Separation) []string { return []string{s.Name} },
	toRow: func(s *rbac.Separation) ent.Separation {
		return ent.Separation{Name: s.Name, Permissions: s.Permissions, FromTemplate: s.FromTemplate}
	},
	toEntry: func(row *ent.Separation, _ stringPool) rbac.Separation {
		return rbac.Separation{Name: row.Name, Permissions: row.Permissions, FromTemplate: row.FromTemplate}
	},
})

var userTable = newTable(mapping[rbac.User, ent.User]{
	kind:     rbac.KindUser,
	key:      []string{user.FieldKey},
	packed:   true,
	list:     func(e *rbac.Entries) *[]rbac.User { return &e.Users },
	changed:  (*rbac.Change).Users,
	identity: func(u *rbac.User) []string { return []string{u.ID} },
	toRow: func(u *rbac.User) ent.User {
		return ent.User{
			Key: u.ID, Name: u.Name, Email: u.Email, Department: u.Department, Office: u.Office,
			Active: u.Active, Kind: string(u.Kind),
		}
	},
	toEntry: func(row *ent.User, pool stringPool) rbac.User {
		texts := row.Key + row.Name + row.Email // one allocation, without the rest of the packed row
		id, name := len(row.Key), len(row.Key)+len(row.Name)
		return rbac.User{
			ID: texts[:id], Name: texts[id:name], Email: texts[name:], Department: pool.intern(row.Department), Office: pool.intern(row.Office),
			Active: row.Active, Kind: rbac.UserKind(pool.intern(row.Kind)),
		}
	},
})

var assignmentTable = newTable(mapping[rbac.Assignment, ent.Assignment]{
	kind:     rbac.KindAssignment,
	key:      []string{assignment.FieldUserKey, assignment.FieldID},
	packed:   true,
	list:     func(e *rbac.Entries) *[]rbac.Assignment { return &e.Assignments },
	changed:  (*rbac.Change).Assignments,
	identity: func(a *rbac.Assignment) []string { return []string{a.User, a.Role, a.Scope} },
	toRow: func(a *rbac.Assignment) ent.Assignment {
		return ent.Assignment{
			UserKey: a.User, RoleKey: a.Role, ScopeKey: a.Scope,
			ValidFrom: microsOrNull(a.ValidFrom), ValidUntil: microsOrNull(a.ValidUntil),
		}
	},
	toEntry: func(row *ent.Assignment, pool stringPool) rbac.Assignment {
		return rbac.Assignment{
			User: row.UserKey, Role: pool.intern(row.RoleKey), Scope: pool.intern(row.ScopeKey),
			Window: rbac.Window{ValidFrom: optionalInstant(row.ValidFrom), ValidUntil: optionalInstant(row.ValidUntil)},
		}
	},
})

var overrideTable = newTable(mapping[rbac.Override, ent.Override]{
	kind:     rbac.KindOverride,
	key:      []string{override.FieldUserKey, override.FieldID},
	list:     func(e *rbac.Entries) *[]rbac.Override { return &e.Overrides },
	changed:  (*rbac.Change).Overrides,
	identity: func(o *rbac.Override) []string { return []string{o.User, o.Permission, o.Scope} },
	toRow: func(o *rbac.Override) ent.Override {
		return ent.Override{
			UserKey: o.User, PermissionKey: o.Permission, ScopeKey: o.Scope,
			Effect: string(o.Effect), Reason: o.Reason,
			ValidFrom: microsOrNull(o.ValidFrom), ValidUntil: microsOrNull(o.ValidUntil),
		}
	},
	toEntry: func(row *ent.Override, pool stringPool) rbac.Override {
		return rbac.Override{
			User: row.UserKey, Permission: pool.intern(row.PermissionKey), Scope: pool.intern(row.ScopeKey),
			Effect: rbac.Effect(pool.intern(row.Effect)), Reason: row.Reason,
			Window: rbac.Window{ValidFrom: optionalInstant(row.ValidFrom), ValidUntil: optionalInstant(row.ValidUntil)},
		}
	},
})

var apiTokenTable = newTable(mapping[rbac.APIToken, ent.APIToken]{
	kind:     rbac.KindAPIToken,
	key:      []string{apitoken.FieldKey},
	list:     func(e *rbac.Entries) *[]rbac.APIToken { return &e.APITokens },
	changed:  (*rbac.Change).APITokens,
	identity: func(t *rbac.APIToken) []string { return []string{t.ID} },
	toRow: func(t *rbac.APIToken) ent.APIToken {
		return ent.APIToken{
			Key: t.ID, OwnerKey: t.Owner, CreatorKey: t.Creator, Name: t.Name, Permissions: t.Permissions,
			CreatedAt: t.CreatedAt.UnixMicro(), ExpiresAt: microsOrNull(t.ExpiresAt),
		}
	},
	toEntry: func(row *ent.APIToken, _ stringPool) rbac.APIToken {
		return rbac.APIToken{
			ID: row.Key, Owner: row.OwnerKey, Creator: row.CreatorKey, Name: row.Name, Permissions: row.Permissions,
			CreatedAt: instant(row.CreatedAt), ExpiresAt: optionalInstant(row.ExpiresAt),
		}
	},
})
