package service

import (
	"iter"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/review"
)

// Review is what a periodic review of access looks at. Each part is worked out when asked for.
type Review struct {
	State      *rbac.State
	now, until time.Time
}

// AccessReview starts a review that looks a number of days ahead.
func (s *Session) AccessReview(days int) (*Review, error) {
	const mostDays = 36_500
	snap, err := s.Snapshot()
	if err != nil {
		return nil, err
	}
	if days < 0 || days > mostDays {
		return nil, apperr.Invalidf("days", "The review can look 0 to %d days ahead, not %d.", mostDays, days)
	}
	return &Review{snap.State, s.Now(), s.Now().Add(time.Duration(days) * 24 * time.Hour)}, nil
}

// Dangerous lists who holds dangerous permissions, by id, starting after the given id.
func (r *Review) Dangerous(after string) iter.Seq[review.DangerousHolder] {
	return review.DangerousHolders(r.State, r.now, after)
}

// Expiring lists what ends within the review's days, in no order.
func (r *Review) Expiring() iter.Seq[review.Expiry] { return review.Expiring(r.State, r.now, r.until) }

// IdleOverrides lists the overrides that change nothing.
func (r *Review) IdleOverrides() []rbac.Override { return review.IdleOverrides(r.State, r.now) }

// UnusedRoles lists the roles that nobody holds.
func (r *Review) UnusedRoles() []string { return review.UnusedRoles(r.State, r.now) }

// BreachList lists breaches by user and then by rule, starting after the given ones.
type BreachList func(afterUser, afterRule string) iter.Seq[review.Breach]

// Breaches lists who breaks one separation rule, or any when rule is nil.
func (s *Session) Breaches(rule *string) (BreachList, error) {
	snap, err := s.Snapshot()
	if err == nil && rule != nil {
		err = need(&snap.State.Rules, rbac.KindSeparation, "rule", *rule)
	}
	if err != nil {
		return nil, err
	}
	return s.BreachesIn(snap.State, value(rule)), nil
}

// BreachesIn is Breaches in any state, for a rule that is known or empty.
func (s *Session) BreachesIn(state *rbac.State, rule string) BreachList {
	return func(afterUser, afterRule string) iter.Seq[review.Breach] {
		return review.Breaches(state, rule, s.Now(), afterUser, afterRule)
	}
}
