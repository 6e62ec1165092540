package rbac

import (
	"cmp"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/tree"
	"github.com/grantbook/grantbook/internal/work"
)

// Loader makes a State of entries that were valid when they were stored. A Draft would search a tree for
// each user and each of their entries. A Loader collects them, and builds those trees in one pass.
type Loader struct {
	tally
	draft    *Draft
	accounts []*Account
	// last is the place of the account that was found last. Entries mostly come in the users' order, and
	// places is made when one does not.
	last   int
	places map[string]int
}

// NewLoader starts with nothing. The loader and its state spend from the budget, which may be nil.
func NewLoader(budget *work.Budget) *Loader {
	return &Loader{tally: tally{budget: budget}, draft: Empty().WithBudget(budget).Edit()}
}

// Load makes a State of entries that were valid when they were stored.
func Load(entries Entries) *State {
	l := NewLoader(nil)
	l.Add(&entries)
	return l.State()
}

// Add takes some of the entries, each of them once, and keeps none of the lists. A kind's entries may come
// in any order, but not before the last of the kinds that they name.
func (l *Loader) Add(e *Entries) {
	others := *e
	others.Users, others.Assignments, others.Overrides = nil, nil, nil
	l.draft.Put(&others)
	for _, u := range e.Users {
		l.spend(stepsPerItem)
		l.accounts = append(l.accounts, &Account{User: u})
	}
	attach(l, e.Assignments, func(a *Assignment) (*string, *Window) { return &a.User, &a.Window }, func(u *Account) *[]Assignment { return &u.assignments })
	attach(l, e.Overrides, func(o *Override) (*string, *Window) { return &o.User, &o.Window }, func(u *Account) *[]Override { return &u.overrides })
}

// attach adds entries to their users' lists, a run of one user's at a time.
func attach[E any](l *Loader, entries []E, fields func(*E) (user *string, w *Window), listOf func(*Account) *[]E) {
	userOf := func(i int) string {
		user, _ := fields(&entries[i])
		return *user
	}
	for len(entries) > 0 {
		run := 1
		for run < len(entries) && userOf(run) == userOf(0) {
			run++
		}
		l.spend(stepsPerItem * run)
		if u := l.account(userOf(0)); u != nil {
			list := listOf(u)
			*list = append(*list, entries[:run]...)
			for i := len(*list) - run; i < len(*list); i++ {
				user, w := fields(&(*list)[i])
				*user, *w = u.ID, w.normal() // one copy of the id
			}
			l.draft.links += run
		}
		entries = entries[run:]
	}
}

func (l *Loader) account(id string) *Account {
	const near = 4
	for i := l.last; i < min(l.last+near, len(l.accounts)); i++ {
		if l.accounts[i].ID == id {
			l.last = i
			return l.accounts[i]
		}
	}
	l.spend(stepsPerLookup)
	i, found := l.place(id)
	if !found {
		return nil
	}
	l.last = i
	return l.accounts[i]
}

// place searches as if the accounts were sorted, until that first fails.
func (l *Loader) place(id string) (i int, found bool) {
	if l.places == nil {
		if i, found = slices.BinarySearchFunc(l.accounts, id, func(u *Account, id string) int { return strings.Compare(u.ID, id) }); found {
			return i, true
		}
		l.places = make(map[string]int, len(l.accounts))
		for i, u := range l.accounts {
			l.spend(stepsPerLookup)
			l.places[u.ID] = i
		}
	}
	i, found = l.places[id]
	return i, found
}

// State returns the state of all that was added. The loader must not be used again.
func (l *Loader) State() *State {
	l.places = nil
	work.Both(l.indexEntries, func() { l.draft.profiles = indexProfiles(&tally{budget: l.budget}, l.draft.edit, l.accounts) })
	return l.draft.Trusted()
}

func (l *Loader) indexEntries() {
	d := l.draft
	var users tree.Builder[*Account]
	var members, overridden, staff tree.IndexBuilder
	for _, u := range sortedBy(&l.tally, l.accounts, func(u *Account) string { return u.ID }) {
		l.spend(stepsPerLookup * (1 + len(u.assignments) + len(u.overrides)))
		slices.SortFunc(u.assignments, func(a, b Assignment) int {
			return cmp.Or(strings.Compare(a.Role, b.Role), strings.Compare(a.Scope, b.Scope))
		})
		slices.SortFunc(u.overrides, func(a, b Override) int { return compareOverrides(&a, &b) })
		users.Add(u.ID, u)
		for i := range u.assignments {
			members.Add(u.assignments[i].Role, u.ID)
			staff.Add(u.assignments[i].Scope, u.ID)
		}
		for i := range u.overrides {
			overridden.Add(u.overrides[i].Permission, u.ID)
			staff.Add(u.overrides[i].Scope, u.ID)
		}
	}
	d.users, d.members, d.overridden, d.staff = users.Map(), members.Index(), overridden.Index(), staff.Index()
}
