// Package telemetry is how a server tells its operator what it does: the log, Prometheus metrics and
// OpenTelemetry traces. It is told what happened in a request, and is never given the request, so it
// cannot give away a token, a query or a variable.
package telemetry

import (
	"context"
	"encoding/hex"
	"io"
	"log/slog"
	"math/rand/v2"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
)

// NewLogger returns a logger that writes one line for each record, as "json" or else as text.
func NewLogger(w io.Writer, format string, level slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if format == "json" {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}

// RequestID returns the client's own id when it is safe to repeat in a header and a log, and
// otherwise a new one.
func RequestID(given string) string {
	safe := given != "" && len(given) <= 200
	for i := 0; safe && i < len(given); i++ {
		safe = given[i] >= ' ' && given[i] <= '~'
	}
	if safe {
		return given
	}
	var random [8]byte
	for i, bits := 0, rand.Uint64(); i < len(random); i, bits = i+1, bits>>8 {
		random[i] = byte(bits)
	}
	return hex.EncodeToString(random[:])
}

func (t *Telemetry) write(ctx context.Context, r *Request, took time.Duration) {
	level := r.level()
	if !t.log.Enabled(ctx, level) {
		return
	}
	attrs := make([]slog.Attr, 0, 12)
	add := func(key, value string) {
		if value != "" {
			attrs = append(attrs, slog.String(key, value))
		}
	}
	add("request_id", r.ID)
	add("route", r.Route)
	add("type", r.Kind)
	add("operation", r.Operation)
	add("tenant", r.Tenant)
	add("caller", r.Caller)
	if r.Status != 0 {
		attrs = append(attrs, slog.Int("status", r.Status))
	}
	attrs = append(attrs, slog.Float64("ms", float64(took.Microseconds())/1000), slog.Int64("steps", r.Steps))
	if r.span != nil {
		add("trace_id", r.span.SpanContext().TraceID().String())
	}
	if r.fault != nil {
		// The message is left out: it may repeat what the caller sent.
		add("code", string(r.fault.Code))
		add("limit", r.fault.Limit)
		if r.fault.Cause != nil && level >= slog.LevelWarn {
			add("cause", r.fault.Cause.Error())
		}
	}
	t.log.LogAttrs(ctx, level, "request", attrs...)
}

// level keeps what happens thousands of times a second out of the default log.
func (r *Request) level() slog.Level {
	switch {
	case r.fault == nil && r.Kind == "mutation":
		return slog.LevelInfo
	case r.fault == nil, r.Status == 429:
		return slog.LevelDebug
	case r.fault.Code == apperr.Internal:
		return slog.LevelError
	case r.fault.Code == apperr.Unavailable:
		return slog.LevelWarn
	default:
		return slog.LevelInfo
	}
}
