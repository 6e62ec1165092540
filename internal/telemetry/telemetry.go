package telemetry

import (
	"context"
	"errors"
	"log/slog"
	"time"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"github.com/grantbook/grantbook/internal/apperr"
)

// Telemetry belongs to one server. Nothing in it is global, so a test can run several.
type Telemetry struct {
	log *slog.Logger
	metrics
	provider *sdktrace.TracerProvider // nil unless traces are configured
	tracer   trace.Tracer
}

// New starts the metrics, and traces if the OTEL_* environment names a collector.
func New(ctx context.Context, log *slog.Logger, version string) (*Telemetry, error) {
	t := &Telemetry{log: log, metrics: newMetrics(version)}
	if err := t.startTraces(ctx, version); err != nil {
		return nil, err
	}
	return t, nil
}

// Close sends the spans that are still waiting.
func (t *Telemetry) Close(ctx context.Context) error {
	if t.provider == nil {
		return nil
	}
	return t.provider.Shutdown(ctx)
}

// Request is what is recorded of an HTTP request, or of an operation on a websocket.
type Request struct {
	ID string
	// Route and Kind become labels, so each is one of a few fixed words and never the client's text.
	Route, Kind               string
	Operation, Tenant, Caller string
	// Status is the HTTP status, or zero on a websocket.
	Status int
	// Stream marks a request that lasts as long as the client likes, whose duration says nothing.
	Stream bool
	// Steps is the work that it did.
	Steps int64

	fault *apperr.Error
	began time.Time
	span  trace.Span
}

// Fail records an error. Of several, the first is kept, unless a later one is the server's fault.
func (r *Request) Fail(err *apperr.Error) {
	if r.fault == nil || (err.Code == apperr.Internal && r.fault.Code != apperr.Internal) {
		r.fault = err
	}
}

// Begin starts the record of a request, under the client's W3C trace context if it sent one.
func (t *Telemetry) Begin(ctx context.Context, r *Request, parent TraceContext) context.Context {
	r.began = time.Now()
	if t.tracer == nil {
		return ctx
	}
	return t.startSpan(ctx, r, parent)
}

// longestName bounds a name that a client chose, and that was refused if it is this long.
const longestName = 1000

// clientLeft is recorded in place of UNAVAILABLE, which operators alert on, when nobody was waiting for the answer.
const clientLeft apperr.Code = "CLIENT_LEFT"

// End counts, logs and traces a request.
func (t *Telemetry) End(ctx context.Context, r *Request) {
	took := time.Since(r.began)
	if r.fault != nil && r.fault.Code == apperr.Unavailable && errors.Is(ctx.Err(), context.Canceled) {
		r.fault = &apperr.Error{Code: clientLeft}
	}
	r.Tenant, r.Caller = apperr.Clip(r.Tenant, longestName), apperr.Clip(r.Caller, longestName)
	t.count(r, took)
	t.write(ctx, r, took)
	if r.span != nil {
		endSpan(r)
	}
}
