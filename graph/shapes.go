package graph

import (
	"context"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"github.com/grantbook/grantbook/graph/model"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/service"
)

// direct returns the writer of a resolver's result, or nil to leave it to gqlgen. A test holds each
// shape to its type in the schema, and to what gqlgen would have written.
func direct(ctx context.Context, oc *graphql.OperationContext, result any) appender {
	switch result := result.(type) {
	case []string:
		if len(result) > 0 {
			return func(_ *bill, out []byte) []byte { return appendStrings(out, result) }
		}
	case *service.Decision:
		if result != nil {
			return decisionShape.one(ctx, oc, result)
		}
	case []*service.Decision:
		return decisionShape.many(ctx, oc, result)
	case []model.PermissionAccess:
		return permissionAccessShape.many(ctx, oc, result)
	case []model.MenuSection:
		return menuSectionShape.many(ctx, oc, result)
	case []*model.Holding:
		return holdingShape.many(ctx, oc, result)
	case []rbac.ReachException:
		return reachExceptionShape.many(ctx, oc, result)
	case []*service.Cell:
		return matrixCellShape.many(ctx, oc, result)
	}
	return nil
}

var decisionShape = shape[*service.Decision]{"Decision", map[string]column[*service.Decision]{
	"allowed": leaf(strconv.AppendBool, (*service.Decision).Allowed),
	"reason":  leaf(appendString, func(d *service.Decision) string { return string(d.Reason) }),
	"sources": nested(&sourceShape, (*service.Decision).EachSource),
	"chain":   nested(&sourceShape, func(d *service.Decision) iter.Seq[rbac.Source] { return slices.Values(d.Chain()) }),
}}

var sourceShape = shape[rbac.Source]{"Source", map[string]column[rbac.Source]{
	"kind":       leaf(appendString, func(s rbac.Source) string { return string(s.Kind) }),
	"key":        leaf(appendString, func(s rbac.Source) string { return s.Key }),
	"name":       leaf(appendString, func(s rbac.Source) string { return s.Name }),
	"via":        leaf(appendStrings, func(s rbac.Source) []string { return s.Via }),
	"everyone":   leaf(strconv.AppendBool, func(s rbac.Source) bool { return s.Everyone }),
	"own":        leaf(strconv.AppendBool, func(s rbac.Source) bool { return s.Own }),
	"scope":      leaf(appendOptional, func(s rbac.Source) string { return s.Scope }),
	"validFrom":  leaf(appendTime, func(s rbac.Source) *time.Time { return s.ValidFrom }),
	"validUntil": leaf(appendTime, func(s rbac.Source) *time.Time { return s.ValidUntil }),
	"reason":     leaf(appendOptional, func(s rbac.Source) string { return s.Reason }),
}}

var permissionAccessShape = shape[model.PermissionAccess]{"PermissionAccess", map[string]column[model.PermissionAccess]{
	"key":       leaf(appendString, func(p model.PermissionAccess) string { return p.Key }),
	"name":      leaf(appendString, func(p model.PermissionAccess) string { return p.Name }),
	"module":    leaf(appendOptional, func(p model.PermissionAccess) string { return p.Standing.Module }),
	"level":     leaf(appendInt, func(p model.PermissionAccess) int { return p.Level }),
	"dangerous": leaf(strconv.AppendBool, func(p model.PermissionAccess) bool { return p.Dangerous }),
	"status":    leaf(appendString, func(p model.PermissionAccess) string { return string(p.Status) }),
	"extent":    leaf(appendString, func(p model.PermissionAccess) string { return p.Extent.String() }),
	"reason":    leaf(appendString, func(p model.PermissionAccess) string { return string(p.Reason) }),
	"sources":   nested(&sourceShape, model.PermissionAccess.EachSource),
}}

var holdingShape = shape[*model.Holding]{"Holding", map[string]column[*model.Holding]{
	"permission":     leaf(appendString, func(h *model.Holding) string { return h.Permission }),
	"permissionName": leaf(appendString, func(h *model.Holding) string { return h.PermissionName }),
	"scope":          leaf(appendOptional, func(h *model.Holding) string { return model.Given(h.Scope) }),
	"extent":         leaf(appendString, func(h *model.Holding) string { return h.Extent.String() }),
	"sources":        nested(&sourceShape, func(h *model.Holding) iter.Seq[rbac.Source] { return h.EachSource }),
}}

var menuSectionShape = shape[model.MenuSection]{"MenuSection", map[string]column[model.MenuSection]{
	"module": leaf(appendOptional, func(s model.MenuSection) string { return model.Given(s.Module) }),
	"name":   leaf(appendOptional, func(s model.MenuSection) string { return model.Given(s.Name) }),
	"items":  nested(&menuItemShape, func(s model.MenuSection) iter.Seq[rbac.MenuItem] { return slices.Values(s.Items) }),
}}

var menuItemShape = shape[rbac.MenuItem]{"MenuItem", map[string]column[rbac.MenuItem]{
	"label": leaf(appendString, func(i rbac.MenuItem) string { return i.Label }),
	"path":  leaf(appendString, func(i rbac.MenuItem) string { return i.Path }),
}}

var reachExceptionShape = shape[rbac.ReachException]{"ReachException", map[string]column[rbac.ReachException]{
	"scope":  leaf(appendString, func(e rbac.ReachException) string { return e.Scope }),
	"extent": leaf(appendString, func(e rbac.ReachException) string { return e.Extent.String() }),
}}

var matrixCellShape = shape[*service.Cell]{"MatrixCell", map[string]column[*service.Cell]{
	"role":       leaf(appendString, func(c *service.Cell) string { return c.Role }),
	"permission": leaf(appendString, func(c *service.Cell) string { return c.Permission }),
	"direct":     leaf(appendString, func(c *service.Cell) string { return c.Direct.String() }),
	"inherited":  leaf(appendString, func(c *service.Cell) string { return c.Inherited.String() }),
}}
