package rbac

import (
	"cmp"
	"iter"
	"slices"
)

// SourceKind says what sort of thing a decision rests on.
type SourceKind string

// The values of SourceKind.
const (
	SourceRole       SourceKind = "ROLE"
	SourceGrant      SourceKind = "GRANT"
	SourceDeny       SourceKind = "DENY"
	SourcePermission SourceKind = "PERMISSION"
	SourceModuleOff  SourceKind = "MODULE_OFF"
)

// Source is one thing that a decision rests on.
type Source struct {
	Kind SourceKind
	// Key and Name are those of the holding role, the overridden or implying permission, or the module.
	Key, Name string
	// Via lists the roles that lead to an included role, starting with the one that the user has.
	Via      []string
	Everyone bool
	Own      bool
	Scope    string
	Window
	Reason string
}

// Sources names everything that gives the reason that Decide gives. For NOT_OWNER, that is what
// would allow it if the user were the owner. There may be one for each pair of a user's role and a
// role that it includes, which is far more than the tenant has entries, so they come one by one.
func (v *View) Sources(permission, owner string) iter.Seq[Source] {
	return func(yield func(Source) bool) {
		v.sources(v.state.catalog.perm(permission), &v.here, v.Decide(permission, owner), yield)
	}
}

// Chain is one path from the user to the answer: a role or override, then each permission that
// implies the next.
func (v *View) Chain(permission, owner string) []Source {
	var chain []Source
	p, at, reason := v.state.catalog.perm(permission), &v.here, v.Decide(permission, owner)
	takeFirst := func(s Source) bool {
		chain = append(chain, s)
		return false
	}
	for !v.sources(p, at, reason, takeFirst) && chain[len(chain)-1].Kind == SourcePermission {
		at = v.placeFor(p, at)
		p = v.state.catalog.perm(chain[len(chain)-1].Key)
		reason = v.rule(p, at, false, new(memo))
	}
	slices.Reverse(chain)
	return chain
}

// OnlySwitchedOff reports whether the user would have a permission if its module were on.
func (v *View) OnlySwitchedOff(permission string) bool {
	p := v.state.Permission(permission)
	if p == nil {
		return false
	}
	on := *v
	on.moduleOn = p.Module
	return v.Extent(permission) == None && on.Extent(permission) != None
}

// sources, like the functions below it, returns false as soon as yield does.
func (v *View) sources(p *perm, at *place, reason Reason, yield func(Source) bool) bool {
	if p == nil || !v.active() {
		return true
	}
	at = v.placeFor(p, at)
	switch reason {
	case ReasonDenied:
		return yieldAll(v.overrideSources(p, at, Deny), yield)
	case ReasonGrant:
		return yieldAll(v.overrideSources(p, at, Grant), yield)
	case ReasonModuleOff:
		return yieldAll(v.switchSources(p, at), yield)
	case ReasonAdmin:
		return v.roleSources(p, at, false, func(r *role) bool { return r.Admin }, yield)
	case ReasonRole:
		return v.holdingSources(p, at, false, yield)
	case ReasonOwner:
		return v.holdingSources(p, at, true, yield)
	case ReasonImplied:
		return yieldAll(v.implyingSources(p, at), yield)
	case ReasonNotOwner:
		return v.holdingSources(p, at, true, yield) && yieldAll(v.implyingSources(p, at), yield)
	default:
		return true
	}
}

func yieldAll(sources []Source, yield func(Source) bool) bool {
	for _, s := range sources {
		if !yield(s) {
			return false
		}
	}
	return true
}

func (v *View) overrideSources(p *perm, at *place, effect Effect) (sources []Source) {
	for _, o := range v.overridesOf(p) {
		if o.Effect == effect && v.applies(o.Scope, o.Window, at) {
			sources = append(sources, Source{
				Kind: SourceKind(effect), Key: p.Key, Name: p.Name, Scope: o.Scope, Window: o.Window, Reason: o.Reason,
			})
		}
	}
	return sources
}

func (v *View) switchSources(p *perm, at *place) (sources []Source) {
	for i := range at.scopes.n {
		if scope := at.scopes.at(i); contains(scope.ModulesOff, p.Module) {
			sources = append(sources, Source{Kind: SourceModuleOff, Key: p.Module, Name: v.state.Module(p.Module).Name, Scope: scope.Key})
		}
	}
	return sources
}

// implyingSources lists the permissions that imply p and are allowed to the widest extent.
func (v *View) implyingSources(p *perm, at *place) (sources []Source) {
	m := new(memo)
	widest := v.implied(p, at, m)
	for _, source := range p.impliedBy {
		if widest != None && v.recall(source, at, m) == widest {
			sources = append(sources, Source{Kind: SourcePermission, Key: source.Key, Name: source.Name, Own: widest == Own})
		}
	}
	v.state.spend(stepsPerLookup * len(sources))
	slices.SortFunc(sources, func(a, b Source) int { return cmp.Compare(a.Key, b.Key) })
	return sources
}

func (v *View) holdingSources(p *perm, at *place, own bool, yield func(Source) bool) bool {
	return v.roleSources(p, at, own, func(r *role) bool {
		if len(r.included) == 0 { // then its bits are its own permissions, and quicker to read
			return r.holds.has(int(p.id)) && !own || r.owns.has(int(p.id)) && own
		}
		return r.direct.Get(p.Key) == holding{p.Key, own}
	}, yield)
}

// roleSources finds the roles that match, under each role that the user has at the place.
func (v *View) roleSources(p *perm, at *place, own bool, match func(*role) bool, yield func(Source) bool) bool {
	var search func(r *role, from Source, seen map[*role]bool) bool
	search = func(r *role, from Source, seen map[*role]bool) bool {
		v.state.spend(stepsPerItem)
		if seen[r] || r.extent(p) == None {
			return true
		}
		if match(r) {
			from.Kind, from.Key, from.Name, from.Own = SourceRole, r.Key, r.Name, own
			if !yield(from) {
				return false
			}
		}
		if seen == nil && len(r.included) == 0 {
			return true
		}
		if seen == nil {
			seen = map[*role]bool{}
		}
		if seen[r] = true; len(r.included) > 0 {
			from.Via = append(slices.Clone(from.Via), r.Key)
		}
		for _, included := range r.included {
			if !search(included, from, seen) {
				return false
			}
		}
		return true
	}
	for held := range v.state.RolesOf(v.user) {
		from := Source{Scope: held.Scope, Window: held.Window, Everyone: held.Everyone}
		if v.applies(held.Scope, held.Window, at) && !search(v.state.catalog.role(held.Role), from, nil) {
			return false
		}
	}
	return true
}
