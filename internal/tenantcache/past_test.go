package tenantcache

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

func TestThePastIsWhatWasCurrentThen(t *testing.T) {
	each(t, func(t *testing.T, other *store.Store, url string) {
		tenant, r := storetest.Create(t, other, "acme", nil), rand.New(rand.NewPCG(9, 10))
		history := []*Snapshot{snapshotOf(tenant)}
		tenant.Changes(90, func(_ int, d *rbac.Draft) { storetest.Scramble(r, d) }, func() { history = append(history, snapshotOf(tenant)) })
		for _, s := range []*Snapshot{history[30], history[60]} {
			must(t, other.SaveCheckpoint(t.Context(), s.Head, s.State))
		}
		c := replica(t, url, Options{})
		now := wantCurrent(t, c, tenant)
		past := func(at time.Time) *Snapshot {
			s, err := c.Past(t.Context(), now, at)
			must(t, err)
			return s
		}
		for _, i := range r.Perm(len(history)) {
			if i%3 > 0 {
				c.past.forget("acme") // as after a restart
			}
			wantSnapshot(t, past(history[i].ChangedAt), history[i])
			if i > 0 {
				wantSnapshot(t, past(history[i].ChangedAt.Add(-time.Nanosecond)), history[i-1])
			}
		}
		if s := past(now.CreatedAt.Add(-time.Nanosecond)); s.Revision != 0 || s.State.Size() != 0 {
			t.Errorf("before the tenant existed, it was %+v", s)
		}
	})
}

func TestThePastOwesNothingToALostHistory(t *testing.T) {
	each(t, func(t *testing.T, other *store.Store, url string) {
		c, tenant := replica(t, url, Options{}), storetest.Create(t, other, "acme", nil)
		restore := backUp(t, url, tenant)
		for _, user := range []string{"lost", "kept"} {
			tenant.Change(storetest.AddUser(user))
			want := snapshotOf(tenant)
			tenant.Changes(9, func(i int, d *rbac.Draft) { d.PutUser(rbac.NewUser(fmt.Sprint(i))) }, nil)
			got, err := c.Past(t.Context(), wantCurrent(t, c, tenant), want.ChangedAt)
			must(t, err)
			wantSnapshot(t, got, want)
			restore()
			must(t, other.SaveCheckpoint(t.Context(), want.Head, want.State)) // one that was under way
		}
	})
}

func TestCheckpointsAreTakenOnceByAllReplicasAndAreUsed(t *testing.T) {
	each(t, func(t *testing.T, other *store.Store, url string) {
		first, second, tenant := replica(t, url, Options{}), replica(t, url, Options{}), storetest.Create(t, other, "acme", nil)
		churn := func() {
			tenant.Changes(2, func(i int, d *rbac.Draft) {
				for n := range 2100 {
					if d.PutUser(rbac.NewUser(fmt.Sprint(n))); i == 1 {
						d.DeleteUser(fmt.Sprint(n))
					}
				}
			}, nil)
		}
		churn()
		want := snapshotOf(tenant)
		first.Committed(want)
		eventually(t, "a checkpoint", func() bool { return first.Stats().Checkpoints == 1 })
		tenant.Change(storetest.AddUser("jo"))
		second.Committed(snapshotOf(tenant))
		eventually(t, "the other replica to look", func() bool { return second.tenants.find("acme").checkpointed.Load() == want.Volume })

		tenant.Change(storetest.Sized(40, 5, 40, 0))
		now := snapshotOf(tenant)
		now.State = nil // the checkpoint is nearer, so the present must not be needed
		got, err := second.Past(t.Context(), now, want.ChangedAt)
		must(t, err)
		wantSnapshot(t, got, want)
	})
}

// BenchmarkPast asks about instants all through 100,000 events, with only the present in memory. Half
// of the events add a user, so the tenant grows to 50,000 of them.
func BenchmarkPast(b *testing.B) {
	dbtest.EachBenchmark(b, func(b *testing.B, url string) {
		c := replica(b, url, Options{})
		tenant := storetest.Create(b, c.store, "acme", storetest.Sized(200, 12, 40, 0))
		var instants []time.Time
		for round := range 500 {
			tenant.Changes(200, func(i int, d *rbac.Draft) {
				if user := fmt.Sprint("user", round*100+i/2); i%2 == 0 {
					d.PutUser(rbac.NewUser(user))
				} else {
					d.PutAssignment(rbac.Assignment{User: user, Role: "roles/service.role0"})
				}
			}, nil)
			if c.Committed(snapshotOf(tenant)); round%20 == 9 {
				instants = append(instants, tenant.ChangedAt)
			}
		}
		var slowest time.Duration
		for b.Loop() {
			for _, at := range instants {
				c.past.forget("acme")
				began := time.Now()
				_, err := c.Past(b.Context(), snapshotOf(tenant), at)
				must(b, err)
				slowest = max(slowest, time.Since(began))
			}
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*len(instants)), "mean-ms")
		b.ReportMetric(slowest.Seconds()*1000, "slowest-ms")
	})
}
