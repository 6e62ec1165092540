package operation

import (
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// How much of each thing costs one unit.
const (
	keysPerUnit      = 4
	bytesPerUnit     = 128
	usersPerUnit     = 16
	decisionsPerUnit = 40
)

// errSpent stops a field. The caller sees one LIMIT for the whole operation instead.
var errSpent = errors.New("the operation has reached its cost")

// meter charges an operation, as it runs, for what the estimate could only assume: the real
// lengths of lists and texts, the size of the tenant, and the decisions behind a list.
type meter struct {
	prices       prices
	limit, users int64
	spent        atomic.Int64
	refused      atomic.Bool

	// Effort has its own count, since an answer that shows all its work has been charged for it.
	effort int64
	// turn makes laborious fields, whose effort is known only afterwards, run one by one.
	turn sync.Mutex
}

func (m *meter) reset() {
	m.effort = 0
	m.spent.Store(0)
	m.refused.Store(false)
}

func (m *meter) around(ctx context.Context, next graphql.Resolver) (any, error) {
	fc := graphql.GetFieldContext(ctx)
	price := m.prices[fc.Field.Definition]
	if price.laborious {
		m.turn.Lock()
		defer m.turn.Unlock()
	}
	if m.refused.Load() || price.scans && !m.affordOnce(m.users/usersPerUnit) {
		return nil, errSpent
	}
	result, err := next(ctx)
	if err != nil || (!price.laborious || m.affordEffort(fc.Parent.Result, result)) && m.admits(fc.Field, result) {
		return result, err
	}
	return nil, errSpent
}

// admitsPlanned is around for a plan, which leaves the fields that scan a tenant to the schema.
func (m *meter) admitsPlanned(field graphql.CollectedField, parent, result any) bool {
	price := m.prices[field.Definition]
	return !price.scans && (!price.laborious || m.affordEffort(parent, result)) && m.admits(field, result)
}

// affordEffort, like affordOnce, lets one field pass whatever its size.
func (m *meter) affordEffort(parent, result any) bool {
	type laborious interface{ Effort() int }
	work, known := result.(laborious)
	if !known {
		work = parent.(laborious)
	}
	before := m.effort
	m.effort += int64(work.Effort())
	return m.verdict(before / decisionsPerUnit)
}

func (m *meter) admits(field graphql.CollectedField, result any) bool {
	switch result := result.(type) {
	case []string:
		size := 0
		for _, key := range result {
			size += len(key)
		}
		return m.afford(int64(max(len(result)/keysPerUnit, size/bytesPerUnit)))
	case string:
		return m.affordOnce(int64(len(result) / bytesPerUnit))
	case *string:
		return result == nil || m.affordOnce(int64(len(*result)/bytesPerUnit))
	case json.RawMessage:
		return m.affordOnce(int64(len(result) / bytesPerUnit))
	}
	if field.Definition.Type.Elem == nil {
		return true
	}
	list := reflect.ValueOf(result)
	// Charged before the elements are written, which is where the time and the memory go.
	return list.Kind() != reflect.Slice || m.afford(int64(list.Len())*max(width(field.Selections), 1))
}

// charge is for what the schema writes by itself, inside a value that admits has seen.
func (m *meter) charge(fields, textBytes int) error {
	if !m.afford(int64(fields + textBytes/bytesPerUnit)) {
		return errSpent
	}
	return nil
}

func (m *meter) afford(cost int64) bool {
	return cost == 0 || m.verdict(m.spent.Add(cost))
}

// affordOnce is for what cannot be asked for in smaller parts, such as an export: it may take the
// operation past the limit, but not start there.
func (m *meter) affordOnce(cost int64) bool {
	return cost == 0 || m.verdict(m.spent.Add(cost)-cost)
}

func (m *meter) verdict(spent int64) bool {
	if spent > m.limit {
		m.refused.Store(true)
		return false
	}
	return true
}

// nameCost charges for a long alias, which the answer repeats for each object.
func nameCost(f *ast.Field) int { return len(f.Alias) / bytesPerUnit }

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
