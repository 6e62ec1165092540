// Package apperr is the one error type that reaches a caller, and the way in which a message quotes a
// caller's text. It knows nothing of rules, storage or transports.
package apperr

import (
	"errors"
	"fmt"
)

// Code classifies an error for programs. It is the API's extensions.code.
type Code string

// The values of Code.
const (
	Unauthenticated    Code = "UNAUTHENTICATED"
	Forbidden          Code = "FORBIDDEN"
	Escalation         Code = "ESCALATION"
	LastAdmin          Code = "LAST_ADMIN"
	SeparationOfDuties Code = "SEPARATION_OF_DUTIES"
	NotFound           Code = "NOT_FOUND"
	Conflict           Code = "CONFLICT"
	Invalid            Code = "INVALID"
	Limit              Code = "LIMIT"
	Unavailable        Code = "UNAVAILABLE"
	Internal           Code = "INTERNAL"
)

// Error is the one error type that reaches a caller. Its Message says what to do next. It names
// entries only through Quote, which is how the service finds those that a caller may not read.
type Error struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
	Details

	// Origin is for package rbac, which keeps an rbac.Origin here. It is never shown to the caller.
	Origin any `json:"-"`
	// Cause is for the log, and never shown to the caller.
	Cause error `json:"-"`
}

func (e *Error) Error() string { return e.Message }

func (e *Error) Unwrap() error { return e.Cause }

// Errorf makes an Error.
func Errorf(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Invalidf makes an INVALID error about one input field.
func Invalidf(field, format string, args ...any) *Error {
	return &Error{Code: Invalid, Message: fmt.Sprintf(format, args...), Details: Details{Field: field}}
}

// Limitf makes a LIMIT error that names the limit.
func Limitf(limit, format string, args ...any) *Error {
	err := Errorf(Limit, format, args...)
	err.Limit = limit
	return err
}

// CodeOf returns the code of err: empty for nil, and INTERNAL for an error that has none.
func CodeOf(err error) Code {
	if err == nil {
		return ""
	}
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Code
	}
	return Internal
}

// Ended is the error of a request whose context has ended, for this cause.
func Ended(cause error) *Error {
	return &Error{Code: Unavailable, Message: "The request ended before it was answered. Try again.", Cause: cause}
}
