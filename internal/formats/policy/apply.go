package policy

import (
	"errors"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/guard"
)

// Apply sets each entry that the file names to exactly what it says: a role with its permissions, a user
// with their assignments and overrides. With prune, it first removes what the file's sections omit.
//
// When the file has faults of its own, the error lists them together with those that Build would
// find, and the draft must be thrown away.
func (f *File) Apply(d *rbac.Draft, prune bool) error {
	faults := f.faults.Clone()
	if prune {
		f.prune(d, faults)
	}
	for _, role := range f.entries.Roles {
		d.SetRolePermissions(role.Key, nil)
	}
	var existing []string
	for id := range f.places[rbac.KindUser] {
		if d.User(id) != nil {
			existing = append(existing, id)
		}
	}
	d.ClearUsers(existing...)
	d.Put(&f.entries)
	for user := range f.eachUser() {
		d.Put(&user.Entries)
	}
	d.AllowLookAlikes(f.lookAlikes)
	if faults.Len() == 0 {
		return nil
	}
	_, _, err := d.Build(rbac.Stamp{}, rbac.DefaultLimits())
	// A limit is left for the real Build, since the server's own may be higher.
	if e, ok := errors.AsType[*apperr.Error](err); ok && e.Code != apperr.Limit {
		faults.Adopt(e, f.position)
	}
	return faults.Err()
}

// Locate gives the faults of an error from Build, or from the guard, their lines in the file.
func (f *File) Locate(err error) error { return textfile.Locate(err, f.position) }

// Check applies a file as the operator would to a tenant that has only the built-ins, and runs its
// tests. It returns the file and that tenant.
func Check(data []byte, now time.Time) (*File, *rbac.State, error) {
	f, err := Parse(nil, data)
	if err != nil {
		return nil, nil, err
	}
	before := rbac.Load(rbac.Builtins())
	d := before.Edit()
	if err := f.Apply(d, false); err != nil {
		return nil, nil, err
	}
	after, change, err := d.Build(rbac.Stamp{At: now}, rbac.DefaultLimits())
	if err == nil {
		err = guard.Check(guard.Write{Before: before, After: after, Change: &change, Actor: guard.Actor{Operator: true}, Now: now, BrokenBy: f.BrokenBy()})
	}
	if err != nil {
		return nil, nil, f.Locate(err)
	}
	if err := f.Test(after, now); err != nil {
		return nil, nil, err
	}
	return f, after, nil
}
