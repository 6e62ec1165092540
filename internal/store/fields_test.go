package store_test

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

// These tests find the kinds and their fields by reflection, so that a new one cannot be left out.

// A leaf is a field that holds one value, in an entry or in a struct within it.
type leaf struct {
	reflect.StructField
	jsonPath string
}

func leaves(entry reflect.Type) (all []leaf) {
	for field := range entry.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if field.Type.Kind() != reflect.Struct || field.Type == reflect.TypeFor[time.Time]() {
			all = append(all, leaf{field, "." + name})
			continue
		}
		for _, inner := range leaves(field.Type) {
			inner.Index = slices.Concat(field.Index, inner.Index)
			inner.jsonPath = strings.TrimSuffix("."+name, ".") + inner.jsonPath
			all = append(all, inner)
		}
	}
	return all
}

// samplesPerKind is more than any entry has fields.
const samplesPerKind = 32

// samples makes entries in which no two fields agree throughout, so that a swap shows. Each text field
// goes through the same values, so every reference finds an entry. Enums are copied from valid entries.
func samples(t *testing.T, valid *rbac.Entries) (entries rbac.Entries) {
	t.Helper()
	for kind, list := range reflect.ValueOf(&entries).Elem().Fields() {
		examples := reflect.ValueOf(*valid).FieldByIndex(kind.Index)
		for n := range samplesPerKind {
			entry := reflect.New(kind.Type.Elem()).Elem()
			for i, field := range leaves(entry.Type()) {
				value := sample((n+i)%samplesPerKind, field.Type)
				if value == nil && field.Type.Kind() == reflect.String {
					value = examples.Index(n % examples.Len()).FieldByIndex(field.Index).Interface()
				} else if value == nil {
					t.Fatalf("%s.%s is a %s, of which there is no sample", kind.Name, field.Name, field.Type)
				}
				entry.FieldByIndex(field.Index).Set(reflect.ValueOf(value))
			}
			if list.Kind() == reflect.Pointer {
				list.Set(entry.Addr())
			} else {
				list.Set(reflect.Append(list, entry))
			}
		}
	}
	entries.Tenant.Suspended = true
	return entries
}

func sample(n int, of reflect.Type) any {
	text, at := fmt.Sprint("text", n), time.UnixMicro(int64(n+1)).UTC()
	values := []any{text, n + 1, n == 0, at, &at, []string{text, "and more"}}
	if n == 1 {
		values[4], values[5] = (*time.Time)(nil), []string(nil)
	}
	if i := slices.IndexFunc(values, func(v any) bool { return reflect.TypeOf(v) == of }); i >= 0 {
		return values[i]
	}
	return nil
}

func TestEveryFieldOfEveryKindComesBack(t *testing.T) {
	each(t, func(t *testing.T, s *store.Store, _ string) {
		ctx, id := t.Context(), store.TenantID(uuid.New())
		want := samples(t, new(storetest.Create(t, s, "valid", storetest.Everything).State.Entries()))
		first := want
		first.APITokens = nil // a commit adds one at most
		head, err := s.CreateTenant(ctx, id, store.Commit{Change: &rbac.Change{After: first}})
		must(t, err)
		for token := range slices.Chunk(want.APITokens, 1) {
			must(t, s.Write(ctx, id, func(tx *store.Tx) (err error) {
				head, err = tx.Commit(ctx, store.Commit{Change: &rbac.Change{After: rbac.Entries{APITokens: token}}, TokenHash: []byte{1}})
				return err
			}))
		}

		var loaded, logged rbac.Entries
		must(t, s.Read(ctx, func(r *store.Reader) (err error) {
			if loaded, err = storetest.Entries(ctx, r, id); err != nil {
				return err
			}
			return r.Walk(ctx, id, 0, head.Revision, func(c *rbac.Change) {
				if c.After.Tenant != nil {
					logged = c.After
				}
				logged.APITokens = append(logged.APITokens, c.After.APITokens...)
			})
		}))
		wantEntries(t, "the tables", &loaded, &want)
		wantEntries(t, "the audit log", &logged, &want)
	})
}

// wantEntries compares the values themselves, in any order. Their JSON would hide a field that it lacks.
func wantEntries(t *testing.T, source string, got, want *rbac.Entries) {
	t.Helper()
	list := func(entries *rbac.Entries, kind reflect.StructField) (all []any) {
		value := reflect.ValueOf(*entries).FieldByIndex(kind.Index)
		if value.Kind() == reflect.Pointer {
			return []any{value.Interface()}
		}
		for _, entry := range value.Seq2() {
			all = append(all, entry.Interface())
		}
		return all
	}
	for kind := range reflect.TypeFor[rbac.Entries]().Fields() {
		found, wanted := list(got, kind), list(want, kind)
		if len(found) != len(wanted) {
			t.Errorf("%s gave %d %s, want %d", source, len(found), kind.Name, len(wanted))
		}
		for _, entry := range wanted {
			if !slices.ContainsFunc(found, func(other any) bool { return reflect.DeepEqual(other, entry) }) {
				t.Errorf("%s did not give back this one of the %s: %+v", source, kind.Name, entry)
				break
			}
		}
	}
}

// testdata/formats has the fields that each format knows. A released one is never edited.
func TestWhatIsNewHasANewFormat(t *testing.T) {
	var fields []string
	for kind := range reflect.TypeFor[rbac.Entries]().Fields() {
		section, _, _ := strings.Cut(kind.Tag.Get("json"), ",")
		for _, field := range leaves(kind.Type.Elem()) {
			fields = append(fields, section+field.jsonPath)
		}
	}
	slices.Sort(fields)
	known := func(format int) string {
		content, _ := os.ReadFile(fmt.Sprintf("testdata/formats/%d.txt", max(format, 2))) // 1 has the same as 2
		return string(content)
	}
	if !slices.Equal(strings.Fields(known(store.NewestFormat)), fields) {
		t.Errorf("These are not the fields of format %d. If that is released, raise NewestFormat. Then list them in its file in testdata/formats:\n%s",
			store.NewestFormat, strings.Join(fields, "\n"))
	}
	for _, kind := range rbac.Descriptions() {
		if kind.Format > store.NewestFormat || !strings.Contains("\n"+known(kind.Format), "\n"+kind.Section+".") {
			t.Errorf("%s claims to be of format %d, which does not have it", kind.Kind, kind.Format)
		}
	}
}
