// Package review answers questions about a whole tenant: whom a change affects, who breaks a separation
// rule, who holds what, and what could be tidied away. It decides nothing itself: it asks the rule in
// package rbac.
package review

import (
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/grantbook/grantbook/internal/rbac"
)

// Holding is how far a user holds one permission at one scope, and why.
type Holding struct {
	Permission *rbac.Permission
	Scope      string
	Extent     rbac.Extent
	// Narrowed marks a scope where they hold less than in the scope above.
	Narrowed bool
	Reason   rbac.Reason
	Sources  iter.Seq[rbac.Source]
}

// Holdings returns a function that lists what a user holds now of the permissions that match: with
// no scope, and at each scope of their own entries where that differs from the scope above.
func Holdings(s *rbac.State, match func(*rbac.Permission) bool, now time.Time) func(user string) []Holding {
	perms := permissions(s, match)
	return func(user string) (holdings []Holding) {
		account := s.Account(user)
		viewer := s.Viewer(account)
		// This looks again, so that a holding does not keep its view's copy of the user's entries.
		sources := func(scope, permission string) iter.Seq[rbac.Source] {
			return func(yield func(rbac.Source) bool) {
				there := viewer.View(scope, now)
				there.Sources(permission, user)(yield)
			}
		}
		for _, scope := range append([]string{""}, s.ScopesOf(account)...) {
			here, above := viewer.View(scope, now), s.ViewOf(nil, "", now)
			if scope != "" {
				above = viewer.View(s.Scope(scope).Parent, now)
			}
			for _, p := range perms {
				if extent, inherited := here.Extent(p.Key), above.Extent(p.Key); extent != inherited {
					holdings = append(holdings, Holding{p, scope, extent, extent < inherited, here.Decide(p.Key, user), sources(scope, p.Key)})
				}
			}
		}
		return holdings
	}
}

// DangerousHolder is a user who holds dangerous permissions.
type DangerousHolder struct {
	User       *rbac.User
	holdingsOf func(user string) []Holding
}

// Holdings works out what they hold. A holding is listed at a scope only where it goes further than in the
// scope above. The list may be shared between users.
func (h DangerousHolder) Holdings() []Holding { return h.holdingsOf(h.User.ID) }

// DangerousHolders lists who holds a dangerous permission now, at any scope, by id, starting after the given id.
func DangerousHolders(s *rbac.State, now time.Time, after string) iter.Seq[DangerousHolder] {
	isDangerous := func(p *rbac.Permission) bool { return p.Dangerous }
	return func(yield func(DangerousHolder) bool) {
		dangerous := permissions(s, isDangerous)
		if len(dangerous) == 0 {
			return
		}
		holdsAny := rbac.Anywhere(s, now, func(views iter.Seq[*rbac.View]) bool {
			for v := range views {
				if v.At().Equal(now) && slices.ContainsFunc(dangerous, func(p *rbac.Permission) bool { return v.Extent(p.Key) != rbac.None }) {
					return true
				}
			}
			return false
		})
		holdingsOf := widerHoldings(s, isDangerous, now)
		for u := range s.AccountsAfter(after) {
			if holdsAny(u) && !yield(DangerousHolder{&u.User, holdingsOf}) {
				return
			}
		}
	}
}

// widerHoldings is Holdings without those that are narrowed, worked out once for users with the same access.
func widerHoldings(s *rbac.State, match func(*rbac.Permission) bool, now time.Time) func(user string) []Holding {
	holdings := Holdings(s, match, now)
	wider := func(id string) []Holding {
		return slices.DeleteFunc(holdings(id), func(h Holding) bool { return h.Narrowed })
	}
	shared := sync.OnceValue(func() func(string) []Holding { return rbac.OncePerAccess(rbac.Compare(s, s, now), wider) })
	return func(id string) []Holding {
		if len(s.Account(id).Overrides()) > 0 { // their sources carry reasons, which differ between users with the same access
			return wider(id)
		}
		return shared()(id)
	}
}

func permissions(s *rbac.State, match func(*rbac.Permission) bool) []*rbac.Permission {
	return slices.DeleteFunc(slices.Collect(s.Permissions()), func(p *rbac.Permission) bool { return !match(p) })
}

// Expiry is an assignment, override or API token that ends.
type Expiry struct {
	Kind rbac.Kind
	User *rbac.User
	// Key is that of the role or permission, or the token's name.
	Key    string
	Effect rbac.Effect
	Scope  string
	At     time.Time
	// TokenID tells apart two tokens of one name.
	TokenID string
}

// Expiring lists what ends after now and no later than until, in no order.
func Expiring(s *rbac.State, now, until time.Time) iter.Seq[Expiry] {
	ends := func(end *time.Time) bool { return end != nil && end.After(now) && !end.After(until) }
	return func(yield func(Expiry) bool) {
		for u := range s.Accounts() {
			s.Budget().Spend(len(u.Assignments()) + len(u.Overrides()))
			for _, a := range u.Assignments() {
				if ends(a.ValidUntil) && !yield(Expiry{Kind: rbac.KindAssignment, User: &u.User, Key: a.Role, Scope: a.Scope, At: *a.ValidUntil}) {
					return
				}
			}
			for _, o := range u.Overrides() {
				if ends(o.ValidUntil) && !yield(Expiry{Kind: rbac.KindOverride, User: &u.User, Key: o.Permission, Effect: o.Effect, Scope: o.Scope, At: *o.ValidUntil}) {
					return
				}
			}
		}
		for t := range s.APITokens() {
			if ends(t.ExpiresAt) && !yield(Expiry{Kind: rbac.KindAPIToken, User: s.User(t.Owner), Key: t.Name, TokenID: t.ID, At: *t.ExpiresAt}) {
				return
			}
		}
	}
}

// IdleOverrides lists the overrides whose removal, one at a time, would change nothing that their
// user may do, now or later. They come by user, permission and scope.
func IdleOverrides(s *rbac.State, now time.Time) []rbac.Override {
	c := rbac.Compare(s, s, now)
	matters := func(u *rbac.Account, i int) bool {
		key := u.Overrides()[i].Permission
		s.Budget().Spend(2 * len(u.Overrides()))
		without := u.WithoutOverride(i)
		for p := range c.Points(u, without) {
			if p.Before.Extent(key) != p.After.Extent(key) {
				return true
			}
		}
		return false
	}
	var idle []rbac.Override
	for u := range s.Accounts() {
		for i, o := range u.Overrides() {
			if !matters(u, i) {
				idle = append(idle, o)
			}
		}
	}
	return idle
}

// UnusedRoles lists the roles that no active user holds, directly or by an include, now or later.
func UnusedRoles(s *rbac.State, now time.Time) []string {
	used := map[string]bool{}
	// mark notes the roles of one user, and reports whether a role is then known to be used.
	mark := func(u *rbac.Account, role string) bool {
		for held := range s.RolesOf(u) {
			if u.Active && !held.EndedBy(now) {
				s.MarkIncluded(held.Role, used)
			}
		}
		return used[role]
	}
	for r := range s.Roles() {
		if r.Everyone && !used[r.Key] {
			s.Accounts()(func(u *rbac.Account) bool { return !mark(u, r.Key) })
		} else if !used[r.Key] {
			s.UsersWith(r.Key)(func(id string) bool { return !mark(s.Account(id), r.Key) })
		}
	}
	unused := []string{}
	for r := range s.Roles() {
		if !used[r.Key] {
			unused = append(unused, r.Key)
		}
	}
	return unused
}
