package store_test

import (
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

// wantFormat looks at the rows themselves, since other releases depend on how a format is stored.
func wantFormat(t *testing.T, url, slug string, want int) {
	t.Helper()
	var format, markers int
	must(t, dbtest.Connect(t, url).QueryRowContext(t.Context(), `SELECT 1 + (volume >> 40),
		(SELECT count(*) FROM separations WHERE tenant_id = tenants.id AND name = '') FROM tenants WHERE slug = $1`, slug).Scan(&format, &markers))
	if format != want || markers != min(want-1, 1) {
		t.Errorf("%s has format %d and %d markers, want format %d", slug, format, markers, want)
	}
}

// firstFormat makes a tenant that has a separation rule, and nothing of any later format.
func firstFormat(d *rbac.Draft) {
	d.PutPermission(rbac.NewPermission("pay"))
	d.PutPermission(rbac.NewPermission("approve"))
	d.PutSeparation(rbac.Separation{Name: "Four eyes", Permissions: []string{"approve", "pay"}})
}

func TestATenantsFormatRisesAndNeverFalls(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, url string) {
		tenant, twin := storetest.Create(t, s, "acme", firstFormat), storetest.Create(t, s, "twin", firstFormat)
		for i, format := range []int{1, 2, 2, 1} {
			edit := storetest.AddUser(strings.Repeat("u", i+1))
			tenant.ChangeInFormat(format, edit)
			twin.Change(edit)
			wantFormat(t, url, "acme", min(i+1, 2))
			wantStored(t, tenant)
		}
		wantFormat(t, url, "twin", 1)
		if tenant.Volume != twin.Volume {
			t.Errorf("the volume is %d, and %d in the first format", tenant.Volume, twin.Volume)
		}
		tenant.Change(func(d *rbac.Draft) { d.DeleteSeparation("Four eyes") })
		wantFormat(t, url, "acme", 2)
		storetest.WantState(t, storetest.Replay(t, s, tenant.ID, rbac.Empty(), 0, tenant.Revision), tenant.State)

		tenant.Delete()
		storetest.Create(t, s, "acme", nil)
		wantFormat(t, url, "acme", 1)
	})
}

func TestATenantMayBeginInALaterFormat(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, url string) {
		first := store.Commit{Change: &rbac.Change{After: rbac.Entries{Tenant: &rbac.Tenant{Slug: "acme"}}}, Format: 2}
		_, err := s.CreateTenant(t.Context(), store.TenantID(uuid.New()), first)
		must(t, err)
		wantFormat(t, url, "acme", 2)
	})
}

func TestAFailedCommitRaisesNoFormat(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, url string) {
		tenant, commit := storetest.Create(t, s, "acme", nil), addingUser("jo")
		commit.Format, commit.Event.Reason = 2, "\x00"
		storetest.WantCode(t, s.Write(t.Context(), tenant.ID, func(tx *store.Tx) error {
			_, err := tx.Commit(t.Context(), commit)
			return err
		}), apperr.Invalid)
		wantFormat(t, url, "acme", 1)
	})
}

func TestATenantOfANewerFormatIsRefused(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, url string) {
		ctx, tenant, other := t.Context(), storetest.Create(t, s, "acme", nil), storetest.Create(t, s, "other", nil)
		tenant.ChangeInFormat(store.NewestFormat+1, storetest.AddUser("jo"))
		wantFormat(t, url, "acme", store.NewestFormat+1)
		for name, err := range map[string]error{
			"Head":    s.Read(ctx, func(r *store.Reader) error { _, err := r.Head(ctx, "acme"); return err }),
			"Entries": s.Read(ctx, func(r *store.Reader) error { _, err := storetest.Entries(ctx, r, tenant.ID); return err }),
			"Write":   s.Write(ctx, tenant.ID, func(tx *store.Tx) error { return tx.DeleteTenant(ctx) }),
		} {
			if apperr.CodeOf(err) != apperr.Unavailable || !strings.Contains(err.Error(), "newer release") {
				t.Errorf("%s: got %v", name, err)
			}
		}
		other.Change(storetest.AddUser("jo"))
		wantStored(t, other)
		if _, total, err := s.Tenants(ctx, store.TenantFilter{First: 10}); total != 2 {
			t.Errorf("%d tenants are listed (%v), want both", total, err)
		}
	})
}

// On PostgreSQL, a statement that has waited for a lock sees the locked row anew, and no other.
func TestAWriteThatWaitedForARaiseIsRefused(t *testing.T) {
	t.Parallel()
	url := dbtest.Postgres(t)
	ctx, db, newer, older := t.Context(), dbtest.Connect(t, url), storetest.Open(t, url), storetest.Open(t, url)
	tenant, waited := storetest.Create(t, newer, "acme", nil), make(chan error, 1)
	must(t, newer.Write(ctx, tenant.ID, func(tx *store.Tx) error {
		go func() { waited <- older.Write(ctx, tenant.ID, func(*store.Tx) error { return nil }) }()
		for waiting := false; !waiting && len(waited) == 0; {
			must(t, db.QueryRowContext(ctx, "SELECT count(*) > 0 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'").Scan(&waiting))
		}
		commit := addingUser("jo")
		commit.Format = store.NewestFormat + 1
		_, err := tx.Commit(ctx, commit)
		return err
	}))
	storetest.WantCode(t, <-waited, apperr.Unavailable)
}
