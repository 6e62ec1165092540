package rbac_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/testkit/rbactest"
)

func TestALoaderAndADraftIndexAlikeInAnyOrder(t *testing.T) {
	// Some share their first 16 bytes.
	addresses := []string{"", "a@example.com", "b@example.com", "a.rather.long.name@example.com", "a.rather.long.name@example.org"}
	places := []string{"", "north", "south", "east"}
	for seed := range uint64(40) {
		r := rbactest.NewRand(seed)
		d := r.State().Edit()
		for range r.IntN(200) {
			u := rbac.NewUser(fmt.Sprint("a-rather-long-id-", r.IntN(1+int(seed)*2)))
			u.Email, u.Department, u.Office = r.Pick(addresses), r.Pick(places), r.Pick(places)
			if d.PutUser(u); r.Chance(3) {
				d.DeleteUser(u.ID)
			} else if role := r.Pick(rbactest.Roles); d.Role(role) != nil {
				d.PutAssignment(rbac.Assignment{User: u.ID, Role: role})
			}
		}
		edited := d.Trusted()
		want, e := edited.Entries(), edited.Entries()
		r.Shuffle(len(e.Users), reflect.Swapper(e.Users))
		r.Shuffle(len(e.Assignments), reflect.Swapper(e.Assignments))
		r.Shuffle(len(e.Overrides), reflect.Swapper(e.Overrides))
		assignments := e.Assignments
		e.Assignments = nil
		loader := rbac.NewLoader(nil)
		loader.Add(&e)
		for batch := range slices.Chunk(assignments, 7) {
			loader.Add(&rbac.Entries{Assignments: batch})
		}
		clear(assignments)
		loaded := loader.State()
		if !reflect.DeepEqual(loaded.Entries(), want) || loaded.Size() != want.Len() || !reflect.DeepEqual(derived(loaded), derived(edited)) {
			t.Fatalf("seed %d: the loaded state differs", seed)
		}

		owners, departments, offices, bytes := map[string][]string{}, []string{}, []string{}, 0
		for _, u := range want.Users {
			owners[u.Email], departments, offices = append(owners[u.Email], u.ID), append(departments, u.Department), append(offices, u.Office)
			bytes += len(u.ID + u.Name + u.Email)
		}
		named := func(list []string) []string {
			return slices.Compact(slices.Sorted(slices.Values(append(list, ""))))[1:]
		}
		for name, s := range map[string]*rbac.State{"edited": edited, "loaded": loaded} {
			for _, address := range addresses {
				owner := ""
				if address != "" && len(owners[address]) == 1 {
					owner = owners[address][0]
				}
				if got := s.ResolveOwner(address); got != owner {
					t.Errorf("seed %d, %s: %q belongs to %q, want %q", seed, name, address, got, owner)
				}
			}
			if !slices.Equal(slices.Collect(s.Departments()), named(departments)) || !slices.Equal(slices.Collect(s.Offices()), named(offices)) || s.UserTextBytes() != bytes {
				t.Errorf("seed %d, %s: the departments, offices or bytes of text are wrong", seed, name)
			}
		}
	}
}
