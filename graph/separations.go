package graph

import (
	"context"
	"slices"

	"github.com/grantbook/grantbook/graph/model"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/service"
)

func (query) SeparationRules(ctx context.Context) ([]*rbac.Separation, error) {
	return read(ctx, func(in model.In) []*rbac.Separation {
		return slices.AppendSeq([]*rbac.Separation{}, in.State.Separations())
	})
}

func (q query) SeparationBreaches(ctx context.Context, rule *string, first *int, after *string) (*model.BreachConnection, error) {
	page, err := q.page("breaches", first, after)
	if err != nil {
		return nil, err
	}
	breaches, err := session(ctx).Breaches(rule)
	if err != nil {
		return nil, err
	}
	return model.Breaches(page, breaches), nil
}

// Breaches shares its cursors with separationBreaches, which is where a client finds the next page.
func (f rulePayloadFields) Breaches(ctx context.Context, p *model.Payload, first *int, after *string) (*model.BreachConnection, error) {
	page, err := f.page("breaches", first, after)
	if err != nil {
		return nil, err
	}
	return model.Breaches(page, session(ctx).BreachesIn(p.After.State, p.Key)), nil
}

func (mutation) CreateSeparationRule(ctx context.Context, in service.SeparationInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	return payload(in.Name)(session(ctx).CreateSeparationRule(ctx, in, options(dryRun, reason, ifRevision)))
}

func (mutation) UpdateSeparationRule(ctx context.Context, in service.SeparationInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	return payload(in.FinalName())(session(ctx).UpdateSeparationRule(ctx, in, options(dryRun, reason, ifRevision)))
}

func (mutation) DeleteSeparationRule(ctx context.Context, in service.SeparationInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	return payload("")(session(ctx).DeleteSeparationRule(ctx, in, options(dryRun, reason, ifRevision)))
}
