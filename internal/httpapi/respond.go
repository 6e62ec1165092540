package httpapi

import (
	"context"
	"net/http"
	"slices"
	"strconv"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/httpapi/httpstatus"
	"github.com/grantbook/grantbook/internal/httpapi/operation"
	"github.com/grantbook/grantbook/internal/work"
)

func respond(x *exchange, status int, answer operation.Answer, media mediaType) {
	recordErrors(&x.record, answer)
	buffer := getBuffer()
	defer putBuffer(buffer)
	*buffer = answer.AppendJSON(*buffer)

	header := x.Header()
	header["Content-Type"] = contentTypes[media]
	// net/http works the length out for a short answer that is not flushed, and chunks any other.
	if len(*buffer) > 1<<10 || answer.Data == nil {
		header["Content-Length"] = []string{strconv.Itoa(len(*buffer))}
	}
	if slices.ContainsFunc(answer.Errors, func(shown *gqlerror.Error) bool { return isLimit(shown, work.LimitQueue) }) {
		advise(header, http.StatusTooManyRequests) // beside a mutation's data, the status must be 200
	}
	if status != http.StatusOK {
		advise(header, status)
		x.WriteHeader(status)
	}
	_, _ = x.Write(*buffer) // it fails only when the client has gone
}

// advise adds the headers that tell a client what to do about a status.
func advise(header http.Header, status int) {
	switch status {
	case http.StatusUnauthorized:
		header.Set("WWW-Authenticate", `Bearer realm="grantbook"`)
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		header.Set("Retry-After", "1")
	}
}

// refuse answers a request that will not run.
func (s *Server) refuse(x *exchange, err error, media mediaType) {
	answer := operation.Answer{Errors: s.executor.Refuse(x.ctx, err)}
	respond(x, statusOfAnswer(answer, media), answer, media)
}

func (s *Server) refuseWith(x *exchange, status int, err error, media mediaType) {
	respond(x, status, operation.Answer{Errors: s.executor.Refuse(x.ctx, err)}, media)
}

// reason returns err as a caller may see it.
func (s *Server) reason(ctx context.Context, err error) *apperr.Error {
	return operation.Reason(s.executor.Refuse(ctx, err)[0])
}

// statusOfAnswer is 200 whenever the operation ran, whatever became of its fields: GraphQL over HTTP
// allows no other status beside data. Under application/json, whose clients read errors only from a
// 200, so is every refusal but those that a client or proxy acts on by status.
func statusOfAnswer(answer operation.Answer, media mediaType) int {
	if answer.Data != nil || len(answer.Errors) == 0 {
		return http.StatusOK
	}
	status := httpstatus.Of(operation.Reason(answer.Errors[0]))
	if media == jsonType && (status == http.StatusBadRequest || status == http.StatusForbidden || status == http.StatusNotFound) {
		return http.StatusOK
	}
	return status
}
