//go:build !race

package large

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/grantbook/grantbook/graph"
)

var schema = gqlparser.MustLoadSchema(&ast.Source{Input: graph.Source()})

// An operationWriter makes random operations from the schema alone, so that a new field is covered at once.
type operationWriter struct {
	*rand.Rand
	shape shape
	root  string
}

// write returns an operation on one root field, which it may repeat. A mutation is a dry run.
func (w *operationWriter) write(kind string, field *ast.FieldDefinition, repeat bool) string {
	w.root = strings.ToLower(field.Name)
	copies := 1
	if repeat {
		copies = []int{1, 1, 3, 20, 200}[w.IntN(5)]
	}
	var text strings.Builder
	for i := 0; i < copies && text.Len() < 20<<10; i++ {
		fmt.Fprintf(&text, " a%d: %s", i, w.field(field, 4))
	}
	return kind + " {" + text.String() + " }"
}

func (w *operationWriter) field(f *ast.FieldDefinition, depth int) string {
	var arguments []string
	for _, a := range f.Arguments {
		switch {
		case a.Name == "dryRun":
			arguments = append(arguments, "dryRun: true")
		case a.Name == "after" || a.Name == "ifRevision":
		case a.Type.NonNull || w.IntN(3) == 0:
			arguments = append(arguments, a.Name+": "+w.value(a.Name, a.Type))
		}
	}
	text := f.Name
	if arguments != nil {
		text += "(" + strings.Join(arguments, ", ") + ")"
	}
	of := schema.Types[f.Type.Name()]
	if of.Kind != ast.Object {
		return text
	}
	selected := []string{"__typename"}
	for _, inner := range of.Fields {
		if object := schema.Types[inner.Type.Name()].Kind == ast.Object; w.IntN(2) == 0 && (depth > 0 || !object) {
			selected = append(selected, w.field(inner, depth-1))
		}
	}
	return text + " { " + strings.Join(selected, " ") + " }"
}

func (w *operationWriter) value(name string, t *ast.Type) string {
	if t.Elem != nil {
		items := make([]string, []int{1, 2, 3, 100}[w.IntN(4)])
		for i := range items {
			items[i] = w.value(name, t.Elem)
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	switch of := schema.Types[t.NamedType]; {
	case of.Kind == ast.InputObject:
		var fields []string
		for _, f := range of.Fields {
			if f.Type.NonNull || w.IntN(3) == 0 || f.Name == "force" {
				fields = append(fields, f.Name+": "+w.value(f.Name, f.Type))
			}
		}
		return "{" + strings.Join(fields, ", ") + "}"
	case of.Kind == ast.Enum:
		return of.EnumValues[w.IntN(len(of.EnumValues))].Name
	case of.Name == "Boolean":
		return strconv.FormatBool(w.IntN(3) > 0)
	case name == "first" || name == "days":
		return strconv.Itoa([]int{1, 10, 500}[w.IntN(3)])
	case of.Name == "Int":
		return strconv.Itoa(1 + w.IntN(3))
	case of.Name == "Time":
		return strconv.Quote(time.Date(2001+89*w.IntN(2), 1, 1, 0, 0, 0, 0, time.UTC).Format(time.RFC3339))
	default:
		return strconv.Quote(w.text(name))
	}
}

// text mostly names an entry of the kind that the argument is for, and often the busiest one.
func (w *operationWriter) text(name string) string {
	name = strings.ToLower(name)
	if slices.Contains([]string{"key", "keys", "id", "name"}, name) {
		name = w.root
	}
	has := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(name, word) })
	}
	pick := func(n int) int { return w.IntN(2) * w.IntN(max(n, 1)) }
	var key string
	switch s := w.shape; {
	case name == "policy":
		return "users: [{id: newcomer, roles: [r0]}]"
	case name == "slug":
		return s.name
	case name == "template":
		return "blank"
	case has("search"):
		return []string{"zzz", "é", "1", "User 7"}[w.IntN(4)]
	case has("separation", "rule"):
		key = fmt.Sprint("rule", pick(s.rules))
	case has("module", "switch"):
		key = fmt.Sprint("m", pick(modules))
	case has("scope", "parent"):
		key = fmt.Sprint("s", pick(s.scopes))
	case has("permission", "implies", "add", "remove"):
		key = fmt.Sprint("p", pick(s.permissions))
	case has("role", "includes"):
		key = fmt.Sprint("r", pick(s.roles))
	default:
		key = userID(pick(s.users))
	}
	if name == w.root && has("create") || w.IntN(12) == 0 {
		return key + "x"
	}
	return key
}
