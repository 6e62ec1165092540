package httpapi

import (
	"context"
	"sync"

	"github.com/grantbook/grantbook/internal/httpapi/operation"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/telemetry"
	"github.com/grantbook/grantbook/internal/work"
)

// streams are the connections that would outlast a shutdown if nobody ended them.
type streams struct {
	// ctx ends when the server begins to shut down.
	ctx  context.Context
	stop context.CancelFunc

	mu      sync.Mutex // orders join before drain
	sockets sync.WaitGroup
}

func newStreams() *streams {
	ctx, stop := context.WithCancel(context.Background())
	return &streams{ctx: ctx, stop: stop}
}

// join counts a websocket in, which net/http no longer tracks, unless the server is shutting down.
func (s *streams) join() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ctx.Err() != nil {
		return false
	}
	s.sockets.Add(1)
	return true
}

func (s *streams) drain(ctx context.Context) error {
	s.mu.Lock()
	s.stop()
	s.mu.Unlock()
	closed := make(chan struct{})
	go func() {
		s.sockets.Wait()
		close(closed)
	}()
	select {
	case <-closed:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// follow runs a subscription, and reports whether it ran to its end. If it did not, the client has
// gone or the server is shutting down, and saying "complete" would stop a client from reconnecting.
//
// send runs on the subscription's own goroutine, and changes that come meanwhile are merged, so a
// slow reader delays only itself and queues nothing.
func (s *Server) follow(
	ctx context.Context, session *service.Session, op *operation.Operation, record *telemetry.Request, send func(operation.Answer) error,
) (complete bool) {
	record.Stream = true
	s.telemetry.Subscriptions.Inc()
	defer s.telemetry.Subscriptions.Dec()
	ctx, cancel := context.WithCancel(service.WithSession(ctx, session))
	defer cancel()
	defer context.AfterFunc(s.streams.ctx, cancel)()
	for answer := range op.Events(ctx) {
		work.From(ctx).Reset() // each event has a budget of its own, and a slow reader holds no place
		recordErrors(record, answer)
		if send(answer) != nil {
			return false
		}
	}
	return ctx.Err() == nil
}
