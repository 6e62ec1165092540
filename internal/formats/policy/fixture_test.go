package policy

import (
	"errors"
	"testing"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
)

var now = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

func blank() *rbac.State { return rbac.Load(rbac.Builtins()) }

// failer is what testing.T and rapid.T have in common.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func tryApply(s *rbac.State, text string, prune bool) (*rbac.State, rbac.Change, error) {
	f, err := Parse(nil, []byte(text))
	if err != nil {
		return nil, rbac.Change{}, err
	}
	d := s.Edit()
	if err := f.Apply(d, prune); err != nil {
		return nil, rbac.Change{}, err
	}
	next, change, err := d.Build(rbac.Stamp{At: now}, rbac.DefaultLimits())
	if err != nil {
		return nil, change, f.Locate(err)
	}
	return next, change, f.Test(next, now)
}

// apply also runs the text's tests, which is how most tests here state what they expect.
func apply(t failer, s *rbac.State, text string) *rbac.State {
	t.Helper()
	next, _, err := tryApply(s, text, false)
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return next
}

func edit(t failer, s *rbac.State, change func(*rbac.Draft)) *rbac.State {
	t.Helper()
	d := s.Edit()
	change(d)
	next, _, err := d.Build(rbac.Stamp{At: now}, rbac.DefaultLimits())
	if err != nil {
		t.Fatalf("%v", err)
	}
	return next
}

func faultsOf(t *testing.T, err error) []*apperr.Error {
	t.Helper()
	e, ok := errors.AsType[*apperr.Error](err)
	if !ok || len(e.Faults) == 0 {
		t.Fatalf("error = %v, want one with faults", err)
	}
	return e.Faults
}

func wantSame(t failer, got, want *rbac.State) {
	t.Helper()
	if change := rbac.Diff(want, got); !change.Empty() {
		t.Fatalf("got %+v\nwant %+v", change.After, change.Before)
	}
}
