// Package service is what Grantbook does for a caller. A Session is one request: who is calling,
// and their tenant as it is now. It has one method for each intent, and every change takes the same
// path: lock, change, guard, write, audit.
//
// It knows no GraphQL and no HTTP. Mutations and questions check the caller's permission
// themselves; the plain lists are guarded by whoever exposes them, with Session.Require.
package service

import (
	"cmp"
	"log/slog"
	"math"
	"sync"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/grantbook/grantbook/internal/formats/policy"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/tenantcache"
	"github.com/grantbook/grantbook/internal/work"
)

// Config is what a Service works with. A limit that is zero takes its default.
type Config struct {
	Store     *store.Store
	Cache     *tenantcache.Cache
	Templates *policy.Templates
	// AutoProvision is the template that a signed claim creates an unknown tenant from. When it is
	// empty, unknown tenants and subjects are refused.
	AutoProvision string

	Limits rbac.Limits
	// Questions bounds one call of Checks, and PastInstants the past times in one session.
	Questions, PastInstants int

	Log *slog.Logger
}

// Service opens sessions. It is safe for concurrent use.
type Service struct {
	cfg Config

	// tokenHomes remembers what a secret's hash belongs to, which never changes. Whether the token
	// still stands is read from the tenant's fresh state.
	tokenHomes *otter.Cache[tokenSecret, tokenHome]
	// recentUse holds the tokens whose use was noted within the last useInterval.
	recentUse *otter.Cache[string, time.Time]
	// writers lets one of this process's writers at a time work on a tenant.
	writers    *work.Gate
	shared     sharedAnswers
	background sync.WaitGroup
}

// New makes a Service.
func New(cfg Config) *Service {
	cfg.Limits = cmp.Or(cfg.Limits, rbac.DefaultLimits())
	cfg.Questions, cfg.PastInstants = cmp.Or(cfg.Questions, 1000), cmp.Or(cfg.PastInstants, 10)
	cfg.Log = cmp.Or(cfg.Log, slog.New(slog.DiscardHandler))
	const tokens = 100_000
	return &Service{
		cfg:        cfg,
		shared:     newSharedAnswers(),
		writers:    work.NewGate(math.MaxInt32, 1, math.MaxInt32),
		tokenHomes: otter.Must(&otter.Options[tokenSecret, tokenHome]{MaximumSize: tokens}),
		recentUse: otter.Must(&otter.Options[string, time.Time]{
			MaximumSize: tokens, ExpiryCalculator: otter.ExpiryCreating[string, time.Time](useInterval),
		}),
	}
}

// Close waits for the writes that requests left running. Call it before closing the store.
func (s *Service) Close() { s.background.Wait() }
