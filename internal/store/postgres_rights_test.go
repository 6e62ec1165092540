package store_test

import (
	"io/fs"
	"net/url"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/lib/pq"

	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

// followAdvice checks a refusal's cause, and runs the statements that it ends with.
func followAdvice(t *testing.T, admin string, refusal error, cause string) {
	t.Helper()
	if refusal == nil {
		t.Fatal("it started")
	}
	t.Log(refusal)
	_, statements, ok := strings.Cut(refusal.Error(), "run: ")
	if !ok || !strings.Contains(refusal.Error(), cause) {
		t.Fatalf("want %q and a statement", cause)
	}
	execute(t, admin, statements)
}

func parseURL(t *testing.T, database string) *url.URL {
	t.Helper()
	location, err := url.Parse(database)
	must(t, err)
	return location
}

func TestARefusalToStartGivesTheStatementsThatMendIt(t *testing.T) {
	t.Parallel()
	const noCreate = "REVOKE CREATE ON SCHEMA public FROM PUBLIC, $role; "
	for name, c := range map[string]struct {
		installed    bool
		spoil, cause string
		parameter    [2]string
	}{
		"no CREATE":           {spoil: noCreate, cause: `may not create tables in the schema "public"`},
		"no USAGE":            {spoil: "REVOKE ALL ON SCHEMA public FROM PUBLIC, $role", cause: `may not use the schema "public"`},
		"no public":           {spoil: "DROP SCHEMA public", cause: `"public", which does not exist`},
		"a path to nowhere":   {parameter: [2]string{"search_path", `"No ""Such"""`}, cause: `"No ""Such""", which does not exist`},
		"the role's path":     {spoil: "ALTER ROLE $role SET search_path = nowhere", cause: "search_path (nowhere)"},
		"a path past nowhere": {spoil: noCreate, parameter: [2]string{"search_path", "own,public"}, cause: `"own", which does not exist`},
		"no such schema":      {parameter: [2]string{"schema", "a; b"}, cause: `there is no schema "a; b"`},
		"another's schema":    {spoil: "CREATE SCHEMA own", parameter: [2]string{"schema", "own"}, cause: `may not use the schema "own"`},
		"read-only":           {spoil: "ALTER ROLE $role SET default_transaction_read_only = on", cause: "default_transaction_read_only"},
		"no right to plpgsql": {spoil: "REVOKE USAGE ON LANGUAGE plpgsql FROM PUBLIC", cause: "may not write functions"},
		"no plpgsql":          {spoil: "DROP EXTENSION plpgsql", cause: "is not installed"},
		"no triggers":         {spoil: "ALTER DEFAULT PRIVILEGES FOR ROLE $role REVOKE TRIGGER ON TABLES FROM $role", cause: "the tables that it creates"},
		"no functions": {
			spoil: "ALTER DEFAULT PRIVILEGES FOR ROLE $role REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC, $role", cause: "the functions that it creates",
		},
		"several at once": {
			spoil: noCreate + "REVOKE USAGE ON LANGUAGE plpgsql FROM PUBLIC; ALTER ROLE $role SET default_transaction_read_only = on", cause: "; ",
		},
		"no CONNECT": {spoil: "REVOKE CONNECT ON DATABASE $database FROM PUBLIC", cause: "permission denied for database"},
		"no LOGIN":   {spoil: "ALTER ROLE $role NOLOGIN", cause: "not permitted to log in"},

		"another's tables": {installed: true, spoil: "REASSIGN OWNED BY $role TO CURRENT_USER", cause: "lacks privileges"},
		"one privilege":    {installed: true, spoil: "REVOKE DELETE ON overrides FROM $role", cause: `GRANT DELETE ON "public"."overrides" TO`},
		"USAGE taken away": {
			installed: true, spoil: "REVOKE ALL ON SCHEMA public FROM PUBLIC; CREATE SCHEMA AUTHORIZATION $role", cause: "which holds Grantbook's tables",
		},
		"forced row security": {
			installed: true, spoil: "ALTER TABLE overrides ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY", cause: "row-level security",
		},
		"a hidden version": {
			installed: true, cause: "row-level security",
			spoil: "ALTER TABLE grantbook_migrations OWNER TO CURRENT_USER, ENABLE ROW LEVEL SECURITY; GRANT SELECT ON grantbook_migrations TO $role",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			admin, user, database := newUser(t)
			if c.parameter[0] != "" {
				database = dbtest.With(t, database, c.parameter[0], c.parameter[1])
			}
			if c.installed {
				storetest.Create(t, storetest.Open(t, database), "old", nil)
			}
			execute(t, admin, strings.NewReplacer("$role", user, "$database", parseURL(t, admin).Path[1:]).Replace(c.spoil+";"))
			_, err := store.Open(t.Context(), database)
			followAdvice(t, admin, err, c.cause)

			s := storetest.Open(t, database)
			_, err = s.EnsureSigningKey(t.Context())
			must(t, err)
			tenant := storetest.Create(t, s, "acme", storetest.Everything)
			tenant.Change(storetest.AddUser("new"))
			tenant.Delete()
			if c.installed {
				wantTenants(t, s, "old")
			}
		})
	}
}

func TestAMissingDatabaseIsMadeByTheAdvice(t *testing.T) {
	t.Parallel()
	admin, _, database := newUser(t)
	missing := parseURL(t, database)
	missing.Path += ` "2"`
	_, err := store.Open(t.Context(), missing.String())
	followAdvice(t, admin, err, "does not exist")
	s := storetest.Open(t, missing.String())
	wantTenants(t, s)
	execute(t, admin, "DROP DATABASE "+pq.QuoteIdentifier(missing.Path[1:])+" WITH (FORCE)")
}

func TestATableOfTheSameNameIsAvoidedByTheAdvice(t *testing.T) {
	t.Parallel()
	admin, _, database := newUser(t)
	execute(t, admin, "CREATE TABLE users (login text)")
	_, err := store.Open(t.Context(), database)
	followAdvice(t, admin, err, "add schema=grantbook")
	wantTenants(t, storetest.Open(t, dbtest.With(t, database, "schema", "grantbook")))
}

func TestARefusalPointsToAnInstallationOffThePath(t *testing.T) {
	t.Parallel()
	admin := dbtest.Postgres(t)
	storetest.Open(t, admin)
	for path, want := range map[string]string{"pubilc": "in another schema (public)", `""`: "Add schema=NAME"} {
		if _, err := store.Open(t.Context(), dbtest.With(t, admin, "search_path", path)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
}

func TestRowSecurityThatBeginsLaterHidesNoDeny(t *testing.T) {
	t.Parallel()
	admin, _, database := newUser(t)
	s := storetest.Open(t, database)
	tenant := storetest.Create(t, s, "acme", storetest.Everything)
	execute(t, admin, "ALTER TABLE overrides ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY")
	if err := s.Read(t.Context(), func(r *store.Reader) error {
		_, err := storetest.Entries(t.Context(), r, tenant.ID)
		return err
	}); err == nil {
		t.Error("the tenant was loaded without its overrides")
	}
}

// nextRelease has this release's migrations, and one that changes a table and the function, and adds a table.
func nextRelease(t *testing.T) fs.FS {
	t.Helper()
	files := fstest.MapFS{"99999_next.sql": {Data: []byte("-- +goose Up\nALTER TABLE users ADD COLUMN next text;\n" +
		"ALTER FUNCTION audit_is_append_only() COST 1;\nCREATE TABLE added (tenant_id uuid REFERENCES tenants (id));\n")}}
	entries, err := os.ReadDir("migrations/postgres")
	must(t, err)
	for _, entry := range entries {
		files[entry.Name()] = &fstest.MapFile{Data: read(t, "migrations/postgres", entry.Name())}
	}
	return files
}

func TestAUserWhoServesButDoesNotOwnIsToldHowToUpgrade(t *testing.T) {
	t.Parallel()
	admin := dbtest.Postgres(t)
	storetest.Create(t, storetest.Open(t, admin), "acme", nil)
	name, database := dbtest.Role(t, admin)
	execute(t, admin, "CREATE TABLE orders (n int)") // an application's
	_, err := store.Open(t.Context(), database)
	followAdvice(t, admin, err, "lacks privileges")
	wantTenants(t, storetest.Open(t, database), "acme")

	followAdvice(t, admin, store.UpgradePostgres(t.Context(), database, nextRelease(t)), "this release must upgrade the tables")
	must(t, store.UpgradePostgres(t.Context(), database, nextRelease(t)))
	var reachesOrders bool
	must(t, dbtest.Connect(t, admin).QueryRowContext(t.Context(), "SELECT has_table_privilege($1, 'orders', 'SELECT')", name).Scan(&reachesOrders))
	if reachesOrders {
		t.Error("the advice gave away an application's table")
	}
}

func TestAnUpgradeAddsItsTablesBesideTheOthers(t *testing.T) {
	t.Parallel()
	admin, user, database := newUser(t)
	storetest.Open(t, database)
	execute(t, admin, "CREATE SCHEMA AUTHORIZATION "+user)
	must(t, store.UpgradePostgres(t.Context(), database, nextRelease(t)))
	execute(t, admin, "SELECT FROM public.added")
}

func TestThisReleaseStartsAfterTheNextHasMigrated(t *testing.T) {
	t.Parallel()
	url := dbtest.Postgres(t)
	storetest.Create(t, storetest.Open(t, url), "acme", nil)
	must(t, store.UpgradePostgres(t.Context(), url, nextRelease(t)))
	s := storetest.Open(t, url)
	wantStored(t, storetest.Create(t, s, "other", storetest.Everything))
	wantTenants(t, s, "acme", "other")
}
