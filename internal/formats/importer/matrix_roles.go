package importer

import (
	"cmp"
	"maps"
	"slices"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
)

// setRolePermissions makes each role hold what its column says, with as few changes as that takes. A cell
// shows what a role holds with its includes, so included roles are settled first.
func (m *matrix) setRolePermissions() {
	columns, included := slices.Collect(maps.Values(m.columns)), map[string][]string{}
	for _, column := range columns {
		included[column.role] = m.includedBy(column.role)
	}
	slices.SortFunc(columns, func(a, b *roleColumn) int {
		return cmp.Or(cmp.Compare(len(included[a.role]), len(included[b.role])), cmp.Compare(a.column, b.column))
	})
	for _, column := range columns {
		if m.d.Role(column.role).Admin {
			m.checkAdmin(column)
		} else {
			m.setColumn(column, included[column.role])
		}
	}
}

// includedBy lists the roles that a role includes, at any depth.
func (m *matrix) includedBy(role string) []string {
	all, seen := []string{role}, map[string]bool{}
	for i := 0; i < len(all); i++ {
		for _, key := range m.d.Role(all[i]).Includes {
			if m.spend(2); !seen[key] {
				all, seen[key] = append(all, key), true
			}
		}
	}
	return all[1:]
}

func (m *matrix) checkAdmin(column *roleColumn) {
	m.spend(len(m.lines) * stepsPerCell)
	for _, permission := range slices.Sorted(maps.Keys(m.lines)) {
		if at := (place{m.lines[permission], column.column}); column.marks[permission] != rbac.All && !column.unread[permission] {
			m.fault(at, "Cell %s would take %s from %s, but an admin role holds everything. Mark the cell, or remove the column.",
				at, apperr.Quote(permission), apperr.Quote(column.role))
		}
	}
}

func (m *matrix) setColumn(column *roleColumn, included []string) {
	inherited, source := map[string]rbac.Extent{}, map[string]string{}
	for _, role := range included {
		for _, held := range m.d.RolePermissions(role) {
			m.spend(stepsPerCell)
			if extent := extentOf(held); m.lines[held.Permission] != 0 && extent > inherited[held.Permission] {
				inherited[held.Permission], source[held.Permission] = extent, role
			}
		}
	}
	for _, held := range m.d.RolePermissions(column.role) {
		if want := column.marks[held.Permission]; m.lines[held.Permission] != 0 && extentOf(held) > want {
			m.setRolePermission(column.role, held.Permission, want)
		}
	}
	m.spend((len(column.marks) + len(inherited)) * stepsPerCell)
	for _, permission := range slices.Sorted(maps.Keys(column.marks)) {
		want, has := column.marks[permission], max(m.d.DirectExtent(column.role, permission), inherited[permission])
		if want > has {
			m.setRolePermission(column.role, permission, want)
		}
		if want > has && has == rbac.Own {
			m.warn("Cell %s gives %s the permission %s on all records, where it had only the user's own. Write own to keep that.",
				place{m.lines[permission], column.column}, apperr.Quote(column.role), apperr.Quote(permission))
		}
	}
	for _, permission := range slices.Sorted(maps.Keys(inherited)) {
		if inherited[permission] <= column.marks[permission] {
			continue
		}
		other := "another role"
		if m.options.mayRead(rbac.KindRole) {
			other = apperr.Quote(source[permission])
		}
		m.warn("Whatever cell %s says, %s still holds %s, because it includes %s.",
			place{m.lines[permission], column.column}, apperr.Quote(column.role), apperr.Quote(permission), other)
	}
}

func (m *matrix) setRolePermission(role, permission string, extent rbac.Extent) {
	if extent == rbac.None {
		m.d.DeleteRolePermission(role, permission)
	} else {
		m.d.PutRolePermission(rbac.RolePermission{Role: role, Permission: permission, Own: extent == rbac.Own})
	}
}

func extentOf(held rbac.RolePermission) rbac.Extent {
	if held.Own {
		return rbac.Own
	}
	return rbac.All
}
