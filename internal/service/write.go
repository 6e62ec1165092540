package service

import (
	"context"
	"iter"
	"sync"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/guard"
	"github.com/grantbook/grantbook/internal/rbac/review"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/tenantcache"
	"github.com/grantbook/grantbook/internal/work"
)

// Options are what every mutation takes beside its input.
type Options struct {
	// DryRun checks everything and keeps nothing.
	DryRun bool
	// Reason goes into the audit event.
	Reason string
	// IfRevision, when set, is the revision that the tenant must be at.
	IfRevision *int
}

// Result is what a mutation changed, or on a dry run would change.
type Result struct {
	Before *rbac.State
	// After has the state with the change, also on a dry run, and the head that the tenant really has.
	After  *tenantcache.Snapshot
	Change rbac.Change

	impact       func() []review.UserImpact
	writeContext writeContext
	long         bool
}

// Impact lists who gains and loses what. It is worked out on the first call.
func (r *Result) Impact() []review.UserImpact { return r.impact() }

func newResult(before *tenantAt, after *rbac.State, change rbac.Change, long bool) *Result {
	state, now := before.snap.State, before.now
	r := &Result{
		Before: state, After: &tenantcache.Snapshot{Head: before.snap.Head, State: after}, Change: change,
		writeContext: writeContext{tenantAt: before}, long: long,
	}
	r.impact = sync.OnceValue(func() []review.UserImpact {
		defer r.lengthen()()
		return review.Impact(state, after, now)
	})
	return r
}

// An intent is one mutation: what to call it, and how it edits the tenant.
type intent struct {
	// action is the mutation's name in the schema, which declares the permission that it needs.
	action, target string
	// scope is where that permission must be held.
	scope string
	// bySettings marks a change that the operator's settings make for a caller who is signing in.
	bySettings bool
	// long marks a change that comes from a file or a template, and may take as long as its size needs.
	long bool
	edit func(*editing) error
	// file, when the edit comes from one, places faults in it and runs its tests.
	file source
}

// A source is a file that edits a tenant.
type source interface {
	Locate(err error) error
	Test(state *rbac.State, now time.Time) error
	BrokenBy() map[string][]string
	Texts() iter.Seq[string]
	TestedOutside() iter.Seq2[rbac.Ref, int]
}

// editing is a draft of the next revision, with what goes to the guard and the store beside it.
type editing struct {
	*rbac.Draft
	*tenantAt
	// template reads a stored version of a template, on the connection that holds the lock.
	template func(version string) (rbac.Entries, error)

	defaults    []rbac.Permission
	tokenHash   []byte
	newTemplate *rbac.Entries
}

// A recordReader reads what a write needs beside the tenant's state: the store, or the transaction
// that holds the lock.
type recordReader interface {
	Template(ctx context.Context, version string) (rbac.Entries, error)
	Departed(ctx context.Context, id store.TenantID, scopes, users []string) (guard.Departed, error)
}

// write is the one way in which a tenant changes.
func (s *Session) write(ctx context.Context, opts Options, in intent) (*Result, error) {
	if err := s.precheck(ctx, opts, in); err != nil {
		return nil, err
	}
	result, err := s.attempt(ctx, opts, in)
	return result, s.noteRefusal(ctx, opts, in, err)
}

// precheck refuses what the caller plainly may not do, before it can queue for the lock.
func (s *Session) precheck(ctx context.Context, opts Options, in intent) error {
	return s.noteRefusal(ctx, opts, in, s.authorize(s.current.Load(), in))
}

func (s *Session) noteRefusal(ctx context.Context, opts Options, in intent, err error) error {
	if err != nil && !opts.DryRun {
		s.LogRefusal(ctx, in.action, in.target, err)
	}
	return err
}

func (s *Session) attempt(ctx context.Context, opts Options, in intent) (*Result, error) {
	known, err := s.Snapshot()
	if err != nil {
		return nil, err
	}
	cfg := &s.svc.cfg
	if opts.DryRun {
		result, _, err := s.plan(ctx, &tenantAt{known, time.Now()}, opts, in, cfg.Store)
		return result, err
	}

	// The change is worked out before the database's lock is taken, since on SQLite that lock is every tenant's.
	leave, err := s.budget.Enter(ctx, s.svc.writers, s.slug)
	if err != nil {
		return nil, err
	}
	defer leave()
	latest, err := cfg.Cache.Latest(ctx, known)
	if err != nil {
		return nil, err
	}
	began := s.budget.Spent()
	result, commit, err := s.plan(ctx, &tenantAt{s.metered(latest), time.Now()}, opts, in, cfg.Store)
	if err != nil {
		return nil, err
	}

	defer s.budget.Urgent()()
	err = cfg.Store.Write(ctx, known.ID, func(tx *store.Tx) error {
		if err := s.checkBackendTokenLives(ctx, tx); err != nil {
			return err
		}
		locked, err := cfg.Cache.Locked(ctx, tx)
		if err != nil {
			return err
		}
		if m := (&tenantAt{s.metered(locked), time.Now()}); locked.Version() != latest.Version() || s.lapsed(result.writeContext.tenantAt, m) {
			s.budget.Refund(s.budget.Spent() - began)
			result, commit, err = s.plan(ctx, m, opts, in, tx)
		}
		if err != nil || result.Change.Empty() {
			return err
		}
		commit.Event.Time = time.Now()
		result.After.Head, err = tx.Commit(ctx, commit)
		return err
	})
	if err != nil {
		return nil, err
	}
	if !result.Change.Empty() {
		cfg.Cache.Committed(result.After)
	}
	s.current.Store(&tenantAt{result.After, time.Now()})
	return result, nil
}

// lapsed reports whether the caller's own access may have turned between two instants of one revision:
// their credential has ended, or one of their windows has opened or closed.
func (s *Session) lapsed(planned, locked *tenantAt) bool {
	end := s.expiry(locked)
	return !end.IsZero() && !locked.now.Before(end) ||
		locked.snap.State.WithBudget(nil).TurnsBetween(s.caller.User, planned.now, locked.now)
}

// checkBackendTokenLives does for a backend token, which is no part of a tenant's state, what
// authorize does for other callers.
func (s *Session) checkBackendTokenLives(ctx context.Context, tx *store.Tx) error {
	if s.backend == nil {
		return nil
	}
	lives, err := tx.HasBackendToken(ctx, s.backend.ID)
	if err == nil && !lives {
		return errRevoked()
	}
	return err
}

// plan works out a change against one revision, and puts it through every check.
func (s *Session) plan(ctx context.Context, m *tenantAt, opts Options, in intent, records recordReader) (_ *Result, _ store.Commit, err error) {
	defer func() {
		if stopped := s.budget.Stopped(); stopped != nil && err != nil {
			stopped.Message += " This change was not made."
			err = stopped
		}
	}()
	defer work.Catch(&err)
	if in.long {
		defer s.budget.Long()()
	}
	if err := firstOf(s.authorize(m, in), opts.check(m.snap)); err != nil {
		return nil, store.Commit{}, err
	}
	before := m.snap.State
	actor := s.actor(before)
	if in.bySettings {
		actor = guard.Actor{Operator: true}
	}
	e := &editing{Draft: before.Edit(), tenantAt: m, template: func(version string) (rbac.Entries, error) { return records.Template(ctx, version) }}
	after, change, err := s.build(e, in)
	if err != nil {
		return nil, store.Commit{}, &writeError{firstOf(guard.CheckDraft(e.Draft, actor, e.defaults), err), writeContext{m, in.file}}
	}
	write := guard.Write{Before: before, After: after, Change: &change, Actor: actor, Now: m.now, Defaults: e.defaults}
	write.AutoProvision = s.svc.cfg.AutoProvision != ""
	if scopes, users := guard.Arrivals(&change); !actor.Operator && len(scopes)+len(users) > 0 {
		if write.Departed, err = records.Departed(ctx, m.snap.ID, scopes, users); err != nil {
			return nil, store.Commit{}, err
		}
	}
	if in.file != nil {
		write.BrokenBy = in.file.BrokenBy()
	}
	if err := guard.Check(write); err != nil {
		return nil, store.Commit{}, &writeError{in.locate(err), writeContext{m, in.file}}
	}

	result := newResult(m, after, change, in.long)
	result.writeContext.file = in.file
	event := store.Event{
		Time: time.Now(), Actor: s.caller.Subject, ActorKind: string(s.caller.Kind), Token: s.caller.Token,
		Action: in.action, Target: in.target, Reason: fold.Compose(opts.Reason),
	}
	if actor.Token != nil {
		event.TokenCreator = actor.Token.Creator
	}
	commit := store.Commit{Event: event, Change: &result.Change, TokenHash: e.tokenHash, Template: e.newTemplate, Departed: guard.DepartedIn(before, &change)}
	if !opts.DryRun {
		err = commit.Prepare(s.budget)
	}
	return result, commit, err
}

func (s *Session) build(e *editing, in intent) (*rbac.State, rbac.Change, error) {
	if err := in.edit(e); err != nil {
		return nil, rbac.Change{}, err
	}
	after, change, err := e.Build(rbac.Stamp{By: s.caller.Subject, At: e.now}, s.svc.cfg.Limits)
	if err != nil {
		return nil, change, in.locate(err)
	}
	if in.file == nil {
		return after, change, nil
	}
	if err := s.mayRunTests(e.tenantAt, in.file, after); err != nil {
		return nil, change, err
	}
	return after, change, in.file.Test(after, e.now)
}

func (in *intent) locate(err error) error {
	if in.file == nil {
		return err
	}
	return in.file.Locate(err)
}

// authorize is asked again of the revision that is changed, so that nobody acts on access that they have just lost.
func (s *Session) authorize(m *tenantAt, in intent) error {
	if in.bySettings {
		return nil
	}
	if err := s.admit(m); err != nil {
		return err
	}
	return s.mayMutate(m, in.action, in.scope)
}

func (o Options) check(snap *tenantcache.Snapshot) error {
	if err := rbac.CheckText(o.Reason, rbac.MaxDescription); err != nil {
		return apperr.Invalidf("reason", "The reason %v.", err)
	}
	if o.IfRevision != nil && int64(*o.IfRevision) != snap.Revision {
		err := apperr.Errorf(apperr.Conflict, "The tenant has changed: it is at revision %d, not %d. Look at the change again, then retry.",
			snap.Revision, *o.IfRevision)
		err.Field = "ifRevision"
		return err
	}
	return nil
}

func firstOf(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
