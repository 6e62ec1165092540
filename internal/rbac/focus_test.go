package rbac_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/testkit/rbactest"
)

func eachStep(seeds uint64, visit func(r rbactest.Rand, before, after *rbac.State, change *rbac.Change)) {
	for seed := range seeds {
		r := rbactest.NewRand(seed)
		before := r.State()
		for range 25 {
			after, change := r.Step(before)
			visit(r, before, after, &change)
			before = after
		}
	}
}

func TestAFocusMissesNoUserAndNoDifference(t *testing.T) {
	differences, spared := 0, 0
	eachStep(60, func(r rbactest.Rand, before, after *rbac.State, change *rbac.Change) {
		keys := r.Some(rbactest.Permissions, 3)
		focus := rbac.FocusOn(before, after, keys)
		c, affected := rbac.CompareOn(focus, before, after, now), change.Affected(before, after).Users(focus)
		changes := rbac.OncePerAccess(c, func(user string) (both [2][]string) {
			both[0], both[1] = c.Changes(user)
			return both
		})
		spared += len(change.Affected(before, after).Users(nil)) - len(affected)
		for _, user := range rbactest.Users {
			outside := func(key string) bool { return !slices.Contains(keys, key) }
			want := [2][]string{slices.DeleteFunc(widened(before, after, user), outside), slices.DeleteFunc(widened(after, before, user), outside)}
			if got := changes(user); !reflect.DeepEqual(got, want) {
				t.Fatalf("on %v, %+v gives %s %v, want %v", keys, change, user, got, want)
			}
			if len(want[0])+len(want[1]) > 0 {
				if differences++; !slices.Contains(affected, user) {
					t.Fatalf("on %v, %+v changes %v for %s, who is not among %v", keys, change, want, user, affected)
				}
			}
		}
	})
	if differences < 150 || spared < 50 {
		t.Errorf("%d differences, and %d users spared", differences, spared)
	}
}

func TestTheGuardFindsTheSameGainsAmongTheAffectedPermissions(t *testing.T) {
	gains := func(c *rbac.Comparison, user string) (found [3]bool) {
		for p := range c.PointsOf(user) {
			found[0] = found[0] || p.GainTest().FirstGain() != ""
			found[1] = found[1] || p.After.Level() > p.Before.Level()
			found[2] = found[2] || p.After.IsAdmin() && !p.Before.IsAdmin()
		}
		return found
	}
	narrowed := 0
	eachStep(60, func(_ rbactest.Rand, before, after *rbac.State, change *rbac.Change) {
		focus, whole := change.Affected(before, after).Permissions(), rbac.Compare(before, after, now)
		for u := range after.Users("") {
			want := gains(whole, u.ID)
			want[0] = false
			for p := range whole.PointsOf(u.ID) {
				for permission := range after.Permissions() {
					want[0] = want[0] || p.GainTest().Grows(permission.Key)
				}
			}
			if got := gains(rbac.CompareOn(focus, before, after, now), u.ID); got != want {
				t.Fatalf("%+v gives %s %v, want %v", change, u.ID, got, want)
			}
			if focus != nil && want[0] {
				narrowed++
			}
		}
	})
	if narrowed < 50 {
		t.Errorf("only %d gains were found with a focus", narrowed)
	}
}

func TestViewsWithOneBasisHaveTheSameLists(t *testing.T) {
	lists := func(v *rbac.View) []any {
		all, own := v.Keys()
		return []any{all, own, v.Standings(), v.Menu(), v.Level(), v.RoleKeys()}
	}
	seen, shared := map[rbac.Basis][]any{}, 0
	eachStep(6, func(r rbactest.Rand, _, after *rbac.State, _ *rbac.Change) {
		for _, user := range rbactest.Users {
			for _, scope := range rbactest.Places {
				v := after.View(user, scope, rbactest.Times[r.IntN(len(rbactest.Times))])
				if r.Chance(4) {
					v = v.LimitedTo(&rbac.APIToken{Permissions: slices.Sorted(slices.Values(r.Some(rbactest.Permissions, 2)))})
				}
				got := lists(&v)
				if want, known := seen[v.Basis()]; known && !reflect.DeepEqual(got, want) {
					t.Fatalf("%s at %q has %+v, and another view with that basis %+v", user, scope, got, want)
				} else if known && len(v.Standings()) > 0 {
					shared++
				}
				seen[v.Basis()] = got
			}
		}
	})
	if shared < 400 {
		t.Errorf("only %d views shared a basis", shared)
	}
}
