package httpapi

import (
	"cmp"
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/auth"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/telemetry"
)

// credentials are what a client says about itself, not yet checked.
type credentials struct{ authorization, tenant string }

func credentialsOf(r *http.Request) credentials {
	return credentials{authorization: header(r, "Authorization"), tenant: header(r, "X-Tenant")}
}

// admit is the one way in, for every transport: the token, whether the caller may be here, and their rate.
func (s *Server) admit(ctx context.Context, given credentials, record *telemetry.Request) (*service.Session, error) {
	session, err := s.open(ctx, given, record)
	if err != nil {
		return nil, err
	}
	if user := session.Caller().User; user != "" && s.rates != nil {
		if err := s.rates.take(session.TenantSlug(), user, time.Now()); err != nil {
			return nil, err
		}
	}
	return session, nil
}

// open starts a session, and records who it is for, or who was refused one.
func (s *Server) open(ctx context.Context, given credentials, record *telemetry.Request) (*service.Session, error) {
	defer s.telemetry.Step(ctx, "open session")()
	credential, err := s.verify(ctx, given)
	if err != nil {
		return nil, err
	}
	session, err := s.config.Service.Open(ctx, credential, given.tenant)
	if err != nil {
		s.config.Auth.LogRefusal(ctx, err)
		record.Tenant, record.Caller = cmp.Or(record.Tenant, credential.Tenant, given.tenant), cmp.Or(record.Caller, credential.Subject)
		return nil, err
	}
	record.Tenant, record.Caller = session.TenantSlug(), session.Caller().Subject
	return session, nil
}

func (s *Server) verify(ctx context.Context, given credentials) (*auth.Credential, error) {
	scheme, token, _ := strings.Cut(given.authorization, " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return nil, apperr.Errorf(apperr.Unauthenticated, `Send a token as "Authorization: Bearer …".`)
	}
	return s.config.Auth.Verify(ctx, strings.TrimSpace(token))
}
