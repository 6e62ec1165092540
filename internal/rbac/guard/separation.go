package guard

import (
	"slices"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
)

// separation refuses a change by which a user comes to break a rule. A breach that was there before
// may stay, so a new rule is accepted, and nobody's other access is frozen by an old breach.
func (w *Write) separation() *apperr.Error {
	rules := slices.Collect(w.After.Separations())
	if len(rules) == 0 {
		return nil
	}
	// A new scope inherits an old breach from its parent, and that is not a new breach. So it counts as
	// having been there.
	before, change := w.withNewScopes().Trusted(), *w.Change
	change.After.Scopes = slices.DeleteFunc(slices.Clone(change.After.Scopes), func(s rbac.Scope) bool { return w.Before.Scope(s.Key) == nil })
	affected := change.Affected(before, w.After)
	permissions := affected.Permissions()
	for _, rule := range rules {
		if !slices.ContainsFunc(rule.Permissions, permissions.Has) {
			continue
		}
		focus := rbac.FocusOn(before, w.After, rule.Permissions)
		ids := affected.Users(focus)
		if len(ids) == 0 {
			continue
		}
		c := rbac.CompareOn(focus, before, w.After, w.Now)
		known := map[string]bool{}
		if w.Actor.Operator || w.Before.Separation(rule.Name) == nil {
			for _, id := range w.BrokenBy[rule.Name] {
				known[id] = true
			}
		}
		breaks := rbac.OncePerPattern(c, func(id string) bool { return w.newBreach(c, id, rule) != nil })
		for _, id := range ids {
			if !known[id] && breaks(id) {
				return w.newBreach(c, id, rule)
			}
		}
	}
	return nil
}

func (w *Write) newBreach(c *rbac.Comparison, id string, rule *rbac.Separation) *apperr.Error {
	for p := range c.PointsOf(id) {
		held := p.After.Breach(rule)
		if held == nil {
			continue
		}
		before := p.Before.Breach(rule)
		if gained := slices.IndexFunc(held, func(key string) bool { return !slices.Contains(before, key) }); gained >= 0 {
			err := refuse(RuleSeparation, "%s would hold %s together%s, which the separation rule %s forbids. Take one of them away first.",
				apperr.Quote(id), apperr.QuoteAll(held), where(p, w.Now), apperr.Quote(rule.Name))
			err.User, err.Permission, err.Origin = id, held[gained], rbac.Origin{Entry: rbac.Ref{Kind: rbac.KindUser, Key: id}}
			return err
		}
	}
	return nil
}
