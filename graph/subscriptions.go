package graph

import (
	"context"
	"errors"
	"iter"

	"github.com/99designs/gqlgen/graphql"

	"github.com/grantbook/grantbook/graph/model"
	"github.com/grantbook/grantbook/internal/service"
)

func (subscription) MyAccess(ctx context.Context, scope *string) (<-chan *model.Access, error) {
	updates := session(ctx).FollowAccess(ctx, model.Given(scope))
	return stream(ctx, updates, func(access *service.Access) *model.Access { return &model.Access{Access: access} })
}

func (subscription) Changes(ctx context.Context) (<-chan *service.Notice, error) {
	return stream(ctx, session(ctx).FollowChanges(ctx), func(notice *service.Notice) *service.Notice { return notice })
}

// Subscribe is Run for a subscription. feed waits for each event in turn and calls ready, which must
// call next once for that event, and return whether to go on. So a subscription needs no goroutine
// beside its caller's, and no event waits to be read. feed is nil if the subscription was refused.
//
// A refusal, and later the error that ends the stream, is left among the errors of ctx.
func (s Schema) Subscribe(ctx context.Context, charge Charge) (next graphql.ResponseHandler, feed func(ready func() bool)) {
	var f feeder
	run := s.Run(context.WithValue(ctx, feederKey{}, &f), charge)
	if f.feed == nil {
		return run, nil
	}
	// gqlgen would write an event with no field above it. As in a query, its fields find their path
	// and their object there.
	return func(ctx context.Context) *graphql.Response { return run(graphql.WithFieldContext(ctx, f.field)) }, f.feed
}

// A feeder is what stream gives back to Subscribe.
type feeder struct {
	feed  func(ready func() bool)
	field *graphql.FieldContext // whose Result is the event that is ready
}

type feederKey struct{}

// stream returns the channel that gqlgen reads events from, and gives Subscribe the feed that fills it.
func stream[From, To any](ctx context.Context, updates iter.Seq2[From, error], translate func(From) To) (<-chan To, error) {
	f, ok := ctx.Value(feederKey{}).(*feeder)
	if !ok {
		return nil, errors.New("a subscription must be started by Subscribe")
	}
	out := make(chan To, 1)
	f.field = graphql.GetFieldContext(ctx)
	f.feed = func(ready func() bool) {
		for update, err := range updates {
			if err != nil {
				graphql.AddError(ctx, err)
				return
			}
			event := translate(update)
			f.field.Result = event
			out <- event
			more := ready()
			f.field.Result = nil // or an idle subscriber would keep an old state of its tenant
			if !more {
				return
			}
		}
	}
	return out, nil
}
