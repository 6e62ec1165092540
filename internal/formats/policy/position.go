package policy

import (
	"cmp"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
)

// Line returns the line of an entry, or 0 if the file does not have it.
func (f *File) Line(ref rbac.Ref) int {
	if n := f.nodeOf(ref); !n.absent() {
		return n.line()
	}
	return 0
}

// nodeOf finds an entry of the file, other than a role permission.
func (f *File) nodeOf(ref rbac.Ref) node {
	if ref.Kind != rbac.KindAssignment && ref.Kind != rbac.KindOverride {
		return f.places[ref.Kind][ref.Key]
	}
	user := f.places[rbac.KindUser][ref.Key]
	if user.absent() {
		return node{}
	}
	if f.placed == nil || f.placed.Users[0].ID != ref.Key {
		f.placed = f.rereader().reread(user)
	}
	return f.placed.places[ref]
}

// position finds the most exact place in the file for a fault that the model reported.
func (f *File) position(fault *apperr.Error) (line, column int) {
	origin := rbac.OriginOf(fault)
	n := f.entryNode(origin.Entry)
	if n.absent() {
		return 0, 0
	}
	for name := range strings.SplitSeq(fault.Field, ".") {
		n = cmp.Or(fieldOf(n, name), n)
	}
	return cmp.Or(itemOf(n, origin.Value), n).place()
}

// entryNode finds an entry. For one that is only in the tenant, it finds the entry of the file that
// made it wrong: a role that became a guest role, say, for an assignment of it.
func (f *File) entryNode(ref rbac.Ref) node {
	if n := f.nodeOf(ref); !n.absent() {
		return n
	}
	roles, permissions, users := f.places[rbac.KindRole], f.places[rbac.KindPermission], f.places[rbac.KindUser]
	switch ref.Kind {
	case rbac.KindRolePermission:
		role := roles[ref.Key]
		return cmp.Or(itemOf(fieldOf(role, "permissions"), ref.Item), itemOf(fieldOf(role, "own"), ref.Item), role, permissions[ref.Item])
	case rbac.KindAssignment:
		return cmp.Or(users[ref.Key], roles[ref.Item])
	case rbac.KindOverride:
		return cmp.Or(users[ref.Key], permissions[ref.Item])
	default:
		return f.sections[ref.Kind]
	}
}

func fieldOf(mapping node, field string) node {
	if mapping.absent() || mapping.kind() != mappingNode {
		return node{}
	}
	for name, value := range mapping.fields() {
		if name.text() == field {
			return value
		}
	}
	return node{}
}

func itemOf(list node, value string) node {
	if list.absent() || value == "" || list.resolve().kind() != listNode {
		return node{}
	}
	for item := range list.resolve().items() {
		if item.resolve().text() == value {
			return item
		}
	}
	return node{}
}
