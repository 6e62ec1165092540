package operation

import (
	"context"
	"encoding/json"
	"errors"
	"iter"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/work"
)

// maxErrors bounds the errors of one answer. It is enough for every guarded field of a full page.
const maxErrors = 5000

// Operation is a request that has passed every check, and may be run once.
type Operation struct {
	executor   *Executor
	document   *document
	definition *definition
	variables  map[string]any
	meter      meter
	errors     atomic.Int32
}

// Answer is a GraphQL response. Data is nil when nothing ran.
type Answer struct {
	Data   json.RawMessage
	Errors gqlerror.List
}

// AppendJSON appends the response to buffer. Data is copied as it is: the schema wrote it as JSON.
func (a Answer) AppendJSON(buffer []byte) []byte {
	const framing = 64 // what this and a transport put round the data
	buffer = append(work.Grow(buffer, len(a.Data)+framing), '{')
	if len(a.Errors) > 0 {
		buffer = a.AppendErrors(append(buffer, `"errors":`...))
		if a.Data != nil {
			buffer = append(buffer, ',')
		}
	}
	if a.Data != nil {
		buffer = append(append(buffer, `"data":`...), a.Data...)
	}
	return append(buffer, '}')
}

// AppendErrors appends the errors to buffer, as a JSON list.
func (a Answer) AppendErrors(buffer []byte) []byte {
	encoded, err := json.Marshal(a.Errors)
	if err != nil {
		return append(buffer, `[{"message":"The server could not describe an error.","extensions":{"code":"INTERNAL"}}]`...)
	}
	return append(buffer, encoded...)
}

// Kind says whether it is a query, a mutation or a subscription.
func (o *Operation) Kind() ast.Operation { return o.definition.Operation }

// Name returns the operation's name, if it has one, shortened for a log.
func (o *Operation) Name() string { return apperr.Clip(o.definition.Name, 100) }

// Spent is what the meter has charged for the answer.
func (o *Operation) Spent() int64 { return o.meter.spent.Load() }

// Run answers a query or a mutation. The answer's Data may be written into buffer.
func (o *Operation) Run(ctx context.Context, buffer []byte) Answer {
	if answer, done := o.runCompiled(ctx, buffer); done {
		return answer
	}
	o.reset()
	return o.execute(ctx)
}

func (o *Operation) runCompiled(ctx context.Context, buffer []byte) (answer Answer, done bool) {
	defer func() {
		if value := recover(); value != nil {
			err := work.Reason(value)
			if err == nil {
				err = recovered(ctx, value)
			}
			answer, done = Answer{Errors: o.executor.Refuse(ctx, err)}, true
		}
	}()
	compiled := o.definition.compiled
	if o.definition.compilePerRequest {
		compiled = o.executor.compile(o.context())
	}
	if compiled == nil {
		return answer, false
	}
	answer.Data, done = compiled(ctx, o.variables, &o.meter, buffer[:0])
	if o.meter.refused.Load() { // the schema would only spend as much again
		return Answer{Errors: o.executor.Refuse(ctx, o.tooLarge())}, true
	}
	return answer, done
}

// context describes the operation to gqlgen.
func (o *Operation) context() *graphql.OperationContext {
	return &graphql.OperationContext{
		RawQuery: o.document.text, Doc: o.document.QueryDocument, Variables: o.variables,
		OperationName: o.definition.Name, Operation: o.definition.OperationDefinition,
		RecoverFunc: o.meter.recovered, ResolverMiddleware: o.meter.middleware,
		RootResolverMiddleware: o.meter.rootMiddleware,
	}
}

func (o *Operation) execute(ctx context.Context) Answer {
	if err := o.meter.begin(o.document); err != nil {
		return Answer{Errors: o.executor.Refuse(ctx, err)}
	}
	ctx = o.collecting(graphql.WithOperationContext(ctx, o.context()))
	response := o.executor.executable.Run(ctx, o.meter.charge)(ctx)
	if response == nil {
		return Answer{Errors: o.executor.Refuse(ctx, errors.New("the schema gave no response"))}
	}
	return o.answer(ctx, response)
}

func (o *Operation) reset() {
	o.meter.reset()
	o.errors.Store(0)
}

// Events runs a subscription until ctx or the stream ends. An answer with no Data is the last, and
// says why the stream ended. Each answer is valid until the next.
func (o *Operation) Events(ctx context.Context) iter.Seq[Answer] {
	return func(yield func(Answer) bool) {
		ctx := graphql.WithOperationContext(ctx, o.context())
		// The resolver reports a refusal, and later the end of its stream, on the context it began with.
		stream := o.collecting(ctx)
		next, feed := o.executor.executable.Subscribe(stream, o.meter.charge)
		more := true
		if feed != nil && graphql.GetErrors(stream) == nil {
			feed(func() bool {
				more = o.event(ctx, next, yield)
				return more
			})
		}
		if faults := graphql.GetErrors(stream); more && faults != nil && ctx.Err() == nil {
			yield(Answer{Errors: faults})
		}
	}
}

// event yields the event that next has ready, and reports whether the stream goes on.
func (o *Operation) event(ctx context.Context, next graphql.ResponseHandler, yield func(Answer) bool) bool {
	defer o.reset()
	ctx = o.collecting(ctx)
	response := next(ctx)
	if response == nil {
		return false // ctx has ended
	}
	answer := o.answer(ctx, response)
	return yield(answer) && answer.Data != nil
}

func (o *Operation) collecting(ctx context.Context) context.Context {
	return graphql.WithResponseContext(ctx, o.present, o.meter.recovered)
}

func (o *Operation) present(ctx context.Context, err error) *gqlerror.Error {
	if o.errors.Add(1) > maxErrors || errors.Is(err, errSpent) {
		return nil
	}
	return o.executor.present(ctx, err)
}

func (o *Operation) answer(ctx context.Context, response *graphql.Response) Answer {
	answer := Answer{Data: response.Data, Errors: graphql.GetErrors(ctx)}
	if len(response.Errors) > 0 {
		answer.Errors = append(o.executor.shown(ctx, response.Errors...), answer.Errors...)
	}
	limit, carriedOut := o.meter.budget.Stopped(), " Mutations that began before then have been carried out, unless their own error says otherwise."
	switch {
	case o.meter.refused.Load():
		limit, carriedOut = o.tooLarge(), " Mutations that began before the limit was reached have been carried out."
	case limit == nil, o.Kind() == ast.Mutation && !o.meter.skipped.Load():
		return answer
	}
	if o.Kind() != ast.Mutation {
		return Answer{Errors: o.executor.Refuse(ctx, limit)}
	}
	// What has been committed must not look as if it had not.
	if !o.meter.writes.Load() {
		carriedOut = " Nothing was changed."
	}
	limit.Message += carriedOut
	answer.Errors = append(o.executor.Refuse(ctx, limit), answer.Errors...)
	return answer
}

func (o *Operation) tooLarge() *apperr.Error {
	return tooCostly(o.executor.limits.Cost, "The answer is too large")
}
