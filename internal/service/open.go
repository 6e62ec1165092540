package service

import (
	"context"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/auth"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/work"
)

// Open starts a request for a verified credential. tenantHeader is the request's X-Tenant, if any.
// The session sees every change that had been committed when Open was called, and spends from the budget in ctx.
func (s *Service) Open(ctx context.Context, cred *auth.Credential, tenantHeader string) (_ *Session, err error) {
	defer work.Catch(&err)
	sess, err := s.identify(ctx, cred, tenantHeader)
	if err != nil {
		return nil, err
	}
	if cred.Kind == auth.User && cred.Tenant != "" {
		if err := sess.provision(ctx); err != nil {
			return nil, err
		}
	}
	if err := sess.admit(sess.current.Load()); err != nil {
		return nil, err
	}
	if sess.caller.Token != "" {
		sess.noteUse(ctx)
	}
	return sess, nil
}

// Reopen is Open for a connection that is only being kept. It provisions nothing, since a deleted
// user or tenant must not come back for that, and does not count as a use of a token.
func (s *Service) Reopen(ctx context.Context, cred *auth.Credential, tenantHeader string) (*Session, error) {
	sess, err := s.identify(ctx, cred, tenantHeader)
	if err != nil {
		return nil, err
	}
	return sess, sess.admit(&sess.opened)
}

// identify works out who is calling and in which tenant, and reads that tenant.
func (s *Service) identify(ctx context.Context, cred *auth.Credential, tenantHeader string) (*Session, error) {
	sess := &Session{svc: s, cred: cred, caller: Caller{Kind: cred.Kind, Subject: cred.Subject}, slug: tenantHeader, budget: work.From(ctx)}
	if err := sess.resolveCredential(ctx); err != nil {
		return nil, err
	}
	if tenantHeader != "" && tenantHeader != sess.slug {
		return nil, apperr.Errorf(apperr.Forbidden, "The X-Tenant header says %s, but the token is for another tenant. Leave the header out, or use a token for that tenant.",
			apperr.Quote(tenantHeader))
	}
	sess.budget.SetTenant(sess.slug)
	if err := sess.readTenant(ctx); err != nil {
		return nil, err
	}
	if snap := sess.opened.snap; cred.Kind == auth.APIToken && snap != nil {
		if token := snap.State.APIToken(sess.caller.Token); token != nil {
			sess.caller.User, sess.caller.Subject = token.Owner, token.Owner
		}
	}
	return sess, nil
}

func (s *Session) resolveCredential(ctx context.Context) (err error) {
	switch cred := s.cred; cred.Kind {
	case auth.Operator:
	case auth.Backend:
		if s.backend, err = s.svc.cfg.Cache.BackendToken(ctx, cred.TokenHash[:]); err == nil {
			s.caller.Subject, s.caller.Token = "backend:"+s.backend.Name, s.backend.ID
		}
	case auth.APIToken:
		var home tokenHome
		home, err = s.svc.findToken(ctx, cred)
		s.slug, s.caller.Token = home.slug, home.id
	default:
		s.caller.User = cred.Subject
		if !cred.TenantFromHeader {
			s.slug = cred.Tenant
		}
		if s.slug == "" {
			return apperr.Errorf(apperr.Forbidden, "The token names no tenant. Send the tenant's slug in the X-Tenant header.")
		}
	}
	if apperr.CodeOf(err) == apperr.NotFound {
		return errRevoked()
	}
	return err
}

// readTenant leaves the snapshot nil when there is no such tenant: what that means depends on the caller.
func (s *Session) readTenant(ctx context.Context) error {
	if rbac.CheckKey(s.slug) == nil {
		snap, err := s.svc.cfg.Cache.Get(ctx, s.slug)
		if err != nil && apperr.CodeOf(err) != apperr.NotFound {
			return err
		}
		s.opened.snap = s.metered(snap)
	}
	s.opened.now = time.Now()
	s.current.Store(&s.opened)
	return nil
}

// admit says whether the caller may be here at this moment. A write asks again under the lock.
func (s *Session) admit(m *tenantAt) error {
	if end := s.expiry(m); !end.IsZero() && !m.now.Before(end) {
		return apperr.Errorf(apperr.Unauthenticated, "The token has expired. Get a new one.")
	}
	switch {
	case s.caller.Kind == auth.Operator, s.caller.Kind == auth.Backend && m.snap == nil:
		return nil
	case s.caller.Kind == auth.APIToken && (m.snap == nil || m.snap.State.APIToken(s.caller.Token) == nil):
		return errRevoked()
	case s.caller.User != "" && (m.snap == nil || m.snap.State.User(s.caller.User) == nil):
		// One message for both, so that a header cannot be used to find out which tenants exist.
		return apperr.Errorf(apperr.Forbidden, "%s is not a user of a tenant %s. Check both, or ask an admin of that tenant to add you.",
			apperr.Quote(s.caller.User), apperr.Quote(s.slug))
	case m.snap.State.Tenant().Suspended:
		return apperr.Errorf(apperr.Forbidden, "The tenant %s is suspended. Ask the operator to resume it.", apperr.Quote(s.slug))
	case s.caller.Kind != auth.Backend && !m.snap.State.User(s.caller.User).Active:
		return apperr.Errorf(apperr.Forbidden, "The user %s is inactive. Ask an admin of this tenant to reactivate them.", apperr.Quote(s.caller.User))
	default:
		return s.checkIssued(m.snap)
	}
}

// expiry is when the caller's credential ends, or zero for never.
func (s *Session) expiry(m *tenantAt) time.Time {
	var end *time.Time
	switch {
	case s.backend != nil:
		end = s.backend.ExpiresAt
	case s.caller.Kind == auth.APIToken && m.snap != nil:
		if token := m.snap.State.APIToken(s.caller.Token); token != nil {
			end = token.ExpiresAt
		}
	}
	if end != nil {
		return *end
	}
	return s.cred.ExpiresAt
}

func errRevoked() error {
	return apperr.Errorf(apperr.Unauthenticated, "The token is not known, or has been revoked. Get a new one.")
}

type tokenSecret struct {
	tenant store.TenantID
	hash   [32]byte
}

type tokenHome struct{ slug, id string }

func (s *Service) findToken(ctx context.Context, cred *auth.Credential) (home tokenHome, err error) {
	secret := tokenSecret{store.TenantID(cred.TokenTenant), cred.TokenHash}
	if home, known := s.tokenHomes.GetIfPresent(secret); known {
		return home, nil
	}
	if home.slug, home.id, err = s.cfg.Store.FindAPIToken(ctx, secret.tenant, cred.TokenHash[:]); err == nil {
		s.tokenHomes.Set(secret, home)
	}
	return home, err
}

// useInterval is how often a token's last use is written, at most, by one replica.
const useInterval = time.Minute

// noteUse records the use of a token, without holding the request up.
func (s *Session) noteUse(ctx context.Context) {
	svc, id, now := s.svc, s.caller.Token, rbac.Instant(s.Now())
	if _, noted := svc.recentUse.GetIfPresent(id); noted {
		return
	}
	if _, first := svc.recentUse.SetIfAbsent(id, now); !first {
		return
	}
	svc.background.Go(func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
		defer cancel()
		var err error
		if s.backend != nil {
			err = svc.cfg.Store.TouchBackendToken(ctx, id, now)
		} else {
			err = svc.cfg.Store.TouchAPIToken(ctx, s.opened.snap.ID, id, now)
		}
		if err != nil {
			svc.cfg.Log.WarnContext(ctx, "could not record the last use of a token", "id", id, "error", err)
		}
	})
}

// lastUse is the later of what is stored and what this replica is still writing.
func (s *Service) lastUse(id string, stored *time.Time) *time.Time {
	if recent, ok := s.recentUse.GetIfPresent(id); ok && (stored == nil || recent.After(*stored)) {
		return &recent
	}
	return stored
}
