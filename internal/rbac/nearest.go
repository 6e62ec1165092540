package rbac

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/work"
)

// A suggestion is worth a few milliseconds, and no more, however many keys there are.
const (
	// mostCells bounds the letters that are compared for one suggestion, and mostCandidates the keys.
	mostCells      = 3_000_000
	mostCandidates = 20_000
	cellsPerStep   = 4
	// A request that has spent thriftAfter looks only at the neighbours of a key, among more than fewKeys.
	thriftAfter = 50 * work.Millisecond
	fewKeys     = 100
)

// Nearest returns the candidate that takes the fewest edits to reach from key once both are folded,
// or "" when there is none. Of very many candidates, it looks only at the first.
func Nearest(key string, candidates iter.Seq[string]) string { return nearest(key, candidates, nil) }

func nearest(key string, candidates iter.Seq[string], budget *work.Budget) (found string) {
	key = fold.Text(key[:min(len(key), MaxUserID)])
	key = key[:min(len(key), MaxUserID)] // folding can lengthen a text many times
	least, compared := math.MaxInt, 0
	row := make([]int, len(key)+1)
	for candidate := range candidates {
		d, cells := distance(key, fold.Text(candidate), least, row)
		if d < least {
			found, least = candidate, d
		}
		budget.Spend((cells + 4*len(candidate)) / cellsPerStep)
		if compared += cells; compared > mostCells {
			break
		}
	}
	return found
}

// distance is the edit distance between a and b, or at least bound when it is not below that. cells is
// how many pairs of letters it compared.
func distance(a, b string, bound int, row []int) (edits, cells int) {
	if max(len(a)-len(b), len(b)-len(a)) >= bound {
		return bound, 0
	}
	for i := range row {
		row[i] = i
	}
	for j := range len(b) {
		diagonal := row[0]
		row[0]++
		for i := range len(a) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[i+1] = row[i+1], min(diagonal, row[i]+1, row[i+1]+1)
		}
		if slices.Min(row) >= bound {
			return bound, (j + 1) * len(a)
		}
	}
	return row[len(a)], len(a) * len(b)
}

// Missing returns nil when key names an entry of that kind, and otherwise a NOT_FOUND error about
// the input field, with the nearest key that exists.
func (r *Rules) Missing(kind Kind, field, key string) *apperr.Error {
	if r.Has(kind, key) {
		return nil
	}
	return r.NotFound(kind, field, key, func(string) bool { return true })
}

// NotFound makes the NOT_FOUND error for a key of a kind that is Keyed. It suggests only a key that passes a test.
func (r *Rules) NotFound(kind Kind, field, key string, mayShow func(key string) bool) *apperr.Error {
	return notFound(kind, field, key, nearest(key, func(yield func(string) bool) {
		r.keysNear(kind, key)(func(other string) bool { return !mayShow(other) || yield(other) })
	}, r.budget))
}

// keysNear yields the keys that are worth comparing with one, the likeliest first.
func (r *Rules) keysNear(kind Kind, key string) iter.Seq[string] {
	keys := kindsByName[kind].directoryIn(r)
	if keys.Len() <= fewKeys {
		return r.KeysOf(kind)
	}
	const neighbours = 6
	key = key[:min(len(key), MaxUserID)]
	// Wherever the slip is, what comes before it leads to the right place in the order.
	starts := []string{strings.ToLower(key), strings.ToUpper(key)}
	for n := 1; n < len(key); n *= 2 {
		starts = append(starts, key[:len(key)-n], key[:n])
	}
	return func(yield func(string) bool) {
		for _, start := range starts {
			r.spend(stepsPerLookup)
			if keys.Has(start) && !yield(start) || !yieldFirst(neighbours, keys.KeysAfter(start), yield) {
				return
			}
		}
		if r.budget.Spent() < thriftAfter {
			yieldFirst(mostCandidates, r.KeysOf(kind), yield)
		}
	}
}

// yieldFirst returns false if yield did.
func yieldFirst(n int, keys iter.Seq[string], yield func(string) bool) bool {
	for key := range keys {
		if !yield(key) {
			return false
		}
		if n--; n == 0 {
			break
		}
	}
	return true
}

// NotFoundAmong makes the NOT_FOUND error for a key that is not one of keys.
func NotFoundAmong(kind Kind, field, key string, keys iter.Seq[string]) *apperr.Error {
	return notFound(kind, field, key, Nearest(key, keys))
}

func notFound(kind Kind, field, key, nearest string) *apperr.Error {
	err := &apperr.Error{Code: apperr.NotFound, Origin: Origin{Value: key, Sought: kind}}
	err.Field, err.Nearest = field, nearest
	advice := "Check the spelling, or create it first."
	if err.Nearest != "" {
		advice = fmt.Sprintf("The nearest is %s.", apperr.Quote(err.Nearest))
	}
	err.Message = fmt.Sprintf("There is no %s %s. %s", kind, apperr.Quote(key), advice)
	return err
}
