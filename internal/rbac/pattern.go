package rbac

import (
	"iter"
	"slices"
	"time"
)

// A question about every user of a large tenant has no time to ask the rule about each. Nor are many users
// quite alike, since they have their roles at different scopes. But they follow few patterns, such as "a reader
// everywhere, and an editor at a scope where nothing is switched off", and the rule is asked once for each.

const (
	// mostPatterns bounds the answers that are remembered.
	mostPatterns = 1 << 17
	// Users with more entries than this seldom follow a pattern.
	mostPatternEntries = 16
	stepsPerPattern    = 8
)

// answers remembers an answer for each pattern.
type answers[R any] map[string]R

func (a answers[R]) to(pattern []byte, ask func() R) R {
	answer, known := a[string(pattern)]
	if !known {
		if answer = ask(); len(a) < mostPatterns {
			a[string(pattern)] = answer
		}
	}
	return answer
}

// Holders lists the users who have a permission to at least the given extent, by id, starting
// after the given id.
func (s *State) Holders(permission, scope string, at time.Time, least Extent, after string) iter.Seq[*User] {
	p, here := s.catalog.perm(permission), s.placeOf(scope)
	return func(yield func(*User) bool) {
		known, pattern := answers[bool]{}, []byte(nil)
		for u := range s.AccountsAfter(after) {
			if !u.Active {
				continue
			}
			// At one scope and time, the pattern is the entries that apply, and which of them apply with no scope.
			pattern = pattern[:0]
			note := func(kind, key, scope string, w Window) {
				if here.under(scope) && w.Contains(at) {
					pattern = append(appendKeys(pattern, kind, key), byte(min(len(scope), 1)))
				}
			}
			for held := range s.RolesOf(u) {
				note("", held.Role, held.Scope, held.Window)
			}
			s.spend(stepsPerPattern + stepsPerItem*len(u.overrides))
			for i := range u.overrides {
				o := &u.overrides[i]
				note(string(o.Effect), o.Permission, o.Scope, o.Window)
			}
			holds := known.to(pattern, func() bool {
				v := s.ViewOf(u, scope, at)
				return v.extent(p, new(memo)) >= max(least, Own)
			})
			if holds && !yield(&u.User) {
				return
			}
		}
	}
}

// Anywhere wraps a question on whether an active user holds something at any scope, now or later, so that
// it is asked once for each pattern. The answer must name no user, scope or time.
//
// The question gets views with no scope and at the scopes of the user's own entries, now and whenever one of
// their windows opens or closes. Anywhere else they hold no more than at the nearest of those scopes above,
// since all that can differ is that more modules are off.
func Anywhere[R any](s *State, now time.Time, ask func(views iter.Seq[*View]) R) func(*Account) R {
	known, p := answers[R]{}, newPatterns(now, nil, s)
	return func(u *Account) (none R) {
		switch {
		case !u.Active:
			return none
		case u.entries() > mostPatternEntries:
			return ask(s.ownViews(u, now))
		default:
			return known.to(p.of(u), func() R { return ask(s.ownViews(u, now)) })
		}
	}
}

func (s *State) ownViews(u *Account, now time.Time) iter.Seq[*View] {
	return func(yield func(*View) bool) {
		viewer := s.Viewer(u)
		for _, scope := range append([]string{""}, s.ScopesOf(u)...) {
			v := viewer.View(scope, now)
			edges := v.windowEdges(nil, now)
			s.spend(stepsPerLookup * (1 + len(edges)))
			if !yield(&v) {
				return
			}
			slices.SortFunc(edges, time.Time.Compare)
			for _, at := range slices.CompactFunc(edges, time.Time.Equal) {
				if v = viewer.View(scope, at); !yield(&v) {
					return
				}
			}
		}
	}
}

// OncePerPattern wraps a question on a comparison's points for one user, so that it is asked once for each
// pattern. The answer must name no user, scope or time.
func OncePerPattern[R any](c *Comparison, ask func(user string) R) func(user string) R {
	known, p := answers[R]{}, newPatterns(c.now, c.focus, c.before, c.after)
	// What a user has at a scope also depends on what happens below it.
	p.named = func(scope string) bool { return len(c.below[scope]) > 0 }
	askOnce := OncePerAccess(c, ask)
	return func(user string) R {
		was, is := c.accounts(user)
		if max(was.entries(), is.entries()) > mostPatternEntries {
			return askOnce(user)
		}
		return known.to(p.of(was, is), func() R { return ask(user) })
	}
}

func (u *Account) entries() int { return len(u.Assignments()) + len(u.Overrides()) }
