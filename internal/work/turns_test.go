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

func TestACoreRestsOnlyWhileTheServerIsBusy(t *testing.T) {
	for checks, want := range map[int]time.Duration{0: 0, 1: 0, 100: turnLength} {
		synctest.Test(t, func(t *testing.T) {
			turns := NewTurns(Options{Cores: 1})
			heavy := NewBudget(t.Context(), turns, 0)
			defer heavy.Close()
			heavy.Spend(lightWork)
			time.Sleep(turnLength)
			for range checks {
				NewBudget(t.Context(), turns, 0).Close()
			}
			began := time.Now()
			if heavy.Spend(CheckInterval); time.Since(began) != want {
				t.Errorf("after %d checks it rested %v, want %v", checks, time.Since(began), want)
			}
		})
	}
}
