// Package httpapi puts the API on the network: routes, authentication, limits on requests and their
// rate, and GraphQL over HTTP, SSE and websockets.
//
// It decides who gets in and how an answer travels, never what the answer is. It knows no store.
package httpapi

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"runtime/debug"
	"strings"
	"time"

	"github.com/rs/cors"

	"github.com/grantbook/grantbook/graph"
	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/auth"
	"github.com/grantbook/grantbook/internal/httpapi/authzen"
	"github.com/grantbook/grantbook/internal/httpapi/fastpath"
	"github.com/grantbook/grantbook/internal/httpapi/operation"
	"github.com/grantbook/grantbook/internal/pages/playground"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/telemetry"
	"github.com/grantbook/grantbook/internal/work"
)

// Config is what a Server is made of.
type Config struct {
	Auth      *auth.Authenticator
	Service   *service.Service
	Telemetry *telemetry.Telemetry
	// Ready says whether the database can be reached.
	Ready func(context.Context) error
	// Console answers every path that is not the API's.
	Console http.Handler

	// Body bounds a request's body, and PolicyBody that of a caller who may apply a policy.
	Body, PolicyBody int64
	Query            operation.Limits
	// Work bounds the steps of one request, and Turns has the queues for those that take many.
	Work  int64
	Turns *work.Turns
	// Subscriptions bounds the operations that run at once on one websocket.
	Subscriptions int
	// PersonStreams and TenantStreams bound the subscriptions that are open, and by themselves the websockets.
	PersonStreams, TenantStreams int
	// PersonRate and TenantRate are in requests a second. A PersonRate of zero lifts both.
	PersonRate, TenantRate int
	// ClientTimeout is how long a client may stall, sending or reading.
	ClientTimeout time.Duration
	// Heartbeat is how often a stream is sent something, which keeps proxies from closing an idle one
	// and finds clients that have vanished.
	Heartbeat   time.Duration
	CORSOrigins []string
}

// Server is the handler of every route.
type Server struct {
	config     Config
	telemetry  *telemetry.Telemetry
	executor   *operation.Executor
	jsonLimits operation.JSONLimits
	rates      *rates     // nil when lifted
	cors       *cors.Cors // nil when no origin is listed
	streams    *streams
	readiness  readiness

	openSubscriptions, openSockets *streamLimit

	schema                      string
	metadata, playground, stats http.Handler
}

// New returns a Server. Its error is a fault in the configuration.
func New(config Config) (*Server, error) {
	policy, err := corsFor(config.CORSOrigins)
	if err != nil {
		return nil, err
	}
	schema := graph.NewSchema(graph.Config{PageSize: config.Query.PageSize})
	return &Server{
		config:            config,
		telemetry:         config.Telemetry,
		executor:          operation.New(schema, fastpath.Compiler(schema), graph.PresentError, config.Query),
		jsonLimits:        operation.JSONLimits{Depth: config.Query.Depth, Values: int(config.Body / bytesPerValue)},
		rates:             newRates(config.PersonRate, config.TenantRate),
		cors:              policy,
		streams:           newStreams(),
		openSubscriptions: newStreamLimit("subscriptions", config),
		openSockets:       newStreamLimit("websockets", config),
		schema:            graph.Source(),
		metadata:          authzen.Metadata(""),
		playground:        playground.Handler(graphQLPath),
		stats:             config.Telemetry.MetricsHandler(),
	}, nil
}

const graphQLPath = "/graphql"

// route is one entry of the table of paths.
type route struct {
	name  string
	serve func(*Server, *exchange, *http.Request)
	// shared routes may be called from the listed origins.
	shared bool
}

func routeOf(path string) route {
	switch {
	case path == graphQLPath:
		return route{path, (*Server).serveGraphQL, true}
	case path == "/healthz":
		return route{path, (*Server).serveHealth, false}
	case path == "/readyz":
		return route{path, (*Server).serveReadiness, false}
	case path == "/metrics":
		return route{path, (*Server).serveMetrics, false}
	case path == "/schema.graphqls":
		return route{path, (*Server).serveSchema, true}
	case path == authzen.MetadataPath:
		return route{path, func(s *Server, x *exchange, r *http.Request) { s.metadata.ServeHTTP(x, r) }, true}
	case strings.HasPrefix(path, authzen.Prefix):
		return route{authzen.Prefix, (*Server).serveAuthZEN, true}
	case path == playground.Path || strings.HasPrefix(path, playground.Path+"/"):
		return route{playground.Path, func(s *Server, x *exchange, r *http.Request) { s.playground.ServeHTTP(x, r) }, false}
	default:
		return route{"/", func(s *Server, x *exchange, r *http.Request) { s.config.Console.ServeHTTP(x, r) }, false}
	}
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	to := routeOf(r.URL.Path)
	x := &exchange{ResponseWriter: w, timeout: s.config.ClientTimeout}
	x.record.Route, x.record.ID = to.name, telemetry.RequestID(header(r, requestIDHeader))
	w.Header()[requestIDHeader] = []string{x.record.ID}
	budget := s.newBudget(s.telemetry.Begin(r.Context(), &x.record, telemetry.TraceContext{Parent: header(r, "Traceparent"), State: header(r, "Tracestate")}))
	defer budget.Close()
	x.ctx = budget
	defer s.finish(x)

	if to.shared && s.cors != nil {
		s.cors.ServeHTTP(x, r, func(http.ResponseWriter, *http.Request) { to.serve(s, x, r) })
		return
	}
	to.serve(s, x, r)
}

func (s *Server) newBudget(ctx context.Context) *work.Budget {
	return work.NewBudget(ctx, s.config.Turns, s.config.Work)
}

// finish records the request, and turns a panic into INTERNAL.
func (s *Server) finish(x *exchange) {
	value := recover()
	begun := x.record.Status != 0
	if value != nil && !begun {
		s.refuse(x, panicked(value), jsonType)
	} else if value != nil {
		x.record.Fail(panicked(value))
	}
	x.record.Steps = work.From(x.ctx).Total()
	s.telemetry.End(x.ctx, &x.record)
	if value != nil && begun {
		panic(http.ErrAbortHandler) // half an answer must not look like a whole one
	}
}

func panicked(value any) *apperr.Error {
	if stopped, ok := errors.AsType[*apperr.Error](work.Reason(value)); ok {
		return stopped
	}
	return &apperr.Error{
		Code:    apperr.Internal,
		Message: "Something went wrong in the server. Try again; if it goes on, give the operator this request's X-Request-ID.",
		Cause:   fmt.Errorf("panic: %v\n%s", value, debug.Stack()),
	}
}

// Drain makes /readyz fail, ends every subscription, and waits until the websockets have finished
// their other operations and closed, or ctx ends.
func (s *Server) Drain(ctx context.Context) error { return s.streams.drain(ctx) }
