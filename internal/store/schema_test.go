package store_test

import (
	"database/sql"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"entgo.io/ent/schema/field"

	"github.com/grantbook/grantbook/ent/migrate"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

// catalog runs whichever of two queries suits the database, and returns its single column.
func catalog(t *testing.T, db *sql.DB, url, sqlite, postgres string) (values []string) {
	t.Helper()
	query := postgres
	if strings.HasPrefix(url, "sqlite:") {
		query = sqlite
	}
	rows, err := db.QueryContext(t.Context(), query)
	must(t, err)
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		values = append(values, "")
		must(t, rows.Scan(&values[len(values)-1]))
	}
	must(t, rows.Err())
	slices.Sort(values)
	return values
}

const (
	sqliteColumns   = ` FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.type = 'table' AND t.name <> 'grantbook_migrations' AND t.name NOT GLOB 'sqlite_*'`
	postgresColumns = ` FROM information_schema.columns WHERE table_schema = 'public' AND table_name <> 'grantbook_migrations'`
)

func tenantTables(t *testing.T, db *sql.DB, url string) []string {
	t.Helper()
	tables := catalog(t, db, url, "SELECT t.name"+sqliteColumns+" AND c.name = 'tenant_id'", "SELECT table_name"+postgresColumns+" AND column_name = 'tenant_id'")
	if len(tables) < 14 {
		t.Fatalf("found only %v", tables)
	}
	return tables
}

func TestMigrationsMatchTheEntSchema(t *testing.T) {
	each(t, func(t *testing.T, _ *store.Store, url string) {
		types := map[field.Type]string{
			field.TypeString: "text", field.TypeJSON: "text", field.TypeBool: "boolean",
			field.TypeUUID: "uuid", field.TypeInt: "bigint", field.TypeInt64: "bigint", field.TypeBytes: "bytea",
		}
		if strings.HasPrefix(url, "sqlite:") {
			maps.Copy(types, map[field.Type]string{field.TypeUUID: "text", field.TypeInt: "integer", field.TypeInt64: "integer", field.TypeBytes: "blob"})
		}
		var want []string
		for _, table := range migrate.Tables {
			for _, column := range table.Columns {
				want = append(want, fmt.Sprintf("%s.%s %s null=%t", table.Name, column.Name, types[column.Type], column.Nullable))
			}
		}
		got := catalog(t, dbtest.Connect(t, url), url,
			`SELECT t.name || '.' || c.name || ' ' || lower(c.type) || ' null=' || iif(c."notnull", 'false', 'true')`+sqliteColumns,
			`SELECT table_name || '.' || column_name || ' ' || data_type || ' null=' || (is_nullable = 'YES')`+postgresColumns)
		for _, column := range slices.Concat(got, want) {
			if inDatabase, inEnt := slices.Contains(got, column), slices.Contains(want, column); inDatabase != inEnt {
				t.Errorf("%s: in the migrations %t, in ent %t", column, inDatabase, inEnt)
			}
		}
	})
}

func TestEveryKeyLeadsWithTheTenant(t *testing.T) {
	each(t, func(t *testing.T, _ *store.Store, url string) {
		db := dbtest.Connect(t, url)
		tables := tenantTables(t, db, url)
		keys := catalog(t, db, url,
			`SELECT t.name || ' ' || c.name FROM sqlite_schema t, pragma_index_list(t.name) i, pragma_index_info(i.name) c WHERE t.type = 'table' AND c.seqno = 0
			 UNION ALL SELECT t.name || ' ' || k."from" FROM sqlite_schema t, pragma_foreign_key_list(t.name) k WHERE t.type = 'table' AND k.seq = 0`,
			`SELECT indrelid::regclass || ' ' || attname FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[0]
			 UNION ALL SELECT conrelid::regclass || ' ' || attname FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1] WHERE contype = 'f'`)
		counts := map[string]int{}
		for _, key := range keys {
			table, first, _ := strings.Cut(key, " ")
			if counts[table]++; slices.Contains(tables, table) && first != "tenant_id" {
				t.Errorf("a key of %s starts with %s", table, first)
			}
		}
		for _, table := range tables {
			if counts[table] < 2 {
				t.Errorf("%s lacks a primary or a foreign key", table)
			}
		}
	})
}

func TestKeysSortByTheirBytesWhateverTheLocale(t *testing.T) {
	url := dbtest.Postgres(t)
	storetest.Open(t, url)
	for _, column := range catalog(t, dbtest.Connect(t, url), url, "", `SELECT indrelid::regclass || '.' || attname FROM pg_index
		JOIN pg_class ON pg_class.oid = indrelid AND relnamespace = 'public'::regnamespace
		JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY (indkey) JOIN pg_collation ON pg_collation.oid = attcollation WHERE collname <> 'C'`) {
		t.Errorf(`%s is indexed, and needs COLLATE "C"`, column)
	}
}

func TestTheDatabaseRefusesACrossTenantRow(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, url string) {
		db, ours := dbtest.Connect(t, url), storetest.Create(t, s, "ours", storetest.Everything)
		storetest.Create(t, s, "theirs", storetest.OneOfEach("foreign"))
		references := []string{
			"permissions.module_key", "role_permissions.role_key", "role_permissions.permission_key", "scopes.parent_key",
			"assignments.user_key", "assignments.role_key", "assignments.scope_key",
			"overrides.user_key", "overrides.permission_key", "overrides.scope_key", "api_tokens.owner_key",
		}
		refer := func(reference string) error {
			table, column, _ := strings.Cut(reference, ".")
			_, err := db.ExecContext(t.Context(), "UPDATE "+table+" SET "+column+" = 'foreign' WHERE id = (SELECT id FROM "+table+" WHERE tenant_id = $1 LIMIT 1)", ours.ID)
			return err
		}
		for _, reference := range references {
			if err := refer(reference); err == nil || !strings.Contains(strings.ToLower(err.Error()), "foreign key") {
				t.Errorf("%s may name another tenant's entry: %v", reference, err)
			}
		}
		ours.Change(storetest.OneOfEach("foreign"))
		for _, reference := range references {
			if err := refer(reference); err != nil {
				t.Errorf("%s may not name its own tenant's entry: %v", reference, err)
			}
		}
	})
}

func TestTheAuditLogIsAppendOnly(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, url string) {
		db := dbtest.Connect(t, url)
		storetest.Create(t, s, "acme", nil)
		statements := []string{"UPDATE %s SET revision = 9", "DELETE FROM %s"}
		if !strings.HasPrefix(url, "sqlite:") {
			statements = append(statements, "TRUNCATE %s")
		}
		for _, table := range []string{"audit_events", "audit_subjects"} {
			for _, statement := range statements {
				if _, err := db.ExecContext(t.Context(), fmt.Sprintf(statement, table)); err == nil || !strings.Contains(err.Error(), "append-only") {
					t.Errorf(statement+": %v", table, err)
				}
			}
		}
	})
}

func TestTheManualDrawsEveryForeignKey(t *testing.T) {
	each(t, func(t *testing.T, _ *store.Store, url string) {
		var drawn []string
		for _, line := range regexp.MustCompile(`(?m)^ +(\w+) \S\S--\S\S (\w+) : (\w+)`).FindAllStringSubmatch(string(read(t, "../../docs/storage.md")), -1) {
			drawn = append(drawn, line[2]+"."+line[3]+" -> "+line[1])
		}
		slices.Sort(drawn)
		keys := catalog(t, dbtest.Connect(t, url), url,
			`SELECT t.name || '.' || k."from" || ' -> ' || k."table" FROM sqlite_schema t, pragma_foreign_key_list(t.name) k
			 WHERE t.type = 'table' AND (k.seq = 1 OR k."table" = 'tenants')`,
			`SELECT conrelid::regclass || '.' || attname || ' -> ' || confrelid::regclass FROM pg_constraint
			 JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[cardinality(conkey)] WHERE contype = 'f'`)
		if !slices.Equal(drawn, keys) {
			t.Errorf("docs/storage.md draws %q,\nand the database has %q", drawn, keys)
		}
	})
}
