package httpapi

import (
	"context"
	"encoding/json"

	"github.com/coder/websocket"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/httpapi/operation"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/telemetry"
	"github.com/grantbook/grantbook/internal/work"
)

// task is one operation on a socket.
type task struct {
	socket *socket
	id     string
	ctx    context.Context
	cancel context.CancelFunc
	record telemetry.Request
	upload *work.Budget
}

// start takes over the message's upload, and reports whether the connection goes on.
func (k *socket) start(m message) bool {
	s := k.server
	t := &task{socket: k, id: m.ID, record: k.record(), upload: m.upload}
	t.ctx, t.cancel = context.WithCancel(k.ctx)

	k.mu.Lock()
	// A cancelled operation frees its place at once, but may take a moment to finish.
	duplicate, full := k.running[m.ID] != nil, len(k.running) >= s.config.Subscriptions || k.working >= 2*s.config.Subscriptions
	if !duplicate {
		k.running[m.ID] = t
		k.working++
	}
	k.mu.Unlock()

	switch {
	case duplicate:
		t.cancel()
		t.upload.Close()
		return k.close(closeDuplicateID, "Subscriber for "+m.ID+" already exists")
	case full:
		// Answered before the next message is read, so that a flood of these starts no goroutines.
		t.run(func() {
			t.refuse(operation.Exceeded("max-subscriptions", "This connection already runs %d operations. End one first.", s.config.Subscriptions))
		})
	default:
		go t.run(func() { t.perform(m.Payload) })
	}
	return true
}

func (t *task) run(do func()) {
	k := t.socket
	budget := k.server.newBudget(k.server.telemetry.Begin(t.ctx, &t.record, k.trace))
	defer budget.Close()
	defer t.upload.Close()
	t.ctx = budget
	defer func() {
		if value := recover(); value != nil {
			t.refuse(panicked(value))
		}
		t.record.Steps = budget.Total()
		k.server.telemetry.End(t.ctx, &t.record)
		t.release()
		t.cancel()
		k.mu.Lock()
		k.working--
		k.mu.Unlock()
		if k.server.streams.ctx.Err() != nil {
			k.leaveIfIdle()
		}
	}()
	do()
}

// perform admits the caller anew: a socket is no proof that its token is still good.
func (t *task) perform(payload json.RawMessage) {
	s := t.socket.server
	if s.streams.ctx.Err() != nil {
		t.refuse(apperr.Errorf(apperr.Unavailable, "The server is shutting down. Connect again."))
		return
	}
	session, err := t.socket.admit(t.ctx, &t.record)
	if err != nil {
		t.refuse(err)
		return
	}
	if limit := s.bodyLimitOf(session); int64(len(payload)) > limit.bytes {
		t.refuse(limit.exceeded())
		return
	}
	request, err := s.decode(t.ctx, payload)
	if err != nil {
		t.refuse(err)
		return
	}
	op, faults := s.executor.Prepare(t.ctx, request)
	if faults != nil {
		t.finish(operation.Answer{Errors: faults})
		return
	}
	describe(&t.record, op)
	if op.Kind() != ast.Subscription {
		answer := s.run(t.ctx, session, op, nil)
		t.upload.Close() // a client that is slow to read holds no place
		t.finish(answer)
		return
	}
	t.upload.Close()
	release, err := s.openSubscriptions.admit(session)
	if err != nil {
		t.refuse(err)
		return
	}
	defer release()
	if s.follow(t.ctx, session, op, &t.record, t.send) {
		t.complete()
	}
}

func (k *socket) admit(ctx context.Context, record *telemetry.Request) (*service.Session, error) {
	session, err := k.server.admit(ctx, k.given, record)
	if err == nil {
		k.limit.Store(new(k.server.bodyLimitOf(session)))
	} else if apperr.CodeOf(err) != apperr.Limit {
		k.limit.Store(new(k.server.defaultBodyLimit()))
	}
	return session, err
}

func (t *task) refuse(err error) {
	t.finish(operation.Answer{Errors: t.socket.server.executor.Refuse(t.ctx, err)})
}

func (t *task) finish(answer operation.Answer) {
	recordErrors(&t.record, answer)
	if t.send(answer) == nil {
		t.complete()
	}
}

// send writes a result, or when nothing ran, the errors, which end the operation.
func (t *task) send(answer operation.Answer) error {
	if answer.Data != nil {
		if err := t.ctx.Err(); err != nil {
			return err
		}
		return t.write("next", answer.AppendJSON)
	}
	if !t.release() {
		return context.Canceled
	}
	return t.write("error", answer.AppendErrors)
}

func (t *task) complete() {
	if t.release() {
		_ = t.write("complete", nil)
	}
}

func (t *task) write(kind string, appendPayload func([]byte) []byte) error {
	id, err := json.Marshal(t.id)
	if err != nil {
		return err
	}
	buffer := getBuffer()
	defer putBuffer(buffer)
	*buffer = append(append(append(append(*buffer, `{"type":"`...), kind...), `","id":`...), id...)
	if appendPayload != nil {
		*buffer = appendPayload(append(*buffer, `,"payload":`...))
	}
	*buffer = append(*buffer, '}')
	return t.socket.write(*buffer)
}

// release frees the id, and reports whether it was still this task's. It comes before the last
// message, since a client may use the id again as soon as it has that.
func (t *task) release() bool {
	k := t.socket
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.running[t.id] != t {
		return false
	}
	delete(k.running, t.id)
	return true
}

func (k *socket) cancel(id string) {
	k.mu.Lock()
	t := k.running[id]
	delete(k.running, id)
	k.mu.Unlock()
	if t != nil {
		t.cancel()
	}
}

func (k *socket) idle() bool {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.working == 0
}

// leaveIfIdle is for a shutdown: the socket closes once its last operation has answered.
func (k *socket) leaveIfIdle() {
	if k.idle() {
		k.close(websocket.StatusGoingAway, "The server is shutting down. Connect again.")
	}
}
