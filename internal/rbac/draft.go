package rbac

import (
	"cmp"
	"slices"
	"sort"

	"github.com/grantbook/grantbook/internal/tree"
	"github.com/grantbook/grantbook/internal/work"
)

// Draft is a State being changed. Its lookups see its own edits, and entries may be put in any
// order: nothing is checked until Build. A Put replaces the entry with the same key; an empty name
// becomes the key, and lists are sorted. Do not edit while ranging over one of the draft's own
// lists: range over Base, or collect the list first. A Draft is for one goroutine.
type Draft struct {
	Rules
	base *State
	edit *tree.Edit
	// orphans are links put before the role or user that they belong to.
	orphans Entries

	allowedLookAlikes map[string]bool
}

// Edit starts a draft.
func (s *State) Edit() *Draft { return &Draft{Rules: s.Rules, base: s, edit: new(tree.Edit)} }

// Base returns the state that the draft started from.
func (d *Draft) Base() *State { return d.base }

// Put puts every one of the entries.
func (d *Draft) Put(e *Entries) {
	for _, k := range kinds {
		k.putAll(d, e)
	}
}

// PutTenant sets the tenant's own entry.
func (d *Draft) PutTenant(t Tenant) {
	t.Name = cmp.Or(t.Name, t.Slug)
	d.tenant = t
}

// PutModule adds or replaces a module.
func (d *Draft) PutModule(m Module) {
	d.spend(stepsPerEdit)
	m.Name = cmp.Or(m.Name, m.Key)
	d.modules.Put(d.edit, m.Key, &m)
}

// PutPermission adds or replaces a permission.
func (d *Draft) PutPermission(p Permission) {
	d.spend(stepsPerEdit)
	p.Name, p.Implies = cmp.Or(p.Name, p.Key), sortedSet(p.Implies)
	d.permissions.Put(d.edit, p.Key, &p)
}

// PutRole adds or replaces a role. What it holds directly stays.
func (d *Draft) PutRole(r Role) {
	d.spend(stepsPerEdit)
	r.Name, r.Includes = cmp.Or(r.Name, r.Key), sortedSet(r.Includes)
	record := &roleRecord{Role: r}
	if old := d.roles.Get(r.Key); old != nil {
		if sameRole(&old.Role, &r) {
			return
		}
		record.direct = old.direct
	}
	d.roles.Put(d.edit, r.Key, record)
}

// PutRolePermission makes a role hold a permission, on any record or only on the user's own.
func (d *Draft) PutRolePermission(rp RolePermission) {
	if p := d.Permission(rp.Permission); p != nil {
		rp.Permission = p.Key // one copy of the key, however many roles hold it
	}
	if !d.editDirect(rp.Role, func(direct *tree.Map[holding]) { direct.Put(d.edit, rp.Permission, holding{rp.Permission, rp.Own}) }) {
		d.orphans.RolePermissions = append(d.orphans.RolePermissions, rp)
	}
}

// SetRolePermissions makes list all that a role holds directly.
func (d *Draft) SetRolePermissions(role string, list []RolePermission) {
	d.editDirect(role, func(direct *tree.Map[holding]) { *direct = tree.Map[holding]{} })
	each(list, d.PutRolePermission)
}

func (d *Draft) editDirect(role string, change func(*tree.Map[holding])) bool {
	d.spend(stepsPerEdit)
	old := d.roles.Get(role)
	if old == nil {
		return false
	}
	record := *old
	change(&record.direct)
	d.links += record.direct.Len() - old.direct.Len()
	d.roles.Put(d.edit, role, &record)
	return true
}

// PutScope adds or replaces a scope.
func (d *Draft) PutScope(s Scope) {
	d.spend(stepsPerEdit)
	s.Name, s.ModulesOff = cmp.Or(s.Name, s.Key), sortedSet(s.ModulesOff)
	d.unindexScope(s.Key)
	d.scopes.Put(d.edit, s.Key, &s)
	d.children.Add(d.edit, s.Parent, s.Key)
	for _, module := range s.ModulesOff {
		d.switched.Add(d.edit, module, s.Key)
	}
}

func (d *Draft) unindexScope(key string) {
	if old := d.Scope(key); old != nil {
		d.children.Drop(d.edit, old.Parent, key)
		for _, module := range old.ModulesOff {
			d.switched.Drop(d.edit, module, key)
		}
	}
}

// PutSeparation adds or replaces a separation rule.
func (d *Draft) PutSeparation(s Separation) {
	d.spend(stepsPerEdit)
	s.Permissions = sortedSet(s.Permissions)
	d.separations.Put(d.edit, s.Name, &s)
}

// PutUser adds or replaces a user. Their assignments and overrides stay.
func (d *Draft) PutUser(u User) {
	if record := d.editUser(u.ID); record != nil {
		u.ID = record.ID // one copy of the id
		d.profiles.drop(d.edit, &record.User)
		record.User = u
	} else {
		d.users.Put(d.edit, u.ID, &Account{User: u, edit: d.edit})
	}
	d.profiles.add(d.edit, &u)
}

// editUser returns the user's record, ready to be changed in place, or nil.
func (d *Draft) editUser(id string) *Account {
	d.spend(stepsPerEdit)
	u := d.users.Get(id)
	if u != nil && u.edit != d.edit {
		d.spend(stepsPerDecision * (len(u.assignments) + len(u.overrides)))
		u = &Account{u.User, slices.Clone(u.assignments), slices.Clone(u.overrides), d.edit}
		d.users.Put(d.edit, id, u)
	}
	return u
}

// PutAssignment adds an assignment, or replaces the one with the same user, role and scope.
func (d *Draft) PutAssignment(a Assignment) {
	u := d.editUser(a.User)
	if u == nil {
		d.orphans.Assignments = append(d.orphans.Assignments, a)
		return
	}
	a.User, a.Window = u.ID, a.normal()
	d.spend(len(u.assignments) / 8)
	u.assignments = upsert(u.assignments, a, compareAssignments, &d.links)
	d.members.Add(d.edit, a.Role, u.ID)
	d.staff.Add(d.edit, a.Scope, u.ID)
}

// PutOverride adds an override, or replaces the one with the same user, permission and scope.
func (d *Draft) PutOverride(o Override) {
	u := d.editUser(o.User)
	if u == nil {
		d.orphans.Overrides = append(d.orphans.Overrides, o)
		return
	}
	o.User, o.Window = u.ID, o.normal()
	d.spend(len(u.overrides) / 8)
	u.overrides = upsert(u.overrides, o, compareOverrides, &d.links)
	d.overridden.Add(d.edit, o.Permission, u.ID)
	d.staff.Add(d.edit, o.Scope, u.ID)
}

// PutAPIToken adds or replaces an API token.
func (d *Draft) PutAPIToken(t APIToken) {
	d.spend(stepsPerEdit)
	t.Permissions = append([]string{}, sortedSet(t.Permissions)...)
	t.CreatedAt, t.ExpiresAt = Instant(t.CreatedAt), normalInstant(t.ExpiresAt)
	d.DeleteAPIToken(t.ID)
	d.tokens.Put(d.edit, t.ID, &t)
	d.owned.Add(d.edit, t.Owner, t.ID)
}

func each[E any](list []E, do func(E)) {
	for _, e := range list {
		do(e)
	}
}

func upsert[E any](list []E, e E, compare func(a, b *E) int, count *int) []E {
	i, found := sort.Find(len(list), func(i int) int { return compare(&e, &list[i]) })
	if found {
		list[i] = e
		return list
	}
	*count++
	return slices.Insert(list, i, e)
}

// sortedSet returns a sorted copy without repeats; nil when there is nothing.
func sortedSet(keys []string) []string {
	sorted := work.Append([]string(nil), keys...)
	slices.Sort(sorted)
	return slices.Compact(sorted)
}

func contains(sorted []string, key string) bool {
	_, found := slices.BinarySearch(sorted, key)
	return found
}
