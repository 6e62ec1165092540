package service_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/service"
	"github.com/grantbook/grantbook/internal/work"
)

func TestTheIndexFindsWhatAScanDoesInEveryRevision(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(texts ...string) string { return texts[random.IntN(len(texts))] }
	maybe := func(text string) *string { return []*string{nil, nil, &text}[random.IntN(3)] }
	name := func() string {
		return pick("Núñez", "Nu\u0301n\u0303ez", "Weiß", "Łukasz  Ольга", "王小明", "O’Brien", "")
	}
	place := func() string { return pick("Zürich", "Zu\u0308rich", "zürich", "Oslo", "") }
	kind := func() rbac.UserKind { return rbac.UserKind(pick("MEMBER", "GUEST", "SERVICE")) }
	found := 0
	states := []*rbac.State{rbac.Empty()}
	for range 30 {
		d := states[len(states)-1].Edit()
		for range 60 {
			id := fmt.Sprint("id-", random.IntN(400))
			if u := d.User(id); u != nil && random.IntN(3) == 0 {
				d.Replay(&rbac.Change{Before: rbac.Entries{Users: []rbac.User{*u}}})
				continue
			}
			d.PutUser(rbac.User{ID: id, Name: name(), Email: pick("", id+"@Example.com"), Department: place(), Office: place(), Kind: kind(), Active: random.IntN(3) > 0})
			d.PutScope(rbac.Scope{Key: id, Name: name()})
		}
		states = append(states, d.Trusted())
		for range 40 {
			state := states[len(states)-1-random.IntN(2)]
			if random.IntN(10) == 0 {
				state = rbac.Load(state.Entries())
			}
			search, after := pick("", "nunez", " WEISS", "sz ольг", "小", "o'b", "id-1", "7@ex", "nobody", "e"), pick("", "id-2", "id-250", "z")
			f := service.UserFilter{Search: maybe(search), Department: maybe(place()), Office: maybe(place())}
			f.Kind, f.Active = []*rbac.UserKind{nil, new(kind())}[random.IntN(2)], []*bool{nil, new(true), new(false)}[random.IntN(3)]
			scan := func(after string) []*rbac.User {
				return slices.DeleteFunc(slices.Collect(state.Users(after)), func(u *rbac.User) bool { return !matches(f, u) })
			}
			got := slices.Collect(service.Users(state, f, after))
			if found += len(got); !slices.Equal(got, scan(after)) {
				t.Fatalf("for %q after %q, got %d users and want %d", search, after, len(got), len(scan(after)))
			}
			if n, indexed := service.CountUsers(state, f); indexed && n != len(scan("")) {
				t.Fatalf("counted %d users and want %d", n, len(scan("")))
			}
			scopes := slices.DeleteFunc(slices.Collect(state.Scopes(after)), func(s *rbac.Scope) bool { return !anyContains(search, s.Key, s.Name) })
			if got := slices.Collect(service.Scopes(state, service.ScopeFilter{Search: &search}, after)); !slices.Equal(got, scopes) {
				t.Fatalf("for %q after %q, got %d scopes and want %d", search, after, len(got), len(scopes))
			}
		}
	}
	if found < 5000 {
		t.Errorf("only %d users were found", found)
	}
}

func matches(f service.UserFilter, u *rbac.User) bool {
	same := func(wanted *string, text string) bool {
		return wanted == nil || fold.Compose(*wanted) == fold.Compose(text)
	}
	return (f.Search == nil || anyContains(*f.Search, u.ID, u.Name, u.Email)) && same(f.Department, u.Department) && same(f.Office, u.Office) &&
		(f.Kind == nil || *f.Kind == u.Kind) && (f.Active == nil || *f.Active == u.Active)
}

func anyContains(search string, texts ...string) bool {
	return slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(fold.Text(text), fold.Text(search)) })
}

func TestASearchLooksAtFewUsersButItsMatches(t *testing.T) {
	var entries rbac.Entries
	for i := range 5000 {
		entries.Users = append(entries.Users, rbac.User{ID: fmt.Sprint("user-", i), Name: fmt.Sprint("Person ", i), Department: fmt.Sprint("Team ", i%100), Kind: rbac.Member})
	}
	state := rbac.Load(entries)
	steps := func(f service.UserFilter) int64 {
		budget := work.NewBudget(t.Context(), nil, 0)
		defer budget.Close()
		for range service.Users(state.WithBudget(budget), f, "") {
			budget.Spend(1)
		}
		return budget.Total()
	}
	steps(service.UserFilter{Search: new("builds the index")})
	scan := steps(service.UserFilter{Search: new("x")})
	for name, f := range map[string]service.UserFilter{"a search": {Search: new("son 4321")}, "a department": {Department: new("Team 7")}} {
		if got := steps(f); got > scan/10 {
			t.Errorf("%s takes %d steps, and a scan %d", name, got, scan)
		}
	}
}
