// Package httpstatus gives errors their HTTP statuses, the same for GraphQL and for AuthZEN. It knows
// neither protocol's bodies.
package httpstatus

import (
	"net/http"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/work"
)

// The limits that have a status of their own, by the flags that set them.
const (
	PersonRate    = "rate-limit"
	TenantRate    = "tenant-rate-limit"
	PersonStreams = "max-person-streams"
	TenantStreams = "max-tenant-streams"
	Body          = "max-body"
	PolicyBody    = "max-policy-body"
	ClientTimeout = "client-timeout"
)

// Of gives an error its plain HTTP status.
func Of(reason *apperr.Error) int {
	switch reason.Limit {
	case PersonRate, TenantRate, PersonStreams, TenantStreams, work.LimitQueue:
		return http.StatusTooManyRequests
	case Body, PolicyBody:
		return http.StatusRequestEntityTooLarge
	case ClientTimeout:
		return http.StatusRequestTimeout
	}
	switch reason.Code {
	case apperr.Unauthenticated:
		return http.StatusUnauthorized
	case apperr.Forbidden:
		return http.StatusForbidden
	case apperr.NotFound:
		return http.StatusNotFound
	case apperr.Unavailable:
		return http.StatusServiceUnavailable
	case apperr.Internal:
		return http.StatusInternalServerError
	default:
		return http.StatusBadRequest
	}
}
