package store_test

import (
	"database/sql"
	"strings"
	"testing"

	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

func TestSQLiteChecksNoForeignKeyByReadingAWholeTenant(t *testing.T) {
	url := dbtest.SQLite(t)
	storetest.Create(t, storetest.Open(t, url), "acme", storetest.Sized(2, 2, 1, 3))
	for _, after := range []string{"SELECT 1", "ANALYZE"} { // the second measures a tiny tenant
		db, err := sql.Open("sqlite", strings.TrimPrefix(url, "sqlite:")+"?_pragma=foreign_keys(1)")
		must(t, err)
		_, err = db.ExecContext(t.Context(), after)
		must(t, err)
		storetest.Open(t, url)
		db.SetMaxIdleConns(0) // a connection keeps the statistics that it began with
		steps := 0
		for _, table := range []string{"modules", "permissions", "roles", "scopes", "users"} {
			rows, err := db.QueryContext(t.Context(), "EXPLAIN QUERY PLAN DELETE FROM "+table+" WHERE tenant_id = 'a' AND key IN ("+strings.Repeat("'b', ", 1800)+"'c')")
			must(t, err)
			for ; rows.Next(); steps++ {
				var step string
				must(t, rows.Scan(new(int), new(int), new(int), &step))
				if !strings.Contains(step, "(tenant_id=? AND ") {
					t.Errorf("after %s, deleting %s does this: %s", after, table, step)
				}
			}
			must(t, rows.Err())
		}
		if must(t, db.Close()); steps < 16 {
			t.Errorf("only %d steps were planned", steps)
		}
	}
}
