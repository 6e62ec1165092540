package graph

import (
	"context"

	"github.com/grantbook/grantbook/graph/model"
	"github.com/grantbook/grantbook/internal/service"
)

func (query) Modules(ctx context.Context) ([]*model.Module, error) {
	return read(ctx, func(in model.In) []*model.Module { return in.Modules(service.Modules(in.State)...) })
}

func (query) Permissions(ctx context.Context, search, module *string, keys []string, active, dangerous *bool) ([]*model.Permission, error) {
	filter := service.PermissionFilter{Search: search, Module: module, Keys: keys, Active: active, Dangerous: dangerous}
	return read(ctx, func(in model.In) []*model.Permission {
		return model.Each(service.Permissions(in.State, filter), in.Permission)
	})
}

func (query) PermissionOutline(ctx context.Context, search *string) ([]*model.OutlineSection, error) {
	return read(ctx, func(in model.In) []*model.OutlineSection {
		return model.Each(in.State.Outline(service.PermissionFilter{Search: search}.Match(in.State.Budget())), model.NewOutlineSection)
	})
}

func (query) Permission(ctx context.Context, key string) (*model.Permission, error) {
	permission, err := session(ctx).Permission(key)
	return wrap(ctx, permission, err, model.In.Permission)
}

func (permissionFields) Assignable(ctx context.Context, p *model.Permission, scope *string) (bool, error) {
	return session(ctx).PermissionAssignable(p.In.State, p.Permission, model.Given(scope)), nil
}

func (mutation) CreateModule(ctx context.Context, in service.ModuleInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	return payload(in.Key)(session(ctx).CreateModule(ctx, in, options(dryRun, reason, ifRevision)))
}

func (mutation) UpdateModule(ctx context.Context, in service.ModuleInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	return payload(in.Key)(session(ctx).UpdateModule(ctx, in, options(dryRun, reason, ifRevision)))
}

func (mutation) DeleteModule(ctx context.Context, in service.DeleteInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	return payload("")(session(ctx).DeleteModule(ctx, in, options(dryRun, reason, ifRevision)))
}

func (mutation) CreatePermission(ctx context.Context, in service.PermissionInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	return payload(in.Key)(session(ctx).CreatePermission(ctx, in, options(dryRun, reason, ifRevision)))
}

func (mutation) UpdatePermission(ctx context.Context, in service.PermissionInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	return payload(in.Key)(session(ctx).UpdatePermission(ctx, in, options(dryRun, reason, ifRevision)))
}

func (mutation) DeletePermission(ctx context.Context, in service.DeleteInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	return payload("")(session(ctx).DeletePermission(ctx, in, options(dryRun, reason, ifRevision)))
}
