package operation

import (
	"errors"
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator"
	"github.com/vektah/gqlparser/v2/validator/rules"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/work"
)

// maxFaults is how many faults of one query are reported.
const maxFaults = 20

// What reading a query takes of a request's budget: for each byte, and for each unit that measure counts.
const (
	stepsPerQueryByte = 10
	stepsToValidate   = 20
)

// maxCompiledWork bounds the memory of a compiled query, which has its fragments written out.
const maxCompiledWork = 20_000

// document is a valid query. Requests share it, so nothing may change it.
type document struct {
	*ast.QueryDocument
	text string
	// work is what it cost to validate, which also bounds what collecting its fields costs.
	work       float64
	operations []definition
}

type definition struct {
	*ast.OperationDefinition
	// neverNull are the variables that are used where null is not allowed.
	neverNull []string
	// cost is the estimate, unless costVaries with the variables.
	cost       float64
	costVaries bool
	// compiled may be nil. With @skip or @include, the fields depend on the variables, so the query is
	// compiled for each request.
	compiled          Compiled
	compilePerRequest bool
}

// read parses, measures and validates, in that order: validation takes time that is quadratic in
// the query, so it sees only those that have been measured.
func (e *Executor) read(text string, budget *work.Budget) (*document, gqlerror.List) {
	if len(text) > e.limits.Size {
		return nil, wrap(Exceeded("max-query-size",
			"The query's text has %d bytes, and the limit is %d. Send long values, such as a policy, as variables.", len(text), e.limits.Size))
	}
	budget.Spend(stepsPerQueryByte * len(text))
	text = strings.Clone(text) // the document keeps it, and it may be part of a long URL
	parsed, err := parse(text)
	if err != nil {
		fault, ok := errors.AsType[*gqlerror.Error](err)
		if !ok {
			fault = gqlerror.Errorf("%v", err)
		}
		if strings.HasPrefix(fault.Message, "exceeded maximum nesting depth") {
			return nil, wrap(tooDeep(e.limits.Depth))
		}
		return nil, gqlerror.List{invalid(fault, "The query cannot be parsed: ")}
	}
	if len(parsed.Operations) == 0 {
		return nil, wrap(apperr.Invalidf("query", "The query has no operation. Try { me { id } }."))
	}
	size, err := measure(parsed, e.limits)
	if err != nil {
		return nil, wrap(err)
	}
	budget.Spend(stepsToValidate * size.work)
	if faults := validator.ValidateWithRules(e.schema, parsed, validationRules); len(faults) > 0 {
		return nil, explain(faults)
	}
	doc := &document{QueryDocument: parsed, text: text, work: float64(size.work)}
	for _, op := range parsed.Operations {
		if fault := checkRootField(op); fault != nil {
			return nil, gqlerror.List{fault}
		}
		def := definition{OperationDefinition: op, neverNull: detachVariables(op)}
		def.cost, def.costVaries = e.estimate(op, nil)
		if e.compile != nil && op.Operation == ast.Query && size.work <= maxCompiledWork {
			if def.compilePerRequest = size.conditional; !size.conditional {
				def.compiled = e.compile(&graphql.OperationContext{Doc: parsed, Operation: op})
			}
		}
		doc.operations = append(doc.operations, def)
	}
	return doc, nil
}

// weight is the document's share of the cache, in bytes of text. A compiled query takes about as much
// for each unit of work as a parsed query does for half a byte.
func (d *document) weight() int {
	if slices.ContainsFunc(d.operations, func(op definition) bool { return op.compiled != nil }) {
		return len(d.text) + int(d.work)/2
	}
	return len(d.text)
}

func explain(faults gqlerror.List) gqlerror.List {
	if slices.ContainsFunc(faults, func(f *gqlerror.Error) bool { return f.Rule == rules.MaxIntrospectionDepth.Name }) {
		return gqlerror.List{gqlerror.Wrap(apperr.Limitf("introspection-depth",
			"Introspection may nest fields, inputFields, interfaces and possibleTypes 2 deep. "+
				"Ask for __schema { types }, which lists every type, or fetch /schema.graphqls."))}
	}
	faults = faults[:min(len(faults), maxFaults)]
	for i, fault := range faults {
		faults[i] = invalid(fault, "")
	}
	return faults
}

func invalid(fault *gqlerror.Error, prefix string) *gqlerror.Error {
	located := gqlerror.Wrap(apperr.Errorf(apperr.Invalid, "%s%s", prefix, apperr.Clip(fault.Message, 500)))
	located.Locations = fault.Locations
	return located
}

func wrap(err error) gqlerror.List { return gqlerror.List{gqlerror.Wrap(err)} }

func (d *document) choose(name string) (*definition, error) {
	if name == "" {
		if len(d.operations) > 1 {
			return nil, apperr.Invalidf("operationName", "The query has several operations. Name one in operationName.")
		}
		return &d.operations[0], nil
	}
	for i := range d.operations {
		if d.operations[i].Name == name {
			return &d.operations[i], nil
		}
	}
	return nil, apperr.Invalidf("operationName", "The query has no operation named %q.", apperr.Clip(name, 100))
}
