package guard

import (
	"slices"
	"strconv"
	"sync"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
)

const askAnother = "Nobody can widen their own access: ask another admin to make this change."

// notForYourself refuses a change that widens the actor's own access, or that of the user who made
// the API token that they act with.
func (w *Write) notForYourself() *apperr.Error {
	selves := []string{w.Actor.User}
	if t := w.Actor.Token; t != nil && t.Creator != t.Owner {
		selves = append(selves, t.Creator)
	}
	for _, id := range selves {
		if id == "" {
			continue
		}
		g := w.withRejoined(id)
		g.comparison = sync.OnceValue(func() *rbac.Comparison {
			return rbac.CompareOn(g.Change.Affected(g.Before, g.After).Permissions(), g.withExemptions(), g.After, g.Now)
		})
		for _, check := range []func(string) *apperr.Error{g.widensAccess, g.joins, g.widensTokens, g.shedsDenial, g.escapesDenial, w.claimsAddress} {
			if err := check(id); err != nil {
				err.User = id
				return err
			}
		}
	}
	return nil
}

// A selfGuard is a write with its comparison, which is made once, and only if it is needed.
type selfGuard struct {
	Write
	comparison func() *rbac.Comparison
	// rejoining is set when the change deletes the user, and their next request would bring them back.
	rejoining bool
}

// withRejoined returns the write with a missing user as the new member that they can make themselves.
func (w *Write) withRejoined(id string) *selfGuard {
	g := &selfGuard{Write: *w}
	was, is := w.Before.User(id) != nil, w.After.User(id) != nil
	if !w.AutoProvision || was && is {
		return g
	}
	g.rejoining = was
	for _, s := range []**rbac.State{&g.Before, &g.After} {
		if (*s).User(id) == nil {
			d := (*s).Edit()
			d.PutUser(rbac.NewUser(id))
			*s = d.Trusted()
		}
	}
	g.Change = new(rbac.Diff(g.Before, g.After))
	return g
}

// who says, in a message to the actor, whose access would widen.
func (w *Write) who(id string) string {
	if id == w.Actor.User {
		return "you"
	}
	return apperr.Quote(id) + ", who made this token,"
}

func (g *selfGuard) widensAccess(id string) *apperr.Error {
	if g.After.User(id) == nil || !g.Change.MayAffect(id) {
		return nil
	}
	gives := func(what string) *apperr.Error {
		if g.rejoining {
			what += ", since a deleted user comes back as a new member at their next sign-in"
		}
		return refuse(RuleNotForYourself, "This would give %s %s. %s", g.who(id), what, askAnother)
	}
	for p := range g.comparison().PointsOf(id) {
		if key := p.GainTest().FirstGain(); key != "" {
			err := gives("the permission " + apperr.Quote(key) + where(p, g.Now) + g.cause(p, key))
			err.Permission = key
			return err
		}
		if level := p.After.Level(); level > p.Before.Level() {
			return gives("level " + strconv.Itoa(level) + where(p, g.Now))
		}
		// An admin holds every permission that is added later, so becoming one widens by itself.
		if p.After.IsAdmin() && !p.Before.IsAdmin() {
			return gives("an admin role" + where(p, g.Now))
		}
	}
	return nil
}

// cause says, in a message, why a gain counts although the user cannot use it yet.
func (g *selfGuard) cause(p *rbac.Point, permission string) string {
	switch reason := p.After.Decide(permission, ""); {
	case p.Scope != "" && g.After.Scope(p.Scope) == nil:
		return ", since a deleted scope no longer inherits a DENY or a switch from those above it"
	case p.After.Extent(permission) > p.Before.Extent(permission):
		return ""
	case reason == rbac.ReasonDenied:
		return ", as soon as someone lifts its DENY"
	case reason == rbac.ReasonInactivePermission:
		return ", as soon as someone activates it"
	case reason == rbac.ReasonModuleOff:
		return ", as soon as someone switches its module on"
	case reason == rbac.ReasonInactiveUser:
		return ", as soon as someone activates the user"
	default:
		return ", as soon as someone lifts a DENY, a module switch or an inactive flag"
	}
}

// joins refuses to make oneself a user, active or a member, even when that gives no permission today:
// it brings all that the everyone roles will hold.
func (g *selfGuard) joins(id string) *apperr.Error {
	was, is := g.Before.User(id), g.After.User(id)
	switch {
	case is == nil, was != nil && (was.Active || !is.Active) && (was.Kind == rbac.Member || is.Kind != rbac.Member):
		return nil
	case g.rejoining:
		return refuse(RuleNotForYourself, "This would let %s come back as an active member at the next sign-in. %s", g.who(id), askAnother)
	case was == nil || !was.Active && is.Active:
		return refuse(RuleNotForYourself, "This would let %s into the tenant. %s", g.who(id), askAnother)
	default:
		return refuse(RuleNotForYourself, "This would make %s a member. %s", g.who(id), askAnother)
	}
}

// withExemptions returns the state before the change, but with its new scopes there and its
// modules switched on: what the actor gains by those alone does not count.
func (w *Write) withExemptions() *rbac.State {
	d := w.withNewScopes()
	for old, now := range w.Change.Scopes() {
		if old == nil {
			continue
		}
		scope := *old
		scope.ModulesOff = slices.DeleteFunc(slices.Clone(old.ModulesOff), func(module string) bool {
			return now == nil || !slices.Contains(now.ModulesOff, module)
		})
		d.PutScope(scope)
	}
	return d.Trusted()
}

// withNewScopes returns the state before the change as a draft, with the scopes that the change adds.
func (w *Write) withNewScopes() *rbac.Draft {
	d := w.Before.Edit()
	for old, now := range w.Change.Scopes() {
		if old == nil {
			d.PutScope(*now)
		}
	}
	return d
}

// shedsDenial keeps a DENY of one's own from ending early, even when that gains nothing yet. It goes
// with a deleted permission, scope or user, and each of those could be made again without it.
func (w *Write) shedsDenial(id string) *apperr.Error {
	for old, now := range w.Change.Overrides() {
		if old == nil || old.User != id || old.Effect != rbac.Deny || old.EndedBy(w.Now) || now != nil && now.Effect == rbac.Deny && now.Covers(old.Window, w.Now) {
			continue
		}
		err := refuse(RuleNotForYourself, "This would free %s of a DENY of %s%s. %s", w.who(id), apperr.Quote(old.Permission), atScope(old.Scope), askAnother)
		err.Permission = old.Permission
		return err
	}
	return nil
}

// escapesDenial keeps a scope from being moved out from under a DENY of one's own, for the same reason.
func (w *Write) escapesDenial(id string) *apperr.Error {
	for old, now := range w.Change.Scopes() {
		if old == nil || now == nil || old.Parent == now.Parent {
			continue
		}
		for _, o := range w.Before.Account(id).Overrides() {
			if o.Effect == rbac.Deny && !o.EndedBy(w.Now) && w.Before.Within(old.Key, o.Scope) && !w.After.Within(old.Key, o.Scope) {
				err := refuse(RuleNotForYourself, "This would free %s of a DENY of %s at %s. %s", w.who(id), apperr.Quote(o.Permission), apperr.Quote(old.Key), askAnother)
				err.Permission = o.Permission
				return err
			}
		}
	}
	return nil
}

// claimsAddress guards ownership: a record's owner may be named by an e-mail address, so whoever an
// address resolves to owns those records.
func (w *Write) claimsAddress(id string) *apperr.Error {
	was, is := w.Before.User(id), w.After.User(id)
	if was == nil || is == nil {
		return nil
	}
	if was.Email != is.Email {
		return refuse(RuleNotForYourself, "This would give %s a new e-mail address, which can decide who owns a record. Ask another admin, or the operator, to set it.", w.who(id))
	}
	v := w.Before.View(id, "", w.Now)
	if !v.IsAdmin() && w.comesToOwn(id) {
		return refuse(RuleNotForYourself, "This would leave %s alone with the address %s, and so the owner of its records. %s", w.who(id), apperr.Quote(is.Email), askAnother)
	}
	return nil
}

// comesToOwn reports whether a user's address resolves to them after the change, and did not before.
func (w *Write) comesToOwn(id string) bool {
	address := w.After.User(id).Email
	return address != "" && w.After.ResolveOwner(address) == id && w.Before.ResolveOwner(address) != id
}
