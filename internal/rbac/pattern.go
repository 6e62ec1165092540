package rbac

import (
	"encoding/binary"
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
	known, p := answers[R]{}, patterns{state: s, now: now, settings: map[string]*setting{}, switches: map[string]uint64{}}
	return func(u *Account) (none R) {
		switch {
		case !u.Active:
			return none
		case len(u.assignments)+len(u.overrides) > mostPatternEntries:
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

// patterns spells out users' entries without the names of their scopes and the dates of their windows. What
// stays is which scope is under which, what each has switched off, and the order of the dates.
type patterns struct {
	state    *State
	now      time.Time
	settings map[string]*setting
	// switches numbers the sets of modules that are off.
	switches map[string]uint64

	// These are of the user at hand.
	text   []byte
	scopes []*setting
	edges  []time.Time
}

// A setting is a scope with its ancestors, and the number of the set of modules that are off there.
type setting struct {
	place
	key      string
	switches uint64
}

// of returns a user's pattern, which is good until the next call.
func (p *patterns) of(u *Account) []byte {
	p.text, p.scopes, p.edges = p.text[:0], p.scopes[:0], p.edges[:0]
	for held := range p.state.RolesOf(u) {
		p.entry("", held.Role, held.Scope, held.Window)
	}
	for i := range u.overrides {
		o := &u.overrides[i]
		p.entry(string(o.Effect), o.Permission, o.Scope, o.Window)
	}
	p.state.spend(stepsPerPattern + stepsPerItem*len(u.overrides) + len(p.scopes)*(stepsPerPattern+len(p.scopes)) + len(p.edges)*len(p.edges))
	p.text = append(p.text, '\n')
	for _, scope := range p.scopes {
		p.text = binary.AppendUvarint(p.text, scope.switches)
		for _, other := range p.scopes {
			p.flag(scope == other || scope.under(other.key))
		}
	}
	for _, edge := range p.edges {
		for _, other := range p.edges {
			p.flag(edge.Before(other))
		}
	}
	return p.text
}

func (p *patterns) entry(kind, key, scope string, w Window) {
	p.text = appendKeys(p.text, kind, key)
	if p.flag(scope != ""); scope != "" {
		p.scopes = append(p.scopes, p.setting(scope))
	}
	ended, begun := w.EndedBy(p.now), w.ValidFrom == nil || !w.ValidFrom.After(p.now)
	p.flag(begun)
	p.flag(ended)
	p.flag(w.ValidUntil == nil)
	p.edges = w.appendEdges(p.edges, p.now)
}

func (p *patterns) flag(set bool) {
	if set {
		p.text = append(p.text, 1)
	} else {
		p.text = append(p.text, 0)
	}
}

func (p *patterns) setting(key string) *setting {
	if known := p.settings[key]; known != nil {
		return known
	}
	s := &setting{place: p.state.placeOf(key), key: key}
	var off []string
	for i := range s.scopes.n {
		off = append(off, s.scopes.at(i).ModulesOff...)
	}
	p.state.spend(stepsPerLookup + stepsPerItem*len(off))
	switches := string(appendKeys(nil, sortedSet(off)...))
	if p.switches[switches] == 0 {
		p.switches[switches] = uint64(len(p.switches)) + 1
	}
	s.switches, p.settings[key] = p.switches[switches], s
	return s
}
