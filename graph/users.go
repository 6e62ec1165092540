package graph

import (
	"context"
	"iter"

	"github.com/grantbook/grantbook/graph/model"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/service"
)

func (query) Me(ctx context.Context) (*model.User, error) {
	me, err := session(ctx).Me()
	return wrap(ctx, me, err, model.In.User)
}

func (query) Caller(ctx context.Context) (*model.Caller, error) {
	return model.NewCaller(session(ctx)), nil
}

func (q query) Users(ctx context.Context, search, role, department, office *string, kind *rbac.UserKind, active *bool, first *int, after *string) (*model.UserConnection, error) {
	page, err := q.page("users", first, after)
	if err != nil {
		return nil, err
	}
	filter := service.UserFilter{Search: search, Role: role, Department: department, Office: office, Kind: kind, Active: active}
	return read(ctx, func(in model.In) *model.UserConnection {
		from := func(after string) iter.Seq[*rbac.User] { return service.Users(in.State, filter, after) }
		if total, indexed := service.CountUsers(in.State, filter); indexed {
			return in.Users().Take(page, from(page.After), func() int { return total })
		}
		return in.Users().Seek(page, from)
	})
}

// User looks ahead to `access(at:)`, because whoever asks what a user could do last March means the
// user of last March, who may be gone.
func (query) User(ctx context.Context, id string) (*model.User, error) {
	s := session(ctx)
	if snap, err := s.Snapshot(); err == nil && snap.State.User(id) != nil {
		return model.In{Snapshot: snap}.User(snap.State.User(id)), nil
	}
	user, then, err := s.FormerUser(ctx, id, accessTimes(ctx))
	if err != nil {
		return nil, err
	}
	return model.In{Snapshot: then}.User(user), nil
}

func (query) Departments(ctx context.Context) ([]string, error) {
	return read(ctx, func(in model.In) []string { return service.Departments(in.State) })
}

func (query) Offices(ctx context.Context) ([]string, error) {
	return read(ctx, func(in model.In) []string { return service.Offices(in.State) })
}

func (mutation) CreateUser(ctx context.Context, in service.UserInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	return payload(in.ID)(session(ctx).CreateUser(ctx, in, options(dryRun, reason, ifRevision)))
}

func (mutation) UpdateUser(ctx context.Context, in service.UserInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	return payload(in.ID)(session(ctx).UpdateUser(ctx, in, options(dryRun, reason, ifRevision)))
}

func (mutation) DeleteUser(ctx context.Context, in service.IDInput, dryRun *bool, reason *string, ifRevision *int) (*model.Payload, error) {
	return payload("")(session(ctx).DeleteUser(ctx, in, options(dryRun, reason, ifRevision)))
}
