package store_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

// Each folder in testdata is what one version of the tables left behind: the checksums of its
// migrations, a database of each kind, and the contents of each. None is ever edited.

var release = flag.Bool("release", false, "write the folder in testdata for the newest migration")

func releases(t *testing.T) []string {
	t.Helper()
	folders, _ := filepath.Glob("testdata/[0-9]*")
	if len(folders) == 0 {
		t.Fatal("testdata has no release")
	}
	return folders
}

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return content
}

// checksums lists the migrations as sha256sum does, and returns the number of the newest.
func checksums(t *testing.T) (list, newest string) {
	t.Helper()
	files, _ := filepath.Glob("migrations/sqlite/*.sql")
	if others, _ := filepath.Glob("migrations/postgres/*.sql"); len(others) != len(files) {
		t.Fatalf("the two databases need the same migrations, and have %v and %v", files, others)
	}
	for _, file := range files {
		for _, kind := range []string{"postgres", "sqlite"} {
			path := "migrations/" + kind + "/" + filepath.Base(file)
			list += fmt.Sprintf("%x  %s\n", sha256.Sum256(bytes.ReplaceAll(read(t, path), []byte("\r\n"), []byte("\n"))), path)
		}
		newest, _, _ = strings.Cut(filepath.Base(file), "_")
	}
	return list, newest
}

func TestReleasedMigrationsNeverChange(t *testing.T) {
	now, newest := checksums(t)
	for _, folder := range releases(t) {
		for line := range strings.Lines(string(read(t, folder, "migrations.sha256"))) {
			if line = strings.TrimSpace(line); !strings.Contains(now, line) {
				t.Errorf("%s has changed, and databases have had it. Undo that, and add a migration.", strings.Fields(line)[1])
			}
		}
	}
	if _, err := os.Stat(filepath.Join("testdata", newest)); err != nil {
		t.Errorf("migration %s has no fixtures. Run: go test ./internal/store -run TestWriteFixtures -release", newest)
	}
}

// contents is everything that can be read from a database.
type contents struct {
	SigningKey    []byte
	BackendTokens []store.BackendToken
	Template      rbac.Entries
	Tenants       []tenantContents
	SlugFreedAt   time.Time `json:",omitzero"`
}

type tenantContents struct {
	store.Head
	Entries    rbac.Entries
	History    []rbac.Entries // at each revision
	Checkpoint rbac.Entries
	Events     []store.Event
	ByUser     []store.Event
	Refusals   []store.Refusal
	TokenFound string
	TokenUse   map[string]time.Time
	// These two are from guard.Departed.
	DeletedScopes map[string][]string `json:",omitempty"`
	FormerPersons []string            `json:",omitempty"`
}

func readContents(t *testing.T, s *store.Store) (p contents) {
	t.Helper()
	ctx := t.Context()
	rows, _, err := s.Tenants(ctx, store.TenantFilter{First: 100})
	must(t, err)
	p.SigningKey, err = s.StoredSigningKey(ctx)
	must(t, err)
	p.Template, err = s.Template(ctx, "v1")
	must(t, err)
	must(t, s.FindBackendTokens(time.Now().Add(time.Minute), []string{fmt.Sprintf("%x", storetest.Hash("backend"))}, func(_ string, token *store.BackendToken) {
		p.BackendTokens = append(p.BackendTokens, *token)
	}))
	p.SlugFreedAt, err = s.SlugFreedAt(ctx, "deleted")
	must(t, err)
	for _, row := range rows {
		head, state := storetest.Load(t, s, row.Slug)
		one := tenantContents{Head: head, Entries: state.Entries()}
		for revision := range head.Revision {
			one.History = append(one.History, storetest.Replay(t, s, head.ID, rbac.Empty(), 0, revision+1).Entries())
		}
		must(t, s.Read(ctx, func(r *store.Reader) error {
			last, _, err := r.CheckpointsAround(ctx, head.ID, head.Revision)
			if last.Revision > 0 {
				one.Checkpoint, err = r.CheckpointEntries(ctx, head.ID, last.Revision)
			}
			return err
		}))
		one.Events, err = s.Events(ctx, head.ID, store.EventFilter{First: 100, WithEntries: true})
		must(t, err)
		one.ByUser, err = s.Events(ctx, head.ID, store.EventFilter{First: 100, User: "007", Actor: "operator", Action: "test", Role: "admin", Permission: "edit"})
		must(t, err)
		one.Refusals, err = s.Refusals(ctx, head.ID, "", 0, 100)
		must(t, err)
		_, one.TokenFound, _ = s.FindAPIToken(ctx, head.ID, storetest.Hash(storetest.TokenID))
		one.TokenUse, err = s.APITokenUse(ctx, head.ID)
		must(t, err)
		departed, err := s.Departed(ctx, head.ID, []string{"deleted"}, []string{"gone"})
		must(t, err)
		one.DeletedScopes, one.FormerPersons = departed.Scopes, departed.Persons
		p.Tenants = append(p.Tenants, one)
	}
	return p
}

func TestEveryReleasesDatabaseOpensWhole(t *testing.T) {
	t.Parallel()
	for _, folder := range releases(t) {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			dbtest.Each(t, func(t *testing.T, url string) {
				kind, path, _ := strings.Cut(url, ":")
				if kind == "sqlite" {
					must(t, os.WriteFile(path, read(t, folder, "sqlite.db"), 0o600))
				} else {
					kind = "postgres"
					_, err := dbtest.Connect(t, url).ExecContext(t.Context(), string(read(t, folder, "postgres.sql")))
					must(t, err)
				}
				var want contents
				decoder := json.NewDecoder(bytes.NewReader(read(t, folder, kind+".json")))
				decoder.DisallowUnknownFields() // a field may be added since, but none renamed or lost
				must(t, decoder.Decode(&want))
				s := storetest.Open(t, url)
				if got, want := storetest.JSON(t, readContents(t, s)), storetest.JSON(t, want); got != want {
					t.Errorf("got  %s\nwant %s", got, want)
				}

				// Old rows can be changed and removed, which needs their ids to be derived as they were.
				head, state := storetest.Load(t, s, "acme")
				tenant := storetest.Resume(t, s, head, state)
				tenant.Change(func(d *rbac.Draft) {
					d.PutAssignment(rbac.Assignment{User: "auth0|5f7c", Role: "visitor", Scope: "a:project"})
					d.DeleteUser("007")
					d.DeletePermissions("edit")
				})
				wantStored(t, tenant)
				tenant.Delete()
			})
		})
	}
}

func TestWriteFixtures(t *testing.T) {
	if !*release {
		t.Skip("runs only with -release")
	}
	list, newest := checksums(t)
	folder := filepath.Join("testdata", newest)
	must(t, os.Mkdir(folder, 0o750)) // it fails rather than replace a release
	write := func(name string, content []byte) { must(t, os.WriteFile(filepath.Join(folder, name), content, 0o600)) }
	write("migrations.sha256", []byte(list))
	for kind, url := range map[string]string{"sqlite": dbtest.SQLite(t), "postgres": dbtest.Postgres(t)} {
		s := storetest.Open(t, url)
		fill(t, s)
		write(kind+".json", []byte(storetest.JSON(t, readContents(t, s))+"\n"))
		if kind == "sqlite" {
			must(t, s.Backup(t.Context(), filepath.Join(folder, "sqlite.db")))
			continue
		}
		dump, err := exec.CommandContext(t.Context(), "pg_dump", "--inserts", "--no-owner", "--no-privileges", url).Output()
		must(t, err)
		// Without psql's commands, comments, and settings that other versions of PostgreSQL lack.
		dump = regexp.MustCompile(`(?m)^(\\.*|--.*|SET \w+_timeout .*|)\n`).ReplaceAll(dump, nil)
		write("postgres.sql", dump)
	}
}

// fill puts something in every table.
func fill(t *testing.T, s *store.Store) {
	t.Helper()
	ctx, now := t.Context(), time.Now()
	_, err := s.EnsureSigningKey(ctx)
	must(t, err)
	must(t, s.CreateBackendToken(ctx, store.BackendToken{
		ID: uuid.NewString(), Name: "backend", Permissions: []string{rbac.DecisionsRead}, Level: 2, CreatedAt: now, ExpiresAt: new(now.AddDate(100, 0, 0)), LastUsedAt: &now,
	}, storetest.Hash("backend")))
	createBare(t, s, rbac.Tenant{Slug: "org_AbC123", Name: "Bare", Template: "bids", TemplateVersion: "v1"}, &rbac.Entries{Roles: []rbac.Role{rbac.NewRole("pm")}})

	tenant := storetest.Create(t, s, "acme", storetest.Everything)
	tenant.Event = store.Event{Actor: "007", ActorKind: "API_TOKEN", Token: storetest.TokenID, TokenCreator: "007", Action: "applyPolicy", Target: "gone", Reason: "A trial"}
	tenant.Change(storetest.OneOfEach("gone"))
	must(t, s.SaveCheckpoint(ctx, tenant.Head, tenant.State))
	tenant.Change(func(d *rbac.Draft) {
		d.DeleteRoles("gone")
		d.DeleteUser("gone")
		d.PutScope(rbac.Scope{Key: "gone", Name: "Renamed"})
		d.PutScope(rbac.Scope{Key: "deleted", Parent: "gone"})
	})
	tenant.Change(func(d *rbac.Draft) { d.DeleteScope("deleted") })
	storetest.Create(t, s, "deleted", nil).Delete()
	must(t, s.TouchAPIToken(ctx, tenant.ID, storetest.TokenID, now))
	must(t, s.AddRefusal(ctx, tenant.ID, store.Refusal{Time: now, Actor: "auth0|5f7c", Action: "deleteRole", Target: "admin", Code: "FORBIDDEN", Message: "No."}))
}
