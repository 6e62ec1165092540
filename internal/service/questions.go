package service

import (
	"context"
	"iter"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/tenantcache"
)

// Question asks whether a user may use a permission. A nil User is the caller, and a nil At is now.
type Question struct {
	Permission string
	User       *string
	Scope      *string
	Owner      *string
	At         *time.Time
}

// Decision is the answer to a Question. What it rests on is worked out only when asked for.
type Decision struct {
	Reason rbac.Reason

	view              rbac.View
	permission, owner string
	// unexplained is set when the caller may not see what the answer rests on.
	unexplained bool
}

// Allowed reports whether the answer is yes.
func (d *Decision) Allowed() bool { return d.Reason.Allowed() }

// EachSource names everything that gives the reason.
func (d *Decision) EachSource() iter.Seq[rbac.Source] {
	if d.unexplained {
		return func(func(rbac.Source) bool) {}
	}
	return d.view.Sources(d.permission, d.owner)
}

// Chain is one path from the user to the answer.
func (d *Decision) Chain() []rbac.Source {
	if d.unexplained {
		return nil
	}
	return d.view.Chain(d.permission, d.owner)
}

// Check answers one question.
func (s *Session) Check(ctx context.Context, q Question) (*Decision, error) {
	d := &Decision{permission: q.Permission, owner: value(q.Owner)}
	var err error
	if d.view, _, err = s.view(ctx, nil, q.User, value(q.Scope), q.At); err != nil {
		return nil, err
	}
	d.Reason = d.view.Decide(d.permission, d.owner)
	// Every other source is the user's own. A switch is theirs only if it takes something from them.
	if d.Reason == rbac.ReasonModuleOff && !d.view.OnlySwitchedOff(d.permission) {
		d.unexplained = !s.readsSwitches(s.current.Load())
	}
	return d, nil
}

// Checks answers questions in order. If one of them may not be asked, none is answered.
func (s *Session) Checks(ctx context.Context, questions []Question) ([]*Decision, error) {
	if err := s.CheckQuestionCount(len(questions)); err != nil {
		return nil, err
	}
	decisions := make([]*Decision, len(questions))
	for i, q := range questions {
		var err error
		if decisions[i], err = s.Check(ctx, q); err != nil {
			return nil, err
		}
	}
	return decisions, nil
}

// CheckQuestionCount returns LIMIT for more questions than one batch may have.
func (s *Session) CheckQuestionCount(count int) error {
	if most := s.svc.cfg.Questions; count > most {
		return apperr.Limitf("max-questions", "That is %d questions, and the limit is %d at once. Split them up; the operator can raise it with --max-questions.", count, most)
	}
	return nil
}

// Access is all that one user may do, at one scope and time.
type Access struct {
	rbac.View
	// Revision is the one that it was worked out from: an older one for a past time.
	Revision int64

	shared *lists // set for a subscriber
}

// Access returns a user's access. A nil user is the caller, and a nil at is now. in is the revision
// to answer from, such as a Result's After; nil is the session's own.
func (s *Session) Access(ctx context.Context, in *tenantcache.Snapshot, user *string, scope string, at *time.Time) (*Access, error) {
	view, snap, err := s.view(ctx, in, user, scope, at)
	if err != nil {
		return nil, err
	}
	return &Access{View: view, Revision: snap.Revision}, nil
}

// Reach says where a user has a permission. A nil user is the caller.
func (s *Session) Reach(ctx context.Context, permission string, user *string) (rbac.Reach, error) {
	view, _, err := s.view(ctx, nil, user, "", nil)
	if err != nil {
		return rbac.Reach{}, err
	}
	return view.Reach(permission), nil
}

// UserList is users by id, from one revision.
type UserList struct {
	Snapshot *tenantcache.Snapshot
	// After lists those whose id sorts after the given one; "" lists all.
	After func(id string) iter.Seq[*rbac.User]
}

// Holders lists the users whom Check allows on any record, and with includeOwn on their own too.
// For a permission that is not in the catalog, that is nobody.
func (s *Session) Holders(ctx context.Context, permission, scope string, at *time.Time, includeOwn bool) (UserList, error) {
	if err := s.Require(rbac.DecisionsRead, ""); err != nil {
		return UserList{}, err
	}
	snap, instant, err := s.asOf(ctx, s.current.Load(), nil, at)
	if err != nil {
		return UserList{}, err
	}
	least := rbac.All
	if includeOwn {
		least = rbac.Own
	}
	return UserList{snap, func(id string) iter.Seq[*rbac.User] { return snap.State.Holders(permission, scope, instant, least, id) }}, nil
}

// view checks that the caller may ask about this user and time, and looks there.
func (s *Session) view(ctx context.Context, in *tenantcache.Snapshot, user *string, scope string, at *time.Time) (rbac.View, *tenantcache.Snapshot, error) {
	m, id := s.current.Load(), s.caller.User
	switch {
	case user == nil && id == "":
		return rbac.View{}, nil, apperr.Invalidf("user", "The operator and backend tokens are not users. Name the user whom the question is about.")
	case user != nil && (*user != id || id == ""):
		if err := s.require(m, rbac.DecisionsRead, ""); err != nil {
			return rbac.View{}, nil, err
		}
		id = *user
	}
	snap, instant, err := s.asOf(ctx, m, in, at)
	if err != nil {
		return rbac.View{}, nil, err
	}
	return s.viewAt(snap, id, scope, instant, m), snap, nil
}
