package store_test

import (
	"bytes"
	"os/exec"
	"regexp"
	"testing"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

// A real dump is played back a statement at a time, under a store that is open.
func TestAHalfRestoredTenantIsNeitherReadNorWritten(t *testing.T) {
	url := dbtest.Postgres(t)
	if _, err := exec.LookPath("pg_dump"); err != nil {
		dbtest.Missing(t, "no pg_dump on the path")
	}
	s := storetest.Open(t, url)
	tenant := storetest.Create(t, s, "acme", storetest.Everything)
	dump, err := exec.CommandContext(t.Context(), "pg_dump", "--clean", "--rows-per-insert", "1000", "--no-owner", "--no-privileges", url).Output()
	must(t, err)
	dump = regexp.MustCompile(`(?m)^(\\.*|SET \w+_timeout .*)\n`).ReplaceAll(dump, nil)

	db, refused := dbtest.Connect(t, url), 0
	for statement := range bytes.SplitSeq(dump, []byte("\n--\n-- ")) {
		_, err := db.ExecContext(t.Context(), "-- "+string(statement))
		must(t, err)
		var entries rbac.Entries
		read := s.Read(t.Context(), func(r *store.Reader) (err error) {
			entries, err = storetest.Entries(t.Context(), r, tenant.ID)
			return err
		})
		written := s.Write(t.Context(), tenant.ID, func(*store.Tx) error { return nil })
		switch {
		case read == nil:
			storetest.WantState(t, rbac.Load(entries), tenant.State)
			must(t, written)
		case written == nil:
			t.Fatalf("a write passed where a read gave %v", read)
		case apperr.CodeOf(read) == apperr.Unavailable:
			refused++
		}
	}
	if refused == 0 {
		t.Error("the restore was never seen half done")
	}
	_, state := storetest.Load(t, s, "acme")
	storetest.WantState(t, state, tenant.State)
}
