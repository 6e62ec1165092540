package store_test

import (
	"fmt"
	"maps"
	"regexp"
	"sync/atomic"
	"testing"
	"time"

	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

var preparedSQL = regexp.MustCompile(`\b(PREPARE|EXECUTE|DEALLOCATE) [a-z]`) // not a trigger's EXECUTE FUNCTION

func versions(tb testing.TB, s *store.Store, slugs ...string) map[string]store.Version {
	tb.Helper()
	got := map[string]store.Version{}
	must(tb, s.Versions(time.Now().Add(time.Minute), slugs, func(slug string, v store.Version) { got[slug] = v }))
	return got
}

// judging gives a verdict on SQL's prepared statements, and counts them.
func judging(count *atomic.Int64, verdict func() dbtest.Verdict) func(string) dbtest.Verdict {
	return func(query string) dbtest.Verdict {
		if !preparedSQL.MatchString(query) {
			return dbtest.Pass
		}
		count.Add(1)
		return verdict()
	}
}

func TestAPoolerThatRefusesPreparedStatementsWorks(t *testing.T) {
	t.Parallel()
	for name, verdict := range map[string]dbtest.Verdict{"error": dbtest.Refuse, "fatal": dbtest.RefuseAndHangUp, "silence": dbtest.HangUp} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var refused atomic.Int64
			url := dbtest.Postgres(t)
			s := storetest.Open(t, dbtest.Proxy(t, url, judging(&refused, func() dbtest.Verdict { return verdict })))
			direct, tenant := storetest.Open(t, url), storetest.Create(t, s, "acme", storetest.Everything)
			readEachChange := func() {
				for i := range 5 {
					tenant.Change(storetest.AddUser(fmt.Sprint("u", tenant.Revision, "-", i)))
					got, want := versions(t, s, "acme", `'"\}, é`), versions(t, direct, "acme")
					if len(got) != 1 || !maps.Equal(got, want) {
						t.Fatalf("got %v, want %v", got, want)
					}
					must(t, s.FindBackendTokens(time.Now().Add(time.Minute), []string{"00"}, func(string, *store.BackendToken) { t.Error("a token was found") }))
				}
			}
			readEachChange()
			early := refused.Load()
			if readEachChange(); early == 0 || refused.Load() != early {
				t.Errorf("%d statements were refused at first, and %d in the end", early, refused.Load())
			}
		})
	}
}

func TestReadsStayPreparedAfterPassingFailures(t *testing.T) {
	t.Parallel()
	var seen, toFail, all atomic.Int64
	judge := judging(&seen, func() dbtest.Verdict {
		if toFail.Add(-1) >= 0 {
			return dbtest.HangUp
		}
		return dbtest.Pass
	})
	s := storetest.Open(t, dbtest.Proxy(t, dbtest.Postgres(t), func(query string) dbtest.Verdict {
		all.Add(1)
		return judge(query)
	}))
	versions(t, s, "acme")
	for range 5 {
		toFail.Store(2) // the old connection and a new one
		versions(t, s, "acme")
		seen.Store(0)
		all.Store(0)
		for range 10 {
			versions(t, s, "acme")
		}
		if seen.Load() != 10 || all.Load() != 10 {
			t.Fatalf("10 reads took %d queries, of which %d were prepared", all.Load(), seen.Load())
		}
	}
}

func TestPrismasPgbouncerParameterPreparesNothing(t *testing.T) {
	t.Parallel()
	var seen atomic.Int64
	url := dbtest.Proxy(t, dbtest.Postgres(t), judging(&seen, func() dbtest.Verdict { return dbtest.Pass }))
	s := storetest.Open(t, dbtest.With(t, url, "pgbouncer", "true"))
	storetest.Create(t, s, "acme", nil)
	if got := versions(t, s, "acme"); len(got) != 1 || seen.Load() != 0 {
		t.Errorf("got %v, with %d prepared statements", got, seen.Load())
	}
}

func BenchmarkRevisionRead(b *testing.B) {
	for name, pgbouncer := range map[string]string{"prepared": "false", "plain": "true"} {
		b.Run(name, func(b *testing.B) {
			s := storetest.Open(b, dbtest.With(b, dbtest.Postgres(b), "pgbouncer", pgbouncer))
			storetest.Create(b, s, "acme", nil)
			for b.Loop() {
				versions(b, s, "acme")
			}
		})
	}
}
