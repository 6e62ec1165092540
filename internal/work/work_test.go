package work

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
)

func spend(b *Budget, steps int) (err error) {
	defer Catch(&err)
	for ; steps > 0; steps -= Microsecond {
		b.Spend(Microsecond)
	}
	return nil
}

func limitOf(err error) string {
	if e, ok := errors.AsType[*apperr.Error](err); ok {
		return e.Limit
	}
	return ""
}

func begin(t *testing.T, turns *Turns, tenant string) *Budget {
	b := NewBudget(t.Context(), turns, 0)
	b.SetTenant(tenant)
	t.Cleanup(b.Close)
	return b
}

func TestARequestStopsAtItsLimitAndStaysStopped(t *testing.T) {
	b := NewBudget(t.Context(), nil, 10*Millisecond)
	if err := spend(b, 10*Millisecond); err != nil {
		t.Fatal(err)
	}
	if err := spend(b, Millisecond); limitOf(err) != LimitWork || b.Total() > 10*Millisecond+CheckInterval {
		t.Fatalf("got %v after %d steps", err, b.Total())
	}
	b.Allow(1000 * Millisecond)
	if err := spend(b, 1); err == nil || b.Stopped() == nil {
		t.Error("it went on after it had stopped")
	}
	b.Reset()
	if err := spend(b, 10*Millisecond); err != nil {
		t.Errorf("after a reset: %v", err)
	}
	b.Close()
	if err := spend(b, 100*Millisecond); err != nil {
		t.Errorf("a state that outlived its request: %v", err)
	}
}

func TestLongWorkIsNotCountedAndOnlyTheLargestAllowanceIs(t *testing.T) {
	b := NewBudget(t.Context(), nil, 10*Millisecond)
	end := b.Long()
	inner := b.Long()
	err := spend(b, 100*Millisecond)
	inner()
	end()
	for range 5 {
		b.Allow(10 * Millisecond)
	}
	if err := errors.Join(err, spend(b, 20*Millisecond)); err != nil {
		t.Fatal(err)
	}
	if err := spend(b, Millisecond); limitOf(err) != LimitWork {
		t.Errorf("got %v", err)
	}
}

func TestEvenLongWorkStopsWhenTheClientLeaves(t *testing.T) {
	ctx, leave := context.WithCancel(t.Context())
	b := NewBudget(ctx, nil, 0)
	defer b.Long()()
	leave()
	if err := spend(b, Millisecond); !errors.Is(err, context.Canceled) || b.Total() > CheckInterval {
		t.Errorf("got %v after %d steps", err, b.Total())
	}
}

func TestCatchLetsOtherPanicsThrough(t *testing.T) {
	defer func() {
		if value := recover(); value != "fault" {
			t.Errorf("recovered %v", value)
		}
	}()
	var err error
	defer Catch(&err)
	panic("fault")
}

func TestTenantsTakeTurnsAtAGate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := NewGate(1, 1, 3)
		leave, _ := g.Enter(t.Context(), "a")
		var order []string
		var all sync.WaitGroup
		impatient, giveUp := context.WithCancel(t.Context())
		for _, tenant := range []string{"a", "a", "a", "gone", "b", "c", "b"} {
			all.Go(func() {
				ctx := t.Context()
				if tenant == "gone" {
					ctx = impatient
				}
				if leave, err := g.Enter(ctx, tenant); err == nil {
					order = append(order, tenant)
					leave()
					leave()
				}
			})
			synctest.Wait()
		}
		if _, err := g.Enter(t.Context(), "a"); limitOf(err) != LimitQueue {
			t.Errorf("a fourth in the line got %v", err)
		}
		giveUp()
		synctest.Wait()
		leave()
		all.Wait()
		if want := []string{"a", "b", "c", "a", "b", "a"}; !slices.Equal(order, want) {
			t.Errorf("got %v, want %v", order, want)
		}
		if running, waiting := g.Load(); running != 0 || waiting != 0 || len(g.lines) != 0 {
			t.Errorf("%d running, %d waiting and %d lines are left", running, waiting, len(g.lines))
		}
	})
}

func TestLightWorkAndOtherTenantsPassAFullQueue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns := NewTurns(Options{Cores: 1, Queue: 1})
		first := begin(t, turns, "busy")
		for _, b := range []*Budget{first, begin(t, turns, "busy")} {
			if err := spend(b, 2*moderateWork); err != nil {
				t.Fatal(err)
			}
		}
		third := make(chan error, 1)
		go func() { third <- spend(begin(t, turns, "busy"), 2*moderateWork) }()
		time.Sleep(time.Minute)
		if _, waiting := turns.Load(); waiting != 1 {
			t.Fatalf("%d wait", waiting)
		}
		if err := spend(begin(t, turns, "busy"), 2*moderateWork); limitOf(err) != LimitQueue {
			t.Errorf("a fourth heavy request got %v", err)
		}

		began := time.Now()
		if err := spend(begin(t, turns, "busy"), lightWork/2); err != nil || time.Since(began) > 0 {
			t.Errorf("light work got %v after %v", err, time.Since(began))
		}
		if err := errors.Join(spend(begin(t, turns, "busy"), moderateWork/2), spend(begin(t, turns, "other"), 2*moderateWork)); err != nil {
			t.Error(err)
		}
		first.Close()
		if err := <-third; err != nil {
			t.Error(err)
		}
	})
}

// The file waits for the writer, who must then not wait for the file's place.
func TestWhoeverHoldsAnotherGateNeedsNoPlace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns, writers := NewTurns(Options{}), NewGate(1, 1, 10)
		file, writer := begin(t, turns, "a"), begin(t, turns, "a")
		defer file.Long()()
		defer writer.Long()()
		leave, err := writer.Enter(t.Context(), writers, "a")
		if err := errors.Join(err, spend(file, 2*moderateWork), spend(writer, 2*moderateWork)); err != nil {
			t.Fatal(err)
		}
		leave()
	})
}

func TestAStopOnEitherSideOfBothIsCaught(t *testing.T) {
	for side := range 2 {
		budget := NewBudget(t.Context(), nil, 1)
		otherRan := false
		sides := []func(){func() { budget.Spend(CheckInterval) }, func() { otherRan = true }}
		err := func() (err error) {
			defer Catch(&err)
			Both(sides[side], sides[1-side])
			return nil
		}()
		if apperr.CodeOf(err) != apperr.Limit || !otherRan {
			t.Errorf("side %d: got %v, and the other ran: %t", side, err, otherRan)
		}
	}
}
