package rbac

import (
	"cmp"
	"encoding/binary"
	"iter"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/work"
)

// sortedBy lists accounts in the order of one of their texts. It sorts by numbers made of the texts' first
// bytes, since among a million users, each look at a text misses the processor's cache.
func sortedBy(budget *work.Budget, accounts []*Account, text func(*Account) string) iter.Seq[*Account] {
	inOrder := func(a, b *Account) int {
		budget.Spend(stepsPerDecision)
		return strings.Compare(text(a), text(b))
	}
	if slices.IsSortedFunc(accounts, inOrder) {
		return slices.Values(accounts)
	}
	type place struct {
		high, low uint64
		i         int
	}
	places := make([]place, len(accounts))
	for i, u := range accounts {
		budget.Spend(stepsPerDecision)
		var start [16]byte
		copy(start[:], text(u))
		places[i] = place{binary.BigEndian.Uint64(start[:]), binary.BigEndian.Uint64(start[8:]), i}
	}
	const comparisonsPerSpend = 1024
	comparisons := 0
	slices.SortFunc(places, func(a, b place) int {
		if comparisons++; comparisons%comparisonsPerSpend == 0 {
			budget.Spend(comparisonsPerSpend)
		}
		switch {
		case a.high != b.high:
			return cmp.Compare(a.high, b.high)
		case a.low != b.low:
			return cmp.Compare(a.low, b.low)
		default:
			return inOrder(accounts[a.i], accounts[b.i])
		}
	})
	return func(yield func(*Account) bool) {
		for _, p := range places {
			if !yield(accounts[p.i]) {
				return
			}
		}
	}
}
