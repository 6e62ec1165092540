package rbac_test

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/testkit/drafttest"
)

// A field that its kind's equality leaves out would be changed without being guarded, stored or logged.
func TestADifferenceInAnyFieldIsAChange(t *testing.T) {
	stamps := map[string]bool{"CreatedAt": true, "UpdatedAt": true, "UpdatedBy": true}
	state := drafttest.EveryKind(t)
	for _, kind := range rbac.Descriptions() {
		for _, field := range reflect.VisibleFields(kind.Type) {
			if field.Anonymous || stamps[field.Name] {
				continue
			}
			altered := rbac.Change{After: drafttest.OfKind(state, kind.Kind)}
			for entry := range altered.All() {
				alter(t, reflect.ValueOf(entry.After).Elem().FieldByIndex(field.Index))
				if tenant, ok := entry.After.(*rbac.Tenant); ok { // All yields a copy of this one
					altered.After.Tenant = tenant
				}
			}
			d := state.Edit()
			if field.Tag.Get("is") == "identity" {
				if got, was := refs(&altered), refs(&rbac.Change{After: drafttest.OfKind(state, kind.Kind)}); reflect.DeepEqual(got, was) {
					t.Errorf("%s: %s is no part of the key", kind.Kind, field.Name)
				}
				continue
			}
			d.Put(&altered.After)
			change := d.Change()
			if got := change.Summary(); len(got) != 1 || got[0] != (rbac.Count{Kind: kind.Kind, Updated: altered.After.Len()}) {
				t.Errorf("%s: altering %s gives %+v", kind.Kind, field.Name, got)
			}
		}
	}
}

func refs(c *rbac.Change) (list []rbac.Ref) {
	for entry := range c.All() {
		list = append(list, entry.Ref)
	}
	return list
}

func alter(t *testing.T, v reflect.Value) {
	switch value := v.Addr().Interface().(type) {
	case *[]string:
		*value = []string{"other"}
	case **time.Time:
		*value = year(2099)
	case *bool:
		*value = !*value
	case *int:
		*value++
	case *rbac.MenuItem:
		value.Path += "/other"
	default:
		if v.Kind() != reflect.String {
			t.Fatalf("teach this test to alter a %s", v.Type())
		}
		v.SetString(v.String() + "x")
	}
}

func TestEveryKindIsCountedAndNamesOnlyWhatExists(t *testing.T) {
	state := drafttest.EveryKind(t)
	if all := state.Entries(); state.Size() != all.Len()-1 {
		t.Errorf("the size is %d, with %d entries beside the tenant", state.Size(), all.Len()-1)
	}
	standsAlone := []rbac.Kind{rbac.KindTenant, rbac.KindModule, rbac.KindRole, rbac.KindScope, rbac.KindUser}
	for _, kind := range rbac.Descriptions() {
		d := rbac.Load(rbac.Builtins()).Edit()
		d.Put(new(drafttest.OfKind(state, kind.Kind)))
		if _, _, err := d.Build(rbac.Stamp{}, rbac.DefaultLimits()); (err == nil) != slices.Contains(standsAlone, kind.Kind) {
			t.Errorf("validate what the kind %q names, or list it as standing alone: by itself it gives %v", kind.Kind, err)
		}
	}

	everything := rbac.Diff(rbac.Load(rbac.Builtins()), state)
	for entry := range everything.All() {
		for _, part := range entry.Parts() {
			if part == entry.Ref || part.Key == "" {
				continue
			}
			d := rbac.Load(rbac.Builtins()).Edit()
			d.Put(new(everything.After.Filter(func(ref rbac.Ref) bool { return ref != part })))
			_, _, err := d.Build(rbac.Stamp{}, rbac.DefaultLimits())
			if err == nil || !slices.ContainsFunc(asError(t, err).Faults, func(fault *apperr.Error) bool { return rbac.OriginOf(fault).Entry == entry.Ref }) {
				t.Errorf("validate that the %s of the kind %q exists", part.Kind, entry.Kind)
			}
		}
	}
}

func TestARoleThatAMemberHasInAnyWayCannotBecomeAGuestRole(t *testing.T) {
	state := drafttest.EveryKind(t)
	for u := range state.Accounts() {
		alone, _ := build(t, state, do(func(d *rbac.Draft) {
			for other := range state.Users("") {
				if other.ID != u.ID {
					d.DeleteUser(other.ID)
				}
			}
		}))
		for held := range alone.RolesOf(alone.Account(u.ID)) {
			d, role := alone.Edit(), *alone.Role(held.Role)
			role.Guest = true
			d.PutRole(role)
			if _, _, err := d.Build(rbac.Stamp{}, rbac.DefaultLimits()); err == nil {
				t.Errorf("validate how %s comes by a guest role", u.ID)
			}
		}
	}
}

func TestTheKeysThatMakeUpARef(t *testing.T) {
	role := rbac.Ref{Kind: rbac.KindRole, Key: "clerk"}
	for ref, want := range map[rbac.Ref][]rbac.Ref{
		role:                                 {role},
		{Kind: rbac.KindAPIToken, Key: "id"}: {{Kind: rbac.KindAPIToken, Key: "id"}},
		{Kind: rbac.KindRolePermission, Key: "clerk", Item: "read"}:            {role, {Kind: rbac.KindPermission, Key: "read"}},
		{Kind: rbac.KindAssignment, Key: "ana", Item: "clerk", Scope: "north"}: {{Kind: rbac.KindUser, Key: "ana"}, role, {Kind: rbac.KindScope, Key: "north"}},
	} {
		if got := ref.Parts(); !slices.Equal(got, want) {
			t.Errorf("%v: got %v", ref, got)
		}
	}
}

// The guard and previews look only at the users whom a change is said to affect.
func TestWhoeverLosesAccessWithAnyKindIsAffected(t *testing.T) {
	state, losses := drafttest.EveryKind(t), 0
	for u := range state.Accounts() {
		for held := range state.RolesOf(u) {
			if !held.Everyone && !slices.Contains(slices.Collect(state.UsersWith(held.Role)), u.ID) {
				t.Errorf("UsersWith(%q) lacks %s", held.Role, u.ID)
			}
			if held.Scope != "" && !slices.Contains(slices.Collect(state.UsersAt(held.Scope)), u.ID) {
				t.Errorf("UsersAt(%q) lacks %s", held.Scope, u.ID)
			}
		}
	}
	named := func(kind rbac.Description) bool { return kind.Keyed } // taking those away would leave references dangling
	for _, kind := range slices.DeleteFunc(rbac.Descriptions(), named) {
		change := rbac.Change{Before: drafttest.OfKind(state, kind.Kind)}
		after := state.Replay(change)
		affected := change.Affected(state, after).Users(nil)
		for u := range state.Accounts() {
			if gained, lost := rbac.Compare(state, after, now).Changes(u.ID); len(gained)+len(lost) > 0 {
				losses++
				if !change.MayAffect(u.ID) || !slices.Contains(affected, u.ID) {
					t.Errorf("%s changes with entries of the kind %q, but is not affected", u.ID, kind.Kind)
				}
			}
		}
	}
	if losses == 0 {
		t.Error("no kind gives anybody access")
	}
}
