// Package drafttest builds small tenants in memory, from policy files and edits, for the tests of the
// rule, the guard and reviews.
package drafttest

import (
	"errors"
	"testing"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/policy"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/testkit/rbactest"
)

// Now is when every edit is made.
var Now = rbactest.Times[0]

// Year returns the first instant of a year.
func Year(y int) *time.Time { return new(time.Date(y, time.January, 1, 0, 0, 0, 0, time.UTC)) }

// Edit changes a draft.
type Edit func(*testing.T, *rbac.Draft)

// File is the edit that a policy file makes.
func File(text string) Edit {
	return func(t *testing.T, d *rbac.Draft) {
		t.Helper()
		f, err := policy.Parse(nil, []byte(text))
		if err == nil {
			err = f.Apply(d, false)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

// Do is an edit that cannot fail.
func Do(change func(*rbac.Draft)) Edit { return func(_ *testing.T, d *rbac.Draft) { change(d) } }

// Build makes the next state. It skips nil edits.
func Build(t *testing.T, s *rbac.State, edits ...Edit) (*rbac.State, rbac.Change) {
	t.Helper()
	d := s.Edit()
	for _, e := range edits {
		if e != nil {
			e(t, d)
		}
	}
	next, change, err := d.Build(rbac.Stamp{By: "test", At: Now}, rbac.DefaultLimits())
	if err != nil {
		t.Fatal(err)
	}
	return next, change
}

// Load makes a tenant from a policy file.
func Load(t *testing.T, text string) *rbac.State {
	t.Helper()
	s, _ := Build(t, rbac.Load(rbac.Builtins()), File(text))
	return s
}

// AsError fails the test unless err is an *apperr.Error.
func AsError(t *testing.T, err error) *apperr.Error {
	t.Helper()
	e, ok := errors.AsType[*apperr.Error](err)
	if !ok {
		t.Fatalf("got %v, want an *apperr.Error", err)
	}
	return e
}

// Permission adds or edits a permission. The change may be nil.
func Permission(key string, change func(*rbac.Permission)) func(*rbac.Draft) {
	return func(d *rbac.Draft) {
		p := rbac.NewPermission(key)
		if old := d.Permission(key); old != nil {
			p = *old
		}
		if change != nil {
			change(&p)
		}
		d.PutPermission(p)
	}
}

// User adds or edits a user. The change may be nil.
func User(id string, change func(*rbac.User)) func(*rbac.Draft) {
	return func(d *rbac.Draft) {
		u := rbac.NewUser(id)
		if old := d.User(id); old != nil {
			u = *old
		}
		if change != nil {
			change(&u)
		}
		d.PutUser(u)
	}
}

// Assign gives a user a role.
func Assign(user, role, scope string, w rbac.Window) func(*rbac.Draft) {
	return func(d *rbac.Draft) { d.PutAssignment(rbac.Assignment{User: user, Role: role, Scope: scope, Window: w}) }
}
