package httpapi

import (
	"context"
	"mime"
	"net/http"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/httpapi/operation"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/telemetry"
	"github.com/grantbook/grantbook/internal/work"
)

// serveGraphQL follows the GraphQL over HTTP specification, and hands streams to their transports.
func (s *Server) serveGraphQL(x *exchange, r *http.Request) {
	if r.Method == http.MethodGet && strings.EqualFold(header(r, "Upgrade"), "websocket") {
		s.serveWebsocket(x, r)
		return
	}
	accepts := negotiate(r.Header["Accept"])
	if r.Method != http.MethodPost {
		x.Header().Set("Cache-Control", "no-store")
		if r.Method != http.MethodGet {
			x.Header().Set("Allow", "GET, POST")
			leaveUnread(x, r)
			s.refuseWith(x, http.StatusMethodNotAllowed, apperr.Errorf(apperr.Invalid, "Send GraphQL by POST, or a query by GET."), accepts.media)
			return
		}
	}
	read := (*Server).readRequest
	if accepts.onlyEvents {
		read = (*Server).readStreamRequest
	}
	session, request, ok := read(s, x, r, accepts.media)
	if !ok {
		return
	}
	op, faults := s.executor.Prepare(x.ctx, request)
	if faults != nil {
		s.deliver(x, operation.Answer{Errors: faults}, accepts)
		return
	}
	describe(&x.record, op)
	switch {
	case op.Kind() == ast.Mutation && r.Method == http.MethodGet:
		x.Header().Set("Allow", "POST")
		s.refuseWith(x, http.StatusMethodNotAllowed, apperr.Errorf(apperr.Invalid, "Send a mutation by POST, not by GET."), accepts.media)
	case op.Kind() != ast.Subscription:
		buffer := getBuffer()
		defer putBuffer(buffer)
		answer := s.run(x.ctx, session, op, *buffer)
		s.deliver(x, answer, accepts)
		if cap(answer.Data) > cap(*buffer) {
			*buffer = answer.Data // so that the next answer of this size need not grow it
		}
	case accepts.events:
		s.serveEvents(x, session, op, accepts.media)
	default:
		s.refuse(x, apperr.Errorf(apperr.Invalid,
			`A subscription needs a stream: send "Accept: text/event-stream", or use a websocket with graphql-transport-ws.`), accepts.media)
	}
}

// readRequest has answered with a refusal unless ok.
func (s *Server) readRequest(x *exchange, r *http.Request, media mediaType) (session *service.Session, request operation.Request, ok bool) {
	buffer := getBuffer()
	defer putBuffer(buffer)
	if session = s.admitAndRead(x, r, true, buffer, func(err error) { s.refuse(x, err, media) }); session == nil {
		return nil, request, false
	}
	var err error
	switch {
	case r.Method == http.MethodGet:
		request, err = operation.DecodeURL(r.URL.RawQuery, s.jsonLimits)
	case isJSON(header(r, "Content-Type")):
		request, err = s.decode(x.ctx, *buffer)
	default:
		s.refuseWith(x, http.StatusUnsupportedMediaType,
			apperr.Errorf(apperr.Invalid, `Send the request as JSON in UTF-8, with "Content-Type: application/json".`), media)
		return nil, request, false
	}
	switch {
	case err == nil:
		return session, request, true
	case apperr.CodeOf(err) == apperr.Invalid:
		s.refuseWith(x, http.StatusBadRequest, err, media)
	default:
		s.refuse(x, err, media)
	}
	return nil, request, false
}

// decode reads a request's JSON. A body that only a file can fill takes its turn as that file will.
func (s *Server) decode(ctx context.Context, body []byte) (_ operation.Request, err error) {
	defer work.Catch(&err)
	budget := work.From(ctx)
	if int64(len(body)) > s.config.Body {
		defer budget.Long()()
	}
	budget.Spend(2 * len(body))
	return operation.DecodeRequest(body, s.jsonLimits)
}

func isJSON(contentType string) bool {
	if contentType == "application/json" {
		return true
	}
	media, params, err := mime.ParseMediaType(contentType)
	charset := strings.ToLower(params["charset"])
	return err == nil && media == "application/json" && (charset == "" || charset == "utf-8" || charset == "utf8")
}

func (s *Server) run(ctx context.Context, session *service.Session, op *operation.Operation, buffer []byte) operation.Answer {
	defer s.telemetry.Step(ctx, "execute")()
	defer work.From(ctx).Reset() // a client that is slow to read holds no place
	return op.Run(service.WithSession(ctx, session), buffer)
}

func (s *Server) deliver(x *exchange, answer operation.Answer, accepts acceptance) {
	if accepts.onlyEvents {
		s.serveOneEvent(x, answer)
		return
	}
	respond(x, statusOfAnswer(answer, accepts.media), answer, accepts.media)
}

func describe(record *telemetry.Request, op *operation.Operation) {
	record.Kind, record.Operation = string(op.Kind()), op.Name()
}

func recordErrors(record *telemetry.Request, answer operation.Answer) {
	for _, shown := range answer.Errors {
		record.Fail(operation.Reason(shown))
	}
}
