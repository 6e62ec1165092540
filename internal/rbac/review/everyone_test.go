package review_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/review"
	"github.com/grantbook/grantbook/internal/testkit/rbactest"
)

// crowded returns a random tenant whose many users have the same few entries at different scopes and times.
func crowded(r rbactest.Rand) *rbac.State {
	d := r.State().Edit()
	var roles, permissions, scopes []string
	for role := range d.Base().Roles() {
		roles = append(roles, role.Key)
	}
	for p := range d.Base().Permissions() {
		permissions = append(permissions, p.Key)
		changed := *p
		changed.Dangerous = r.Chance(4)
		d.PutPermission(changed)
	}
	for scope := range d.Base().Scopes("") {
		scopes = append(scopes, scope.Key)
	}
	if len(roles) == 0 || len(permissions) == 0 || len(scopes) == 0 {
		return d.Trusted()
	}
	for _, name := range []string{"one", "two", "three"} {
		d.PutSeparation(rbac.Separation{Name: name, Permissions: r.Some(permissions, 4)})
	}
	first, second, overridden := r.Pick(roles), r.Pick(roles), r.Pick(permissions)
	for i := range 150 {
		u := r.User()
		u.ID = fmt.Sprint("crowd", i)
		d.PutUser(u)
		for _, role := range []string{first, second}[:1+i%2] {
			d.PutAssignment(rbac.Assignment{User: u.ID, Role: role, Scope: r.Maybe(scopes), Window: r.Window()})
		}
		if i%2 == 0 {
			d.PutOverride(rbac.Override{User: u.ID, Permission: overridden, Effect: r.Effect(), Scope: r.Maybe(scopes), Window: r.Window()})
		}
	}
	return d.Trusted()
}

func TestListsOfEveryoneEqualAskingAboutEach(t *testing.T) {
	now, found := rbactest.Times[0], map[string]int{}
	for seed := range uint64(50) {
		r := rbactest.NewRand(seed)
		s, got, want := crowded(r), map[string][]string{}, map[string][]string{}
		permission, place, used := r.Pick(rbactest.Permissions), r.Pick(rbactest.Places), map[string]bool{}
		for u := range s.Users("") {
			for _, scope := range rbactest.Places {
				for _, at := range rbactest.Times {
					v := s.View(u.ID, scope, at)
					for rule := range s.Separations() {
						if v.Breach(rule) != nil {
							want["breaches"] = append(want["breaches"], u.ID+" "+rule.Name)
						}
					}
					for p := range s.Permissions() {
						held := at.Equal(now) && v.Extent(p.Key) != rbac.None
						if held && p.Dangerous {
							want["dangerous"] = append(want["dangerous"], u.ID)
						}
						if held && p.Key == permission && scope == place {
							want["holders"] = append(want["holders"], u.ID)
						}
					}
				}
			}
			for held := range s.RolesOf(s.Account(u.ID)) {
				if u.Active && !held.EndedBy(now) {
					s.MarkIncluded(held.Role, used)
				}
			}
		}
		for role := range s.Roles() {
			if !used[role.Key] {
				want["unused"] = append(want["unused"], role.Key)
			}
		}

		breaches := slices.Collect(review.Breaches(s, "", now, "", ""))
		for _, b := range breaches {
			if got["breaches"] = append(got["breaches"], b.User.ID+" "+b.Rule.Name); len(b.First().Permissions) < 2 {
				t.Fatalf("seed %d: %s breaks %s on no occasion", seed, b.User.ID, b.Rule.Name)
			}
		}
		if len(breaches) > 0 {
			i := r.IntN(len(breaches))
			if rest := slices.Collect(review.Breaches(s, "", now, breaches[i].User.ID, breaches[i].Rule.Name)); len(rest) != len(breaches)-1-i {
				t.Fatalf("seed %d: %d breaches follow number %d of %d", seed, len(rest), i+1, len(breaches))
			}
		}
		for h := range review.DangerousHolders(s, now, "") {
			if got["dangerous"] = append(got["dangerous"], h.User.ID); len(h.Holdings()) == 0 {
				t.Fatalf("seed %d: %s holds nothing dangerous", seed, h.User.ID)
			}
		}
		for u := range s.Holders(permission, place, now, rbac.Own, "") {
			got["holders"] = append(got["holders"], u.ID)
		}
		got["unused"] = review.UnusedRoles(s, now)
		for list := range got {
			want[list] = slices.Compact(slices.Sorted(slices.Values(want[list])))
		}
		for list := range want {
			if found[list] += len(want[list]); !slices.Equal(got[list], want[list]) {
				t.Fatalf("seed %d: the %s are %q, want %q", seed, list, got[list], want[list])
			}
		}
	}
	for _, list := range []string{"breaches", "dangerous", "holders", "unused"} {
		if found[list] < 10 {
			t.Errorf("only %d %s were compared", found[list], list)
		}
	}
}
