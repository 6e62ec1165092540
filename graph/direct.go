package graph

import (
	"context"
	"io"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// gqlgen's executor spends half a dozen allocations on each field and a goroutine on each element
// of a list, so that any field can fail, be guarded or wait. The types in shapes.go, which answer
// the questions that applications ask all day, have no such fields. Whatever is selected of them is
// written straight to JSON.

// writeDirectly wraps an operation's field middleware, which still sees each resolver's own result.
func writeDirectly(oc *graphql.OperationContext) {
	inner := oc.ResolverMiddleware
	oc.ResolverMiddleware = func(ctx context.Context, next graphql.Resolver) (any, error) {
		result, err := inner(ctx, next)
		if err == nil {
			if written := direct(ctx, oc, result); written != nil {
				return written, nil
			}
		}
		return result, err
	}
}

// An encoder appends a value as JSON.
type encoder[T any] func(out []byte, v T) []byte

// A column makes the encoder of one field, given what is selected under it.
type column[T any] func(oc *graphql.OperationContext, selected ast.SelectionSet) encoder[T]

// A shape is an object type whose fields have no arguments and no directives, and cannot fail.
type shape[T any] struct {
	name    string
	columns map[string]column[T]
}

// compile resolves fragments, aliases and @skip once, for all the objects of a list.
func (s *shape[T]) compile(oc *graphql.OperationContext, selected ast.SelectionSet) encoder[T] {
	fields := graphql.CollectFields(oc, selected, []string{s.name})
	encoders := make([]encoder[T], len(fields))
	for i, field := range fields {
		if field.Name == "__typename" {
			encoders[i] = func(out []byte, _ T) []byte { return appendString(out, s.name) }
		} else {
			encoders[i] = s.columns[field.Name](oc, field.Selections)
		}
	}
	return func(out []byte, v T) []byte {
		out = append(out, '{')
		for i, encode := range encoders {
			out = encode(appendName(out, i, fields[i].Alias), v)
		}
		return append(out, '}')
	}
}

// one writes the object that the current field resolved to.
func (s *shape[T]) one(ctx context.Context, oc *graphql.OperationContext, v T) graphql.Marshaler {
	encode := s.compile(oc, graphql.GetFieldContext(ctx).Field.Selections)
	return appender(func(out []byte) []byte { return encode(out, v) })
}

// many writes the list that the current field resolved to.
func (s *shape[T]) many(ctx context.Context, oc *graphql.OperationContext, list []T) graphql.Marshaler {
	if len(list) == 0 {
		return nil // gqlgen knows whether that is null or []
	}
	encode := s.compile(oc, graphql.GetFieldContext(ctx).Field.Selections)
	return appender(func(out []byte) []byte { return appendList(out, list, encode) })
}

// leaf is a column with nothing under it.
func leaf[T, V any](write func([]byte, V) []byte, get func(T) V) column[T] {
	encode := func(out []byte, v T) []byte { return write(out, get(v)) }
	return func(*graphql.OperationContext, ast.SelectionSet) encoder[T] { return encode }
}

// nested is a column that lists objects of another shape.
func nested[T, E any](of *shape[E], get func(T) []E) column[T] {
	return func(oc *graphql.OperationContext, selected ast.SelectionSet) encoder[T] {
		encode := of.compile(oc, selected)
		return func(out []byte, v T) []byte { return appendList(out, get(v), encode) }
	}
}

// An appender is a value that is written in one piece.
type appender func(out []byte) []byte

var scratch = sync.Pool{New: func() any { return new([]byte) }}

// mostScratch keeps one huge answer from pinning its buffer in the pool.
const mostScratch = 256 << 10

func (a appender) MarshalGQL(w io.Writer) {
	buffer := scratch.Get().(*[]byte)
	*buffer = a((*buffer)[:0])
	_, _ = w.Write(*buffer) // gqlgen writes to memory
	if cap(*buffer) <= mostScratch {
		scratch.Put(buffer)
	}
}

// appendName begins a member of an object. An alias is a GraphQL name, which has nothing to escape.
func appendName(out []byte, place int, alias string) []byte {
	if place > 0 {
		out = append(out, ',')
	}
	return append(append(append(out, '"'), alias...), '"', ':')
}

func appendList[T any](out []byte, list []T, encode encoder[T]) []byte {
	out = append(out, '[')
	for i := range list {
		if cap(out)-len(out) < 512 {
			out = slices.Grow(out, len(out)) // append would grow a long answer by quarters, and copy it often
		}
		if i > 0 {
			out = append(out, ',')
		}
		out = encode(out, list[i])
	}
	return append(out, ']')
}

func appendStrings(out []byte, list []string) []byte {
	return appendList(out, list, appendString)
}

func appendString(out []byte, text string) []byte {
	const hex = "0123456789abcdef"
	out = append(out, '"')
	start := 0
	for i := range len(text) {
		switch c := text[i]; {
		case c == '"' || c == '\\':
			out, start = append(append(out, text[start:i]...), '\\', c), i+1
		case c < ' ':
			out, start = append(append(out, text[start:i]...), '\\', 'u', '0', '0', hex[c>>4], hex[c&0xf]), i+1
		}
	}
	return append(append(out, text[start:]...), '"')
}

// appendOptional writes an empty string as null.
func appendOptional(out []byte, text string) []byte {
	if text == "" {
		return append(out, "null"...)
	}
	return appendString(out, text)
}

func appendInt(out []byte, n int) []byte { return strconv.AppendInt(out, int64(n), 10) }

func appendTime(out []byte, t *time.Time) []byte {
	if t == nil {
		return append(out, "null"...)
	}
	return append(t.UTC().AppendFormat(append(out, '"'), time.RFC3339Nano), '"')
}
