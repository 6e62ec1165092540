package service

import (
	"context"
	"crypto/sha256"
	"iter"
	"time"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/tenantcache"
	"github.com/grantbook/grantbook/internal/work"
)

// The streams in this file send the present at once, and then only the latest: a reader who is
// slow skips what was overtaken, and holds nobody up. A stream ends quietly with its context, and
// with an error when its user, token or tenant ends or the database cannot be reached.

// FollowAccess streams the caller's access at a scope, whenever it differs.
func (s *Session) FollowAccess(ctx context.Context, scope string) iter.Seq2[*Access, error] {
	return func(yield func(*Access, error) bool) {
		// An idle subscriber keeps only these, and no state of its tenant.
		var basis rbac.Basis
		var digest [sha256.Size]byte
		var until time.Time
		err := s.follow(ctx, scope, func(now *Session) (bool, error) {
			access, err := now.Access(ctx, nil, nil, scope, nil)
			if err != nil {
				return false, err
			}
			lastBasis, lastDigest, lastUntil := basis, digest, until
			if basis, until = access.Basis(), value(access.ValidUntil()); basis == lastBasis && until.Equal(lastUntil) {
				return true, nil
			}
			if err := s.budget.AwaitEvent(); err != nil {
				return false, err
			}
			access.shared = s.svc.shared.listsOf(&access.View, basis)
			digest = access.shared.digest
			return digest == lastDigest && until.Equal(lastUntil) || yield(access, nil), nil
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// Notice is word that the tenant has changed.
type Notice struct {
	Revision int64
	// Kinds are the kinds of entry that differ from the notice before.
	Kinds []rbac.Kind
}

// FollowChanges streams the tenant's revision, for as long as the caller may read roles.
func (s *Session) FollowChanges(ctx context.Context) iter.Seq2[*Notice, error] {
	return func(yield func(*Notice, error) bool) {
		var last *tenantcache.Snapshot
		err := s.follow(ctx, "", func(now *Session) (bool, error) {
			snap, err := now.Snapshot()
			if err := firstOf(now.Require(rbac.RolesRead, ""), err); err != nil {
				return false, err
			}
			if last != nil && last.Revision == snap.Revision && last.Mark == snap.Mark {
				return true, nil
			}
			if err := s.budget.AwaitEvent(); err != nil {
				return false, err
			}
			notice := &Notice{Revision: snap.Revision}
			if last != nil {
				notice.Kinds = s.svc.shared.kindsChanged(last, snap)
			}
			last = snap
			return yield(notice, nil), nil
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// follow calls visit with a new session: now, after each change, and at each instant when the
// caller's access at the scope or their credential may turn.
func (s *Session) follow(ctx context.Context, scope string, visit func(*Session) (more bool, err error)) error {
	first, err := s.Snapshot()
	if err != nil {
		return err
	}
	// Watching starts before the first read, so that no change falls between the two.
	changed, stop := s.svc.cfg.Cache.Watch(s.slug)
	defer stop()
	timer := time.NewTimer(time.Hour)
	defer timer.Stop()
	tenant := first.ID
	var more bool
	look := func() {
		more = false
		defer s.budget.Reset()
		defer work.Catch(&err)
		var now *Session
		if now, err = s.svc.Reopen(ctx, s.cred, s.slug); err != nil {
			return
		}
		if now.opened.snap == nil || now.opened.snap.ID != tenant {
			err = noSuchTenant("", s.slug)
			return
		}
		timer.Reset(time.Until(now.nextTurn(scope)))
		more, err = visit(now)
	}
	for {
		work.Aside(look)() // or each idle subscriber would keep the deep stack that an event takes
		if ctx.Err() != nil {
			return nil
		}
		if !more {
			return err
		}
		select {
		case <-ctx.Done():
			return nil
		case <-changed:
		case <-timer.C:
		}
	}
}

// nextTurn is when to look again even though nothing has been written in the tenant.
func (s *Session) nextTurn(scope string) time.Time {
	m := &s.opened
	next := m.now.Add(time.Hour)
	if s.backend != nil {
		next = m.now.Add(500 * time.Millisecond) // its revocation is no change to any tenant
	}
	view := m.snap.State.View(s.caller.User, scope, m.now)
	for _, turn := range []time.Time{s.expiry(m), value(view.ValidUntil())} {
		if !turn.IsZero() && turn.Before(next) {
			next = turn
		}
	}
	return next
}
