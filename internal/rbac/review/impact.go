package review

import (
	"time"

	"github.com/grantbook/grantbook/internal/rbac"
)

// UserImpact is what one user gains and loses at any scope, now or later. A permission that moves
// to another scope or time is in both lists.
type UserImpact struct {
	User         *rbac.User
	Gained, Lost []string // sorted, and shared between users
}

// Impact lists the users whose access differs between two states, by id.
func Impact(before, after *rbac.State, now time.Time) []UserImpact {
	change := rbac.Diff(before, after)
	affected := change.Affected(before, after)
	c := rbac.CompareOn(affected.Permissions(), before, after, now)
	impactOn := rbac.OncePerPattern(c, func(user string) (impact UserImpact) {
		impact.Gained, impact.Lost = c.Changes(user)
		return impact
	})
	var impacts []UserImpact
	for _, id := range affected.Users(nil) {
		if impact := impactOn(id); len(impact.Gained)+len(impact.Lost) > 0 {
			if impact.User = after.User(id); impact.User == nil {
				impact.User = before.User(id)
			}
			impacts = append(impacts, impact)
		}
	}
	return impacts
}
