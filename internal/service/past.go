package service

import (
	"cmp"
	"context"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/tenantcache"
)

// asOf returns the rules and the instant for a question's time. The present and the future are
// answered from in, or from the session's own revision when in is nil.
func (s *Session) asOf(ctx context.Context, m *tenantAt, in *tenantcache.Snapshot, at *time.Time) (*tenantcache.Snapshot, time.Time, error) {
	if m.snap == nil {
		_, err := s.Snapshot()
		return nil, m.now, err
	}
	switch {
	case at == nil:
		return cmp.Or(in, m.snap), m.now, nil
	case !at.Before(m.now):
		return cmp.Or(in, m.snap), *at, nil
	default:
		snap, err := s.past(ctx, m, rbac.Instant(*at))
		return snap, *at, err
	}
}

func (s *Session) past(ctx context.Context, m *tenantAt, at time.Time) (*tenantcache.Snapshot, error) {
	if !s.holds(m, rbac.AuditRead, "") {
		err := apperr.Errorf(apperr.Forbidden, "A question about the past needs the permission %q. Leave \"at\" out to ask about now.", rbac.AuditRead)
		err.MissingPermission = rbac.AuditRead
		return nil, err
	}
	s.pastMu.Lock()
	defer s.pastMu.Unlock()
	if snap, ok := s.pasts[at.UnixMicro()]; ok {
		return snap, nil
	}
	if most := s.svc.cfg.PastInstants; len(s.pasts) >= most {
		return nil, apperr.Limitf("max-past-instants",
			"One request can ask about %d different past times. Split it up; the operator can raise it with --max-past-instants.", most)
	}
	snap, err := s.svc.cfg.Cache.Past(ctx, m.snap, at)
	if err != nil {
		return nil, err
	}
	if s.pasts == nil {
		s.pasts = map[int64]*tenantcache.Snapshot{}
	}
	snap = s.metered(snap)
	s.pasts[at.UnixMicro()] = snap
	return snap, nil
}

// FormerUser finds a user who is gone as they were at one of the given times, with that revision.
// It returns the error of User when they did not exist at any of them.
func (s *Session) FormerUser(ctx context.Context, id string, times []time.Time) (*rbac.User, *tenantcache.Snapshot, error) {
	m := s.current.Load()
	for _, at := range times {
		snap, _, err := s.asOf(ctx, m, nil, &at)
		if err != nil {
			return nil, nil, err
		}
		if user := snap.State.User(id); user != nil {
			return user, snap, nil
		}
	}
	user, err := s.User(id)
	return user, m.snap, err
}
