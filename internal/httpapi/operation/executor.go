// Package operation takes a GraphQL request from its JSON to its answer, within limits: it parses,
// measures, validates and caches the query, checks the variables, and runs the executable schema.
//
// It knows nothing of HTTP, websockets or callers: the session travels in the context, unread.
package operation

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/99designs/gqlgen/graphql"
	"github.com/maypok86/otter/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/work"
)

// Limits bound one operation.
type Limits struct {
	// Size is in bytes of query text.
	Size, Depth, Cost int
	// PageSize and Questions are enforced by the resolvers, whose message is the more useful one.
	// Here they only cap what a field is taken to cost.
	PageSize, Questions int
}

// Schema runs operations and feeds subscriptions.
type Schema interface {
	Schema() *ast.Schema
	// Run is gqlgen's Exec, which calls charge for the elements of the lists that are metered as they grow.
	Run(context.Context, charge) graphql.ResponseHandler
	// Subscribe is Run for a subscription. feed, which is nil after a refusal, calls ready whenever next
	// has an event, until that returns false or the stream ends.
	Subscribe(context.Context, charge) (next graphql.ResponseHandler, feed func(ready func() bool))
}

// A charge is Meter.Element, with an error for false.
type charge = func(graphql.CollectedField) error

// A Compiler offers a faster way to answer an operation, or returns nil.
type Compiler func(*graphql.OperationContext) Compiled

// Compiled appends a query's data to out as Schema.Run would give it. It returns false where Run
// would give an error, and may do so at any other time.
type Compiled func(ctx context.Context, variables map[string]any, meter Meter, out []byte) ([]byte, bool)

// Executor prepares operations for one schema. It is safe for concurrent use.
type Executor struct {
	executable Schema
	schema     *ast.Schema
	compile    Compiler
	present    graphql.ErrorPresenterFunc
	limits     Limits
	prices     prices
	documents  *otter.Cache[string, *document]
}

// cachedText bounds the text of the cached queries. A parsed query takes about 60 times its text.
const cachedText = 512 << 10

// New returns an Executor whose every error passes through present. compile may be nil.
func New(executable Schema, compile Compiler, present graphql.ErrorPresenterFunc, limits Limits) *Executor {
	schema := executable.Schema()
	return &Executor{
		executable: executable, schema: schema, compile: compile, present: present, limits: limits, prices: priceSchema(schema),
		documents: otter.Must(&otter.Options[string, *document]{
			MaximumWeight: cachedText,
			Weigher:       func(_ string, doc *document) uint32 { return uint32(min(doc.weight(), cachedText) + 64) },
			Executor:      func(upkeep func()) { upkeep() }, // cheaper than waking a goroutine
		}),
	}
}

// Prepare checks a request without running it. Its errors are INVALID or LIMIT. The operation spends
// from the budget in ctx.
func (e *Executor) Prepare(ctx context.Context, request Request) (op *Operation, faults gqlerror.List) {
	var stopped error
	defer func() {
		if stopped != nil {
			faults = e.Refuse(ctx, stopped)
		}
	}()
	defer work.Catch(&stopped)
	budget := work.From(ctx)
	doc, ok := e.documents.GetIfPresent(request.Query)
	if !ok {
		if doc, faults = e.read(request.Query, budget); faults != nil {
			return nil, e.shown(ctx, faults...)
		}
		e.documents.Set(doc.text, doc)
	}
	chosen, err := doc.choose(request.OperationName)
	if err != nil {
		return nil, e.Refuse(ctx, err)
	}
	variables, err := coerceVariables(e.schema, chosen.VariableDefinitions, request.Variables)
	if err == nil {
		err = checkNulls(chosen.neverNull, variables)
	}
	if err == nil {
		err = checkRootFieldIsLeft(chosen.OperationDefinition, variables)
	}
	if err != nil {
		return nil, e.Refuse(ctx, err)
	}
	cost := chosen.cost
	if chosen.costVaries {
		cost, _ = e.estimate(chosen.OperationDefinition, variables)
	}
	if cost+doc.work > float64(e.limits.Cost) {
		return nil, e.Refuse(ctx, tooCostly(e.limits.Cost, fmt.Sprintf("The query could cost %.0f", cost+doc.work)))
	}
	return &Operation{
		executor: e, document: doc, definition: chosen, variables: variables,
		meter: meter{prices: e.prices, limit: int64(e.limits.Cost), budget: budget},
	}, nil
}

// Refuse returns err as the errors of a response.
func (e *Executor) Refuse(ctx context.Context, err error) gqlerror.List {
	return gqlerror.List{e.present(ctx, err)}
}

func (e *Executor) shown(ctx context.Context, faults ...*gqlerror.Error) gqlerror.List {
	list := make(gqlerror.List, len(faults))
	for i, fault := range faults {
		list[i] = e.present(ctx, fault)
	}
	return list
}

func recovered(_ context.Context, value any) error {
	return fmt.Errorf("panic: %v\n%s", value, debug.Stack())
}

// Reason returns the error that a presented one shows.
func Reason(shown *gqlerror.Error) *apperr.Error {
	if reason, ok := errors.AsType[*apperr.Error](shown); ok {
		return reason
	}
	return &apperr.Error{Code: apperr.Internal, Message: shown.Message, Cause: shown}
}

// Exceeded makes the LIMIT error for the limit that the flag of this name sets.
func Exceeded(flag, format string, args ...any) *apperr.Error {
	return apperr.Limitf(flag, "%s The operator can raise the limit with --%s.", fmt.Sprintf(format, args...), flag)
}

func tooCostly(limit int, what string) *apperr.Error {
	return Exceeded("max-query-cost", "%s, and the limit on a query's cost is %d. Ask for less at once: smaller pages, fewer aliases, or several requests.", what, limit)
}
