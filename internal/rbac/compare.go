package rbac

import (
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/grantbook/grantbook/internal/tree"
)

// Comparison looks at users in two states, at every scope and at every time from now on. There
// are too many of those to visit, but a user's answers can only turn at a scope where they have an
// entry, where a module is switched or whose parent differs, and at a time when one of their
// windows opens or closes. It visits one of each class.
type Comparison struct {
	before, after *State
	now           time.Time
	focus         *Focus

	// The turning points that are not a user's own, by the scopes above them and by their switches.
	below    map[string][]*turningScope
	switches [][]*turningScope
}

// A turningScope is a scope that switches a module, or whose parent differs between the two states.
type turningScope struct {
	key           string
	before, after place
	switches      string
}

// Compare prepares to look at users in two states, which may be the same.
func Compare(before, after *State, now time.Time) *Comparison {
	return CompareOn(nil, before, after, now)
}

// CompareOn is Compare for some permissions. It has fewer classes, which are right only for those, for
// levels and for being an admin.
func CompareOn(focus *Focus, before, after *State, now time.Time) *Comparison {
	c := &Comparison{before: before, after: after, now: now, focus: focus, below: map[string][]*turningScope{}}
	keys := after.switchScopes(before.switchScopes(nil, focus), focus)
	for old, next := range tree.Differences(before.scopes, after.scopes) {
		after.spend(stepsPerItem)
		if old == nil {
			keys = append(keys, next.Key)
		} else if next == nil || old.Parent != next.Parent {
			keys = append(keys, old.Key)
		}
	}
	groups := map[string]int{}
	for _, key := range after.Sorted(keys) {
		turn := &turningScope{key: key, before: before.placeOf(key), after: after.placeOf(key)}
		var above []string
		for _, p := range []*place{&turn.before, &turn.after} {
			var off []string
			for i := range p.scopes.n {
				above, off = append(above, p.scopes.at(i).Key), append(off, p.scopes.at(i).ModulesOff...)
			}
			after.spend(stepsPerEdit + stepsPerItem*len(off))
			off = slices.DeleteFunc(off, func(module string) bool { return !focus.hasModule(module) })
			turn.switches += string(appendKeys(nil, sortedSet(off)...)) + "\n"
		}
		for _, scope := range sortedSet(above) {
			c.below[scope] = append(c.below[scope], turn)
		}
		if _, known := groups[turn.switches]; !known {
			groups[turn.switches], c.switches = len(c.switches), append(c.switches, nil)
		}
		c.switches[groups[turn.switches]] = append(c.switches[groups[turn.switches]], turn)
	}
	return c
}

// Before returns the earlier of the two states.
func (c *Comparison) Before() *State { return c.before }

// Point is one user at one scope and time, in both states.
type Point struct {
	Scope         string
	Before, After View

	focus *Focus
}

// Points yields a point of each class, for one account in each state: no scope and the present come first.
func (c *Comparison) Points(was, is *Account) iter.Seq[*Point] {
	return func(yield func(*Point) bool) {
		before, after := c.before.Viewer(was), c.after.Viewer(is)
		for _, scope := range c.scopes(was, is) {
			p := Point{scope, before.View(scope, c.now), after.View(scope, c.now), c.focus}
			times := p.After.windowEdges(p.Before.windowEdges([]time.Time{c.now}, c.now), c.now)
			c.after.spend(stepsPerLookup * len(times))
			slices.SortFunc(times, time.Time.Compare)
			for i, at := range slices.CompactFunc(times, time.Time.Equal) {
				if i > 0 {
					p.Before, p.After = before.View(scope, at), after.View(scope, at)
				}
				if !yield(&p) {
					return
				}
			}
		}
	}
}

// PointsOf is Points for one user.
func (c *Comparison) PointsOf(user string) iter.Seq[*Point] {
	return c.Points(c.accounts(user))
}

// accounts looks a user up in both states.
func (c *Comparison) accounts(user string) (was, is *Account) {
	if is = c.after.Account(user); c.before.users.Same(c.after.users) {
		return is, is
	}
	return c.before.Account(user), is
}

// scopes returns one scope of each class that a user can tell apart.
func (c *Comparison) scopes(was, is *Account) []string {
	own := sortedSet(append(c.before.ScopesOf(was), c.after.ScopesOf(is)...))
	scopes, seen := append([]string{""}, own...), map[string]bool{}
	// consider adds a turningScope unless one like it is there, and reports whether it is clear of the
	// user's own scopes.
	consider := func(turn *turningScope) (outside bool) {
		c.after.spend(stepsPerLookup + stepsPerItem*turn.after.scopes.n + len(turn.switches)/16)
		class, outside := []byte(turn.switches), true
		for _, p := range []*place{&turn.before, &turn.after} {
			for i := range p.scopes.n {
				if key := p.scopes.at(i).Key; contains(own, key) {
					class, outside = appendKeys(class, key), false
				}
			}
			class = append(class, '\n')
		}
		if !seen[string(class)] && !contains(own, turn.key) {
			scopes, seen[string(class)] = append(scopes, turn.key), true
		}
		return outside
	}
	for _, scope := range own {
		for _, turn := range c.below[scope] {
			consider(turn)
		}
	}
	for _, group := range c.switches {
		for _, turn := range group {
			if consider(turn) {
				break
			}
		}
	}
	return scopes
}

// Changes returns, sorted, the permissions in focus that a user gains and loses at any scope, now or later.
func (c *Comparison) Changes(user string) (gained, lost []string) {
	var grew, shrank bits
	for p := range c.PointsOf(user) {
		c.markWider(&p.After, &p.Before, &grew)
		c.markWider(&p.Before, &p.After, &shrank)
	}
	return c.after.keysIn(grew), c.before.keysIn(shrank)
}

// markWider adds to a set the permissions that go further in one view than in another.
func (c *Comparison) markWider(v, other *View, wider *bits) {
	var m, otherMemo memo
	for id := range c.focus.candidates(v).ids() {
		p := &v.state.catalog.table[id]
		if extent := v.extent(p, &m); extent > None && extent > other.extent(other.state.counterpart(p), &otherMemo) {
			wider.set(id)
		}
	}
}

// counterpart finds a permission of another state in this one.
func (s *State) counterpart(p *perm) *perm {
	if table := s.catalog.table; int(p.id) < len(table) && &table[p.id] == p {
		return p
	}
	s.spend(stepsPerDecision)
	return s.catalog.perm(p.Key)
}

func (s *State) keysIn(set bits) []string {
	keys := []string{}
	for id := range set.ids() {
		keys = append(keys, s.catalog.table[id].Key)
	}
	return keys
}

// OncePerAccess wraps work on one user so that it is done once for all whose roles and overrides are
// the same in both states, as far as they bear on the focus.
func OncePerAccess[R any](c *Comparison, work func(user string) R) func(user string) R {
	done := map[string]R{}
	var fingerprint []byte
	return func(user string) R {
		was, is := c.accounts(user)
		fingerprint = c.after.fingerprint(c.before.fingerprint(fingerprint[:0], was, c.focus), is, c.focus)
		result, known := done[string(fingerprint)]
		if !known {
			result = work(user)
			done[string(fingerprint)] = result
		}
		return result
	}
}

// appendKeys separates with spaces, which no key contains.
func appendKeys(b []byte, keys ...string) []byte {
	for _, key := range keys {
		b = append(append(b, key...), ' ')
	}
	return b
}

func (w Window) appendTo(b []byte) []byte {
	for _, edge := range [...]*time.Time{w.ValidFrom, w.ValidUntil} {
		if edge != nil {
			b = strconv.AppendInt(b, edge.UnixMicro(), 10)
		}
		b = append(b, ' ')
	}
	return b
}
