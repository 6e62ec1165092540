package review

import (
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/grantbook/grantbook/internal/rbac"
)

// Breach is a user who holds more than one permission of a separation rule.
type Breach struct {
	Rule *rbac.Separation
	User *rbac.User

	comparison func() *rbac.Comparison
	now        time.Time
}

// Occasion is one place and time of a breach, with the permissions that are held together there.
type Occasion struct {
	Permissions []string
	// Scope and From are empty and nil for no scope and today.
	Scope string
	From  *time.Time
}

// Breaches lists who breaks the named rule, or any rule when name is empty, today or in a window
// ahead: one for each user and rule, by user and then by rule. It starts after the given user and rule.
func Breaches(s *rbac.State, name string, now time.Time, afterUser, afterRule string) iter.Seq[Breach] {
	return func(yield func(Breach) bool) {
		rules := slices.DeleteFunc(slices.Collect(s.Separations()), func(rule *rbac.Separation) bool { return name != "" && name != rule.Name })
		if len(rules) == 0 {
			return
		}
		brokenBy := rbac.Anywhere(s, now, func(views iter.Seq[*rbac.View]) []*rbac.Separation { return broken(rules, views) })
		comparison := sync.OnceValue(func() *rbac.Comparison { return rbac.Compare(s, s, now) })
		list := func(u *rbac.Account, after string) bool {
			for _, rule := range brokenBy(u) {
				if s.Budget().Spend(1); rule.Name > after && !yield(Breach{rule, &u.User, comparison, now}) {
					return false
				}
			}
			return true
		}
		if u := s.Account(afterUser); u == nil || list(u, afterRule) {
			s.AccountsAfter(afterUser)(func(u *rbac.Account) bool { return list(u, "") })
		}
	}
}

// broken returns those of the rules that are broken in one of the views.
func broken(rules []*rbac.Separation, views iter.Seq[*rbac.View]) (found []*rbac.Separation) {
	breaks := make([]bool, len(rules))
	for v := range views {
		for i, rule := range rules {
			breaks[i] = breaks[i] || v.Breach(rule) != nil
		}
	}
	for i, rule := range rules {
		if breaks[i] {
			found = append(found, rule)
		}
	}
	return found
}

// First works out the earliest occasion of the breach.
func (b Breach) First() (first Occasion) {
	for p := range b.comparison().PointsOf(b.User.ID) {
		held := p.After.Breach(b.Rule)
		switch {
		case held == nil:
		case p.After.At().Equal(b.now):
			return Occasion{Permissions: held, Scope: p.Scope}
		case first.From == nil || p.After.At().Before(*first.From):
			first = Occasion{Permissions: held, Scope: p.Scope, From: new(p.After.At())}
		}
	}
	return first
}

// RoleConflicts lists the rules of which one role by itself gives more than one permission.
func RoleConflicts(s *rbac.State, role string) []*rbac.Separation {
	conflicts := []*rbac.Separation{}
	if s.Role(role) == nil {
		return conflicts
	}
	alone := rbac.WithOnlyRole(role)
	v := s.ViewOf(alone, "", time.Time{})
	for rule := range s.Separations() {
		if v.Breach(rule) != nil {
			conflicts = append(conflicts, rule)
		}
	}
	return conflicts
}
