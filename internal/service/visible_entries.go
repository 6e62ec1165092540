package service

import (
	"cmp"
	"slices"

	"github.com/grantbook/grantbook/internal/rbac"
)

// A caller may be able to change an entry but not to read it. Its payload then has the texts that
// they wrote, and its levels, flags and times: the schema gives those no way to be absent. Each
// copy lists the fields that it keeps, so that a new one starts out hidden.

// hiddenName stands for a name that the caller may not see, where the schema needs one.
const hiddenName = "(hidden)"

func (v *Visibility) text(text string) string {
	if v.named()[text] {
		return text
	}
	return ""
}

// List returns what the caller may see of a list of keys that belongs to an entry.
func (v *Visibility) List(kind rbac.Kind, key string, list []string) []string {
	if v.reads(kind, key) {
		return list
	}
	return keep(list, func(item string) bool { return v.named()[item] })
}

// Count returns a number of entries of a kind, or for a caller who may not read them, only whether
// there are any.
func (v *Visibility) Count(kind rbac.Kind, n int) int {
	if v.whole[kind] {
		return n
	}
	return min(n, 1)
}

// Name returns the name of a role or permission in an assignment or override, or else its key.
func (v *Visibility) Name(kind rbac.Kind, key, name string) string {
	if v.reads(kind, key) || v.own()[rbac.Ref{Kind: kind, Key: key}] {
		return name
	}
	return key
}

// Module returns what the caller may see of a module.
func (v *Visibility) Module(m *rbac.Module) *rbac.Module {
	if v.reads(rbac.KindModule, m.Key) {
		return m
	}
	return &rbac.Module{Key: m.Key, Name: cmp.Or(v.text(m.Name), m.Key), Order: m.Order}
}

// Permission returns what the caller may see of a permission.
func (v *Visibility) Permission(p *rbac.Permission) *rbac.Permission {
	if v.reads(rbac.KindPermission, p.Key) {
		return p
	}
	shown := &rbac.Permission{
		Key: p.Key, Name: cmp.Or(v.text(p.Name), p.Key), Description: v.text(p.Description), Module: v.text(p.Module),
		AppliesTo: p.AppliesTo, Level: p.Level, Dangerous: p.Dangerous, Active: p.Active, FromTemplate: p.FromTemplate,
		Implies: v.List(rbac.KindPermission, p.Key, p.Implies), CreatedAt: p.CreatedAt, UpdatedAt: p.UpdatedAt,
	}
	if v.named()[p.Menu.Label] && v.named()[p.Menu.Path] {
		shown.Menu = p.Menu
	}
	if p.UpdatedBy == v.session.caller.Subject {
		shown.UpdatedBy = p.UpdatedBy
	}
	return shown
}

// Role returns what the caller may see of a role.
func (v *Visibility) Role(r *rbac.Role) *rbac.Role {
	if v.reads(rbac.KindRole, r.Key) {
		return r
	}
	return &rbac.Role{
		Key: r.Key, Name: cmp.Or(v.text(r.Name), r.Key), Description: v.text(r.Description), Level: r.Level,
		Includes: v.List(rbac.KindRole, r.Key, r.Includes), Admin: r.Admin, Everyone: r.Everyone, Guest: r.Guest,
	}
}

// User returns what the caller may see of a user.
func (v *Visibility) User(u *rbac.User) *rbac.User {
	if v.reads(rbac.KindUser, u.ID) {
		return u
	}
	shown := &rbac.User{ID: u.ID, Name: v.text(u.Name), Active: u.Active, Kind: u.Kind}
	if v.finds(u.ID) {
		shown.Name = u.Name
	}
	return shown
}

// Scope returns what the caller may see of a scope.
func (v *Visibility) Scope(s *rbac.Scope) *rbac.Scope {
	if v.reads(rbac.KindScope, s.Key) {
		return s
	}
	return &rbac.Scope{
		Key: s.Key, Name: cmp.Or(v.text(s.Name), s.Key), Parent: v.text(s.Parent), ModulesOff: v.List(rbac.KindScope, s.Key, s.ModulesOff),
	}
}

// Separation returns what the caller may see of a separation rule.
func (v *Visibility) Separation(rule *rbac.Separation) *rbac.Separation {
	return &rbac.Separation{Name: rule.Name, Permissions: v.List(rbac.KindSeparation, rule.Name, rule.Permissions)}
}

// VisibleConflicts returns what the caller may see of the rules that a role breaks. If they may not
// read rules, that is one nameless rule with those of the permissions that they see the role hold.
func (s *Session) VisibleConflicts(rules []*rbac.Separation, held func() []string) []*rbac.Separation {
	if len(rules) == 0 || s.readsAll(s.current.Load(), rbac.KindSeparation) {
		return rules
	}
	return []*rbac.Separation{{Name: hiddenName, Permissions: keep(rules[0].Permissions, among(nil, append([]string{}, held()...)))}}
}

// keep returns a new list of the items that pass a test.
func keep[E any](list []E, test func(E) bool) []E {
	return slices.AppendSeq([]E{}, filter(slices.Values(list), test))
}
