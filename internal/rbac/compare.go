package rbac

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
	"time"
)

// A comparison looks at users in two states, at every scope and at every time from now on. There
// are too many of those to visit, but a user's answers can only turn at a scope where they have an
// entry, where a module is switched or whose parent differs, and at a time when one of their
// windows opens or closes. It visits one of each class.
type comparison struct {
	before, after *State
	now           time.Time

	// The turning points that are not a user's own, by the scopes above them and by their switches.
	below    map[string][]*landmark
	switches [][]*landmark
}

// A landmark is a scope that switches a module, or whose parent differs between the two states.
type landmark struct {
	key           string
	before, after place
	switches      string
}

func compare(before, after *State, now time.Time) *comparison {
	c := &comparison{before: before, after: after, now: now, below: map[string][]*landmark{}}
	keys := after.switchScopes(before.switchScopes(nil))
	for old, next := range differences(before.scopes, after.scopes) {
		if old == nil {
			keys = append(keys, next.Key)
		} else if next == nil || old.Parent != next.Parent {
			keys = append(keys, old.Key)
		}
	}
	groups := map[string]int{}
	for _, key := range sortedSet(keys) {
		mark := &landmark{key: key, before: before.placeOf(key), after: after.placeOf(key)}
		var above []string
		for _, p := range []*place{&mark.before, &mark.after} {
			var off []string
			for i := range p.scopes.n {
				above, off = append(above, p.scopes.at(i).Key), append(off, p.scopes.at(i).ModulesOff...)
			}
			mark.switches += string(appendKeys(nil, sortedSet(off)...)) + "\n"
		}
		for _, scope := range sortedSet(above) {
			c.below[scope] = append(c.below[scope], mark)
		}
		if _, known := groups[mark.switches]; !known {
			groups[mark.switches], c.switches = len(c.switches), append(c.switches, nil)
		}
		c.switches[groups[mark.switches]] = append(c.switches[groups[mark.switches]], mark)
	}
	return c
}

// A point is one user at one scope and time, in both states.
type point struct {
	scope         string
	before, after View
}

// points yields a point of each class: no scope and the present come first.
func (c *comparison) points(was, is *userRecord) iter.Seq[*point] {
	return func(yield func(*point) bool) {
		before, after := c.before.tourOf(was), c.after.tourOf(is)
		for _, scope := range c.scopes(was, is) {
			p := point{scope, before.view(scope, c.now), after.view(scope, c.now)}
			times := p.after.user.edges(p.before.user.edges([]time.Time{c.now}, &p.before.here, c.now), &p.after.here, c.now)
			slices.SortFunc(times, time.Time.Compare)
			for i, at := range slices.CompactFunc(times, time.Time.Equal) {
				if i > 0 {
					p.before, p.after = before.view(scope, at), after.view(scope, at)
				}
				if !yield(&p) {
					return
				}
			}
		}
	}
}

func (c *comparison) pointsOf(user string) iter.Seq[*point] {
	return c.points(c.before.users.get(user), c.after.users.get(user))
}

// scopes returns one scope of each class that a user can tell apart.
func (c *comparison) scopes(was, is *userRecord) []string {
	own := sortedSet(is.scopes(was.scopes(nil)))
	scopes, seen := append([]string{""}, own...), map[string]bool{}
	// consider adds a landmark unless one like it is there, and reports whether it is clear of the
	// user's own scopes.
	consider := func(mark *landmark) (outside bool) {
		class, outside := []byte(mark.switches), true
		for _, p := range []*place{&mark.before, &mark.after} {
			for i := range p.scopes.n {
				if key := p.scopes.at(i).Key; contains(own, key) {
					class, outside = appendKeys(class, key), false
				}
			}
			class = append(class, '\n')
		}
		if !seen[string(class)] && !contains(own, mark.key) {
			scopes, seen[string(class)] = append(scopes, mark.key), true
		}
		return outside
	}
	for _, scope := range own {
		for _, mark := range c.below[scope] {
			consider(mark)
		}
	}
	for _, group := range c.switches {
		for _, mark := range group {
			if consider(mark) {
				break
			}
		}
	}
	return scopes
}

// A permPair is one permission key in both states. The side that lacks it is nil.
type permPair struct{ before, after *perm }

func (p permPair) key() string {
	if p.after != nil {
		return p.after.Key
	}
	return p.before.Key
}

// permissions pairs the two catalogs, in key order.
func (c *comparison) permissions() []permPair {
	list := make([]permPair, 0, len(c.after.catalog.perms))
	for was, is := range pairs(c.before.catalog.perms, c.after.catalog.perms, func(a, b *perm) int { return cmp.Compare(a.Key, b.Key) }) {
		var pair permPair
		if was != nil {
			pair.before = *was
		}
		if is != nil {
			pair.after = *is
		}
		list = append(list, pair)
	}
	return list
}

// shifts yields the place in perms of each permission whose extent differs at the point, and
// whether it grew.
func (p *point) shifts(perms []permPair) iter.Seq2[int, bool] {
	return func(yield func(int, bool) bool) {
		var before, after memo
		for i, pair := range perms {
			was, is := p.before.extent(pair.before, &before), p.after.extent(pair.after, &after)
			if was != is && !yield(i, is > was) {
				return
			}
		}
	}
}

// shape appends all that a user's answers depend on. Users of one shape get the same answers, so
// work on many users is done once for each shape.
func (u *userRecord) shape(b []byte) []byte {
	if u == nil || !u.Active {
		return append(b, '\n')
	}
	b = appendKeys(b, string(u.Kind))
	for i := range u.assignments {
		a := &u.assignments[i]
		b = a.appendTo(appendKeys(b, "role", a.Role, a.Scope))
	}
	for i := range u.overrides {
		o := &u.overrides[i]
		b = o.appendTo(appendKeys(b, string(o.Effect), o.Permission, o.Scope))
	}
	return append(b, '\n')
}

// byShape wraps work on one user so that it is done once for each shape.
func byShape[R any](c *comparison, work func(user string) R) func(user string) R {
	done := map[string]R{}
	var shape []byte
	return func(user string) R {
		shape = c.after.users.get(user).shape(c.before.users.get(user).shape(shape[:0]))
		result, known := done[string(shape)]
		if !known {
			result = work(user)
			done[string(shape)] = result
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
