package rbac

import (
	"iter"
	"slices"
	"sync"
)

const askAnother = "Nobody can widen their own access: ask another admin to make this change."

// notForYourself refuses a change that widens the actor's own access, or that of the user who made
// the API token that they act with.
func (w *Write) notForYourself() *Error {
	selves := []string{w.Actor.User}
	if t := w.Actor.Token; t != nil && t.Creator != t.Owner {
		selves = append(selves, t.Creator)
	}
	g := selfGuard{w, sync.OnceValue(func() *comparison { return compare(w.withExemptions(), w.After, w.Now) })}
	for _, id := range selves {
		if id == "" {
			continue
		}
		for _, check := range []func(string) *Error{g.widensAccess, g.widensTokens, w.shedsDenial, w.claimsAddress} {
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
	*Write
	comparison func() *comparison
}

// who says, in a message to the actor, whose access would widen.
func (w *Write) who(id string) string {
	if id == w.Actor.User {
		return "you"
	}
	return Quote(id) + ", who made this token,"
}

// leavesAlone reports whether the change plainly cannot alter a user's answers.
func (w *Write) leavesAlone(id string) bool {
	before, after := w.Before, w.After
	return before.catalog == after.catalog && before.scopes.root == after.scopes.root && before.users.get(id) == after.users.get(id)
}

func (w selfGuard) widensAccess(id string) *Error {
	if w.leavesAlone(id) {
		return nil
	}
	c := w.comparison()
	perms := c.permissions()
	for p := range c.pointsOf(id) {
		for key := range p.gains(perms) {
			err := refuse(RuleNotForYourself, "This would give %s the permission %s%s. %s", w.who(id), Quote(key), p.where(w.Now), askAnother)
			err.Permission = key
			return err
		}
		if level := p.after.Level(); level > p.before.Level() && p.after.active() {
			return refuse(RuleNotForYourself, "This would give %s level %d%s. %s", w.who(id), level, p.where(w.Now), askAnother)
		}
		// An admin holds every permission that is added later, so becoming one widens by itself.
		if p.after.here.admin && !p.before.here.admin && p.after.active() {
			return refuse(RuleNotForYourself, "This would give %s an admin role%s. %s", w.who(id), p.where(w.Now), askAnother)
		}
	}
	return nil
}

// gains yields the permissions that reach further at the point, but not a new one that an admin
// holds like any other. It looks again with every module on: switching one on is exempt, so a gain
// must not be able to wait behind a switch.
func (p *point) gains(perms []permPair) iter.Seq[string] {
	return func(yield func(string) bool) {
		points := []*point{p}
		if p.scope != "" {
			allOn := *p
			allOn.before.withoutSwitches, allOn.after.withoutSwitches = true, true
			points = append(points, &allOn)
		}
		for _, p := range points {
			for i, grew := range p.shifts(perms) {
				pair := perms[i]
				asAdmin := pair.before == nil && p.before.active() && p.before.placeFor(pair.after, &p.before.here).admin
				if grew && !asAdmin && !yield(pair.key()) {
					return
				}
			}
		}
	}
}

// widensTokens refuses to let a service's token, whose secret its creator has, come to do what that
// creator could not list in a new one today.
func (w selfGuard) widensTokens(id string) *Error {
	for t := range w.After.APITokens() {
		if t.Creator != id || t.Owner == id || w.leavesAlone(t.Owner) {
			continue
		}
		c := w.comparison()
		beyond := slices.DeleteFunc(c.permissions(), func(p permPair) bool {
			return !contains(t.Permissions, p.key()) || w.holdsOutright(id, p.key())
		})
		for p := range c.pointsOf(t.Owner) {
			for key := range p.gains(beyond) {
				err := refuse(RuleNotForYourself, "This would give %s the permission %s%s, through the API token %s. %s",
					w.who(id), Quote(key), p.where(w.Now), Quote(t.Name), askAnother)
				err.Permission = key
				return err
			}
		}
	}
	return nil
}

// withExemptions returns the state before the change, but with its new scopes there and its
// modules switched on: what the actor gains by those alone does not count.
func (w *Write) withExemptions() *State {
	d := w.withNewScopes()
	for old, now := range w.Change.Scopes() {
		if old == nil {
			continue
		}
		scope := *old
		scope.ModulesOff = slices.DeleteFunc(slices.Clone(old.ModulesOff), func(module string) bool {
			return now == nil || !contains(now.ModulesOff, module)
		})
		d.PutScope(scope)
	}
	return d.Trusted()
}

// withNewScopes returns the state before the change as a draft, with the scopes that the change adds.
func (w *Write) withNewScopes() *Draft {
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
func (w *Write) shedsDenial(id string) *Error {
	for old, now := range w.Change.Overrides() {
		if old == nil || old.User != id || old.Effect != Deny || old.EndedBy(w.Now) || now != nil && now.Effect == Deny && now.covers(old.Window, w.Now) {
			continue
		}
		err := refuse(RuleNotForYourself, "This would free %s of a DENY of %s. %s", w.who(id), Quote(old.Permission), askAnother)
		err.Permission = old.Permission
		return err
	}
	return nil
}

// claimsAddress guards ownership: a record's owner may be named by an e-mail address, so whoever an
// address resolves to owns those records.
func (w *Write) claimsAddress(id string) *Error {
	was, is := w.Before.User(id), w.After.User(id)
	if was == nil || is == nil {
		return nil
	}
	if was.Email != is.Email {
		return refuse(RuleNotForYourself, "This would give %s another e-mail address, which can decide who owns a record. %s", w.who(id), askAnother)
	}
	v := w.Before.View(id, "", w.Now)
	if is.Email != "" && !v.here.admin && w.After.ResolveOwner(is.Email) == id && w.Before.ResolveOwner(is.Email) != id {
		return refuse(RuleNotForYourself, "This would leave %s alone with the address %s, and so the owner of its records. %s", w.who(id), Quote(is.Email), askAnother)
	}
	return nil
}
