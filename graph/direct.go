package graph

import (
	"context"
	"io"
	"iter"
	"slices"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// gqlgen's executor spends half a dozen allocations on each field and a goroutine on each element
// of a list, so that any field can fail, be guarded or wait. The types in shapes.go, which answer
// the questions that applications ask all day, have no such fields. Whatever is selected of them is
// written straight to JSON.

// Charge adds to an operation's cost the fields and the text that were written directly, which its
// middleware does not see. An error means that the operation may write no more.
type Charge = func(fields, textBytes int) error

// writeDirectly wraps an operation's field middleware, which still sees each resolver's own result.
func writeDirectly(oc *graphql.OperationContext, charge Charge) {
	inner := oc.ResolverMiddleware
	oc.ResolverMiddleware = func(ctx context.Context, next graphql.Resolver) (any, error) {
		result, err := inner(ctx, next)
		if err != nil {
			return result, err
		}
		write := direct(ctx, oc, result)
		if write == nil {
			return result, nil
		}
		// Written now and not with the rest of the answer, so that a refusal can still make the field null.
		buffer, b := scratch.Get().(*[]byte), bill{charge: charge}
		out := write(&b, (*buffer)[:0])
		if cap(out) <= mostScratch {
			*buffer, out = out, slices.Clone(out)
			scratch.Put(buffer)
		}
		if b.refusal != nil {
			return nil, b.refusal
		}
		return written(out), nil
	}
}

var scratch = sync.Pool{New: func() any { return new([]byte) }}

// mostScratch keeps one huge answer from pinning its buffer in the pool.
const mostScratch = 256 << 10

// written is a value that is JSON already.
type written []byte

func (json written) MarshalGQL(w io.Writer) { _, _ = w.Write(json) } // gqlgen writes to memory

// A bill charges for one value as it is written. After a refusal, what was written is of no use.
type bill struct {
	charge  Charge
	refusal error
}

// shortField is the length of a field, with its name, that is not worth a call to charge.
const shortField = 64

func (b *bill) add(fields, textBytes int) {
	if b.refusal == nil {
		b.refusal = b.charge(fields, textBytes)
	}
}

// An appender appends a value that it holds.
type appender func(b *bill, out []byte) []byte

// An encoder appends a value as JSON.
type encoder[T any] func(b *bill, out []byte, v T) []byte

// A column makes the encoder of one field, given what is selected under it.
type column[T any] func(oc *graphql.OperationContext, selected ast.SelectionSet) encoder[T]

// A shape is an object type whose fields have no arguments and no directives, and cannot fail.
type shape[T any] struct {
	name    string
	columns map[string]column[T]
}

// compile resolves fragments, aliases and @skip once, for all the objects of a list. width is the
// number of fields in each.
func (s *shape[T]) compile(oc *graphql.OperationContext, selected ast.SelectionSet) (encode encoder[T], width int) {
	type member struct {
		name   string
		leaf   bool
		encode encoder[T]
	}
	fields := graphql.CollectFields(oc, selected, []string{s.name})
	members := make([]member, len(fields))
	for i, field := range fields {
		members[i] = member{name: field.Alias, leaf: len(field.Selections) == 0}
		if field.Name == "__typename" {
			members[i].encode = func(_ *bill, out []byte, _ T) []byte { return appendString(out, s.name) }
		} else {
			members[i].encode = s.columns[field.Name](oc, field.Selections)
		}
	}
	return func(b *bill, out []byte, v T) []byte {
		out = append(out, '{')
		for i := 0; i < len(members) && b.refusal == nil; i++ {
			m, start := &members[i], len(out)
			if out = m.encode(b, appendName(out, i, m.name), v); m.leaf && len(out)-start > shortField {
				b.add(0, len(out)-start)
			}
		}
		return append(out, '}')
	}, max(len(members), 1)
}

// one writes the object that the current field resolved to.
func (s *shape[T]) one(ctx context.Context, oc *graphql.OperationContext, v T) appender {
	encode, _ := s.compile(oc, graphql.GetFieldContext(ctx).Field.Selections)
	return func(b *bill, out []byte) []byte { return encode(b, out, v) }
}

// many writes the list that the current field resolved to.
func (s *shape[T]) many(ctx context.Context, oc *graphql.OperationContext, list []T) appender {
	if len(list) == 0 {
		return nil // gqlgen knows whether that is null or []
	}
	encode, _ := s.compile(oc, graphql.GetFieldContext(ctx).Field.Selections)
	return func(b *bill, out []byte) []byte { return appendList(b, out, list, encode) }
}

// leaf is a column with nothing under it.
func leaf[T, V any](write func([]byte, V) []byte, get func(T) V) column[T] {
	encode := func(_ *bill, out []byte, v T) []byte { return write(out, get(v)) }
	return func(*graphql.OperationContext, ast.SelectionSet) encoder[T] { return encode }
}

// nested is a column that lists objects of another shape. Its first was paid for with the field above.
func nested[T, E any](of *shape[E], each func(T) iter.Seq[E]) column[T] {
	return func(oc *graphql.OperationContext, selected ast.SelectionSet) encoder[T] {
		encode, width := of.compile(oc, selected)
		return func(b *bill, out []byte, v T) []byte {
			list := struct { // one allocation for all that the loop changes
				out    []byte
				length int
			}{out: append(out, '[')}
			each(v)(func(element E) bool {
				if list.length > 0 {
					b.add(width, 0)
				}
				list.out = encode(b, appendSeparator(list.out, list.length), element)
				list.length++
				return b.refusal == nil
			})
			return append(list.out, ']')
		}
	}
}

func appendList[T any](b *bill, out []byte, list []T, encode encoder[T]) []byte {
	out = append(out, '[')
	for i := 0; i < len(list) && b.refusal == nil; i++ {
		out = encode(b, appendSeparator(out, i), list[i])
	}
	return append(out, ']')
}
