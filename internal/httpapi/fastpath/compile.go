package fastpath

import (
	"strconv"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/grantbook/grantbook/graph"
	"github.com/grantbook/grantbook/internal/httpapi/operation"
)

// A writer appends a value as JSON, or gives the request up.
type writer[T any] func(r *request, out []byte, v T) []byte

// A compiler makes the writer of one selected field, or returns nil if it cannot.
type compiler[T any] func(*field) writer[T]

// An objectType is a type of the schema, with those of its fields that can be compiled.
type objectType[T any] struct {
	name   string
	fields map[string]compiler[T]
}

// compile resolves fragments, aliases, @skip and @include.
func (o *objectType[T]) compile(oc *graphql.OperationContext, selected ast.SelectionSet) writer[T] {
	fields := graphql.CollectFields(oc, selected, []string{o.name})
	writers := make([]writer[T], len(fields))
	for i := range fields {
		if writers[i] = o.compileField(&field{oc: oc, CollectedField: fields[i]}); writers[i] == nil {
			return nil
		}
	}
	return func(r *request, out []byte, v T) []byte {
		out = append(out, '{')
		for i := 0; i < len(writers) && !r.givenUp; i++ {
			out = writers[i](r, appendName(out, i, fields[i].Alias), v)
		}
		return append(out, '}')
	}
}

func (o *objectType[T]) compileField(f *field) writer[T] {
	if f.Name == "__typename" {
		return func(_ *request, out []byte, _ T) []byte { return appendString(out, o.name) }
	}
	compile := o.fields[f.Name]
	if compile == nil {
		return nil
	}
	write := compile(f)
	ignored := f.ignoredArguments()
	checks, known := f.directives()
	switch {
	case write == nil || !known:
		return nil
	case len(ignored)+len(checks) == 0:
		return write
	}
	return func(r *request, out []byte, v T) []byte {
		for _, a := range ignored {
			r.require(a.value(r) == nil)
		}
		for _, check := range checks {
			r.require(check(r, v) == nil)
		}
		if r.givenUp {
			return out
		}
		return write(r, out, v)
	}
}

// directives returns the checks that the schema declares for the field; false if one is not known here.
func (f *field) directives() (checks []func(r *request, parent any) error, known bool) {
	for _, directive := range f.Definition.Directives {
		switch directive.Name {
		case "deprecated", "signedIn": // no request starts without a session
		case "hasPermission":
			arguments, scope := directive.ArgumentMap(nil), f.argument("scope")
			key, _ := arguments["key"].(string)
			exceptSelf, _ := arguments["exceptSelf"].(bool)
			checks = append(checks, func(r *request, parent any) error {
				return graph.Permitted(r.session, parent, key, exceptSelf, func() string { return scope.orEmpty(r) })
			})
		default:
			return nil, false
		}
	}
	return checks, true
}

// one writes the object that a field has as its value.
func (o *objectType[T]) one(f *field) writer[T] { return o.compile(f.oc, f.Selections) }

// list writes the objects that a field has as its value.
func (o *objectType[T]) list(f *field) writer[[]T] {
	write, nullable := o.one(f), !f.Definition.Type.NonNull
	if write == nil {
		return nil
	}
	return func(r *request, out []byte, list []T) []byte {
		if list == nil && nullable {
			return append(out, "null"...)
		}
		out = append(out, '[')
		for i := 0; i < len(list) && !r.givenUp; i++ {
			out = write(r, appendSeparator(out, i), list[i])
		}
		return append(out, ']')
	}
}

// resolved is the writer of a field whose value resolve finds and write appends. It is nil if write is.
func resolved[T, V any](f *field, write writer[V], resolve func(*request, T) (V, error)) writer[T] {
	if write == nil {
		return nil
	}
	selected := f.CollectedField
	return func(r *request, out []byte, parent T) []byte {
		value, err := resolve(r, parent)
		if !r.require(err == nil) || !r.require(r.meter.Field(selected, value)) {
			return out
		}
		return write(r, out, value)
	}
}

// property is a field that takes no argument and cannot fail.
func property[T, V any](write compiler[V], get func(T) V) compiler[T] {
	return func(f *field) writer[T] {
		return resolved(f, write(f), func(_ *request, parent T) (V, error) { return get(parent), nil })
	}
}

// scalar is a field with nothing under it. Most values cost nothing, and the meter sees only the others.
func scalar[T, V any](write func([]byte, V) []byte, get func(T) V, costs func(V) bool) compiler[T] {
	return func(f *field) writer[T] {
		selected := f.CollectedField
		return func(r *request, out []byte, parent T) []byte {
			value := get(parent)
			if costs != nil && costs(value) && !r.require(r.meter.Field(selected, value)) {
				return out
			}
			return write(out, value)
		}
	}
}

func isLong(text string) bool { return len(text) >= operation.BytesPerUnit }

func text[T any](get func(T) string) compiler[T] { return scalar(appendString, get, isLong) }

// optionalText is null when it is empty.
func optionalText[T any](get func(T) string) compiler[T] { return scalar(appendOptional, get, isLong) }

func texts[T any](get func(T) []string) compiler[T] {
	return scalar(appendStrings, get, func(list []string) bool { return len(list) > 0 })
}

// decidedKeys is texts for a list that takes decisions to make, and so may cost even when it is empty.
func decidedKeys[T any](get func(T) []string) compiler[T] {
	return scalar(appendStrings, get, func([]string) bool { return true })
}

func boolean[T any](get func(T) bool) compiler[T] { return scalar(strconv.AppendBool, get, nil) }

func integer[T any](get func(T) int) compiler[T] { return scalar(appendInt, get, nil) }

func optionalTime[T any](get func(T) *time.Time) compiler[T] { return scalar(appendTime, get, nil) }
