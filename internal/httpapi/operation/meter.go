package operation

import (
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/grantbook/grantbook/internal/work"
)

// How much of each thing costs one unit.
const (
	keysPerUnit  = 4
	BytesPerUnit = 128
)

// What gqlgen's executor takes of a request's budget, in steps.
const (
	stepsPerField = work.Microsecond
	stepsPerError = 20 * work.Microsecond
	// stepsToCollect is for each unit that measure counts. gqlgen gathers an object's fields, in quadratic
	// time, before it calls the meter for any.
	stepsToCollect = 5
	// stepsPerUnit is for writing what costs one unit, and stepsPerValue for reading one value of an argument.
	stepsPerUnit  = 10
	stepsPerValue = 50
)

// errSpent stops a field. The caller sees one LIMIT for the whole operation instead.
var errSpent = errors.New("the operation has reached its cost")

// Meter charges a compiled query for its answer. Each method reports whether the query may go on.
type Meter interface {
	// Field charges for a field's value, before it is written. A number, a boolean, a time and a text
	// of less than BytesPerUnit cost nothing.
	Field(field graphql.CollectedField, value any) bool
	// Element charges for one element, after the first, of a list that is metered as it grows.
	Element(field graphql.CollectedField) bool
}

// meter charges an operation, as it runs, for what the estimate could only assume: the real lengths of
// lists and texts. The work behind them is for the request's budget to bound.
type meter struct {
	prices  prices
	limit   int64
	spent   atomic.Int64
	refused atomic.Bool

	budget *work.Budget
	// skipped is set when a field was left null because the budget had stopped the request.
	skipped atomic.Bool
	// writes is set once a mutation that is no dry run has begun.
	writes atomic.Bool
}

func (m *meter) reset() {
	m.spent.Store(0)
	m.refused.Store(false)
	m.skipped.Store(false)
}

// rootMiddleware spares a request that has been stopped the contexts and arguments of its remaining fields.
func (m *meter) rootMiddleware(ctx context.Context, next graphql.RootResolver) graphql.Marshaler {
	if m.budget.Stopped() != nil {
		m.skipped.Store(true)
		return graphql.Null
	}
	return next(ctx)
}

func (m *meter) middleware(ctx context.Context, next graphql.Resolver) (result any, err error) {
	fc := graphql.GetFieldContext(ctx)
	if m.refused.Load() {
		return nil, errSpent
	}
	if m.budget.Stopped() != nil {
		return nil, m.skip()
	}
	defer func() {
		if value := recover(); value != nil {
			result, err = nil, m.recovered(ctx, value)
		}
	}()
	m.budget.Spend(stepsPerField + argumentSteps(ctx, fc.Field.Field))
	if dryRun, _ := fc.Args["dryRun"].(*bool); fc.Object == "Mutation" && (dryRun == nil || !*dryRun) {
		m.writes.Store(true)
	}
	if result, err = next(ctx); err != nil {
		if m.budget.Stopped() == nil {
			m.budget.Spend(stepsPerError)
		}
		return result, err
	}
	if !m.Field(fc.Field, result) {
		return nil, errSpent
	}
	return result, nil
}

// begin spends for what gqlgen does before its first field, so that a wide query first waits for a turn.
// Any other takes one among its own tenant's, since gqlgen's executor is several times the cost of a check.
func (m *meter) begin(doc *document) (err error) {
	defer work.Catch(&err)
	m.budget.Spend(work.CheckInterval + stepsToCollect*int(doc.work))
	return nil
}

func (m *meter) skip() error {
	m.skipped.Store(true)
	return errSpent
}

// recovered tells the budget's stop from a fault.
func (m *meter) recovered(ctx context.Context, value any) error {
	if work.Reason(value) != nil {
		return m.skip()
	}
	return recovered(ctx, value)
}

// argumentSteps is what reading a field's variables takes. One large variable can be used by many fields.
func argumentSteps(ctx context.Context, field *ast.Field) (steps int) {
	var add func(value any)
	add = func(value any) {
		steps += stepsPerValue
		switch value := value.(type) {
		case string:
			steps += len(value) / 16
		case []any:
			for _, item := range value {
				add(item)
			}
		case map[string]any:
			for _, item := range value {
				add(item)
			}
		}
	}
	if len(field.Arguments) > 0 {
		add(field.ArgumentMap(graphql.GetOperationContext(ctx).Variables))
	}
	return steps
}

func (m *meter) Element(field graphql.CollectedField) bool {
	return m.afford(max(width(field.Selections), 1))
}

func (m *meter) charge(field graphql.CollectedField) error {
	if !m.Element(field) {
		return errSpent
	}
	return nil
}

func (m *meter) Field(field graphql.CollectedField, result any) bool {
	switch result := result.(type) {
	case []string:
		size := 0
		for _, key := range result {
			size += len(key)
		}
		return m.afford(int64(max(len(result)/keysPerUnit, size/BytesPerUnit)))
	case string:
		return m.affordOnce(int64(len(result) / BytesPerUnit))
	case *string:
		return result == nil || m.affordOnce(int64(len(*result)/BytesPerUnit))
	case json.RawMessage:
		return m.affordOnce(int64(len(result) / BytesPerUnit))
	}
	list, price := reflect.ValueOf(result), m.prices[field.Definition]
	if field.Definition.Type.Elem == nil || list.Kind() != reflect.Slice || price.incremental {
		return true
	}
	length := list.Len()
	if price.firstIsPaid {
		length = max(length-1, 0)
	}
	// Charged before the elements are written, which is where the time and the memory go.
	return m.afford(int64(length) * max(width(field.Selections), 1))
}

func (m *meter) afford(cost int64) bool {
	if cost == 0 {
		return true
	}
	if !m.withinLimit(m.spent.Add(cost)) {
		return false
	}
	m.budget.Spend(int(cost) * stepsPerUnit)
	return true
}

// affordOnce is for what cannot be asked for in smaller parts, such as an export: it may take the
// operation past the limit, but not start there.
func (m *meter) affordOnce(cost int64) bool {
	return cost == 0 || m.withinLimit(m.spent.Add(cost)-cost)
}

func (m *meter) withinLimit(spent int64) bool {
	if spent > m.limit {
		m.refused.Store(true)
		return false
	}
	return true
}

// nameCost charges for a long alias, which the answer repeats for each object.
func nameCost(f *ast.Field) int { return len(f.Alias) / BytesPerUnit }

// width counts the fields of one element, as if each list in it had one element.
func width(set ast.SelectionSet) (fields int64) {
	for _, selection := range set {
		switch s := selection.(type) {
		case *ast.Field:
			fields += 1 + int64(nameCost(s)) + width(s.SelectionSet)
		case *ast.InlineFragment:
			fields += width(s.SelectionSet)
		case *ast.FragmentSpread:
			fields += width(s.Definition.SelectionSet)
		}
	}
	return fields
}
