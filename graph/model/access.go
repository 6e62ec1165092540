package model

import (
	"iter"
	"sync"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/service"
)

// Access is all that one user may do, at one scope and time.
type Access struct {
	*service.Access

	listed   sync.Once
	all, own []string
}

func (a *Access) list() { a.all, a.own = a.Keys() }

// PermissionKeys lists what is allowed on any record.
func (a *Access) PermissionKeys() []string { a.listed.Do(a.list); return a.all }

// OwnPermissionKeys lists what is allowed only on the user's own records.
func (a *Access) OwnPermissionKeys() []string { a.listed.Do(a.list); return a.own }

// Menu is the sidebar.
func (a *Access) Menu() []MenuSection {
	return Each(a.Access.Menu(), func(s rbac.MenuSection) MenuSection { return MenuSection{headingOf(s.Module), s.Items} })
}

// Permissions is the detailed list.
func (a *Access) Permissions(search, module *string, keys []string, status *rbac.Status) []PermissionAccess {
	standings, matches := a.Standings(), func(*rbac.Permission) bool { return true }
	if search != nil || module != nil || keys != nil { // a filter allocates for each line
		matches = service.PermissionFilter{Search: search, Module: module, Keys: keys}.Match(a.Budget())
	}
	lines := make([]PermissionAccess, 0, len(standings))
	for i := range standings {
		if line := &standings[i]; matches(line.Permission) && (status == nil || *status == line.Status) {
			lines = append(lines, PermissionAccess{line, &a.View})
		}
	}
	return lines
}

// PermissionAccess is one line of the detailed list.
type PermissionAccess struct {
	*rbac.Standing
	view *rbac.View
}

// Module is the key of the permission's module.
func (p PermissionAccess) Module() *string { return Optional(p.Standing.Module) }

// EachSource says where the line comes from.
func (p PermissionAccess) EachSource() iter.Seq[rbac.Source] { return p.view.Sources(p.Key, "") }

// Heading is the key and name of a module, both nil for permissions that have none.
type Heading struct{ Module, Name *string }

func headingOf(module *rbac.Module) Heading {
	if module == nil {
		return Heading{}
	}
	return Heading{&module.Key, &module.Name}
}

// MenuSection is one heading of the sidebar.
type MenuSection struct {
	Heading
	Items []rbac.MenuItem
}
