package work

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestLightWorkWaitsOnlyForItsOwnTenants(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns := NewTurns(Options{Cores: 1})
		expectWait := func(what, tenant string, steps int, want time.Duration) *Budget {
			b, began := NewBudget(t.Context(), turns, 0), time.Now()
			t.Cleanup(b.Close)
			b.SetTenant(tenant)
			if b.Spend(steps); time.Since(began) != want {
				t.Errorf("%s waited %v, want %v", what, time.Since(began), want)
			}
			return b
		}
		first := expectWait("the first request", "busy", CheckInterval, 0)
		expectWait("a check", "busy", CheckInterval-1, 0)
		expectWait("another tenant's", "other", CheckInterval, 0)
		first.Spend(lightWork)
		expectWait("light work beside heavy", "busy", CheckInterval, 0)
		expectWait("light work beside light", "busy", CheckInterval, lightTurnTimeout)
		expectWait("heavy work beside heavy", "other", lightWork, turnTimeout-lightTurnTimeout)
	})
}
