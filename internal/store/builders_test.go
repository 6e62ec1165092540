package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"
	"github.com/lib/pq"

	"github.com/grantbook/grantbook/ent"
	"github.com/grantbook/grantbook/ent/auditevent"
	"github.com/grantbook/grantbook/ent/tenant"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
)

// BenchmarkEntBuilders writes and loads 100,000 users as the store does, and with ent's CreateBulk and All.
func BenchmarkEntBuilders(b *testing.B) {
	var change rbac.Change
	for i := range 100_000 {
		change.After.Users = append(change.After.Users, rbac.NewUser(fmt.Sprintf("user%06d", i)))
	}
	dbtest.EachBenchmark(b, func(b *testing.B, url string) {
		ctx := b.Context()
		s, id := openWithTenant(b, url)
		measure := func(name string, work func(writer) error) { measureRolledBack(b, s, name, work) }
		write := func(w writer) error { return w.put(ctx, id, userTable, &change, rbac.Count{}) }
		measure("write/store", write)
		measure("write/ent", func(w writer) error { return createBulk(ctx, w, id, change.After.Users) })
		if err := s.transact(ctx, write); err != nil {
			b.Fatal(err)
		}
		measure("load/store", func(w writer) error {
			return w.loadTable(ctx, id, userTable, stringPool{}, func(*rbac.Entries) error { return nil })
		})
		measure("load/ent", func(w writer) error {
			rows, err := w.tx.User.Query().Where(ofTenant(id)).All(ctx)
			convert(rows, func(u *ent.User) rbac.User {
				return rbac.User{ID: u.Key, Name: u.Name, Email: u.Email, Department: u.Department, Office: u.Office, Active: u.Active, Kind: rbac.UserKind(u.Kind)}
			})
			return err
		})
	})
}

func createBulk(ctx context.Context, w writer, id TenantID, users []rbac.User) error {
	for batch := range slices.Chunk(users, batchRows) {
		rows := convert(batch, func(u rbac.User) *ent.UserCreate {
			return w.tx.User.Create().SetID(rowID(id, rbac.KindUser, u.ID)).SetTenantID(uuid.UUID(id)).SetKey(u.ID).SetName(u.Name).
				SetEmail(u.Email).SetDepartment(u.Department).SetOffice(u.Office).SetActive(u.Active).SetKind(string(u.Kind))
		})
		if err := w.tx.User.CreateBulk(rows...).Exec(ctx); err != nil {
			return err
		}
	}
	return nil
}

// BenchmarkEntSubjects writes an import's 20,000 audit subjects as the store does, and with ent's CreateBulk.
func BenchmarkEntSubjects(b *testing.B) {
	var subjects []string
	for i := range 20_000 {
		subjects = append(subjects, fmt.Sprintf("%suser%06d", byUser, i))
	}
	dbtest.EachBenchmark(b, func(b *testing.B, url string) {
		ctx := b.Context()
		s, id := openWithTenant(b, url)
		measureRolledBack(b, s, "store", func(w writer) error { return w.saveSubjects(ctx, Head{ID: id, Revision: 1}, subjects) })
		measureRolledBack(b, s, "ent", func(w writer) error {
			for batch := range slices.Chunk(subjects, batchRows) {
				rows := convert(batch, func(subject string) *ent.AuditSubjectCreate {
					return w.tx.AuditSubject.Create().SetTenantID(uuid.UUID(id)).SetID(1).SetSubject(subject)
				})
				if err := w.tx.AuditSubject.CreateBulk(rows...).Exec(ctx); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

// BenchmarkEntWalk replays 1,000 small events as the store does, and with ent's All.
func BenchmarkEntWalk(b *testing.B) {
	const events = 1000
	dbtest.EachBenchmark(b, func(b *testing.B, url string) {
		ctx := b.Context()
		s, id := openWithTenant(b, url)
		addEvents(b, s, id, events)
		measureRolledBack(b, s, "store", func(w writer) error { return w.Walk(ctx, id, 1, 1+events, func(*rbac.Change) {}) })
		measureRolledBack(b, s, "ent", func(w writer) error {
			rows, err := w.tx.AuditEvent.Query().Where(span{1, 1 + events}.of(id)).Order(auditevent.ByID()).
				Select(auditevent.FieldEntriesBefore, auditevent.FieldEntriesAfter).All(ctx)
			for i := 0; i < len(rows) && err == nil; i++ {
				_, err = decodeChange(nil, []byte(rows[i].EntriesBefore), []byte(rows[i].EntriesAfter))
			}
			return err
		})
	})
}

// BenchmarkEntFreshness reads one tenant's revision and mark as the store does, and with ent's query.
func BenchmarkEntFreshness(b *testing.B) {
	dbtest.EachBenchmark(b, func(b *testing.B, url string) {
		s, _ := openWithTenant(b, url)
		b.Run("store", func(b *testing.B) {
			for b.Loop() {
				var found bool
				if err := s.Versions(time.Now().Add(Patience), []string{"acme"}, func(string, Version) { found = true }); err != nil || !found {
					b.Fatal(found, err)
				}
			}
		})
		b.Run("ent", func(b *testing.B) {
			for b.Loop() {
				rows, err := s.readers.Tenant.Query().Where(tenant.SlugIn("acme")).
					Select(tenant.FieldSlug, tenant.FieldRevision, tenant.FieldMark).All(context.Background())
				if err != nil || len(rows) != 1 {
					b.Fatal(len(rows), err)
				}
			}
		})
	})
}

// BenchmarkEntAuditPage reads the newest 50 events as the store does, and with ent's queries.
func BenchmarkEntAuditPage(b *testing.B) {
	const events, first = 1000, 50
	columns := []string{
		auditevent.FieldMark, auditevent.FieldChangedAt, auditevent.FieldActor, auditevent.FieldActorKind, auditevent.FieldToken,
		auditevent.FieldTokenCreator, auditevent.FieldAction, auditevent.FieldTarget, auditevent.FieldReason, auditevent.FieldSummary,
	}
	dbtest.EachBenchmark(b, func(b *testing.B, url string) {
		ctx := b.Context()
		s, id := openWithTenant(b, url)
		addEvents(b, s, id, events)
		measureRead(b, s, "store", first, func(r *Reader) (int, error) {
			indexErr := r.forceIndexScans(ctx)
			revisions, matchErr := r.matching(ctx, id, span{last: events}, nil, first)
			page, err := r.events(ctx, id, revisions, false)
			return len(page), errors.Join(indexErr, matchErr, err)
		})
		measureRead(b, s, "ent", first, func(r *Reader) (int, error) {
			indexErr := r.forceIndexScans(ctx)
			revisions, matchErr := r.tx.AuditEvent.Query().Where(span{last: events}.of(id)).Order(ent.Desc(auditevent.FieldID)).Limit(first).IDs(ctx)
			rows, err := entAtRevisions(r, id, revisions).Select(columns...).All(ctx)
			for i := 0; i < len(rows) && err == nil; i++ {
				_, err = decodeSummary([]byte(rows[i].Summary))
			}
			return len(rows), errors.Join(indexErr, matchErr, err)
		})
	})
}

// entAtRevisions finds some of a tenant's events, in no order. It takes no further predicates.
func entAtRevisions(r *Reader, id TenantID, revisions []int64) *ent.AuditEventQuery {
	query := r.tx.AuditEvent.Query()
	if !r.store.postgres() {
		return query.Where(ofTenant(id), auditevent.IDIn(revisions...))
	}
	// Given IN, PostgreSQL reads the whole log of a tenant that its statistics have not seen.
	query.Modify(func(s *entsql.Selector) {
		one := entsql.Dialect(s.Dialect()).Select().From(entsql.Table(auditevent.Table)).
			Where(entsql.And(entsql.EQ(auditevent.FieldTenantID, id), entsql.ColumnsEQ(auditevent.FieldID, "wanted"))).Limit(1)
		s.FromExpr(entsql.ExprFunc(func(b *entsql.Builder) {
			b.WriteString("unnest(").Arg(pq.Int64Array(revisions)).WriteString("::bigint[]) wanted, LATERAL (").Join(one).WriteString(") ").Ident(auditevent.Table)
		}))
	})
	return query
}

// BenchmarkEntSearch finds a word that 5,000 tenants have as the store does, and with ent's query.
func BenchmarkEntSearch(b *testing.B) {
	const tenants, word = 5000, "org"
	dbtest.EachBenchmark(b, func(b *testing.B, url string) {
		ctx := b.Context()
		s, _ := openWithTenant(b, url)
		err := s.transact(ctx, func(w writer) (err error) {
			for i := 0; i < tenants && err == nil; i++ {
				slug := fmt.Sprint(word, i)
				err = w.tx.Tenant.Create().SetID(uuid.New()).SetSlug(slug).SetName(slug).SetSearch(slug).SetRevision(1).SetMark(1).SetVolume(1).
					SetCreatedAt(1).SetChangedAt(1).SetTemplate("").SetTemplateVersion("").SetSuspended(false).Exec(ctx)
			}
			return err
		})
		if err != nil {
			b.Fatal(err)
		}
		measureRead(b, s, "store", tenants, func(r *Reader) (int, error) {
			_, total, err := r.searchTenants(ctx, TenantFilter{Search: word, First: 50})
			return total, err
		})
		measureRead(b, s, "ent", tenants, func(r *Reader) (int, error) {
			rows, err := r.tx.Tenant.Query().Where(r.mayContain(word)).Order(tenant.BySlug()).Select(tenant.FieldSlug, tenant.FieldName).All(ctx)
			matches := fold.NewSearch(nil, word).Finds
			return len(slices.DeleteFunc(rows, func(t *ent.Tenant) bool { return !matches(t.Slug, t.Name) })), err
		})
	})
}

func addEvents(b *testing.B, s *Store, id TenantID, events int) {
	b.Helper()
	ctx := b.Context()
	err := s.Write(ctx, id, func(tx *Tx) (err error) {
		for i := 0; i < events && err == nil; i++ {
			_, err = tx.Commit(ctx, Commit{Change: &rbac.Change{After: rbac.Entries{Users: []rbac.User{rbac.NewUser(fmt.Sprint("user", i))}}}})
		}
		return err
	})
	if err != nil {
		b.Fatal(err)
	}
}

// measureRead runs a read that must find want rows.
func measureRead(b *testing.B, s *Store, name string, want int, read func(*Reader) (int, error)) {
	b.Helper()
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			var got int
			err := s.Read(b.Context(), func(r *Reader) (err error) {
				got, err = read(r)
				return err
			})
			if err != nil || got != want {
				b.Fatal(got, err)
			}
		}
	})
}

func openWithTenant(b *testing.B, url string) (*Store, TenantID) {
	b.Helper()
	s, err := Open(b.Context(), url)
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = s.Close() })
	id := TenantID(uuid.New())
	if _, err := s.CreateTenant(b.Context(), id, Commit{Change: &rbac.Change{After: rbac.Entries{Tenant: &rbac.Tenant{Slug: "acme"}}}}); err != nil {
		b.Fatal(err)
	}
	return s, id
}

// measureRolledBack runs work each time in a transaction that is rolled back.
func measureRolledBack(b *testing.B, s *Store, name string, work func(writer) error) {
	b.Helper()
	rollBack := errors.New("roll back")
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			err := s.transact(b.Context(), func(w writer) error {
				if err := work(w); err != nil {
					b.Fatal(err)
				}
				return rollBack
			})
			if !errors.Is(err, rollBack) {
				b.Fatal(err)
			}
		}
	})
}
