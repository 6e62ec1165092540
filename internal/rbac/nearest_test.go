package rbac_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

func TestASuggestionAmongManyKeysIsRightAndBounded(t *testing.T) {
	id := func(i int) string { return fmt.Sprintf("%08x-user-%06d", uint32(i)*2654435761, i) }
	d := rbac.Empty().Edit()
	for i := range 60_000 {
		d.PutUser(rbac.NewUser(id(i)))
	}
	budget := work.NewBudget(t.Context(), nil, 0)
	state := d.Trusted().WithBudget(budget)

	_ = state.Missing(rbac.KindUser, "user", strings.Repeat("x", rbac.MaxUserID))
	if budget.Total() > 20*work.Millisecond {
		t.Errorf("one suggestion took %d steps", budget.Total())
	}
	for i := range 900 {
		want := id(i * 61)
		typed := []string{want + "x", want[:len(want)-1] + "_", want[:10] + want[11:], strings.ToUpper(want)}[i%4]
		if got := state.Missing(rbac.KindUser, "user", typed).Nearest; got != want {
			t.Fatalf("for %q it suggests %q", typed, got)
		}
	}
	if budget.Total() > 300*work.Millisecond {
		t.Errorf("900 suggestions took %d steps", budget.Total())
	}
}
