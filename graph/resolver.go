package graph

import (
	"context"
	"slices"

	"github.com/grantbook/grantbook/graph/generated"
	"github.com/grantbook/grantbook/graph/model"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/work"
)

// resolver is what all resolvers share. Each file of this package has those of one topic.
type resolver struct{ pageSize int }

type (
	query        struct{ *resolver }
	mutation     struct{ *resolver }
	subscription struct{ *resolver }

	accessReviewFields     struct{ *resolver }
	decisionFields         struct{ *resolver }
	holdingFields          struct{ *resolver }
	permissionAccessFields struct{ *resolver }
	impactFields           struct{ *resolver }
	permissionFields       struct{ *resolver }
	roleFields             struct{ *resolver }
	rulePayloadFields      struct{ *resolver }
	sourceFields           struct{ *resolver }
	userFields             struct{ *resolver }
)

func (r *resolver) Query() generated.QueryResolver               { return query{r} }
func (r *resolver) Mutation() generated.MutationResolver         { return mutation{r} }
func (r *resolver) Subscription() generated.SubscriptionResolver { return subscription{r} }
func (r *resolver) AccessReview() generated.AccessReviewResolver { return accessReviewFields{r} }
func (r *resolver) Decision() generated.DecisionResolver         { return decisionFields{r} }
func (r *resolver) Holding() generated.HoldingResolver           { return holdingFields{r} }
func (r *resolver) Impact() generated.ImpactResolver             { return impactFields{r} }
func (r *resolver) Permission() generated.PermissionResolver     { return permissionFields{r} }
func (r *resolver) Role() generated.RoleResolver                 { return roleFields{r} }
func (r *resolver) Source() generated.SourceResolver             { return sourceFields{r} }
func (r *resolver) User() generated.UserResolver                 { return userFields{r} }

func (r *resolver) PermissionAccess() generated.PermissionAccessResolver {
	return permissionAccessFields{r}
}

func (r *resolver) SeparationRulePayload() generated.SeparationRulePayloadResolver {
	return rulePayloadFields{r}
}

// session is never nil in a resolver: every root field has a directive, and each refuses that.
func session(ctx context.Context) *service.Session { return service.SessionFrom(ctx) }

// read answers from the request's revision of its tenant.
func read[T any](ctx context.Context, answer func(model.In) T) (none T, err error) {
	snap, err := session(ctx).Snapshot()
	if err != nil {
		return none, err
	}
	return answer(model.In{Snapshot: snap}), nil
}

// wrap answers with what the service has looked up, as part of the request's revision.
func wrap[E, T any](ctx context.Context, entry E, err error, as func(model.In, E) T) (none T, _ error) {
	if err != nil {
		return none, err
	}
	return read(ctx, func(in model.In) T { return as(in, entry) })
}

func (r *resolver) page(list string, first *int, after *string) (model.Page, error) {
	return model.NewPage(list, first, after, r.pageSize)
}

// paginate makes a page of a list that is worked out whole, once the page's arguments have passed.
func paginate[I, T any](ctx context.Context, r *resolver, list string, first *int, after *string, of model.List[I, T], items func() ([]I, error)) (*model.Connection[T], error) {
	page, err := r.page(list, first, after)
	if err != nil {
		return nil, err
	}
	all, err := items()
	if err != nil {
		return nil, err
	}
	return of.Paginate(work.From(ctx), page, slices.Values(all)), nil
}

// infallible adapts a list that cannot fail to paginate.
func infallible[I any](items func() []I) func() ([]I, error) {
	return func() ([]I, error) { return items(), nil }
}

func options(dryRun *bool, reason *string, ifRevision *int) service.Options {
	return service.Options{DryRun: model.Given(dryRun), Reason: model.Given(reason), IfRevision: ifRevision}
}

// payload returns what turns a mutation's result into the payload about one key, or about none.
func payload(key string) func(*service.Result, error) (*model.Payload, error) {
	return func(result *service.Result, err error) (*model.Payload, error) {
		if err != nil {
			return nil, err
		}
		return &model.Payload{Result: result, Key: key}, nil
	}
}
