package graph

import (
	"context"

	"github.com/grantbook/grantbook/graph/model"
	"github.com/grantbook/grantbook/internal/service"
)

func (q query) APITokens(ctx context.Context, user *string, first *int, after *string) (*model.APITokenConnection, error) {
	return paginate(ctx, q.resolver, "apiTokens", first, after, model.APITokens, func() ([]service.APIToken, error) { return session(ctx).APITokens(ctx, user) })
}

func (mutation) CreateAPIToken(ctx context.Context, in service.APITokenInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	issued, err := session(ctx).CreateAPIToken(ctx, in, options(dryRun, reason, ifRevision))
	if err != nil {
		return nil, err
	}
	token := model.APITokens.Node(service.APIToken{APIToken: issued.Token})
	return &model.Payload{Result: issued.Result, APIToken: token, Secret: model.Optional(issued.Secret)}, nil
}

func (mutation) RevokeAPIToken(ctx context.Context, in service.IDInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	return payload("")(session(ctx).RevokeAPIToken(ctx, in, options(dryRun, reason, ifRevision)))
}

func (q query) BackendTokens(ctx context.Context, first *int, after *string) (*model.BackendTokenConnection, error) {
	return paginate(ctx, q.resolver, "backendTokens", first, after, model.BackendTokens, func() ([]service.BackendToken, error) { return session(ctx).BackendTokens(ctx) })
}

func (mutation) CreateBackendToken(ctx context.Context, in service.BackendTokenInput, dryRun *bool) (*model.BackendTokenPayload, error) {
	token, secret, err := session(ctx).CreateBackendToken(ctx, in, model.Given(dryRun))
	return &model.BackendTokenPayload{BackendToken: &model.BackendToken{BackendToken: token}, Secret: model.Optional(secret)}, err
}

func (mutation) RevokeBackendToken(ctx context.Context, in service.IDInput, dryRun *bool) (*model.BackendTokenPayload, error) {
	token, err := session(ctx).RevokeBackendToken(ctx, in, model.Given(dryRun))
	return &model.BackendTokenPayload{BackendToken: &model.BackendToken{BackendToken: token}}, err
}
