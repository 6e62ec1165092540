package rbac_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/testkit/rbactest"
)

// crowded adds users who differ only in their scopes and windows, and scopes that are much like others.
func crowded(r rbactest.Rand, s *rbac.State) *rbac.State {
	d := s.Edit()
	scopes, roles, permissions := slices.Collect(s.KeysOf(rbac.KindScope)), slices.Collect(s.KeysOf(rbac.KindRole)), r.Some(rbactest.Permissions, 3)
	for i := range 6 {
		d.PutScope(rbac.Scope{Key: fmt.Sprint("extra", i), Parent: r.Maybe(append(scopes, ""))})
		scopes = append(scopes, fmt.Sprint("extra", i))
	}
	first, second, effect := r.Pick(roles), r.Pick(roles), r.Effect()
	for i := range 150 {
		u := rbac.NewUser(fmt.Sprint("crowd", i))
		u.Active = !r.Chance(20)
		d.PutUser(u)
		// Half of them differ in where, and half in when.
		where := func() (string, rbac.Window) {
			if i%2 == 0 {
				return r.Pick(scopes), rbac.Window{}
			}
			return "", rbac.Window{ValidUntil: new(now.AddDate(1+r.IntN(3), 0, 0))}
		}
		scope, window := where()
		d.PutAssignment(rbac.Assignment{User: u.ID, Role: first, Scope: scope, Window: window})
		if scope, window = where(); r.Chance(2) {
			d.PutAssignment(rbac.Assignment{User: u.ID, Role: second, Scope: scope, Window: window})
		} else if len(permissions) > 0 && s.Permission(permissions[0]) != nil {
			d.PutOverride(rbac.Override{User: u.ID, Permission: permissions[0], Effect: effect, Scope: scope, Window: window})
		}
	}
	return d.Trusted()
}

func TestUsersOfOnePatternGainAndLoseTheSame(t *testing.T) {
	shared := 0
	for seed := range uint64(40) {
		r := rbactest.NewRand(seed)
		before := crowded(r, r.State())
		for range 25 {
			after, change := r.Step(before)
			if r.Chance(3) { // a move that makes no cycle
				d, parent := before.Edit(), r.IntN(5)
				d.PutScope(rbac.Scope{Key: fmt.Sprint("extra", parent+1+r.IntN(5-parent)), Parent: fmt.Sprint("extra", parent)})
				if d.Scope(fmt.Sprint("extra", parent)) != nil {
					after, change = d.Trusted(), d.Change()
				}
			}
			focus := []*rbac.Focus{nil, rbac.FocusOn(before, after, r.Some(rbactest.Permissions, 3))}[r.IntN(2)]
			c, asked := rbac.CompareOn(focus, before, after, now), ""
			changes := func(user string) (both [2][]string) {
				asked = user
				both[0], both[1] = c.Changes(user)
				return both
			}
			byPattern := rbac.OncePerPattern(c, changes)
			for u := range before.Users("") {
				got := byPattern(u.ID)
				if asked != u.ID && len(got[0])+len(got[1]) > 0 {
					shared++
				}
				if want := changes(u.ID); !reflect.DeepEqual(got, want) {
					t.Fatalf("seed %d: %+v gives %s %v, want %v", seed, change, u.ID, got, want)
				}
			}
			before = after
		}
	}
	if shared < 2000 {
		t.Errorf("only %d differences were shared", shared)
	}
}

func TestAPatternSeesWhichScopeAMoveBringsUnderWhich(t *testing.T) {
	d := rbac.Empty().Edit()
	d.PutPermission(rbac.NewPermission("read"))
	for key, parent := range map[string]string{"closed": "", "moved": "", "inside": "moved", "outside": ""} {
		d.PutScope(rbac.Scope{Key: key, Parent: parent})
	}
	for _, place := range []string{"inside", "outside"} {
		d.PutUser(rbac.NewUser(place))
		d.PutOverride(rbac.Override{User: place, Permission: "read", Effect: rbac.Grant, Scope: place})
		d.PutOverride(rbac.Override{User: place, Permission: "read", Effect: rbac.Deny, Scope: "closed"})
	}
	before := d.Trusted()
	d.PutScope(rbac.Scope{Key: "moved", Parent: "closed"})
	c := rbac.Compare(before, d.Trusted(), now)
	loses := rbac.OncePerPattern(c, func(user string) bool {
		_, lost := c.Changes(user)
		return len(lost) > 0
	})
	if loses("outside") || !loses("inside") {
		t.Errorf("outside loses: %t, and inside: %t", loses("outside"), loses("inside"))
	}
}

func TestEqualUsersWithTooManyEntriesForAPatternAreAskedAboutOnce(t *testing.T) {
	d := rbac.Empty().Edit()
	for _, user := range []string{"ana", "ben"} {
		d.PutUser(rbac.NewUser(user))
		for i := range 20 {
			d.PutRole(rbac.NewRole(fmt.Sprint("role", i)))
			d.PutAssignment(rbac.Assignment{User: user, Role: fmt.Sprint("role", i)})
		}
	}
	s := d.Trusted()
	asked := rbac.OncePerPattern(rbac.Compare(s, s, now), func(user string) string { return user })
	if first, second := asked("ana"), asked("ben"); first != "ana" || second != "ana" {
		t.Errorf("asked about %s and %s", first, second)
	}
}
