package store_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

// BenchmarkLargeCommit writes a catalog as large as a cloud provider's: 13,790 permissions and 167,348 ticks.
func BenchmarkLargeCommit(b *testing.B) {
	dbtest.EachBenchmark(b, func(b *testing.B, url string) {
		s, d := storetest.Open(b, url), rbac.Empty().Edit()
		storetest.Create(b, s, "small", storetest.Everything) // so that plans are made for small tables
		storetest.Sized(13_790, 2_461, 68, 0)(d)
		change := d.Change()
		for b.Loop() {
			change.After.Tenant = &rbac.Tenant{Slug: uuid.NewString()}
			_, err := s.CreateTenant(b.Context(), store.TenantID(uuid.New()), store.Commit{Change: &change})
			must(b, err)
		}
	})
}

// BenchmarkLargeTenant writes and loads a tenant of 100,000 users with two roles each.
func BenchmarkLargeTenant(b *testing.B) {
	dbtest.EachBenchmark(b, func(b *testing.B, url string) {
		s, d := storetest.Open(b, url), rbac.Empty().Edit()
		storetest.Sized(200, 12, 40, 100_000)(d)
		change := d.Change()
		var id store.TenantID
		create := func(b *testing.B) {
			id, change.After.Tenant = store.TenantID(uuid.New()), &rbac.Tenant{Slug: uuid.NewString()}
			_, err := s.CreateTenant(b.Context(), id, store.Commit{Change: &change})
			must(b, err)
		}
		b.Run("write", func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				create(b)
			}
		})
		b.Run("load", func(b *testing.B) {
			if id == (store.TenantID{}) {
				create(b)
			}
			b.ReportAllocs()
			for b.Loop() {
				must(b, s.Read(b.Context(), func(r *store.Reader) error {
					_, err := storetest.Entries(b.Context(), r, id)
					return err
				}))
			}
		})
	})
}

// BenchmarkLargeRemoval takes 120,000 entries of many kinds out of a tenant, and deletes another as large.
func BenchmarkLargeRemoval(b *testing.B) {
	dbtest.EachBenchmark(b, func(b *testing.B, url string) {
		s := storetest.Open(b, url)
		for name, remove := range map[string]func(*storetest.Tenant, *rbac.State){
			"entries": func(t *storetest.Tenant, to *rbac.State) {
				t.Change(func(d *rbac.Draft) { d.Replay(new(rbac.Diff(t.State, to))) })
			},
			"tenant": func(t *storetest.Tenant, _ *rbac.State) { t.Delete() },
		} {
			b.Run(name, func(b *testing.B) {
				for b.Loop() {
					b.StopTimer()
					tenant := storetest.Create(b, s, uuid.NewString(), nil)
					blank := tenant.State
					tenant.Change(func(d *rbac.Draft) {
						storetest.Sized(5_000, 1_000, 50, 20_000)(d)
						for i := range 4_000 {
							d.PutScope(rbac.Scope{Key: fmt.Sprint(i)})
						}
					})
					b.StartTimer()
					remove(tenant, blank)
				}
			})
		}
	})
}

func BenchmarkSmallCommit(b *testing.B) {
	dbtest.EachBenchmark(b, func(b *testing.B, url string) {
		s := storetest.Open(b, url)
		for _, users := range []int{200, 50_000} {
			b.Run(fmt.Sprint(users, " users"), func(b *testing.B) {
				tenant := storetest.Create(b, s, uuid.NewString(), storetest.Sized(200, 12, 40, users))
				for i := int64(0); b.Loop(); i++ {
					tenant.Change(func(d *rbac.Draft) {
						d.PutAssignment(rbac.Assignment{User: "user7", Role: "roles/service.role0", Window: rbac.Window{ValidFrom: new(time.Unix(i, 0))}})
					})
				}
			})
		}
	})
}

// BenchmarkAuditPage reads the first and the last page of 50 in a log of a million events.
func BenchmarkAuditPage(b *testing.B) {
	const events = 1_000_000
	dbtest.EachBenchmark(b, func(b *testing.B, url string) {
		s := storetest.Open(b, url)
		tenant := storetest.Create(b, s, "acme", nil)
		fillLog(b, url, events)
		middle := tenant.CreatedAt.Add(events / 2 * time.Second)
		for _, c := range []struct {
			name   string
			filter store.EventFilter
			last   int64
		}{
			{"all", store.EventFilter{}, 51},
			{"until", store.EventFilter{Until: &middle}, 51},
			{"actor", store.EventFilter{Actor: "actor0"}, 1 + 50*3},
			{"user", store.EventFilter{User: "user0"}, 1 + 50*1000},
			{"actor and user", store.EventFilter{Actor: "actor0", User: "user0"}, 1 + 50*3000},
		} {
			for i, before := range []int64{0, c.last} {
				c.filter.Before, c.filter.First = before, 50
				b.Run(c.name+[]string{"/first", "/last"}[i], func(b *testing.B) {
					for b.Loop() {
						if page, err := s.Events(b.Context(), tenant.ID, c.filter); len(page) != 50 {
							b.Fatal(len(page), err)
						}
					}
				})
			}
		}
	})
}

// fillLog writes events in SQL, since a million commits would take many minutes. It leaves the
// planner without statistics, which is the harder case.
func fillLog(tb testing.TB, url string, events int) {
	tb.Helper()
	statements := []string{
		fmt.Sprintf(`WITH RECURSIVE n (i) AS (SELECT CAST(2 AS bigint) UNION ALL SELECT i + 1 FROM n WHERE i < %d) INSERT INTO audit_events
			SELECT id, i, i, i, created_at + i * 1000000, 'actor' || (i %% 3), 'USER', '', '', 'updateUser', 'user' || (i %% 1000), '', '[]', '{}', '{}' FROM n, tenants`, events),
		"INSERT INTO audit_subjects SELECT tenant_id, 'actor:' || actor, revision FROM audit_events WHERE revision > 1",
		"INSERT INTO audit_subjects SELECT tenant_id, 'user:' || target, revision FROM audit_events WHERE revision > 1",
	}
	_, err := dbtest.Connect(tb, url).ExecContext(tb.Context(), strings.Join(statements, ";"))
	must(tb, err)
}
