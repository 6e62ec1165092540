package rbac

import (
	"encoding/binary"
	"slices"
	"time"
)

// patterns spells out users' entries without the names of their scopes and the dates of their windows. What
// stays is which scope is under which, what each has switched off, and the order of the dates. It does so for one
// state or two, and leaves out what does not bear on the focus.
type patterns struct {
	states []*State
	now    time.Time
	focus  *Focus
	// named picks the scopes that keep their names. It may be nil.
	named    func(scope string) bool
	settings map[string]*setting
	// sorts numbers the sorts of scope.
	sorts map[string]uint64

	// These are of the user at hand.
	text   []byte
	scopes []*setting
	edges  []time.Time
}

// A setting is a scope with its ancestors in each state. Scopes are of one sort if the same modules are off there.
type setting struct {
	key    string
	places []place
	sort   uint64
}

func newPatterns(now time.Time, focus *Focus, states ...*State) *patterns {
	return &patterns{states: states, now: now, focus: focus, settings: map[string]*setting{}, sorts: map[string]uint64{}}
}

// of returns the pattern of a user, given their account in each state. It is good until the next call.
func (p *patterns) of(accounts ...*Account) []byte {
	p.text, p.scopes, p.edges = p.text[:0], p.scopes[:0], p.edges[:0]
	for i, u := range accounts {
		if u != nil && u.Active {
			p.account(p.states[i], u)
		}
		p.text = append(p.text, '\n')
	}
	p.states[0].spend(stepsPerPattern + len(p.scopes)*(stepsPerPattern+len(p.scopes)) + len(p.edges)*len(p.edges))
	for _, scope := range p.scopes {
		p.text = binary.AppendUvarint(p.text, scope.sort)
		for _, other := range p.scopes {
			for i := range scope.places {
				p.flag(scope == other || scope.places[i].under(other.key))
			}
		}
	}
	for _, edge := range p.edges {
		for _, other := range p.edges {
			p.flag(edge.Before(other))
		}
	}
	return p.text
}

func (p *patterns) account(s *State, u *Account) {
	p.text = appendKeys(p.text, "active")
	for held := range s.RolesOf(u) {
		if p.focus == nil || p.focus.hasRole(s, s.catalog.role(held.Role)) {
			p.entry("", held.Role, held.Scope, held.Window)
		}
	}
	s.spend(stepsPerItem * len(u.overrides))
	for i := range u.overrides {
		if o := &u.overrides[i]; p.focus.restsOn(o.Permission) {
			p.entry(string(o.Effect), o.Permission, o.Scope, o.Window)
		}
	}
}

func (p *patterns) entry(kind, key, scope string, w Window) {
	p.text = binary.AppendUvarint(appendKeys(p.text, kind, key), p.number(scope))
	ended, begun := w.EndedBy(p.now), w.ValidFrom == nil || !w.ValidFrom.After(p.now)
	p.flag(begun)
	p.flag(ended)
	p.flag(w.ValidUntil == nil)
	p.edges = w.appendEdges(p.edges, p.now)
}

// number counts the user's scopes from 1, as they are met. No scope is 0.
func (p *patterns) number(scope string) uint64 {
	if scope == "" {
		return 0
	}
	i := slices.IndexFunc(p.scopes, func(s *setting) bool { return s.key == scope })
	if i < 0 {
		i, p.scopes = len(p.scopes), append(p.scopes, p.setting(scope))
	}
	return uint64(i) + 1 //nolint:gosec // it is not negative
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
	s, sort := &setting{key: key}, []byte(nil)
	for _, state := range p.states {
		here := state.placeOf(key)
		var off []string
		for i := range here.scopes.n {
			off = append(off, here.scopes.at(i).ModulesOff...)
		}
		state.spend(stepsPerLookup + stepsPerItem*len(off))
		off = slices.DeleteFunc(off, func(module string) bool { return !p.focus.hasModule(module) })
		s.places, sort = append(s.places, here), append(appendKeys(sort, sortedSet(off)...), '\n')
	}
	if p.named != nil && p.named(key) {
		sort = append(sort, key...)
	}
	if p.sorts[string(sort)] == 0 {
		p.sorts[string(sort)] = uint64(len(p.sorts)) + 1
	}
	s.sort, p.settings[key] = p.sorts[string(sort)], s
	return s
}
