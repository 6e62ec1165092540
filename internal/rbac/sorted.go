package rbac

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/work"
)

// A tally adds steps up before it spends them. Spending is atomic, and in a tight loop that keeps the processor
// from fetching the next users while it waits for one.
type tally struct {
	budget *work.Budget
	steps  int
}

func (t *tally) spend(steps int) {
	if t.steps += steps; t.steps >= work.CheckInterval {
		t.budget.Spend(t.steps)
		t.steps = 0
	}
}

// sortedBy returns accounts in the order of one of their texts. It sorts by numbers made of the texts' first
// bytes, since among a million users, each look at a text misses the processor's cache.
func sortedBy(t *tally, accounts []*Account, text func(*Account) string) []*Account {
	inOrder := func(a, b *Account) int {
		t.spend(stepsPerDecision)
		return strings.Compare(text(a), text(b))
	}
	if slices.IsSortedFunc(accounts, inOrder) {
		return accounts
	}
	type place struct {
		high, low uint64
		i         int
	}
	places := make([]place, len(accounts))
	for i, u := range accounts {
		t.spend(stepsPerDecision)
		var start [16]byte
		copy(start[:], text(u))
		places[i] = place{binary.BigEndian.Uint64(start[:]), binary.BigEndian.Uint64(start[8:]), i}
	}
	slices.SortFunc(places, func(a, b place) int {
		t.spend(1)
		switch {
		case a.high != b.high:
			return cmp.Compare(a.high, b.high)
		case a.low != b.low:
			return cmp.Compare(a.low, b.low)
		default:
			return inOrder(accounts[a.i], accounts[b.i])
		}
	})
	sorted := make([]*Account, len(accounts))
	for i, p := range places {
		sorted[i] = accounts[p.i]
	}
	return sorted
}
