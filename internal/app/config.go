package app

import (
	"log/slog"
	"time"

	"github.com/grantbook/grantbook/internal/auth"
	"github.com/grantbook/grantbook/internal/pages/console"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/tenantcache"
	"github.com/grantbook/grantbook/internal/work"
)

// Config is everything that can be set about a server. Start from DefaultConfig.
type Config struct {
	// Database is "sqlite:PATH" or "postgres://…".
	Database string
	// TemplateDirs hold the application's own templates.
	TemplateDirs []string
	// AutoProvision is the template that an unknown tenant is created from. Empty refuses it.
	AutoProvision string
	// MaxStaleness is how old an answer may be. Zero is never stale.
	MaxStaleness time.Duration
	// MemoryBudget bounds the tenants kept in memory, in bytes.
	MemoryBudget int64

	// Auth says which tokens are accepted. With no Secret, the key kept in the database signs.
	Auth auth.Config
	// CORSOrigins are the other origins whose pages may call the API. "*" is any.
	CORSOrigins []string
	// TLSCert and TLSKey are PEM files. With them Serve speaks HTTPS.
	TLSCert, TLSKey string

	Limits Limits
	// RateLimit is in requests a second for each person, and TenantRateLimit for each tenant,
	// which is never less than a person's. A RateLimit of zero lifts both.
	RateLimit, TenantRateLimit int
	// ClientTimeout is how long a client may stall while it sends a request or reads an answer.
	ClientTimeout time.Duration
	// Heartbeat is how often a stream is sent something, so that proxies keep it open.
	Heartbeat time.Duration
	// ShutdownTimeout is how long requests in flight may take once Serve is told to stop.
	ShutdownTimeout time.Duration

	Console console.Config
	// Version is the release, for metrics and traces.
	Version string
	// Log receives the server's log. Nil discards it.
	Log *slog.Logger
}

// Limits bound what one request or tenant may use. The comments name each one's flag.
type Limits struct {
	Body          int64        // --max-body: bytes in a request body
	PolicyBody    int64        // --max-policy-body: the same, for a caller who may apply a policy
	QuerySize     int          // --max-query-size: bytes of query text
	QueryDepth    int          // --max-query-depth
	QueryCost     int          // --max-query-cost
	Work          int64        // --max-work: steps in one request
	Turns         work.Options // --heavy-cores, --max-files, --max-queue
	Questions     int          // --max-questions: in one `checks`
	PageSize      int          // --max-page-size
	PastInstants  int          // --max-past-instants: in one request
	Subscriptions int          // --max-subscriptions: operations at once on one websocket
	PersonStreams int          // --max-person-streams: open subscriptions, and websockets
	TenantStreams int          // --max-tenant-streams
	Tenant        rbac.Limits  // --max-permissions, --max-roles, --max-users, --max-scopes, --max-chain-depth
}

// DefaultConfig returns the documented defaults.
func DefaultConfig() Config {
	return Config{
		Database:     "sqlite:grantbook.db",
		MemoryBudget: tenantcache.DefaultMemoryBudget,
		Limits: Limits{
			Body:          1 << 20,
			PolicyBody:    64 << 20,
			QuerySize:     64 << 10,
			QueryDepth:    20,
			QueryCost:     500_000,
			Work:          1000 * work.Millisecond,
			Turns:         work.Options{Files: work.DefaultFiles, Queue: work.DefaultQueue},
			Questions:     1000,
			PageSize:      500,
			PastInstants:  10,
			Subscriptions: 100,
			PersonStreams: 500,
			TenantStreams: 20_000,
			Tenant:        rbac.DefaultLimits(),
		},
		RateLimit:       200,
		TenantRateLimit: 10_000,
		ClientTimeout:   10 * time.Second,
		Heartbeat:       20 * time.Second,
		ShutdownTimeout: 25 * time.Second,
	}
}
