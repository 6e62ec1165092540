package rbac

import (
	"cmp"
	"fmt"
	"iter"
	"reflect"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/tree"
)

// kinds has every description. A kind comes after those that it names.
var kinds = []anyKind{
	tenantKind, moduleKind, permissionKind, roleKind, rolePermissionKind, scopeKind, separationKind,
	userKind, assignmentKind, overrideKind, apiTokenKind,
}

var kindsByName = func() map[Kind]anyKind {
	byName := map[Kind]anyKind{}
	each(kinds, func(k anyKind) { byName[k.described().Kind] = k })
	return byName
}()

// An entry that nothing describes would be neither guarded nor stored, so the program does not start.
func init() {
	if sections := undescribed(reflect.TypeFor[Entries]()); sections != nil {
		panic(fmt.Sprint("rbac: no description of ", sections))
	}
}

// JSONName is what the stored format calls a field of an entry, or of Entries.
func JSONName(field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return name
}

var (
	catalogReaders = []string{PermissionsRead, PolicyExport, AuditRead}
	roleReaders    = []string{RolesRead, PolicyExport, AuditRead}
	userReaders    = []string{UsersRead, PolicyExport, AuditRead}
)

var tenantKind = describe(description[Tenant]{
	Description: Description{
		Kind: KindTenant, Section: "tenant", Format: 1,
		Label: "tenant", Labels: "tenants", Title: "tenant {slug}", Phrase: "{name}",
	},
	list: func(e *Entries) []Tenant {
		if e.Tenant == nil {
			return nil
		}
		return []Tenant{*e.Tenant}
	},
	setList: func(e *Entries, list []Tenant) { each(list, func(t Tenant) { e.Tenant = &t }) },
	key:     func(t *Tenant) Ref { return Ref{Key: t.Slug} },
	equal:   sameValue[Tenant],
	differences: func(before, after *Rules) iter.Seq2[*Tenant, *Tenant] {
		return func(yield func(*Tenant, *Tenant) bool) { yield(before.tenantEntry(), after.tenantEntry()) }
	},
	put:        (*Draft).PutTenant,
	remove:     oneByOne(func(d *Draft, _ *Tenant) { d.tenant = Tenant{} }),
	references: namesNothing[Tenant],
	needs:      needsNoLevel[Tenant], // only the operator can change it
	affects:    affectsNobody[Tenant],
})

var moduleKind = describe(description[Module]{
	Description: Description{
		Kind: KindModule, Section: "modules", Format: 1, Readers: catalogReaders,
		Label: "module", Labels: "modules", Title: "module {key}", Phrase: "{name}",
	},
	list:        func(e *Entries) []Module { return e.Modules },
	setList:     func(e *Entries, list []Module) { e.Modules = list },
	key:         func(m *Module) Ref { return Ref{Key: m.Key} },
	directory:   func(r *Rules) directory { return &r.modules },
	equal:       sameValue[Module],
	differences: func(a, b *Rules) iter.Seq2[*Module, *Module] { return tree.Differences(a.modules, b.modules) },
	put:         (*Draft).PutModule,
	remove:      oneByOne(func(d *Draft, m *Module) { d.modules.Remove(d.edit, m.Key) }),
	references:  namesNothing[Module],
	needs:       needsNoLevel[Module], // it is only a heading: its switches are part of scopes
	affects:     affectsNobody[Module],
})

var permissionKind = describe(description[Permission]{
	Description: Description{
		Kind: KindPermission, Section: "permissions", Format: 1, Readers: catalogReaders,
		Label: "permission", Labels: "permissions", Title: "permission {key}", Phrase: "{name}",
	},
	list:      func(e *Entries) []Permission { return e.Permissions },
	setList:   func(e *Entries, list []Permission) { e.Permissions = list },
	key:       func(p *Permission) Ref { return Ref{Key: p.Key} },
	directory: func(r *Rules) directory { return &r.permissions },
	equal:     samePermission,
	differences: func(a, b *Rules) iter.Seq2[*Permission, *Permission] {
		return tree.Differences(a.permissions, b.permissions)
	},
	put:    (*Draft).PutPermission,
	remove: oneByOne(func(d *Draft, p *Permission) { d.permissions.Remove(d.edit, p.Key) }),
	references: func(p *Permission) []reference {
		return []reference{{to: KindModule, one: &p.Module}, {to: KindPermission, many: &p.Implies}}
	},
	needs: func(p *Permission, _ bool) []Need { return needPermissions(p.Key) },
	affects: func(old, now *Permission) audience {
		return audience{everybody: old == nil || now == nil || !decidesAlike(old, now), permission: cmp.Or(old, now).Key}
	},
})

func samePermission(a, b *Permission) bool {
	return decidesAlike(a, b) && a.Name == b.Name && a.Description == b.Description && a.Level == b.Level &&
		a.Dangerous == b.Dangerous && a.Menu == b.Menu && a.FromTemplate == b.FromTemplate
}

// decidesAlike reports whether two versions of a permission give the same decisions.
func decidesAlike(a, b *Permission) bool {
	return a.Module == b.Module && a.AppliesTo == b.AppliesTo && a.Active == b.Active && slices.Equal(a.Implies, b.Implies)
}

var roleKind = describe(description[Role]{
	Description: Description{
		Kind: KindRole, Section: "roles", Format: 1, Readers: roleReaders,
		Label: "role", Labels: "roles", Title: "role {key}", Phrase: "{name}",
	},
	list:      func(e *Entries) []Role { return e.Roles },
	setList:   func(e *Entries, list []Role) { e.Roles = list },
	key:       func(r *Role) Ref { return Ref{Key: r.Key} },
	directory: func(r *Rules) directory { return &r.roles },
	equal:     sameRole,
	differences: func(a, b *Rules) iter.Seq2[*Role, *Role] {
		return partDifferences(a.roles, b.roles, func(r *roleRecord) *Role { return &r.Role })
	},
	put: (*Draft).PutRole,
	remove: oneByOne(func(d *Draft, r *Role) {
		d.SetRolePermissions(r.Key, nil) // they are kept in its record
		d.roles.Remove(d.edit, r.Key)
	}),
	references: func(r *Role) []reference { return []reference{{to: KindRole, many: &r.Includes}} },
	needs:      func(r *Role, _ bool) []Need { return []Need{{Kind: KindRole, Key: r.Key}} },
	affects: func(old, now *Role) audience {
		if old != nil && now != nil && givesAlike(old, now) {
			return audience{}
		}
		return audience{role: cmp.Or(old, now).Key}
	},
})

func sameRole(a, b *Role) bool {
	return givesAlike(a, b) && a.Name == b.Name && a.Description == b.Description && a.Guest == b.Guest && a.FromTemplate == b.FromTemplate
}

// givesAlike reports whether two versions of a role give the same permissions and level to the same users.
func givesAlike(a, b *Role) bool {
	return a.Level == b.Level && a.Admin == b.Admin && a.Everyone == b.Everyone && slices.Equal(a.Includes, b.Includes)
}

var rolePermissionKind = describe(description[RolePermission]{
	Description: Description{
		Kind: KindRolePermission, Section: "rolePermissions", Format: 1, Readers: roleReaders,
		Label: "tick", Labels: "ticks",
		Title: "role {role} holds {permission}", Phrase: "{permission} for {role}",
	},
	list:        func(e *Entries) []RolePermission { return e.RolePermissions },
	setList:     func(e *Entries, list []RolePermission) { e.RolePermissions = list },
	key:         func(rp *RolePermission) Ref { return Ref{Key: rp.Role, Item: rp.Permission} },
	equal:       sameValue[RolePermission],
	differences: rolePermissionDifferences,
	put:         (*Draft).PutRolePermission,
	remove:      oneByOne(func(d *Draft, rp *RolePermission) { d.DeleteRolePermission(rp.Role, rp.Permission) }),
	references: func(rp *RolePermission) []reference {
		return []reference{{to: KindRole, one: &rp.Role, onDelete: deleteEntry}, {to: KindPermission, one: &rp.Permission, onDelete: deleteEntry}}
	},
	needs: func(rp *RolePermission, _ bool) []Need {
		return []Need{{Kind: KindPermission, Key: rp.Permission}, {Kind: KindRole, Key: rp.Role}}
	},
	affects: func(old, now *RolePermission) audience {
		rp := cmp.Or(old, now)
		return audience{role: rp.Role, permission: rp.Permission}
	},
	referring: func(r *Rules, target Kind, keys []string) (found []RolePermission, indexed bool) {
		if target == KindRole {
			each(keys, func(role string) { found = append(found, r.RolePermissions(role)...) })
		}
		return found, target == KindRole
	},
})

func rolePermissionDifferences(a, b *Rules) iter.Seq2[*RolePermission, *RolePermission] {
	return func(yield func(*RolePermission, *RolePermission) bool) {
		var none roleRecord
		for old, now := range tree.Differences(a.roles, b.roles) {
			entry := func(h holding) *RolePermission {
				if h == (holding{}) {
					return nil
				}
				return &RolePermission{cmp.Or(old, now).Key, h.permission, h.own}
			}
			for had, has := range tree.Differences(cmp.Or(old, &none).direct, cmp.Or(now, &none).direct) {
				if !yield(entry(had), entry(has)) {
					return
				}
			}
		}
	}
}

var scopeKind = describe(description[Scope]{
	Description: Description{
		Kind: KindScope, Section: "scopes", Format: 1, Readers: userReaders,
		Label: "scope", Labels: "scopes", Title: "scope {key}", Phrase: "{name}",
	},
	list:      func(e *Entries) []Scope { return e.Scopes },
	setList:   func(e *Entries, list []Scope) { e.Scopes = list },
	key:       func(s *Scope) Ref { return Ref{Key: s.Key} },
	directory: func(r *Rules) directory { return &r.scopes },
	equal: func(a, b *Scope) bool {
		return a.Name == b.Name && a.Parent == b.Parent && slices.Equal(a.ModulesOff, b.ModulesOff)
	},
	differences: func(a, b *Rules) iter.Seq2[*Scope, *Scope] { return tree.Differences(a.scopes, b.scopes) },
	put:         (*Draft).PutScope,
	remove: oneByOne(func(d *Draft, s *Scope) {
		d.unindexScope(s.Key)
		d.scopes.Remove(d.edit, s.Key)
	}),
	references: func(s *Scope) []reference {
		return []reference{{to: KindScope, one: &s.Parent, onDelete: refuse}, {to: KindModule, many: &s.ModulesOff}}
	},
	needs: needsNoLevel[Scope], // by itself: the guard checks the entries that start or stop reaching it
	affects: func(old, now *Scope) audience {
		was, is := cmp.Or(old, &Scope{}), cmp.Or(now, &Scope{})
		who := audience{everybody: !slices.Equal(was.ModulesOff, is.ModulesOff)}
		if was.Parent != is.Parent {
			who.scope = cmp.Or(old, now).Key
		} else {
			who.modules = strings.Join(slices.Concat(without(was.ModulesOff, setOf(is.ModulesOff...)), without(is.ModulesOff, setOf(was.ModulesOff...))), " ")
		}
		return who
	},
	referring: func(r *Rules, _ Kind, modules []string) (found []Scope, indexed bool) {
		each(r.indexedUnder(r.switched, modules), func(key string) { found = append(found, *r.Scope(key)) })
		return found, true
	},
})

var separationKind = describe(description[Separation]{
	Description: Description{
		Kind: KindSeparation, Section: "separations", Format: 1, Readers: catalogReaders,
		Label: "separation rule", Labels: "separation rules", Title: "separation rule {name}", Phrase: "{name}",
	},
	list:      func(e *Entries) []Separation { return e.Separations },
	setList:   func(e *Entries, list []Separation) { e.Separations = list },
	key:       func(s *Separation) Ref { return Ref{Key: s.Name} },
	directory: func(r *Rules) directory { return &r.separations },
	equal: func(a, b *Separation) bool {
		return a.FromTemplate == b.FromTemplate && slices.Equal(a.Permissions, b.Permissions)
	},
	differences: func(a, b *Rules) iter.Seq2[*Separation, *Separation] {
		return tree.Differences(a.separations, b.separations)
	},
	put:        (*Draft).PutSeparation,
	remove:     oneByOne(func(d *Draft, s *Separation) { d.DeleteSeparation(s.Name) }),
	references: func(s *Separation) []reference { return []reference{{to: KindPermission, many: &s.Permissions}} },
	needs:      func(s *Separation, _ bool) []Need { return needPermissions(s.Permissions...) },
	affects:    affectsNobody[Separation],
	pointless:  func(s *Separation) bool { return len(s.Permissions) < 2 },
})

var userKind = describe(description[User]{
	Description: Description{
		Kind: KindUser, Section: "users", Format: 1, Readers: userReaders,
		Label: "person", Labels: "people", Title: "user {id}", Phrase: "{name}",
	},
	list:      func(e *Entries) []User { return e.Users },
	setList:   func(e *Entries, list []User) { e.Users = list },
	key:       func(u *User) Ref { return Ref{Key: u.ID} },
	directory: func(r *Rules) directory { return &r.users },
	equal:     sameValue[User],
	differences: func(a, b *Rules) iter.Seq2[*User, *User] {
		return partDifferences(a.users, b.users, func(u *Account) *User { return &u.User })
	},
	put: (*Draft).PutUser,
	remove: oneByOne(func(d *Draft, u *User) {
		if stored := d.users.Get(u.ID); stored != nil {
			d.profiles.drop(d.edit, &stored.User)
			d.users.Remove(d.edit, u.ID)
		}
	}),
	references: namesNothing[User],
	needs:      func(u *User, _ bool) []Need { return []Need{{Kind: KindUser, Key: u.ID}} },
	affects:    func(old, now *User) audience { return audience{user: cmp.Or(old, now).ID} },
})

var assignmentKind = describe(description[Assignment]{
	Description: Description{
		Kind: KindAssignment, Section: "assignments", Format: 1, Readers: userReaders,
		Label: "assignment", Labels: "assignments",
		Title: "user {user} has role {role}[ at {scope}]", Phrase: "{user} as {role}[ at {scope}]",
	},
	list:    func(e *Entries) []Assignment { return e.Assignments },
	setList: func(e *Entries, list []Assignment) { e.Assignments = list },
	key:     assignmentKey,
	equal:   func(a, b *Assignment) bool { return a.equal(b.Window) },
	differences: func(a, b *Rules) iter.Seq2[*Assignment, *Assignment] {
		return accountDifferences(a, b, (*Account).Assignments, compareAssignments)
	},
	put:    (*Draft).PutAssignment,
	remove: userByUser(assignmentKey, (*Draft).deleteAssignments),
	references: func(a *Assignment) []reference {
		return belongsTo(&a.User, reference{to: KindRole, one: &a.Role}, &a.Scope)
	},
	needs: func(a *Assignment, taken bool) []Need {
		return needUser(Need{Kind: KindRole, Key: a.Role, Scope: a.Scope}, a.User, taken)
	},
	affects: func(old, now *Assignment) audience { return audience{user: cmp.Or(old, now).User} },
	referring: func(r *Rules, target Kind, keys []string) ([]Assignment, bool) {
		return ofUsers(r, target, keys, r.members, (*Account).Assignments), true
	},
})

func assignmentKey(a *Assignment) Ref { return Ref{Key: a.User, Item: a.Role, Scope: a.Scope} }

func compareAssignments(a, b *Assignment) int {
	return cmp.Or(cmp.Compare(a.User, b.User), cmp.Compare(a.Role, b.Role), cmp.Compare(a.Scope, b.Scope))
}

var overrideKind = describe(description[Override]{
	Description: Description{
		Kind: KindOverride, Section: "overrides", Format: 1, Readers: userReaders,
		Label: "direct permission", Labels: "direct permissions",
		Title: "user {user} has an override of {permission}[ at {scope}]", Phrase: "{permission} for {user}[ at {scope}]",
	},
	list:    func(e *Entries) []Override { return e.Overrides },
	setList: func(e *Entries, list []Override) { e.Overrides = list },
	key:     overrideKey,
	equal:   func(a, b *Override) bool { return a.Effect == b.Effect && a.Reason == b.Reason && a.equal(b.Window) },
	differences: func(a, b *Rules) iter.Seq2[*Override, *Override] {
		return accountDifferences(a, b, (*Account).Overrides, compareOverrides)
	},
	put:    (*Draft).PutOverride,
	remove: userByUser(overrideKey, (*Draft).deleteOverrides),
	references: func(o *Override) []reference {
		return belongsTo(&o.User, reference{to: KindPermission, one: &o.Permission}, &o.Scope)
	},
	needs: func(o *Override, taken bool) []Need {
		return needUser(Need{Kind: KindPermission, Key: o.Permission, Scope: o.Scope}, o.User, taken || o.Effect == Deny)
	},
	affects: func(old, now *Override) audience {
		o := cmp.Or(old, now)
		return audience{user: o.User, permission: o.Permission}
	},
	referring: func(r *Rules, target Kind, keys []string) ([]Override, bool) {
		return ofUsers(r, target, keys, r.overridden, (*Account).Overrides), true
	},
})

func overrideKey(o *Override) Ref { return Ref{Key: o.User, Item: o.Permission, Scope: o.Scope} }

func compareOverrides(a, b *Override) int {
	return cmp.Or(cmp.Compare(a.User, b.User), cmp.Compare(a.Permission, b.Permission), cmp.Compare(a.Scope, b.Scope))
}

var apiTokenKind = describe(description[APIToken]{
	Description: Description{
		Kind: KindAPIToken, Section: "apiTokens", Format: 1, Readers: []string{TokensManage, AuditRead},
		Label: "API token", Labels: "API tokens", Title: "API token {id} of {owner}", Phrase: "{name}",
	},
	list:    func(e *Entries) []APIToken { return e.APITokens },
	setList: func(e *Entries, list []APIToken) { e.APITokens = list },
	key:     func(t *APIToken) Ref { return Ref{Key: t.ID} },
	equal: func(a, b *APIToken) bool {
		return a.Owner == b.Owner && a.Creator == b.Creator && a.Name == b.Name &&
			slices.Equal(a.Permissions, b.Permissions) && sameInstant(a.ExpiresAt, b.ExpiresAt)
	},
	differences: func(a, b *Rules) iter.Seq2[*APIToken, *APIToken] { return tree.Differences(a.tokens, b.tokens) },
	put:         (*Draft).PutAPIToken,
	remove:      oneByOne(func(d *Draft, t *APIToken) { d.DeleteAPIToken(t.ID) }),
	references: func(t *APIToken) []reference { // not its creator, whom it outlives
		return []reference{{to: KindUser, one: &t.Owner, onDelete: deleteEntry}, {to: KindPermission, many: &t.Permissions}}
	},
	needs: func(t *APIToken, _ bool) []Need {
		return append(needPermissions(t.Permissions...), Need{Kind: KindUser, Key: t.Owner})
	},
	affects: affectsNobody[APIToken],
	referring: func(r *Rules, target Kind, keys []string) (found []APIToken, indexed bool) {
		if target == KindUser {
			each(keys, func(user string) { found = append(found, r.TokensOf(user)...) })
		}
		return found, target == KindUser
	},
})
