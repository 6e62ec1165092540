package model

import (
	"bytes"
	"encoding/json"
	"io"
	"regexp"
	"strconv"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// time.Parse is looser than RFC 3339: it takes a one-digit hour, a comma and an offset of +24:60.
var timeShape = regexp.MustCompile(`^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)$`)

// MarshalTime writes an instant in UTC.
func MarshalTime(t time.Time) graphql.Marshaler {
	return graphql.MarshalString(t.UTC().Format(time.RFC3339Nano))
}

// UnmarshalTime reads an RFC 3339 instant. Unlike gqlgen's own scalar, it refuses an empty string
// and a time with no zone, which would mean different instants on different servers.
func UnmarshalTime(v any) (time.Time, error) {
	text, _ := v.(string)
	t, err := time.Parse(time.RFC3339Nano, text)
	if err != nil || !timeShape.MatchString(text) {
		return time.Time{}, apperr.Errorf(apperr.Invalid,
			"%s is not a time. Write it in RFC 3339 form with a zone, such as 2030-01-31T09:00:00Z or 2030-01-31T18:00:00+09:00.", show(v))
	}
	if t = rbac.Instant(t); t.Year() < 1 || t.Year() > 9999 {
		return time.Time{}, apperr.Errorf(apperr.Invalid, "%s is out of range. Give a time in the years 0001 to 9999, in UTC.", show(v))
	}
	return t, nil
}

// MarshalString is gqlgen's, but first makes room for a text that may be a whole report.
func MarshalString(text string) graphql.Marshaler {
	return graphql.WriterFunc(func(w io.Writer) {
		if answer, ok := w.(*bytes.Buffer); ok && len(text) > max(answer.Available(), 64<<10) {
			*answer = *bytes.NewBuffer(work.Grow(answer.Bytes(), len(text)+len(text)/8))
		}
		graphql.MarshalString(text).MarshalGQL(w)
	})
}

// UnmarshalString is gqlgen's.
func UnmarshalString(v any) (string, error) { return graphql.UnmarshalString(v) }

var wholeNumber = regexp.MustCompile(`^-?\d+$`)

// MarshalID writes an id as a string.
func MarshalID(id string) graphql.Marshaler { return graphql.MarshalString(id) }

// UnmarshalID reads a string, or a whole number digit for digit. A float is refused, because
// rounding may already have made it someone else's id.
func UnmarshalID(v any) (string, error) {
	switch v := v.(type) {
	case string:
		return v, nil
	case int:
		return strconv.Itoa(v), nil
	case int64:
		return strconv.FormatInt(v, 10), nil
	case json.Number:
		if wholeNumber.MatchString(v.String()) {
			return v.String(), nil
		}
	}
	return "", apperr.Errorf(apperr.Invalid, "%s is not an id. Send the id as a string.", show(v))
}

// MarshalInt writes a whole number.
func MarshalInt(n int) graphql.Marshaler { return graphql.MarshalInt(n) }

// UnmarshalInt reads a GraphQL Int, which has 32 bits.
func UnmarshalInt(v any) (int, error) {
	n, err := graphql.UnmarshalInt32(v)
	if err != nil {
		return 0, apperr.Errorf(apperr.Invalid, "%s is not an Int. Send a whole number between -2147483648 and 2147483647.", show(v))
	}
	return int(n), nil
}

// MarshalJSON writes a value that is JSON already.
func MarshalJSON(raw json.RawMessage) graphql.Marshaler {
	if len(raw) == 0 {
		return graphql.Null
	}
	return graphql.WriterFunc(func(w io.Writer) { _, _ = w.Write(raw) })
}

// UnmarshalJSON reads any value.
func UnmarshalJSON(v any) (json.RawMessage, error) { return json.Marshal(v) }

// show quotes a refused value for a message, without echoing all of a long one.
func show(v any) string {
	const most = 60
	encoded, _ := json.Marshal(v)
	if text := []rune(string(encoded)); len(text) > most {
		return string(text[:most]) + "…"
	}
	return string(encoded)
}
