package graph

import (
	"context"

	"github.com/grantbook/grantbook/graph/model"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/work"
)

// defaultDays repeats the schema's default, for a client that sends an explicit null.
const defaultDays = 30

func (query) AccessReview(ctx context.Context, days *int) (*model.AccessReview, error) {
	if days == nil {
		days = new(defaultDays)
	}
	review, err := session(ctx).AccessReview(*days)
	return wrap(ctx, review, err, func(in model.In, review *service.Review) *model.AccessReview {
		return &model.AccessReview{Review: review, In: in}
	})
}

func (f accessReviewFields) Dangerous(_ context.Context, review *model.AccessReview, first *int, after *string) (*model.DangerousHolderConnection, error) {
	page, err := f.page("dangerous", first, after)
	if err != nil {
		return nil, err
	}
	return model.DangerousHolders.Seek(page, review.Dangerous), nil
}

func (f accessReviewFields) Expiring(ctx context.Context, review *model.AccessReview, first *int, after *string) (*model.ExpiryConnection, error) {
	page, err := f.page("expiring", first, after)
	if err != nil {
		return nil, err
	}
	return model.Expiries.Paginate(work.From(ctx), page, review.Expiring()), nil
}

func (f accessReviewFields) IdleOverrides(ctx context.Context, review *model.AccessReview, first *int, after *string) (*model.OverrideConnection, error) {
	return paginate(ctx, f.resolver, "idleOverrides", first, after, review.In.Overrides(), infallible(review.IdleOverrides))
}
