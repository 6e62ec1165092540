package graph

import (
	"context"
	"slices"

	"github.com/grantbook/grantbook/graph/model"
	"github.com/grantbook/grantbook/internal/rbac/words"
	"github.com/grantbook/grantbook/internal/service"
)

func (q query) AuditLog(ctx context.Context, filter *model.AuditFilter, first *int, after *string) (*model.AuditEventConnection, error) {
	page, err := q.page("auditLog", first, after)
	if err != nil {
		return nil, err
	}
	wanted := model.Given(filter).Events()
	wanted.Before, wanted.First, wanted.WithEntries = page.Number(), page.First, selectsEntries(ctx)
	events, more, err := session(ctx).AuditPage(ctx, wanted)
	return model.AuditEvents.Of(page, events, more), err
}

func (q query) AuditActions(context.Context) ([]*words.Action, error) { return words.Actions, nil }

func (q query) Refusals(ctx context.Context, actor *string, first *int, after *string) (*model.RefusalConnection, error) {
	page, err := q.page("refusals", first, after)
	if err != nil {
		return nil, err
	}
	refusals, err := session(ctx).Refusals(ctx, model.Given(actor), page.Number(), page.First+1)
	return model.Refusals.Take(page, slices.Values(refusals), nil), err
}

func (f impactFields) Users(ctx context.Context, impact *model.Impact, first *int, after *string) (*model.UserImpactConnection, error) {
	defer impact.Lengthen()()
	return paginate(ctx, f.resolver, "impact", first, after, model.UserImpacts, infallible(func() []service.UserImpact { return impact.Users }))
}
