package importer

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/policy"
	"github.com/grantbook/grantbook/internal/rbac"
)

var now = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

func tenant(t testing.TB, text string) *rbac.State {
	t.Helper()
	_, state, err := policy.Check([]byte(text), now)
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return state
}

// steps takes a file through the steps that the service does.
func steps(s *rbac.State, kind Kind, file string, options Options) (i *Import, next *rbac.State, err error) {
	if i, err = Read(kind, []byte(file), options); err != nil {
		return nil, nil, err
	}
	d := s.Edit()
	if err := i.Apply(d); err != nil {
		return nil, nil, err
	}
	if next, _, err = d.Build(rbac.Stamp{At: now}, rbac.DefaultLimits()); err != nil {
		return nil, nil, i.Locate(err)
	}
	return i, next, i.Test(next, now)
}

func try(s *rbac.State, kind Kind, file string, options Options) (next *rbac.State, notes string, err error) {
	i, next, err := steps(s, kind, file, options)
	if err != nil {
		return nil, "", err
	}
	return next, strings.Join(i.Notes(), "\n"), nil
}

// wantImport checks that a file makes the same change as a policy file, and returns its notes.
func wantImport(t *testing.T, before *rbac.State, kind Kind, file string, options Options, sameAs string) string {
	t.Helper()
	got, notes, err := try(before, kind, file, options)
	if err != nil {
		t.Fatalf("%q: %v", file, err)
	}
	want, _, err := try(before, Policy, sameAs, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if change := rbac.Diff(want, got); !change.Empty() {
		t.Errorf("%q:\n got %+v\nwant %+v", file, change.After, change.Before)
	}
	return notes
}

type refusal struct {
	file         string
	line, column int
	says         string
}

func (r refusal) check(t *testing.T, before *rbac.State, kind Kind, options Options) {
	t.Helper()
	_, _, err := try(before, kind, r.file, options)
	e, ok := errors.AsType[*apperr.Error](err)
	if !ok || e.Code != apperr.Invalid || len(e.Faults) != 1 || e.Line != r.line || e.Column != r.column || !strings.Contains(e.Message, r.says) {
		t.Errorf("%q:\n%#v\nwant one fault at line %d, column %d, with %q", r.file, e, r.line, r.column, r.says)
	}
}

func wantNote(t *testing.T, notes, says string) {
	t.Helper()
	if !strings.Contains(notes, says) {
		t.Errorf("notes = %q, want %q", notes, says)
	}
}

func imported(t testing.TB, before *rbac.State, kind Kind, file string, options Options) *Import {
	t.Helper()
	i, _, err := steps(before, kind, file, options)
	if err != nil {
		t.Fatalf("%.500q: %v", file, err)
	}
	return i
}

// wantWarnings checks that a file has one warning for each text, in that order, and no other.
func wantWarnings(t *testing.T, before *rbac.State, kind Kind, file string, options Options, says ...string) {
	t.Helper()
	i := imported(t, before, kind, file, options)
	if got := i.Warnings(); !slices.EqualFunc(got, says, strings.Contains) || !slices.Equal(got, i.Notes()[:len(got)]) {
		t.Errorf("%.500q:\nwarnings %q\n   notes %q\n    want %q", file, got, i.Notes(), says)
	}
}

func sample(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func unlessEmpty(text string) []string {
	if text == "" {
		return nil
	}
	return []string{text}
}

func lines(header string, n int, line func(i int) string) []byte {
	all := []string{header}
	for i := range n {
		all = append(all, line(i))
	}
	return []byte(strings.Join(all, "\n"))
}
