package rbac

import (
	"fmt"
	"hash/maphash"
	"runtime"
	"strings"
	"testing"
	"time"
	"unsafe"
)

func TestADirectoryFindsExactlyItsKeys(t *testing.T) {
	for _, size := range []int{0, 1, 2, 1000} {
		var keys []string
		for i := range size {
			keys = append(keys, fmt.Sprint(i))
		}
		d := directoryOf(keys)
		for i := range 2*size + 1 {
			if got := d.place(fmt.Sprint(i)); i < size && got != i || i >= size && got != -1 {
				t.Fatalf("%d of %d: got %d", i, size, got)
			}
		}
	}
}

func TestADirectoryIsSharedOnlyForTheSameKeysAndWhileInUse(t *testing.T) {
	first := directoryOf([]string{"ab", "c"})
	if directoryOf([]string{"ab", "c"}) != first {
		t.Error("the same keys got another directory")
	}
	if other := directoryOf([]string{"a", "bc"}); other.place("ab") != -1 || other.place("bc") != 1 || first.place("ab") != 0 {
		t.Error("two lists with one hash were taken for each other")
	}
	for range 1000 {
		runtime.GC()
		if _, kept := directories.Load(maphash.String(seed, "abc")); !kept {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Error("a directory that nothing uses is still listed")
}

func TestAGistStartsALineOfTheCache(t *testing.T) {
	if size := unsafe.Sizeof(userRecord{}); unsafe.Sizeof(uintptr(0)) == 8 && size != 384 {
		t.Errorf("a user's record has %d bytes: make it one of the allocator's sizes that 64 divides", size)
	}
}

func TestIDsAreToldApartAtAnyLength(t *testing.T) {
	d := Empty().Edit()
	for n := 1; n <= 200; n += 2 {
		d.PutUser(NewUser(strings.Repeat("x", n)))
	}
	s := d.Trusted()
	for u := range s.users.values() {
		for n := range 202 {
			if id := strings.Repeat("x", n); u.is(id) != (id == u.ID) {
				t.Fatalf("an id of %d bytes against one of %d", len(u.ID), n)
			}
		}
	}
}

// One draft makes each state from the last, as a replay does.
func TestAGistFollowsEveryEditOfItsUser(t *testing.T) {
	d := Empty().Edit()
	d.PutPermission(NewPermission("p"))
	for _, key := range []string{"a", "b", "c", "giver"} {
		d.PutRole(NewRole(key))
	}
	d.PutRolePermission(RolePermission{Role: "giver", Permission: "p"})
	d.PutUser(NewUser("u"))
	assign := func(role string) func() { return func() { d.PutAssignment(Assignment{User: "u", Role: role}) } }
	var states []*State
	steps := []struct {
		edit func()
		want Reason
	}{
		{assign("giver"), ReasonRole},
		{func() { d.PutOverride(Override{User: "u", Permission: "p", Effect: Deny}) }, ReasonDenied},
		{func() { d.DeleteOverride("u", "p", "") }, ReasonRole},
		{func() { d.PutUser(User{ID: "u", Kind: Member}) }, ReasonInactiveUser},
		{func() { d.PutUser(NewUser("u")) }, ReasonRole},
		{func() {
			d.PutAssignment(Assignment{User: "u", Role: "giver", Window: Window{ValidUntil: new(time.Unix(1, 0))}})
		}, ReasonNotGranted},
		{assign("giver"), ReasonRole},
		{assign("a"), ReasonRole}, {assign("b"), ReasonRole}, {assign("c"), ReasonRole}, // one more than a gist holds
		{func() { d.DeleteAssignment("u", "a", "") }, ReasonRole},
		{func() { d.DeleteAssignment("u", "giver", "") }, ReasonNotGranted},
	}
	for _, step := range steps {
		step.edit()
		states = append(states, d.Trusted())
	}
	for i, s := range states {
		if v := s.View("u", "", time.Now()); v.Decide("p", "") != steps[i].want {
			t.Errorf("after step %d: got %s, want %s", i, v.Decide("p", ""), steps[i].want)
		}
	}
}

// There are more users than slots, so they keep taking each other's.
func TestRecentUsersAreNeverMistakenOrOutOfDate(t *testing.T) {
	const users = 8 * mostRecentUsers
	d := Empty().Edit()
	for i := range users {
		d.PutUser(NewUser(fmt.Sprint(i)))
	}
	before := d.Trusted()
	for i := range 2 * users {
		if id := fmt.Sprint(i % users); before.User(id).ID != id || before.User(id+"x") != nil {
			t.Fatalf("looking for %s", id)
		}
	}
	before.User("7")
	d.DeleteUser("7")
	if d.Trusted().User("7") != nil || before.User("7") == nil {
		t.Error("one state answered for another")
	}
}
