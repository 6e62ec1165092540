package policy

import (
	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// The format. policy.schema.json says the same to editors, and a test compares the two.
var (
	fileSpec       = mappingSpec{"A policy", []string{"permissions", "roles", "users", "modules", "scopes", "separations", "lookAlikes", "tests", "name", "description", "$schema"}}
	moduleSpec     = mappingSpec{"A module", []string{"key", "name", "order"}}
	permissionSpec = mappingSpec{"A permission", []string{"key", "name", "description", "module", "appliesTo", "level", "dangerous", "active", "implies", "menu"}}
	menuSpec       = mappingSpec{"A menu entry", []string{"label", "path"}}
	roleSpec       = mappingSpec{"A role", []string{"key", "name", "description", "level", "admin", "everyone", "guest", "includes", "permissions", "own"}}
	scopeSpec      = mappingSpec{"A scope", []string{"key", "name", "parent", "modulesOff"}}
	separationSpec = mappingSpec{"A separation rule", []string{"name", "permissions", "brokenBy"}}
	userSpec       = mappingSpec{"A user", []string{"id", "name", "email", "department", "office", "active", "kind", "roles", "grants", "denies"}}
	assignmentSpec = mappingSpec{"An assignment", []string{"role", "scope", "validFrom", "validUntil"}}
	overrideSpec   = mappingSpec{"An override", []string{"permission", "scope", "validFrom", "validUntil", "reason"}}
	testSpec       = mappingSpec{"A test", []string{"user", "can", "cannot", "role", "heldAt", "scope", "owner", "at", "reason"}}
)

// File is a parsed policy file.
type File struct {
	// Name and Description present a template. Applying a file ignores them.
	Name, Description string

	// entries has all but the users and what is theirs.
	entries  rbac.Entries
	users    []node
	tests    []test
	brokenBy map[string][]string
	sections map[rbac.Kind]node
	// places has the entries of each section, by key. The others are found in their role or user.
	places map[rbac.Kind]map[string]node
	// nullKeys has the entries whose key YAML would take for null.
	nullKeys map[rbac.Ref]bool
	// placed is the user of the last fault that was placed.
	placed *userEntries
	faults textfile.Faults

	lookAlikes []string
}

type reader struct {
	file     *File
	lastUser userEntries
}

// Parse reads a policy file in YAML or JSON. It fails only when the file cannot be read at all.
// Apply reports the other faults, since only then can it report unknown keys along with them.
// The file spends from the budget, which may be nil, for as long as it is used.
func Parse(budget *work.Budget, data []byte) (*File, error) {
	root, err := readDocument(budget, data)
	if err != nil {
		return nil, err
	}
	f := &File{sections: map[rbac.Kind]node{}, places: map[rbac.Kind]map[string]node{}, nullKeys: map[rbac.Ref]bool{}, brokenBy: map[string][]string{}}
	r := &reader{file: f}
	top, ok := r.record(root, &fileSpec)
	if !ok {
		return nil, f.faults.Err()
	}
	f.Name, f.Description = top.text("name"), top.text("description")
	f.lookAlikes = top.keys("lookAlikes", map[string]int{})
	r.section(top, "modules", rbac.KindModule, &moduleSpec, r.module)
	r.section(top, "permissions", rbac.KindPermission, &permissionSpec, r.permission)
	r.section(top, "roles", rbac.KindRole, &roleSpec, r.role)
	r.section(top, "scopes", rbac.KindScope, &scopeSpec, r.scope)
	r.section(top, "separations", rbac.KindSeparation, &separationSpec, r.separation)
	f.users = r.section(top, "users", rbac.KindUser, &userSpec, r.user)
	for item := range top.list("tests") {
		if rec, ok := r.record(item, &testSpec); ok {
			r.test(rec)
		}
	}
	return f, nil
}

// section registers all of a section's keys before it reads any entry, which may refer to a later one.
func (r *reader) section(top record, field string, kind rbac.Kind, s *mappingSpec, read func(key string, rec record)) (entries []node) {
	if n := top.get(field); !n.absent() {
		r.file.sections[kind] = n
	}
	places := map[string]node{}
	r.file.places[kind] = places
	for item := range top.list(field) {
		rec, ok := r.record(item, s)
		if !ok {
			continue
		}
		key, ok := rec.identity()
		if !ok || r.isRepeated(item, places[key], kind, s.fields[0], key) {
			continue
		}
		if rec.values[0].resolve().is(null) {
			r.file.nullKeys[rbac.Ref{Kind: kind, Key: key}] = true
		}
		places[key], entries = item, append(entries, item)
	}
	// The records take too much memory to keep.
	silent := r.file.rereader()
	for _, item := range entries {
		rec, _ := silent.record(item, s)
		rec.reader = r
		read(rec.values[0].resolve().text(), rec)
	}
	return entries
}

// isRepeated reports an entry that has the name of an earlier one, unless that is absent.
func (r *reader) isRepeated(n, earlier node, kind rbac.Kind, field, name string) bool {
	if !earlier.absent() {
		r.fault(n, field, "The %s %s is repeated: it is also on line %d. Keep one.", kind, apperr.Quote(name), earlier.line())
	}
	return !earlier.absent()
}

func (r *reader) module(key string, rec record) {
	if key == rbac.BuiltinModule {
		r.fault(rec.node, "key", "The module %q is built in, and a file cannot define it. Remove this entry.", key)
		return
	}
	module := rbac.Module{Key: key, Name: rec.text("name"), Order: rec.integer("order", 0)}
	r.file.entries.Modules = append(r.file.entries.Modules, module)
}

func (r *reader) permission(key string, rec record) {
	if rbac.IsBuiltin(key) {
		r.fault(rec.node, "key", "%s has the prefix of the built-in permissions. Refer to those without defining them, and give your own another key.", apperr.Quote(key))
		return
	}
	p := rbac.NewPermission(key)
	p.Name, p.Description, p.Module = rec.text("name"), rec.text("description"), rec.reference("module", rbac.KindModule)
	p.AppliesTo = rbac.AppliesTo(rec.choice("appliesTo", string(p.AppliesTo),
		string(rbac.AppliesToCompany), string(rbac.AppliesToProject), string(rbac.AppliesToModule)))
	p.Level, p.Dangerous, p.Active = rec.integer("level", p.Level), rec.boolean("dangerous", false), rec.boolean("active", true)
	p.Implies = rec.keys("implies", map[string]int{})
	if n := rec.get("menu"); !n.absent() && !n.resolve().is(null) {
		if menu, ok := r.record(n, &menuSpec); ok {
			p.Menu = rbac.MenuItem{Label: menu.text("label"), Path: menu.text("path")}
		}
	}
	r.file.entries.Permissions = append(r.file.entries.Permissions, p)
}

func (r *reader) role(key string, rec record) {
	role := rbac.NewRole(key)
	role.Name, role.Description = rec.text("name"), rec.text("description")
	role.Admin, role.Everyone, role.Guest = rec.boolean("admin", false), rec.boolean("everyone", false), rec.boolean("guest", false)
	role.Level = rec.integer("level", defaultLevel(&role))
	role.Includes = rec.keys("includes", map[string]int{})
	entries, held := &r.file.entries, map[string]int{}
	entries.Roles = append(entries.Roles, role)
	for _, field := range []string{"permissions", "own"} {
		for _, permission := range rec.keys(field, held) {
			entries.RolePermissions = append(entries.RolePermissions, rbac.RolePermission{Role: key, Permission: permission, Own: field == "own"})
		}
	}
}

func defaultLevel(role *rbac.Role) int {
	if role.Admin {
		return rbac.MaxLevel
	}
	return rbac.MinLevel
}

func (r *reader) scope(key string, rec record) {
	r.file.entries.Scopes = append(r.file.entries.Scopes, rbac.Scope{
		Key: key, Name: rec.text("name"), Parent: rec.reference("parent", rbac.KindScope), ModulesOff: rec.keys("modulesOff", map[string]int{}),
	})
}

func (r *reader) separation(name string, rec record) {
	rule := rbac.Separation{Name: name, Permissions: rec.keys("permissions", map[string]int{})}
	r.file.entries.Separations = append(r.file.entries.Separations, rule)
	r.file.brokenBy[name] = rec.keys("brokenBy", map[string]int{})
}

// BrokenBy lists, by separation rule, the users whom the file declares to break it already.
func (f *File) BrokenBy() map[string][]string { return f.brokenBy }
