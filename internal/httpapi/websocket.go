package httpapi

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/telemetry"
)

const subprotocol = "graphql-transport-ws"

// The close codes of graphql-transport-ws.
const (
	closeBadRequest      websocket.StatusCode = 4400
	closeNotInitialised  websocket.StatusCode = 4401
	closeForbidden       websocket.StatusCode = 4403
	closeWrongProtocol   websocket.StatusCode = 4406
	closeInitTimeout     websocket.StatusCode = 4408
	closeDuplicateID     websocket.StatusCode = 4409
	closeInitialisedOnce websocket.StatusCode = 4429
)

// initBytes is all that is read from a client that has shown no token yet.
const initBytes = 32 << 10

// socket is one connection that speaks graphql-transport-ws.
type socket struct {
	server *Server
	conn   *websocket.Conn
	// ctx ends with the connection.
	ctx       context.Context
	requestID string
	trace     telemetry.TraceContext
	// given is set once, before the connection is acknowledged, and checked again for each operation.
	given credentials
	// uncount ends the socket's count against its caller's limit, once it has been acknowledged.
	uncount func()
	// tenant is the caller's, once the connection is acknowledged.
	tenant string
	// queued is set while a large message waits for room, and nothing is read.
	queued atomic.Bool
	// limit is the bodyLimit for the next message, as of the last operation.
	limit atomic.Pointer[bodyLimit]

	// writing is held for each message, whose time-out starts only when it is its turn.
	writing sync.Mutex
	backlog backlog

	mu sync.Mutex
	// running has the operations whose id is in use, and working counts those not yet finished.
	running map[string]*task
	working int
}

func (s *Server) serveWebsocket(x *exchange, r *http.Request) {
	if !s.mayConnect(r) {
		s.refuseWith(x, http.StatusForbidden, apperr.Errorf(apperr.Forbidden,
			"Pages of this origin may not open a websocket here. The operator can list it with --cors-origin."), jsonType)
		return
	}
	if !s.streams.join() {
		s.refuse(x, apperr.Errorf(apperr.Unavailable, "The server is shutting down. Connect again."), jsonType)
		return
	}
	// mayConnect has checked the origin.
	conn, err := websocket.Accept(smallBuffers{x}, r, &websocket.AcceptOptions{Subprotocols: []string{subprotocol}, InsecureSkipVerify: true})
	if err != nil {
		s.streams.sockets.Done()
		return // Accept has answered
	}
	k := &socket{
		server: s, conn: conn, requestID: x.record.ID, given: credentialsOf(r), running: map[string]*task{},
		trace: telemetry.TraceContext{Parent: header(r, "Traceparent"), State: header(r, "Tracestate")},
	}
	// The handler returns, so that an idle socket keeps neither the request nor its deep stack.
	go k.serve()
}

// smallBuffers hands a connection over with less than net/http's 8 KiB of buffers. Most sockets are
// idle, and a large message goes past the buffers anyway.
type smallBuffers struct{ *exchange }

func (s smallBuffers) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, buffers, err := s.control().Hijack()
	if err == nil && buffers.Reader.Buffered() == 0 {
		buffers = bufio.NewReadWriter(bufio.NewReaderSize(conn, 512), bufio.NewWriterSize(conn, 512))
	}
	return conn, buffers, err
}

func (k *socket) serve() {
	s := k.server
	s.telemetry.Websockets.Inc()
	ctx, cancel := context.WithCancel(context.Background())
	k.ctx = ctx
	defer func() {
		if value := recover(); value != nil {
			record := k.record()
			record.Fail(panicked(value))
			s.telemetry.End(s.telemetry.Begin(ctx, &record, k.trace), &record)
		}
		cancel()
		_ = k.conn.CloseNow()
		if k.uncount != nil {
			k.uncount()
		}
		s.telemetry.Websockets.Dec()
		s.streams.sockets.Done()
	}()
	if k.conn.Subprotocol() != subprotocol {
		k.close(closeWrongProtocol, "Ask for the subprotocol "+subprotocol+".")
		return
	}
	defer context.AfterFunc(s.streams.ctx, k.leaveIfIdle)()
	late := time.AfterFunc(s.config.ClientTimeout, func() { k.close(closeInitTimeout, "Send connection_init as soon as the socket is open.") })
	defer late.Stop()
	k.conn.SetReadLimit(-1) // read applies the limits, and can name them
	k.limit.Store(&bodyLimit{bytes: initBytes})

	for acknowledged := false; ; {
		m, ok := k.read()
		switch {
		case !ok:
		case m.Type == "ping":
			ok = k.write([]byte(`{"type":"pong"}`)) == nil
		case m.Type == "pong":
		case m.Type == "connection_init" && acknowledged:
			ok = k.close(closeInitialisedOnce, "Send connection_init only once.")
		case m.Type == "connection_init":
			ok = late.Stop() && k.acknowledge(m.Payload)
			acknowledged = true
		case (m.Type != "subscribe" && m.Type != "complete") || m.ID == "" || len(m.ID) > 200:
			ok = k.close(closeBadRequest, "INVALID: The message has an unknown type, or needs an id of up to 200 bytes.")
		case !acknowledged:
			ok = k.close(closeNotInitialised, "UNAUTHENTICATED: Send connection_init first.")
		case m.Type == "subscribe":
			ok, m.upload = k.start(m), nil
		default:
			k.cancel(m.ID)
		}
		if m.upload.Close(); !ok {
			return
		}
	}
}

func (k *socket) acknowledge(payload json.RawMessage) bool {
	given, err := decodeCredentials(payload)
	if err != nil {
		return k.close(closeBadRequest, "INVALID: Authorization and X-Tenant must be strings in an object, each given once.")
	}
	k.given.authorization = cmp.Or(given.authorization, k.given.authorization)
	k.given.tenant = cmp.Or(given.tenant, k.given.tenant)

	record := k.record()
	ctx := k.server.telemetry.Begin(k.ctx, &record, k.trace)
	defer k.server.telemetry.End(ctx, &record)
	session, err := k.admit(ctx, &record)
	if err == nil {
		k.tenant = session.TenantSlug()
		k.uncount, err = k.server.openSockets.admit(session)
	}
	if err != nil {
		reason := k.server.reason(ctx, err)
		record.Fail(reason)
		return k.turnAway(reason)
	}
	k.beat()
	return k.write([]byte(`{"type":"connection_ack"}`)) == nil
}

func (k *socket) record() telemetry.Request {
	return telemetry.Request{ID: k.requestID, Route: "websocket"}
}

func (k *socket) turnAway(reason *apperr.Error) bool {
	code := closeForbidden
	if reason.Code == apperr.Unavailable || reason.Code == apperr.Limit || reason.Code == apperr.Internal {
		code = websocket.StatusTryAgainLater
	}
	return k.close(code, string(reason.Code)+": "+reason.Message)
}

// close returns false, for the reading loop to stop.
func (k *socket) close(code websocket.StatusCode, reason string) bool {
	const longestReason = 123
	if len(reason) > longestReason {
		reason = strings.ToValidUTF8(reason[:longestReason-len("…")], "") + "…"
	}
	_ = k.conn.Close(code, reason)
	return false
}
