package store_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

var must = storetest.Must

// each runs a test on an empty store of each kind.
func each(t *testing.T, test func(t *testing.T, s *store.Store, url string)) {
	t.Helper()
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, url string) { test(t, storetest.Open(t, url), url) })
}

func wantStored(t *testing.T, tenant *storetest.Tenant) {
	t.Helper()
	head, state := storetest.Load(t, tenant.Store, tenant.Slug)
	if head != tenant.Head {
		t.Fatalf("the head is %+v, want %+v", head, tenant.Head)
	}
	storetest.WantState(t, state, tenant.State)
}

func TestEveryFieldIsKept(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, _ string) {
		tenant := storetest.Create(t, s, "acme", storetest.Everything)
		// A field that is added to the model must get a value here, and so a column.
		for _, field := range unsetFields(reflect.ValueOf(tenant.State.Entries())) {
			t.Errorf("storetest.Everything gives %s no value", field)
		}
		wantStored(t, tenant)
	})
}

// unsetFields lists the fields that are zero in every entry of their kind.
func unsetFields(entries reflect.Value) (unset []string) {
	for kind, list := range entries.Fields() {
		if list.Kind() == reflect.Pointer {
			list = reflect.Append(reflect.Zero(reflect.SliceOf(list.Type().Elem())), list.Elem())
		}
		for _, field := range reflect.VisibleFields(list.Type().Elem()) {
			set := false
			for _, entry := range list.Seq2() {
				set = set || !entry.FieldByIndex(field.Index).IsZero()
			}
			if !set {
				unset = append(unset, kind.Name+"."+field.Name)
			}
		}
	}
	return unset
}

func TestTablesAndLogAgreeWithMemory(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, _ string) {
		r := rand.New(rand.NewPCG(1, 2))
		// The two use the same keys, and change in turns.
		tenants := []*storetest.Tenant{storetest.Create(t, s, "one", nil), storetest.Create(t, s, "two", nil)}
		states := map[int64]*rbac.State{0: rbac.Empty(), 1: tenants[0].State}
		done := map[string]bool{}
		for range 25 {
			for i, tenant := range tenants {
				before := tenant.State
				tenant.Changes(6, func(_ int, d *rbac.Draft) { storetest.Scramble(r, d) }, func() {
					for _, n := range new(rbac.Diff(before, tenant.State)).Summary() {
						for verb, count := range map[string]int{"added": n.Added, "updated": n.Updated, "removed": n.Removed} {
							if count > 0 {
								done[string(n.Kind)+" "+verb] = true
							}
						}
					}
					if before = tenant.State; i == 0 {
						states[tenant.Revision] = tenant.State
					}
				})
				wantStored(t, tenant)
			}
		}
		if len(done) < 28 {
			t.Errorf("the edits reached only %v", done)
		}
		last := tenants[0].Revision
		storetest.WantState(t, storetest.Replay(t, s, tenants[0].ID, states[0], 0, last), states[last])
		storetest.WantState(t, storetest.Replay(t, s, tenants[0].ID, states[last], last, 0), states[0])
		for range 10 {
			from, to := r.Int64N(last), r.Int64N(last)
			storetest.WantState(t, storetest.Replay(t, s, tenants[0].ID, states[from], from, to), states[to])
		}
	})
}

func TestChangesLargerThanOneStatement(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, _ string) {
		tenant := storetest.Create(t, s, "acme", func(d *rbac.Draft) {
			storetest.Sized(60, 20, 55, 0)(d)
			for i := range 520 { // each before its parent
				d.PutScope(rbac.Scope{Key: fmt.Sprint("child", i), Parent: "root"})
			}
			d.PutScope(rbac.Scope{Key: "root"})
		})
		wantStored(t, tenant)
		tenant.Change(func(d *rbac.Draft) {
			for i := 1; i < 20; i++ {
				d.DeleteRoles(fmt.Sprint("roles/service.role", i))
			}
		})
		wantStored(t, tenant)
	})
}

func TestInstantsAreKeptWhateverTheZone(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, _ string) {
		instants := []string{
			"0000-01-01T00:00:00Z", "0000-02-29T12:00:00.000001Z", "0001-01-01T00:00:00Z", "1582-10-10T00:00:00Z", "1969-12-31T23:59:59.999999Z",
			"1970-01-01T00:00:00Z", "2026-03-29T02:30:00+09:00", "2262-04-12T00:00:00-11:30", "9999-12-31T23:59:59.999999Z",
		}
		storetest.Create(t, s, "acme", func(d *rbac.Draft) {
			d.PutRole(rbac.NewRole("r"))
			for _, written := range instants {
				at, err := time.Parse(time.RFC3339, written)
				must(t, err)
				d.PutUser(rbac.NewUser(written))
				d.PutAssignment(rbac.Assignment{User: written, Role: "r", Window: rbac.Window{ValidFrom: &at}})
			}
		})
		head, loaded := storetest.Load(t, s, "acme")
		for _, state := range []*rbac.State{loaded, storetest.Replay(t, s, head.ID, rbac.Empty(), 0, 1)} {
			for _, written := range instants {
				want, _ := time.Parse(time.RFC3339, written)
				if got := state.Assignments(written)[0].ValidFrom; !got.Equal(want) || got.Location() != time.UTC {
					t.Errorf("%s came back as %s", written, got)
				}
			}
		}
	})
}

func TestTheLongestKeysFitTheIndexes(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, _ string) {
		r := rand.New(rand.NewPCG(1, 2))
		long := func(runes int) string { // four bytes each, and at random, so that it does not compress
			var b strings.Builder
			for range runes {
				b.WriteRune(0x20000 + r.Int32N(0xA000))
			}
			return b.String()
		}
		key, user := long(200), long(128)
		wantStored(t, storetest.Create(t, s, long(200), func(d *rbac.Draft) {
			d.PutPermission(rbac.NewPermission(key))
			d.PutRole(rbac.NewRole(key))
			d.PutScope(rbac.Scope{Key: key})
			d.PutUser(rbac.NewUser(user))
			d.PutRolePermission(rbac.RolePermission{Role: key, Permission: key})
			d.PutAssignment(rbac.Assignment{User: user, Role: key, Scope: key})
		}))
	})
}

func addingUser(id string) store.Commit {
	return store.Commit{Event: store.Event{Actor: "a", Action: "createUser"}, Change: &rbac.Change{After: rbac.Entries{Users: []rbac.User{rbac.NewUser(id)}}}}
}

func TestAFailedWriteLeavesNothing(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, _ string) {
		ctx, tenant, refused := t.Context(), storetest.Create(t, s, "acme", nil), errors.New("refused")
		err := s.Write(ctx, tenant.ID, func(tx *store.Tx) error {
			_, err := tx.Commit(ctx, addingUser("jo"))
			must(t, err)
			return refused
		})
		if !errors.Is(err, refused) {
			t.Errorf("got %v, want fn's own error", err)
		}
		for _, reason := range []string{"a\x00b", "\xff"} {
			commit := addingUser("jo")
			commit.Event.Reason = reason // found out after the user's row is written
			storetest.WantCode(t, s.Write(ctx, tenant.ID, func(tx *store.Tx) error {
				_, _ = tx.Commit(ctx, commit)
				return nil
			}), apperr.Invalid)
		}
		dangling := store.Commit{Change: &rbac.Change{After: rbac.Entries{Assignments: []rbac.Assignment{{User: "nobody", Role: "none"}}}}}
		err = s.Write(ctx, tenant.ID, func(tx *store.Tx) error {
			_, err := tx.Commit(ctx, dangling)
			return err
		})
		storetest.WantCode(t, err, apperr.Internal)
		if message := strings.ToLower(err.Error()); strings.Contains(message, "assignments") || strings.Contains(message, "foreign") || errors.Unwrap(err) == nil {
			t.Errorf("the message must hide the SQL and the error keep its cause: %v", err)
		}
		wantStored(t, tenant)
	})
}

func TestWritersOnSeveralReplicasTakeTurns(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, url string) {
		ctx, tenant := t.Context(), storetest.Create(t, s, "acme", nil)
		replicas := []*store.Store{s, storetest.Open(t, url), storetest.Open(t, url)}
		var writers sync.WaitGroup
		for i := range 18 {
			writers.Go(func() {
				commit := addingUser(fmt.Sprint("user", i))
				commit.Event.Time = time.Unix(int64(i%2), 0) // a clock that is far behind
				if err := replicas[i%3].Write(ctx, tenant.ID, func(tx *store.Tx) error {
					_, err := tx.Commit(ctx, commit)
					return err
				}); err != nil {
					t.Error(err, errors.Unwrap(err))
				}
			})
		}
		writers.Wait()
		if head, state := storetest.Load(t, s, "acme"); head.Revision != 19 || state.UserCount() != 18 {
			t.Errorf("revision %d has %d users, want 19 and 18", head.Revision, state.UserCount())
		}
		events, err := s.Events(ctx, tenant.ID, store.EventFilter{First: 100})
		must(t, err)
		for i := 1; i < len(events); i++ {
			if !events[i-1].Time.After(events[i].Time) || events[i-1].Mark == events[i].Mark {
				t.Errorf("%+v does not follow %+v", events[i-1], events[i])
			}
		}
	})
}

func TestASlugIsCreatedOnce(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, _ string) {
		codes := make(chan apperr.Code, 6)
		for range cap(codes) {
			go func() {
				_, err := s.CreateTenant(t.Context(), store.TenantID(uuid.New()), store.Commit{Change: &rbac.Change{After: rbac.Entries{Tenant: &rbac.Tenant{Slug: "acme"}}}})
				codes <- apperr.CodeOf(err)
			}()
		}
		counts := map[apperr.Code]int{}
		for range cap(codes) {
			counts[<-codes]++
		}
		if counts[""] != 1 || counts[apperr.Conflict] != 5 {
			t.Errorf("got %v, want one success and five conflicts", counts)
		}
	})
}

func TestDeletingATenantTakesAllOfItAndNothingElse(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, url string) {
		ctx, db := t.Context(), dbtest.Connect(t, url)
		doomed, kept := storetest.Create(t, s, "doomed", storetest.Everything), storetest.Create(t, s, "kept", storetest.Everything)
		for _, tenant := range []*storetest.Tenant{doomed, kept} {
			tenant.Change(storetest.OneOfEach("gone"))
			tenant.Change(func(d *rbac.Draft) {
				d.DeleteUser("gone")
				d.DeleteScope("gone")
			})
			must(t, s.AddRefusal(ctx, tenant.ID, store.Refusal{Actor: "jo"}))
			must(t, s.SaveCheckpoint(ctx, tenant.Head, tenant.State))
		}
		doomed.Delete()
		for _, table := range tenantTables(t, db, url) {
			count := func(id store.TenantID) (n int) {
				must(t, db.QueryRowContext(ctx, "SELECT count(*) FROM "+table+" WHERE tenant_id = $1", id).Scan(&n))
				return n
			}
			if count(kept.ID) == 0 {
				t.Errorf("%s has no row of the other tenant: it was deleted too, or storetest.Everything stores none", table)
			} else if count(doomed.ID) != 0 {
				t.Errorf("%s has %d rows of the deleted tenant and %d of the other", table, count(doomed.ID), count(kept.ID))
			}
		}
		wantStored(t, kept)
		storetest.WantCode(t, s.Write(ctx, doomed.ID, func(*store.Tx) error { return nil }), apperr.NotFound)
		storetest.WantCode(t, s.AddRefusal(ctx, doomed.ID, store.Refusal{}), apperr.NotFound)
	})
}
