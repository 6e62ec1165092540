package tenantcache

import (
	"context"
	"testing"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
	"github.com/grantbook/grantbook/internal/work"
)

// fill takes a lane's only place, and returns what gives it up.
func fill(t *testing.T, l lane) func() {
	t.Helper()
	leave, err := l.gate.Enter(t.Context(), "another")
	must(t, err)
	t.Cleanup(leave)
	return leave
}

func wantWaiting(t *testing.T, l lane) {
	t.Helper()
	eventually(t, "a job waits", func() bool { _, waiting := l.gate.Load(); return waiting == 1 })
}

func TestALargeLoadWaitsForAPlaceAndNothingWaitsForIt(t *testing.T) {
	each(t, func(t *testing.T, other *store.Store, url string) {
		small, large := storetest.Create(t, other, "small", nil), storetest.Create(t, other, "large", storetest.Sized(2, 1, 1, 300))
		c := replica(t, url, Options{Turns: work.NewTurns(work.Options{})})
		c.loadLanes = []lane{newLane(200, 1)}
		leave := fill(t, c.loadLanes[0])
		loaded := make(chan error)
		go func() {
			_, err := c.Get(t.Context(), large.Slug)
			loaded <- err
		}()
		wantWaiting(t, c.loadLanes[0])
		wantCurrent(t, c, small)
		must(t, c.store.Write(t.Context(), large.ID, func(tx *store.Tx) error {
			_, err := c.Locked(t.Context(), tx)
			return err
		}))
		c.Forget(large.Slug)
		leave()
		must(t, <-loaded)
		if got := wantCurrent(t, c, large); got.State.Budget() != nil {
			t.Error("the cache keeps a job's budget")
		}
		if running, waiting := c.loadLanes[0].gate.Load(); running+waiting > 0 {
			t.Errorf("%d jobs keep a place, and %d wait", running, waiting)
		}
	})
}

// leaving is the context of a client who leaves once a job has begun to take turns.
type leaving struct {
	context.Context
	lane lane
}

func (l leaving) Err() error {
	if running, _ := l.lane.gate.Load(); running > 0 {
		return context.Canceled
	}
	return nil
}

func TestRebuildingThePastStopsWhenItsClientLeaves(t *testing.T) {
	each(t, func(t *testing.T, other *store.Store, url string) {
		tenant := storetest.Create(t, other, "acme", storetest.Sized(2, 1, 1, 300))
		then := snapshotOf(tenant)
		tenant.Change(storetest.Sized(2, 1, 1, 600))
		c := replica(t, url, Options{})
		c.pastLanes = []lane{newLane(200, 1)}
		now := wantCurrent(t, c, tenant)

		_, err := c.Past(leaving{t.Context(), c.pastLanes[0]}, now, then.ChangedAt)
		storetest.WantCode(t, err, apperr.Unavailable)

		leave := fill(t, c.pastLanes[0])
		brief, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		_, err = c.Past(brief, now, then.ChangedAt)
		storetest.WantCode(t, err, apperr.Unavailable)

		leave()
		got, err := c.Past(t.Context(), now, then.ChangedAt)
		must(t, err)
		wantSnapshot(t, got, then)
	})
}
