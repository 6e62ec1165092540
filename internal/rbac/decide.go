package rbac

// This file is the whole decision rule. Checks, lists, menus, reach, holders, previews and the
// guard all come through View.rule, so no two of them can disagree. The guard also asks what the rule
// would say if a DENY, switch or inactive flag were lifted: a new line here needs its like in gain.go.

// Decide answers whether the user may use a permission on a record that belongs to owner, which
// may be empty.
func (v *View) Decide(permission, owner string) Reason {
	p := v.state.catalog.perm(permission)
	switch {
	case v.user == nil:
		return ReasonUnknownUser
	case !v.active():
		return ReasonInactiveUser
	case p == nil:
		return ReasonUnknownPermission
	}
	reason := v.rule(p, &v.here, v.user.ID == owner, new(memo))
	if v.beyondToken(p) && reason.Allowed() {
		return ReasonTokenLimit
	}
	return reason
}

// rule decides for an active user and a known permission. The first line that matches is the answer.
func (v *View) rule(p *perm, at *place, isOwner bool, m *memo) Reason {
	at = v.placeFor(p, at)
	override, held := v.override(p, at), v.held(p, at)
	switch {
	case override == Deny:
		return ReasonDenied
	case at.admin:
		return ReasonAdmin
	case !p.Active:
		return ReasonInactivePermission
	case p.modular && at.moduleOff(p) && p.Module != v.moduleOn:
		return ReasonModuleOff
	case held == All:
		return ReasonRole
	case override == Grant:
		return ReasonGrant
	}
	switch implied := v.implied(p, at, m); {
	case implied == All, implied == Own && isOwner:
		return ReasonImplied
	case held == Own && isOwner:
		return ReasonOwner
	case held == Own, implied == Own:
		return ReasonNotOwner
	default:
		return ReasonNotGranted
	}
}

// placeFor drops the scope for a COMPANY permission. It stays dropped for whatever implies that
// permission, so a scoped role never yields one.
func (v *View) placeFor(p *perm, at *place) *place {
	if p.company {
		return &v.company
	}
	return at
}

// override returns the effect of the overrides that apply, where a DENY beats a GRANT.
func (v *View) override(p *perm, at *place) (effect Effect) {
	overrides := v.overridesOf(p)
	for i := range overrides {
		switch o := &overrides[i]; {
		case !v.applies(o.Scope, o.Window, at):
		case o.Effect == Deny:
			return Deny
		case !v.withoutGrants:
			effect = Grant
		}
	}
	return effect
}

// implied returns the widest extent among the permissions that imply p.
func (v *View) implied(p *perm, at *place, m *memo) (widest Extent) {
	for _, source := range p.impliedBy {
		if widest = max(widest, v.recall(source, at, m)); widest == All {
			break
		}
	}
	return widest
}

// A memo keeps the extent of permissions that can be reached by several paths. Without it, a
// lattice of implications would cost exponential time.
type memo struct{ extents map[memoKey]Extent }

type memoKey struct {
	id      int32
	company bool
}

func (v *View) recall(p *perm, at *place, m *memo) Extent {
	if len(p.Implies) < 2 || len(p.impliedBy) == 0 { // only one path leads here, or none leads on
		return v.rule(p, at, false, m).extent()
	}
	key := memoKey{p.id, at == &v.company}
	extent, known := m.extents[key]
	if !known {
		extent = v.rule(p, at, false, m).extent()
		if m.extents == nil {
			m.extents = map[memoKey]Extent{}
		}
		m.extents[key] = extent
	}
	return extent
}

// Extent says on which records the user may use a permission.
func (v *View) Extent(permission string) Extent {
	return v.extent(v.state.catalog.perm(permission), new(memo))
}

func (v *View) extent(p *perm, m *memo) Extent {
	if p == nil || !v.active() || v.beyondToken(p) {
		return None
	}
	return v.rule(p, &v.here, false, m).extent()
}

func (v *View) active() bool { return v.user != nil && v.user.Active }

func (v *View) beyondToken(p *perm) bool {
	return v.token != nil && !contains(v.token.Permissions, p.Key)
}

// Level is the highest level among the user's roles, and at least 1.
func (v *View) Level() int {
	level := MinLevel
	for i := range v.here.roles.n {
		level = max(level, v.here.roles.at(i).level)
	}
	return level
}
