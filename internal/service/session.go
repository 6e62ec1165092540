package service

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/auth"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/guard"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/tenantcache"
	"github.com/grantbook/grantbook/internal/work"
)

// Caller is who a session belongs to.
type Caller struct {
	Kind auth.Kind
	// Subject is how the audit log names them.
	Subject string
	// User is their id in the tenant, and empty for the operator and backend tokens.
	User string
	// Token is the id of the API or backend token that they call with.
	Token string
}

// Session is one request. All its answers come from one revision and one instant, until it changes
// something itself. It is safe for concurrent use.
type Session struct {
	svc     *Service
	cred    *auth.Credential
	caller  Caller
	backend *store.BackendToken
	slug    string
	budget  *work.Budget

	opened  tenantAt
	current atomic.Pointer[tenantAt]

	pastMu sync.Mutex
	pasts  map[int64]*tenantcache.Snapshot
}

// A tenantAt is a tenant at one revision, with the time of asking.
type tenantAt struct {
	// snap is nil for an operator or backend token that has named no tenant that exists.
	snap *tenantcache.Snapshot
	now  time.Time
}

// metered returns a snapshot whose state spends from the request's budget. Every state that a session
// reads comes through here.
func (s *Session) metered(snap *tenantcache.Snapshot) *tenantcache.Snapshot {
	if snap == nil {
		return nil
	}
	return snap.WithBudget(s.budget)
}

type sessionKey struct{}

// WithSession puts a session into a context.
func WithSession(ctx context.Context, s *Session) context.Context {
	return context.WithValue(ctx, sessionKey{}, s)
}

// SessionFrom returns the session in a context, or nil.
func SessionFrom(ctx context.Context) *Session {
	s, _ := ctx.Value(sessionKey{}).(*Session)
	return s
}

// Caller says who is calling.
func (s *Session) Caller() Caller { return s.caller }

// TenantSlug is the tenant that the request names, if any.
func (s *Session) TenantSlug() string { return s.slug }

// Now is the instant that the session's answers are for.
func (s *Session) Now() time.Time { return s.current.Load().now }

// Snapshot returns the session's tenant. It fails only for an operator or backend token that has
// named none, or one that does not exist.
func (s *Session) Snapshot() (*tenantcache.Snapshot, error) {
	switch snap := s.current.Load().snap; {
	case snap != nil:
		return snap, nil
	case s.slug == "":
		return nil, apperr.Invalidf("X-Tenant", "This token is good in every tenant. Name one by sending its slug in the X-Tenant header.")
	default:
		return nil, noSuchTenant("X-Tenant", s.slug)
	}
}

func noSuchTenant(field, slug string) error {
	err := apperr.Errorf(apperr.NotFound, "There is no tenant %s. Check the slug, or have the operator create it.", apperr.Quote(slug))
	err.Field = field
	return err
}

// Me returns the caller's own user.
func (s *Session) Me() (*rbac.User, error) {
	if s.caller.User == "" {
		return nil, apperr.Invalidf("me", "The operator and backend tokens are not users, so they have no \"me\". Ask for \"caller\", or name a user.")
	}
	return s.User(s.caller.User)
}

// Holds reports whether the caller has a built-in permission at a scope.
func (s *Session) Holds(permission, scope string) bool {
	return s.holds(s.current.Load(), permission, scope)
}

func (s *Session) holds(m *tenantAt, permission, scope string) bool {
	switch s.caller.Kind {
	case auth.Operator:
		return true
	case auth.Backend:
		return slices.Contains(s.backend.Permissions, permission)
	default:
		v := s.viewAt(m.snap, s.caller.User, scope, m.now, m)
		return v.Decide(permission, "").Allowed()
	}
}

// viewAt looks at a user in any snapshot. When that user is the caller, their API token limits the view.
func (s *Session) viewAt(snap *tenantcache.Snapshot, user, scope string, at time.Time, present *tenantAt) rbac.View {
	v := snap.State.View(user, scope, at)
	if s.caller.Kind != auth.APIToken || user != s.caller.User {
		return v
	}
	if token := present.snap.State.APIToken(s.caller.Token); token != nil {
		return v.LimitedTo(token)
	}
	return v.LimitedTo(&rbac.APIToken{}) // revoked by this very request
}

// Require returns FORBIDDEN unless the caller has a built-in permission at a scope.
func (s *Session) Require(permission, scope string) error {
	return s.require(s.current.Load(), permission, scope)
}

func (s *Session) require(m *tenantAt, permission, scope string) error {
	if s.holds(m, permission, scope) {
		return nil
	}
	where, advice := "", "Ask an admin of this tenant for it."
	if scope != "" && permission == rbac.RolesAssign {
		where = " at " + apperr.Quote(scope)
	}
	if s.caller.Token != "" {
		advice = "The token must list it, and an API token's owner must hold it."
	}
	err := apperr.Errorf(apperr.Forbidden, "This needs the permission %q%s. %s", permission, where, advice)
	err.MissingPermission = permission
	return err
}

// RequireOperator returns FORBIDDEN for anyone but the operator.
func (s *Session) RequireOperator() error {
	if s.caller.Kind == auth.Operator {
		return nil
	}
	return apperr.Errorf(apperr.Forbidden, "Only the operator of this installation can do that. Use a token from \"grantbook token --operator\".")
}

// actor is the caller as the guard sees them.
func (s *Session) actor(state *rbac.State) guard.Actor {
	switch s.caller.Kind {
	case auth.Operator:
		return guard.Actor{Operator: true}
	case auth.Backend:
		return guard.Actor{BackendLevel: s.backend.Level}
	default:
		return guard.Actor{User: s.caller.User, Token: state.APIToken(s.caller.Token)}
	}
}

// Level is the level that the guard takes for the caller with no scope.
func (s *Session) Level() int {
	m, state := s.current.Load(), rbac.Empty()
	if m.snap != nil {
		state = m.snap.State
	}
	return s.actor(state).Level(state, "", m.now)
}

// BuiltinKeys lists the built-in permissions that the caller holds with no scope, sorted.
func (s *Session) BuiltinKeys() []string {
	keys := []string{}
	for p := range builtinCatalog.Permissions() {
		if s.Holds(p.Key, "") {
			keys = append(keys, p.Key)
		}
	}
	return keys
}

var builtinCatalog = rbac.Load(rbac.Builtins())
