package httpapi

import (
	"errors"
	"io"
	"net/http"
	"os"
	"sync"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/httpapi/httpstatus"
	"github.com/grantbook/grantbook/internal/httpapi/operation"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/work"
)

const (
	// bytesPerValue turns the limit on a body into one on its JSON values. A policy is one value, so
	// a caller who may send a larger body gets no more of them.
	bytesPerValue = 8
	// minUploadRate, in bytes a second, keeps a trickle from holding a connection open.
	minUploadRate = 16 << 10
	// maxSessionAge is how long a body may take before its sender is checked again. Otherwise one could
	// open a request, lose access, and only then say what they want.
	maxSessionAge = 100 * time.Millisecond
)

// buffers are for bodies and answers. Large ones are not kept.
var buffers = sync.Pool{New: func() any { return new(make([]byte, 0, 4<<10)) }}

func getBuffer() *[]byte { return buffers.Get().(*[]byte) }

func putBuffer(buffer *[]byte) {
	if cap(*buffer) <= 64<<10 {
		*buffer = (*buffer)[:0]
		buffers.Put(buffer)
	}
}

// bodyLimit is how much a caller may send at once, and the flag that says so.
type bodyLimit struct {
	bytes int64
	flag  string
}

func (s *Server) defaultBodyLimit() bodyLimit { return bodyLimit{s.config.Body, httpstatus.Body} }

func (s *Server) bodyLimitOf(session *service.Session) bodyLimit {
	if s.config.PolicyBody > s.config.Body && session.Holds(rbac.PolicyApply, "") {
		return bodyLimit{s.config.PolicyBody, httpstatus.PolicyBody}
	}
	return s.defaultBodyLimit()
}

func (l bodyLimit) exceeded() *apperr.Error {
	return operation.Exceeded(l.flag, "The request's body is larger than the limit of %d bytes.", l.bytes)
}

// receive reads a body into buffer, and returns a session that is no older than the body's end.
func (s *Server) receive(x *exchange, r *http.Request, session *service.Session, limit bodyLimit, buffer *[]byte) (*service.Session, error) {
	if r.ContentLength > limit.bytes {
		return nil, limit.exceeded()
	}
	opened, large := time.Now(), false
	for began := opened; ; {
		if !large && max(r.ContentLength, int64(len(*buffer))) > s.config.Body {
			// The rest waits with the client, and not in memory.
			if err := work.From(x.ctx).AwaitUpload(); err != nil {
				return nil, err
			}
			large, began = true, time.Now()
			_ = x.control().SetReadDeadline(began.Add(x.timeout))
		}
		if len(*buffer) == cap(*buffer) {
			// It grows with what has arrived, not with what was promised.
			more := min(3*int64(len(*buffer)), limit.bytes+1-int64(len(*buffer)))
			if r.ContentLength >= 0 {
				more = min(more, r.ContentLength+1-int64(len(*buffer)))
			}
			*buffer = work.Grow(*buffer, int(max(more, 1)))
		}
		n, err := r.Body.Read((*buffer)[len(*buffer):cap(*buffer)])
		*buffer = (*buffer)[:len(*buffer)+n]
		switch {
		case int64(len(*buffer)) > limit.bytes:
			return nil, limit.exceeded()
		case errors.Is(err, io.EOF):
			if time.Since(opened) > maxSessionAge {
				return s.open(x.ctx, credentialsOf(r), &x.record)
			}
			return session, nil
		case errors.Is(err, os.ErrDeadlineExceeded):
			return nil, operation.Exceeded(httpstatus.ClientTimeout, "The request's body came too slowly: the time-out is %s.", x.timeout)
		case err != nil:
			return nil, apperr.Errorf(apperr.Invalid, "The request's body was cut off. Send it again.")
		}
		earned := time.Duration(len(*buffer)) * (time.Second / minUploadRate)
		_ = x.control().SetReadDeadline(began.Add(min(earned, time.Since(began)) + x.timeout))
	}
}

// leaveUnread keeps net/http from waiting for the body before it sends a refusal.
func leaveUnread(x *exchange, r *http.Request) {
	if r.ContentLength != 0 && r.ProtoMajor == 1 {
		x.Header().Set("Connection", "close")
	}
}

// discard lets a known caller finish sending a body that has been refused, for one time-out. Many
// clients read nothing until then, and would report a broken pipe instead of the refusal.
func discard(x *exchange, r *http.Request) {
	if x.flush() == nil && header(r, "Expect") == "" {
		_ = x.control().SetReadDeadline(time.Now().Add(x.timeout))
		_, _ = io.Copy(io.Discard, r.Body)
	}
}

// admitAndRead admits the caller of an HTTP request and reads its body, if it is a POST. When it returns
// nil, it has called refuse.
func (s *Server) admitAndRead(x *exchange, r *http.Request, mayApply bool, buffer *[]byte, refuse func(error)) *service.Session {
	session, err := s.admit(x.ctx, credentialsOf(r), &x.record)
	if err == nil && r.Method == http.MethodPost {
		limit := s.defaultBodyLimit()
		if mayApply && (r.ContentLength < 0 || r.ContentLength > limit.bytes) {
			limit = s.bodyLimitOf(session)
		}
		session, err = s.receive(x, r, session, limit, buffer)
	}
	switch code := apperr.CodeOf(err); {
	case err == nil:
		return session
	case code == apperr.Unauthenticated || isLimit(err, httpstatus.ClientTimeout):
		leaveUnread(x, r)
		refuse(err)
	case r.ContentLength < 0 || r.ContentLength > 64<<10:
		_ = x.control().EnableFullDuplex()
		leaveUnread(x, r)
		refuse(err)
		discard(x, r)
	default:
		refuse(err)
	}
	return nil
}

func isLimit(err error, flag string) bool {
	known, ok := errors.AsType[*apperr.Error](err)
	return ok && known.Limit == flag
}
