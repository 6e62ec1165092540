// Package storetest makes tenants and histories for the tests of the store and of what is built on
// it. It knows nothing of the guard: any valid change is committed.
package storetest

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"reflect"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/guard"
	"github.com/grantbook/grantbook/internal/store"
)

// Open opens a store that closes when the test ends.
func Open(tb testing.TB, url string) *store.Store {
	tb.Helper()
	s, err := store.Open(tb.Context(), url)
	Must(tb, err)
	tb.Cleanup(func() { _ = s.Close() })
	return s
}

// Must ends the test on an error, and shows its cause.
func Must(tb testing.TB, err error) {
	tb.Helper()
	if e, ok := err.(*apperr.Error); ok { //nolint:errorlint // only to show the cause
		tb.Fatalf("%s: %v (%v)", e.Code, e, e.Cause)
	} else if err != nil {
		tb.Fatal(err)
	}
}

// WantCode ends the test unless an error has a code.
func WantCode(tb testing.TB, err error, code apperr.Code) {
	tb.Helper()
	if got := apperr.CodeOf(err); got != code {
		tb.Fatalf("got %q (%v), want %s", got, err, code)
	}
}

// WantState ends the test unless two states have the same entries, in every field.
func WantState(tb testing.TB, got, want *rbac.State) {
	tb.Helper()
	if g, w := JSON(tb, got.Entries()), JSON(tb, want.Entries()); g != w {
		tb.Fatalf("the states differ by %s\n got: %.3000s\nwant: %.3000s", JSON(tb, rbac.Diff(want, got)), g, w)
	}
}

// JSON returns a value as JSON.
func JSON(tb testing.TB, value any) string {
	tb.Helper()
	content, err := json.Marshal(value)
	Must(tb, err)
	return string(content)
}

// Hash is the hash that Tenant gives the API token with an id.
func Hash(tokenID string) []byte {
	hash := sha256.Sum256([]byte(tokenID))
	return hash[:]
}

// Tenant is a tenant with one writer, who knows what it should hold.
type Tenant struct {
	store.Head
	State *rbac.State
	Store *store.Store
	// Event is what the next commits say of themselves.
	Event store.Event
	tb    testing.TB
}

// Create makes a tenant with the built-ins and whatever edit, if there is one, adds.
func Create(tb testing.TB, s *store.Store, slug string, edit func(*rbac.Draft)) *Tenant {
	tb.Helper()
	t := Resume(tb, s, store.Head{}, rbac.Empty())
	next, commit, err := t.build(func(d *rbac.Draft) {
		d.Put(new(rbac.Builtins()))
		d.PutTenant(rbac.Tenant{Slug: slug})
		if edit != nil {
			edit(d)
		}
	})
	Must(tb, err)
	t.State = next
	t.Head, err = s.CreateTenant(tb.Context(), store.TenantID(uuid.New()), commit)
	Must(tb, err)
	return t
}

// Resume takes over a tenant that exists.
func Resume(tb testing.TB, s *store.Store, head store.Head, state *rbac.State) *Tenant {
	return &Tenant{Head: head, State: state, Store: s, Event: store.Event{Actor: "operator", ActorKind: "OPERATOR", Action: "test"}, tb: tb}
}

// Change commits an edit.
func (t *Tenant) Change(edit func(*rbac.Draft)) {
	t.tb.Helper()
	t.Changes(1, func(_ int, d *rbac.Draft) { edit(d) }, nil)
}

// Changes commits many edits in one transaction, which is much quicker than one for each. It calls
// after, if there is one, after each.
func (t *Tenant) Changes(count int, edit func(i int, d *rbac.Draft), after func()) {
	t.tb.Helper()
	Must(t.tb, t.Store.Write(t.tb.Context(), t.ID, func(tx *store.Tx) error {
		for i := range count {
			next, commit, err := t.build(func(d *rbac.Draft) { edit(i, d) })
			if err != nil {
				return err
			}
			if t.Head, err = tx.Commit(t.tb.Context(), commit); err != nil {
				return err
			}
			if t.State = next; after != nil {
				after()
			}
		}
		return nil
	}))
}

// ChangeInFormat commits an edit as a release would whose new features need a format.
func (t *Tenant) ChangeInFormat(format int, edit func(*rbac.Draft)) {
	t.tb.Helper()
	next, commit, err := t.build(edit)
	Must(t.tb, err)
	commit.Format = format
	Must(t.tb, t.Store.Write(t.tb.Context(), t.ID, func(tx *store.Tx) (err error) {
		t.Head, err = tx.Commit(t.tb.Context(), commit)
		return err
	}))
	t.State = next
}

// Delete deletes the tenant.
func (t *Tenant) Delete() {
	t.tb.Helper()
	Must(t.tb, t.Store.Write(t.tb.Context(), t.ID, func(tx *store.Tx) error { return tx.DeleteTenant(t.tb.Context()) }))
}

func (t *Tenant) build(edit func(*rbac.Draft)) (*rbac.State, store.Commit, error) {
	d := t.State.Edit()
	edit(d)
	next, change, err := d.Build(rbac.Stamp{By: t.Event.Actor, At: time.Now()}, rbac.DefaultLimits())
	commit := store.Commit{Event: t.Event, Change: &change, Departed: guard.DepartedIn(t.State, &change)}
	for before, after := range change.APITokens() {
		if before == nil {
			commit.TokenHash = Hash(after.ID)
		}
	}
	return next, commit, err
}

// Load reads a tenant from its tables.
func Load(tb testing.TB, s *store.Store, slug string) (head store.Head, state *rbac.State) {
	tb.Helper()
	Must(tb, s.Read(tb.Context(), func(r *store.Reader) (err error) {
		if head, err = r.Head(tb.Context(), slug); err != nil {
			return err
		}
		entries, err := Entries(tb.Context(), r, head.ID)
		state = rbac.Load(entries)
		return err
	}))
	return head, state
}

// Replay takes a state from one revision of a tenant to another by its audit log.
func Replay(tb testing.TB, s *store.Store, id store.TenantID, state *rbac.State, from, to int64) *rbac.State {
	tb.Helper()
	d := state.Edit()
	Must(tb, s.Read(tb.Context(), func(r *store.Reader) error { return r.Walk(tb.Context(), id, from, to, d.Replay) }))
	return d.Trusted()
}

// Entries collects all that a load gives, exactly as the store gives it.
func Entries(ctx context.Context, r *store.Reader, id store.TenantID) (all rbac.Entries, err error) {
	err = r.Load(ctx, id, func(some *rbac.Entries) error {
		all.Tenant = cmp.Or(all.Tenant, some.Tenant)
		for field, list := range reflect.ValueOf(&all).Elem().Fields() {
			if list.Kind() == reflect.Slice {
				list.Set(reflect.AppendSlice(list, reflect.ValueOf(some).Elem().FieldByIndex(field.Index)))
			}
		}
		return nil
	})
	return all, err
}
