package graph

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/executor"
	"github.com/vektah/gqlparser/v2/ast"
)

type uncharged struct{ of Schema }

func (u uncharged) Schema() *ast.Schema { return u.of.Schema() }

func (uncharged) Complexity(context.Context, string, string, int, map[string]any) (int, bool) {
	return 0, false
}

func (u uncharged) Exec(ctx context.Context) graphql.ResponseHandler { return u.of.Run(ctx, Free) }

// Free is a Charge that never refuses.
func Free(int, int) error { return nil }

// Runner returns what executes a query, with or without the direct writers. It is for the tests in
// shapes_test.go, which need a whole server and so cannot be in this package.
func Runner(t testing.TB, directly bool) func(ctx context.Context, query string) json.RawMessage {
	schema := generatedSchema(Config{})
	if directly {
		schema = uncharged{Schema{schema}}
	}
	exec := executor.New(schema)
	exec.SetQueryCache(graphql.MapCache[*ast.QueryDocument]{})
	return func(ctx context.Context, query string) json.RawMessage {
		t.Helper()
		ctx = graphql.StartOperationTrace(ctx)
		operation, errs := exec.CreateOperationContext(ctx, &graphql.RawParams{Query: query})
		if errs != nil {
			t.Fatal(errs)
		}
		next, ctx := exec.DispatchOperation(ctx, operation)
		response := next(ctx)
		if response.Errors != nil {
			t.Fatal(response.Errors)
		}
		return response.Data
	}
}

func (s *shape[T]) fields() (string, []string) { return s.name, slices.Sorted(maps.Keys(s.columns)) }

// PlannedFields lists the fields that can be planned, by type, for plan_test.go.
func PlannedFields() map[string][]string {
	return map[string][]string{
		queryObject.name:  slices.Collect(maps.Keys(queryObject.fields)),
		userObject.name:   slices.Collect(maps.Keys(userObject.fields)),
		accessObject.name: slices.Collect(maps.Keys(accessObject.fields)),
		reachObject.name:  slices.Collect(maps.Keys(reachObject.fields)),
	}
}

// A shape bypasses directives and arguments, so its type must never come to have any.
func TestShapesAreTheirTypes(t *testing.T) {
	schema := generatedSchema(Config{}).Schema()
	for _, fields := range []func() (string, []string){
		decisionShape.fields, sourceShape.fields, permissionAccessShape.fields, menuSectionShape.fields,
		menuItemShape.fields, holdingShape.fields, reachExceptionShape.fields, matrixCellShape.fields,
	} {
		name, columns := fields()
		var declared []string
		for _, field := range schema.Types[name].Fields {
			declared = append(declared, field.Name)
			if len(field.Arguments)+len(field.Directives) > 0 {
				t.Errorf("%s.%s has arguments or directives, so %[1]s cannot be written directly", name, field.Name)
			}
		}
		if slices.Sort(declared); !slices.Equal(columns, declared) {
			t.Errorf("%s has the fields %v, and its shape %v", name, declared, columns)
		}
	}
}

func FuzzAppendString(f *testing.F) {
	for _, seed := range []string{"", "plain", `"\`, "\x00\n\x1f\x7f", "zoë 😀 \u2028 </script>"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var got string
		if err := json.Unmarshal(appendString(nil, text), &got); err != nil || got != string([]rune(text)) {
			t.Errorf("%q came back as %q: %v", text, got, err)
		}
	})
}
