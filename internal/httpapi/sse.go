package httpapi

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/grantbook/grantbook/internal/httpapi/operation"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/work"
)

// eventStream is one response in the "distinct connections" mode of GraphQL over SSE.
type eventStream struct {
	mu    sync.Mutex // the heartbeat writes from a timer
	x     *exchange
	ended bool
}

func openEventStream(x *exchange) *eventStream {
	header := x.Header()
	header.Set("Content-Type", "text/event-stream; charset=utf-8")
	header.Set("Cache-Control", "no-store")
	header.Set("X-Accel-Buffering", "no") // or nginx holds events back
	x.WriteHeader(http.StatusOK)
	return &eventStream{x: x}
}

// readStreamRequest is readRequest on another stack. It can take a deep one, which an idle stream would then keep.
func (s *Server) readStreamRequest(x *exchange, r *http.Request, media mediaType) (session *service.Session, request operation.Request, ok bool) {
	work.Aside(func() { session, request, ok = s.readRequest(x, r, media) })()
	return session, request, ok
}

// serveOneEvent answers a query, a mutation or a faulty request for a client that reads only events.
func (s *Server) serveOneEvent(x *exchange, answer operation.Answer) {
	recordErrors(&x.record, answer)
	if stream := openEventStream(x); stream.next(answer) == nil {
		stream.complete()
	}
}

func (s *Server) serveEvents(x *exchange, session *service.Session, op *operation.Operation, media mediaType) {
	release, err := s.openSubscriptions.admit(session)
	if err != nil {
		s.refuse(x, err, media)
		return
	}
	defer release()
	ctx, cancel := context.WithCancel(x.ctx)
	defer cancel()
	stream := openEventStream(x)
	defer stream.end()
	stream.beat(s.config.Heartbeat, cancel)
	if s.follow(ctx, session, op, &x.record, stream.next) {
		stream.complete()
	}
}

func (e *eventStream) next(answer operation.Answer) error {
	buffer := getBuffer()
	defer putBuffer(buffer)
	*buffer = append(*buffer, "event: next\ndata: "...)
	start := len(*buffer)
	*buffer = answer.AppendJSON(*buffer)
	for i := start; i < len(*buffer); i++ {
		if c := (*buffer)[i]; c == '\n' || c == '\r' {
			(*buffer)[i] = ' ' // in JSON it is only white space, but it would end the event
		}
	}
	*buffer = append(*buffer, "\n\n"...)
	return e.write(*buffer)
}

func (e *eventStream) complete() { _ = e.write([]byte("event: complete\ndata:\n\n")) }

func (e *eventStream) beat(every time.Duration, lost func()) {
	time.AfterFunc(every, func() {
		if e.write([]byte(":\n\n")) != nil {
			lost()
			return
		}
		e.beat(every, lost)
	})
}

func (e *eventStream) write(event []byte) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.ended {
		return http.ErrHandlerTimeout
	}
	if _, err := e.x.Write(event); err != nil {
		return err
	}
	return e.x.flush()
}

// end keeps the heartbeat from writing once the handler has returned.
func (e *eventStream) end() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.ended = true
	e.x.allowWrite() // for the last chunk, which net/http writes
	e.x = nil
}
