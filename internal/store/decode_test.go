package store_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/dbtest"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

const insertEvent = `INSERT INTO audit_events SELECT id, 2, 0, 0, changed_at + 1, '', '', '', '', 'test', '', '', $2, $3, $4 FROM tenants WHERE id = $1`

func TestStoredJSONIsDecodedStrictly(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, url string) {
		ctx, db := t.Context(), dbtest.Connect(t, url)
		exec := func(statement string, args ...any) {
			_, err := db.ExecContext(ctx, statement, args...)
			must(t, err)
		}
		for content, want := range map[string]apperr.Code{
			`{"users": [{"id": "jo", "kind": "MEMBER"}]}`:                  "",
			`{"later": [{"key": "crew"}]}`:                                 apperr.Unavailable,
			`{"users": [{"id": "jo", "kind": "MEMBER", "later": true}]}`:   apperr.Unavailable,
			`{"users": [{"id": "jo", "kind": "LATER"}]}`:                   apperr.Unavailable,
			`{"tenant": {"slug": "acme", "later": 1}}`:                     apperr.Unavailable,
			`{"permissions": [{"appliesTo": "MODULE", "menu": {"x": 1}}]}`: apperr.Unavailable,
			`{"users": [`: apperr.Internal,
			`{} {}`:       apperr.Internal,
		} {
			added, removed := storetest.Create(t, s, uuid.NewString(), nil), storetest.Create(t, s, uuid.NewString(), nil)
			var packed bytes.Buffer
			packer := gzip.NewWriter(&packed)
			_, err := packer.Write([]byte(content))
			must(t, errors.Join(err, packer.Close()))
			exec(insertEvent, added.ID, "[]", nil, content)
			exec(insertEvent, removed.ID, "[]", content, nil)
			exec("INSERT INTO checkpoints VALUES ($1, 2, 0, 0, $2)", added.ID, packed.Bytes())
			exec("INSERT INTO templates VALUES ($1, $2)", added.Slug, content)

			got := map[string]error{}
			_, got["a template"] = s.Template(ctx, added.Slug)
			_, got["the log"] = s.Events(ctx, added.ID, store.EventFilter{First: 1, WithEntries: true})
			must(t, s.Read(ctx, func(r *store.Reader) error {
				_, got["a checkpoint"] = r.CheckpointEntries(ctx, added.ID, 2)
				got["an addition"] = r.Walk(ctx, added.ID, 1, 2, func(*rbac.Change) {})
				got["an undone addition"] = r.Walk(ctx, added.ID, 2, 1, func(*rbac.Change) {})
				got["a removal"] = r.Walk(ctx, removed.ID, 1, 2, func(*rbac.Change) {})
				return nil
			}))
			for place, err := range got {
				if apperr.CodeOf(err) != want || want == apperr.Unavailable && !strings.Contains(err.Error(), "does not understand") {
					t.Errorf("%s in %s: got %v, want %q", content, place, err, want)
				}
			}
		}
		for _, summary := range []string{`[{"kind": "LATER", "added": 1}]`, `[{"kind": "USER", "later": 1}]`} {
			tenant := storetest.Create(t, s, uuid.NewString(), nil)
			exec(insertEvent, tenant.ID, summary, nil, nil)
			_, err := s.Events(ctx, tenant.ID, store.EventFilter{First: 1})
			storetest.WantCode(t, err, apperr.Unavailable)
		}
	})
}

// An enum is a field whose type is a named string, so a new one is tested without being listed.
func TestAnUnknownValueOfAnyEnumIsRefused(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, _ string) {
		ctx, enums := t.Context(), 0
		for kind := range reflect.TypeFor[rbac.Entries]().Fields() {
			for _, field := range reflect.VisibleFields(kind.Type.Elem()) {
				if field.Type.Kind() != reflect.String || field.Type == reflect.TypeFor[string]() {
					continue
				}
				enums++
				d := rbac.Empty().Edit()
				d.PutTenant(rbac.Tenant{Slug: uuid.NewString()})
				storetest.Everything(d)
				change, id := d.Change(), store.TenantID(uuid.New())
				reflect.ValueOf(change.After).FieldByIndex(kind.Index).Index(0).FieldByIndex(field.Index).SetString("LATER")
				_, err := s.CreateTenant(ctx, id, store.Commit{Change: &change, TokenHash: []byte{1}})
				must(t, err)
				must(t, s.Read(ctx, func(r *store.Reader) error {
					_, loading := storetest.Entries(ctx, r, id)
					replaying := r.Walk(ctx, id, 0, 1, func(*rbac.Change) {})
					if apperr.CodeOf(loading) != apperr.Unavailable || apperr.CodeOf(replaying) != apperr.Unavailable {
						t.Errorf("an unknown %s: loading gives %v, and replaying %v. Add it to checkEnums.", field.Type, loading, replaying)
					}
					return nil
				}))
			}
		}
		if enums < 3 {
			t.Errorf("found only %d enums", enums)
		}
	})
}
