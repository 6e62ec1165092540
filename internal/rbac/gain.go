package rbac

import "slices"

// A DENY, a module switch and an inactive flag are blocks: each hides access that is there, and
// someone else may lift any of them later. So the guard does not ask only whether a user can do more
// today. It asks whether they could do more with any set of blocks lifted.
//
// Trying every set would take exponential time. Instead, GainTest looks at each way in which a
// permission reaches the user, and accepts those that were there before.

// GainTest compares the two views of one point. They may be views of different users.
type GainTest struct {
	point      *Point
	before     memo
	potentials map[memoKey]Extent
	grown      map[memoKey]bool
}

// GainTest prepares to test the point.
func (p *Point) GainTest() *GainTest {
	return &GainTest{point: p, potentials: map[memoKey]Extent{}, grown: map[memoKey]bool{}}
}

// A side is a permission in one view, at the place where it is decided. The permission is nil if
// that state lacks it.
type side struct {
	view *View
	perm *perm
	at   *place
}

// sides finds a permission of the later state in both. With company, the scope has been dropped
// already, for a COMPANY permission that this one implies.
func (g *GainTest) sides(p *perm, company bool) (was, is side) {
	placeIn := func(v *View, p *perm) *place {
		if company {
			return &v.company
		}
		return v.placeFor(p, &v.here)
	}
	before, after := &g.point.Before, &g.point.After
	after.state.spend(stepsPerItem)
	was = side{view: before, perm: before.state.catalog.perm(p.Key), at: placeIn(before, p)}
	if was.perm != nil {
		was.at = placeIn(before, was.perm)
	}
	return was, side{view: after, perm: p, at: placeIn(after, p)}
}

// Exceeds reports whether the later view's user could use a permission on a record where the earlier
// view's cannot. They are two users, so even their own records differ.
func (g *GainTest) Exceeds(permission string) bool {
	was, is := g.sides(g.point.After.state.catalog.perm(permission), false)
	return g.potential(is) > None && (g.assured(was) < All || unblocked(was, is))
}

// HeldBefore reports whether the earlier view holds a permission on all records, with no DENY of it.
func (g *GainTest) HeldBefore(permission string) bool {
	was, _ := g.sides(g.point.After.state.catalog.perm(permission), false)
	return g.assured(was) == All && !was.overridden(func(o *Override) bool { return o.Effect == Deny })
}

// Grows reports whether the change widens a permission that the later state has.
func (g *GainTest) Grows(permission string) bool {
	return g.grows(g.point.After.state.catalog.perm(permission), false)
}

// FirstGain returns the first permission in focus that Grows, or "".
func (g *GainTest) FirstGain() string {
	after := &g.point.After
	for id := range g.point.focus.candidates(after).ids() {
		if p := &after.state.catalog.table[id]; g.grows(p, false) {
			return p.Key
		}
	}
	return ""
}

// grows reports whether the change itself opens a new way to a permission: the user holds it further,
// one of its blocks is gone, or something that they hold has come to imply it.
func (g *GainTest) grows(p *perm, company bool) bool {
	was, is := g.sides(p, company)
	potential := g.potential(is)
	if potential == None {
		return false
	}
	if unblocked(was, is) {
		return true
	}
	assured := g.assured(was)
	if potential <= assured || is.direct() > assured {
		return potential > assured
	}
	company = is.at == &is.view.company
	key := memoKey{p.id, company}
	grown, known := g.grown[key]
	if !known {
		grown = slices.ContainsFunc(p.impliedBy, func(source *perm) bool {
			old, now := g.sides(source, company)
			if was.perm != nil && was.perm.company == p.company && old.perm != nil && contains(old.perm.Implies, p.Key) {
				return g.grows(source, company)
			}
			return g.potential(now) > assured
		})
		g.grown[key] = grown
	}
	return grown
}

// potential is the extent in the later view with every block lifted.
func (g *GainTest) potential(s side) Extent {
	extent := s.direct()
	if extent == All || len(s.perm.impliedBy) == 0 {
		return extent
	}
	key := memoKey{s.perm.id, s.at == &s.view.company}
	if known, ok := g.potentials[key]; ok {
		return known
	}
	for _, source := range s.perm.impliedBy {
		extent = max(extent, g.potential(side{s.view, source, s.view.placeFor(source, s.at)}))
	}
	g.potentials[key] = extent
	return extent
}

// assured is the extent in the earlier view with only the permission's own blocks lifted.
func (g *GainTest) assured(s side) Extent {
	switch {
	case s.at.admin:
		return All // also of a permission that is new
	case s.perm == nil || s.view.user == nil:
		return None
	case !s.switchedOff():
		return max(s.direct(), s.view.implied(s.perm, s.at, &g.before))
	}
	// The switch also blocks whatever implies the permission from the same module.
	on := *s.view
	on.moduleOn = s.perm.Module
	return max(s.direct(), on.implied(s.perm, &on.here, new(memo)))
}

// direct is the extent that roles and grants give, whatever blocks it.
func (s side) direct() Extent {
	if s.overridden(func(o *Override) bool { return o.Effect == Grant }) {
		return All
	}
	return s.view.held(s.perm, s.at)
}

// overridden reports whether an override that applies matches.
func (s side) overridden(match func(*Override) bool) bool {
	if s.view.user == nil {
		return false
	}
	overrides := s.view.overridesOf(s.perm)
	for i := range overrides {
		if o := &overrides[i]; s.view.applies(o.Scope, o.Window, s.at) && match(o) {
			return true
		}
	}
	return false
}

func (s side) switchedOff() bool { return s.perm.modular && s.at.moduleOff(s.perm) }

// unblocked reports whether a block on the earlier side is missing from the later one. Another block
// in its place does not count, since that one can be lifted without it.
func unblocked(was, is side) bool {
	if was.view.user == nil {
		return false
	}
	sameUser := was.view.user.ID == is.view.user.ID
	if !was.view.user.Active && (is.view.user.Active || !sameUser) {
		return true
	}
	if was.perm == nil {
		return false
	}
	if was.overridden(func(old *Override) bool {
		same := func(o *Override) bool { return o.Effect == Deny && o.Scope == old.Scope }
		return old.Effect == Deny && (!sameUser || !is.overridden(same))
	}) {
		return true
	}
	// The other blocks do not stop an admin.
	activated := !was.perm.Active && (is.perm.Active || is.at.admin)
	switchedOn := was.switchedOff() && (!is.switchedOff() || is.perm.Module != was.perm.Module || is.at.admin)
	return !was.at.admin && (activated || switchedOn)
}
