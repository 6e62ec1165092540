package importer

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// maxTypos is how many likely typos of one kind get a warning each. More than that are seldom typos.
const maxTypos = 20

// entryNames are what an entry goes by. The alias is a user's email, or another entry's name.
type entryNames struct {
	key, alias string
	// person is a user's name, if it says more than the id.
	person string
}

// steps is what it takes to work out the names' spellings.
func (n entryNames) steps() int { return work.Microsecond + 8*(len(n.key)+len(n.alias)) }

// A nearMatcher points out the new entries of a change that were probably meant to be existing ones.
// The existing entry then keeps what the file meant to take from it.
type nearMatcher struct {
	before, after *rbac.State
	line          func(rbac.Ref) int
	mayRead       func(rbac.Kind) bool
	notes         textfile.Notes
}

func (m *nearMatcher) run() textfile.Notes {
	matchKind(m, rbac.KindUser, m.before.Users(""), m.after.Users(""), func(u *rbac.User) entryNames {
		if u.Name == u.ID {
			return entryNames{key: u.ID, alias: u.Email}
		}
		return entryNames{key: u.ID, alias: u.Email, person: u.Name}
	})
	matchKind(m, rbac.KindRole, m.before.Roles(), m.after.Roles(), func(r *rbac.Role) entryNames { return entryNames{key: r.Key, alias: r.Name} })
	matchKind(m, rbac.KindPermission, m.before.Permissions(), m.after.Permissions(), func(p *rbac.Permission) entryNames { return entryNames{key: p.Key, alias: p.Name} })
	matchKind(m, rbac.KindScope, m.before.Scopes(""), m.after.Scopes(""), func(s *rbac.Scope) entryNames { return entryNames{key: s.Key, alias: s.Name} })
	matchKind(m, rbac.KindModule, m.before.Modules(), m.after.Modules(), func(o *rbac.Module) entryNames { return entryNames{key: o.Key, alias: o.Name} })
	return m.notes
}

// A match is the existing entry that a new one resembles, and how.
type match struct {
	key, how string
	typo     bool
}

// matchKind indexes the new entries, and passes each existing one by the index once.
func matchKind[Entry any](m *nearMatcher, kind rbac.Kind, before, after iter.Seq[Entry], labelOf func(Entry) entryNames) {
	var added []entryNames
	for entry := range after {
		if l := labelOf(entry); !m.before.Has(kind, l.key) {
			added = append(added, l)
		}
	}
	if len(added) == 0 {
		return
	}
	index := newNearIndex(m.after.Budget(), kind, added)
	if !m.mayRead(kind) {
		m.notes.Warnf("The new %ss were not compared with the tenant's, which you may not read. Check their spelling.", kind)
	} else {
		for entry := range before {
			if l := labelOf(entry); m.after.Has(kind, l.key) {
				m.after.Budget().Spend(2 * l.steps())
				index.compare(l)
			}
		}
	}
	m.report(index)
}

func (m *nearMatcher) report(x *nearIndex) {
	type finding struct {
		line int
		text string
	}
	var sure, typos []finding
	for i, found := range x.matches {
		if found.key == "" {
			continue
		}
		m.after.Budget().Spend(stepsPerMessage + x.added[i].steps())
		key := x.added[i].key
		f := finding{line: m.line(rbac.Ref{Kind: x.kind, Key: key})}
		f.text = fmt.Sprintf("Line %d adds the %s %s, %s", f.line, x.kind, apperr.Quote(key), fmt.Sprintf(found.how, x.kind, apperr.Quote(found.key)))
		if fold.Appearance(key) == fold.Appearance(found.key) {
			f.text += ": " + fold.Difference(key, found.key)
		}
		if found.typo {
			typos = append(typos, f)
		} else {
			sure = append(sure, f)
		}
	}
	for _, list := range [][]finding{sure, typos} {
		slices.SortStableFunc(list, func(a, b finding) int { return a.line - b.line })
	}
	var notes textfile.Notes // its own, so that the bound on notes is for each kind
	for _, f := range slices.Concat(sure, typos[:min(len(typos), maxTypos)]) {
		notes.Warnf("%s. They stay two %ss, so correct the file if one is meant.", f.text, x.kind)
	}
	if rest := len(typos) - maxTypos; rest > 0 {
		notes.Warnf("From line %d on, more new %ss are one letter away from an existing one: %d in all.", typos[maxTypos].line, x.kind, len(typos))
	}
	m.notes = textfile.Join(m.notes, notes)
}

// A nearIndex finds the new entries that resemble a given one, without looking at the others.
type nearIndex struct {
	kind    rbac.Kind
	added   []entryNames
	matches []match
	// byKey has the first entry with each spelling, and byEmail all the users with each address.
	byKey   map[string]int
	byEmail map[string][]int
	typos   *typoIndex
}

func newNearIndex(budget *work.Budget, kind rbac.Kind, added []entryNames) *nearIndex {
	x := &nearIndex{kind: kind, added: added, matches: make([]match, len(added)), byKey: make(map[string]int, len(added)), byEmail: map[string][]int{}}
	spellings := make([]string, len(added))
	for i, l := range added {
		budget.Spend(l.steps())
		spellings[i] = normalizeKey(l.key)
		compact := x.compactKey(spellings[i])
		if first, taken := x.byKey[compact]; taken {
			x.matches[i] = match{key: added[first].key, how: "which nearly matches the new %s %s"}
		} else {
			x.byKey[compact] = i
		}
		if email := fold.Text(l.alias); kind == rbac.KindUser && strings.Contains(email, "@") {
			x.byEmail[email] = append(x.byEmail[email], i)
		}
	}
	x.typos = newTypoIndex(budget, spellings)
	return x
}

// compactKey joins the words of a spelling. A permission's may come in any order: bid.delete, delete_bid.
func (x *nearIndex) compactKey(spelling string) string {
	if x.kind == rbac.KindPermission {
		return joinWords(orderWords(spelling))
	}
	return joinWords(strings.Fields(spelling))
}

func (x *nearIndex) compare(existing entryNames) {
	spelt := normalizeKey(existing.key)
	for _, essence := range []string{x.compactKey(spelt), joinWords(strings.Fields(spelt))} {
		if i, found := x.byKey[essence]; found {
			x.record(i, match{key: existing.key, how: "which nearly matches the existing %s %s"})
		}
	}
	if existing.alias != "" && existing.alias != existing.key {
		if i, found := x.byKey[x.compactKey(normalizeKey(existing.alias))]; found && x.kind == rbac.KindUser {
			x.record(i, match{key: existing.key, how: "which is the email of the existing %s %s"})
		} else if found {
			x.record(i, match{key: existing.key, how: "which is the name of the existing %s %s"})
		}
	}
	x.compareEmail(existing.key, match{key: existing.key, how: "whose email is the id of the existing %s %s"})
	x.compareEmail(existing.alias, match{key: existing.key, how: "who has the email of the existing %s %s"})
	for i := range x.typos.near(spelt) {
		// Among many people some ids are a letter apart by chance, and then their names differ.
		if person := x.added[i].person; person == "" || existing.person == "" || fold.Text(person) == fold.Text(existing.person) {
			x.record(i, match{key: existing.key, how: "which is one letter away from the existing %s %s", typo: true})
		}
	}
}

func (x *nearIndex) compareEmail(text string, found match) {
	if len(x.byEmail) == 0 {
		return
	}
	email := fold.Text(text)
	for _, i := range x.byEmail[email] {
		x.record(i, found)
	}
	delete(x.byEmail, email) // or an address that many share would be compared for each pair
}

// record keeps an entry's first match, unless that is a guess at a typo and this one is not.
func (x *nearIndex) record(i int, found match) {
	if present := x.matches[i]; present.key == "" || present.typo && !found.typo {
		x.matches[i] = found
	}
}
