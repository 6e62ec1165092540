package rbac_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/review"
	"github.com/grantbook/grantbook/internal/testkit/rbactest"
)

func TestChangesReplayForwardsAndBackwards(t *testing.T) {
	for seed := range uint64(30) {
		r := rbactest.NewRand(seed)
		states := []*rbac.State{r.State()}
		entries := []rbac.Entries{states[0].Entries()}
		var changes, undo []rbac.Change
		for i := range 40 {
			next, change := r.Step(states[i])
			states, entries = append(states, next), append(entries, next.Entries())
			changes, undo = append(changes, change), slices.Insert(undo, 0, change.Inverse())
		}
		for i, s := range states {
			for name, other := range map[string]*rbac.State{
				"itself, later": s,
				"loaded":        rbac.Load(entries[i]),
				"replayed":      states[0].Replay(changes[:i]...),
				"undone":        states[40].Replay(undo[:40-i]...),
			} {
				if !reflect.DeepEqual(other.Entries(), entries[i]) || other.Size() != entries[i].Len() || !reflect.DeepEqual(derived(other), derived(s)) {
					t.Fatalf("seed %d: revision %d differs from %s", seed, i, name)
				}
			}
		}
	}
}

// derived collects what a state works out from its entries: indexes and flattened roles.
func derived(s *rbac.State) (lists [][]string) {
	for _, role := range rbactest.Roles {
		lists = append(lists, slices.Collect(s.Members(role).After("")), s.RoleKeys(role, rbac.All), s.RoleKeys(role, rbac.Own))
	}
	for _, scope := range rbactest.Scopes {
		lists = append(lists, slices.Collect(s.Staff(scope).After("")), slices.Collect(s.Children(scope).After("")))
	}
	return lists
}

func TestImpactEqualsAskingEveryQuestion(t *testing.T) {
	affected := 0
	for seed := range uint64(40) {
		r := rbactest.NewRand(seed)
		before := r.State()
		for range 25 {
			after, change := r.Step(before)
			got, want := map[string][2][]string{}, map[string][2][]string{}
			for _, impact := range review.Impact(before, after, now) {
				got[impact.User.ID] = [2][]string{impact.Gained, impact.Lost}
			}
			for _, user := range rbactest.Users {
				if gained, lost := widened(before, after, user), widened(after, before, user); len(gained)+len(lost) > 0 {
					want[user] = [2][]string{gained, lost}
				}
			}
			if !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d: the impact of %+v is %v, want %v", seed, change, got, want)
			}
			affected, before = affected+len(want), after
		}
	}
	if affected < 300 {
		t.Errorf("only %d users were affected in all", affected)
	}
}

// widened asks every question, and returns the permissions that go further anywhere.
func widened(before, after *rbac.State, user string) []string {
	keys := []string{}
	for _, scope := range rbactest.Places {
		for _, at := range rbactest.Times {
			was, is := before.View(user, scope, at), after.View(user, scope, at)
			for _, p := range rbactest.Permissions {
				if is.Extent(p) > was.Extent(p) {
					keys = append(keys, p)
				}
			}
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

func TestStampsMoveOnlyWithTheDefinition(t *testing.T) {
	s := load(t, "permissions: [{key: a}, {key: b}]")
	d := s.Edit()
	file("permissions: [{key: a}, {key: b, level: 2}]")(t, d)
	next, change, err := d.Build(rbac.Stamp{By: "ana", At: *year(2060)}, rbac.DefaultLimits())
	if err != nil {
		t.Fatal(err)
	}
	if a := next.Permission("a"); a.UpdatedBy != "test" || !a.UpdatedAt.Equal(now) {
		t.Errorf("an unchanged permission was stamped: %+v", a)
	}
	if b := next.Permission("b"); b.UpdatedBy != "ana" || !b.UpdatedAt.Equal(*year(2060)) || !b.CreatedAt.Equal(now) {
		t.Errorf("a changed permission has the stamps %+v", b)
	}
	if want := []rbac.Count{{Kind: rbac.KindPermission, Updated: 1}}; !slices.Equal(change.Summary(), want) {
		t.Errorf("summary is %+v, want %+v", change.Summary(), want)
	}
}

func TestDeletingAPermissionListsAllThatWentWithIt(t *testing.T) {
	s, _ := build(t, load(t, shop), file("separations: [{name: rule, permissions: [edit, profile]}]"), do(func(d *rbac.Draft) {
		d.PutAPIToken(rbac.APIToken{ID: "t", Owner: "ana", Name: "t", Permissions: []string{"edit", "print"}})
	}))
	_, change := build(t, s, do(func(d *rbac.Draft) { d.DeletePermissions("edit", "read", "profile") }))
	want := []rbac.Count{
		{Kind: rbac.KindPermission, Updated: 1, Removed: 3}, {Kind: rbac.KindRolePermission, Removed: 1}, {Kind: rbac.KindSeparation, Removed: 1},
		{Kind: rbac.KindOverride, Removed: 2}, {Kind: rbac.KindAPIToken, Updated: 1},
	}
	if !slices.Equal(change.Summary(), want) {
		t.Errorf("summary is %+v, want %+v", change.Summary(), want)
	}
	if users, roles, permissions := change.Subjects(nil); !slices.Equal(users, []string{"ana"}) || !slices.Equal(roles, []string{"base"}) ||
		!slices.Equal(permissions, []string{"edit", "print", "profile", "read", "void"}) {
		t.Errorf("subjects are %v, %v and %v", users, roles, permissions)
	}
}
