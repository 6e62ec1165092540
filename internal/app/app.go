// Package app puts a server together from its parts, and runs it. It holds no rule of its own, and
// knows nothing of flags, signals or the process, so that a test can start as many as it likes.
package app

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/grantbook/grantbook/internal/auth"
	"github.com/grantbook/grantbook/internal/formats/policy"
	"github.com/grantbook/grantbook/internal/httpapi"
	"github.com/grantbook/grantbook/internal/httpapi/operation"
	"github.com/grantbook/grantbook/internal/pages/console"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/telemetry"
	"github.com/grantbook/grantbook/internal/tenantcache"
	"github.com/grantbook/grantbook/internal/work"
)

// App is a server that is ready to answer.
type App struct {
	// Handler has every route. Serve adds the time-outs for reading, TLS and a graceful end.
	Handler http.Handler
	Service *service.Service
	Auth    *auth.Authenticator
	Store   *store.Store

	config      Config
	api         *httpapi.Server
	certificate *certificate // nil without TLS
	// closers undo New, and are called last to first.
	closers   []func() error
	closeOnce sync.Once
}

// New checks the configuration, opens and migrates the database, and wires the parts together.
func New(ctx context.Context, config Config) (*App, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	if config.Log == nil {
		config.Log = slog.New(slog.DiscardHandler)
	}
	a := &App{config: config}
	if err := a.wire(ctx); err != nil {
		return nil, errors.Join(err, a.Close())
	}
	return a, nil
}

func (a *App) wire(ctx context.Context) (err error) {
	config := a.config
	if a.certificate, err = loadCertificate(config.TLSCert, config.TLSKey, config.Log); err != nil {
		return err
	}
	templates, err := policy.LoadTemplates(config.TemplateDirs...)
	if err != nil {
		return err
	}
	if config.AutoProvision != "" && templates.Get(config.AutoProvision) == nil {
		return unknownTemplate(config.AutoProvision, templates)
	}

	observer, err := telemetry.New(ctx, config.Log, config.Version)
	if err != nil {
		return err
	}
	a.onClose(observer.Close)

	if a.Store, err = store.Open(ctx, config.Database); err != nil {
		return err
	}
	a.closers = append(a.closers, a.Store.Close)
	if err := a.Store.Warm(ctx); err != nil {
		return err
	}
	if a.Auth, err = a.newAuthenticator(ctx); err != nil {
		return err
	}

	turns := work.NewTurns(config.Limits.Turns)
	publishTurns(observer, turns)
	cache := tenantcache.New(a.Store, tenantcache.Options{MaxStaleness: config.MaxStaleness, MemoryBudget: config.MemoryBudget, Turns: turns, Log: config.Log})
	a.closers = append(a.closers, func() error { cache.Close(); return nil })
	publishStats(observer, cache, config.MemoryBudget)

	limits := config.Limits
	a.Service = service.New(service.Config{
		Store: a.Store, Cache: cache, Templates: templates, AutoProvision: config.AutoProvision, Log: config.Log,
		Limits: limits.Tenant, Questions: limits.Questions, PastInstants: limits.PastInstants,
	})
	a.closers = append(a.closers, func() error { a.Service.Close(); return nil })

	a.api, err = httpapi.New(httpapi.Config{
		Auth: a.Auth, Service: a.Service, Telemetry: observer, Ready: a.Store.Ping, Console: console.Handler(config.Console),
		Body: limits.Body, PolicyBody: limits.PolicyBody, Subscriptions: limits.Subscriptions, Work: limits.Work, Turns: turns,
		Query: operation.Limits{
			Size: limits.QuerySize, Depth: limits.QueryDepth, Cost: limits.QueryCost, PageSize: limits.PageSize, Questions: limits.Questions,
		},
		PersonStreams: limits.PersonStreams, TenantStreams: limits.TenantStreams,
		PersonRate: config.RateLimit, TenantRate: config.TenantRateLimit,
		ClientTimeout: config.ClientTimeout, Heartbeat: config.Heartbeat, CORSOrigins: config.CORSOrigins,
	})
	if err != nil {
		return err
	}
	a.Handler = a.api
	a.onClose(a.api.Drain)
	return nil
}

func (a *App) newAuthenticator(ctx context.Context) (*auth.Authenticator, error) {
	config := a.config.Auth
	if config.Log == nil {
		config.Log = a.config.Log
	}
	if len(config.Secret) == 0 {
		var err error
		if config.Secret, err = a.Store.EnsureSigningKey(ctx); err != nil {
			return nil, err
		}
	}
	return auth.New(ctx, config)
}

// onClose adds a step that waits on others, who may be gone: it gets two seconds, and may run out of them.
func (a *App) onClose(step func(context.Context) error) {
	a.closers = append(a.closers, func() error {
		ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
		defer cancel()
		if err := step(ctx); !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
		return nil
	})
}

// Close ends the streams and releases the database. Call it after Serve has returned.
func (a *App) Close() (err error) {
	a.closeOnce.Do(func() {
		for _, step := range slices.Backward(a.closers) {
			err = errors.Join(err, step())
		}
	})
	return err
}
