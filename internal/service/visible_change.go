package service

import (
	"slices"

	"github.com/grantbook/grantbook/internal/rbac"
)

// What is hidden of a change counts as one, however much it is. So no number gives away more than
// the caller may read, and none says that nothing changes.

// What reading a result takes of the request's budget.
const (
	stepsToCountEntry  = 5
	stepsToSortEntry   = 100
	stepsToEncodeEntry = 100
	stepsPerImpact     = 5
)

// lengthen lifts the limit on work for a result that is as large as a file made it.
func (r *Result) lengthen() (end func()) {
	if !r.long {
		return func() {}
	}
	return r.Before.Budget().Long()
}

func (r *Result) spendOnEntries(steps int) {
	defer r.lengthen()()
	r.Before.Budget().Spend(steps * (r.Change.Before.Len() + r.Change.After.Len()))
}

// Entries returns those of one side of a change that the caller may read.
func (v *Visibility) Entries(r *Result, e *rbac.Entries) rbac.Entries {
	r.spendOnEntries(stepsToEncodeEntry / 2)
	return v.entries(e, func(rbac.Ref) bool { return false })
}

// entries keeps the entries of the kinds that the caller may read, and others that pass a test.
func (v *Visibility) entries(e *rbac.Entries, also func(rbac.Ref) bool) rbac.Entries {
	return e.Filter(func(ref rbac.Ref) bool { return ref.Kind == rbac.KindTenant || v.whole[ref.Kind] || also(ref) })
}

// spelledOut reports whether the caller named each part of what identifies an entry. A key that is
// new is theirs too.
func (v *Visibility) spelledOut(ref rbac.Ref) bool {
	return !slices.ContainsFunc(ref.Parts(), func(part rbac.Ref) bool {
		return !v.named()[part.Key] && (!slices.Contains(keyedKinds, part.Kind) || v.state.Has(part.Kind, part.Key))
	})
}

// Summary counts the changed entries, and reports whether some are hidden.
func (v *Visibility) Summary(r *Result) (counts []rbac.Count, partial bool) {
	r.spendOnEntries(stepsToCountEntry)
	c := &r.Change
	if counts = c.Summary(); v.session.countsAll(v.tenantAt) {
		return counts, false
	}
	shown := rbac.Change{Before: v.entries(&c.Before, v.spelledOut), After: v.entries(&c.After, v.spelledOut)}
	if shown.Before.Len() == c.Before.Len() && shown.After.Len() == c.After.Len() {
		return counts, false
	}
	seen := map[rbac.Kind]rbac.Count{}
	for _, n := range shown.Summary() {
		seen[n.Kind] = n
	}
	for i := range counts {
		n, least := &counts[i], seen[counts[i].Kind]
		n.Added, n.Updated, n.Removed = min(n.Added, least.Added+1), min(n.Updated, least.Updated+1), min(n.Removed, least.Removed+1)
	}
	return counts, true
}

// Impact is who gains and loses by a change, as far as the caller may see it.
type Impact struct {
	Users     []UserImpact
	UserCount int
	// Partial is set when UserCount has one for all the users whom the caller may not see.
	Partial bool
	// Lengthen lifts the limit on work until end is called, if the change comes from a file.
	Lengthen func() (end func())
}

// UserImpact is one of those users.
type UserImpact struct {
	User *rbac.User

	gained, lost []string
	shows        func(permission string) bool // nil for all
}

// Visible returns what the user gains and loses, and reports whether there is more.
func (i UserImpact) Visible() (gained, lost []string, partial bool) {
	if i.shows == nil {
		return i.gained, i.lost, false
	}
	gained, lost = keep(i.gained, i.shows), keep(i.lost, i.shows)
	return gained, lost, len(gained)+len(lost) < len(i.gained)+len(i.lost)
}

// Impact lists who gains and loses. A caller who may not ask about other users sees of them only
// the permissions that they named and that the change touches.
func (v *Visibility) Impact(r *Result) (impact Impact) {
	readsAccess, caller := v.session.readsAccess(v.tenantAt), v.session.caller
	var showsOthers, showsOwn func(string) bool
	if !readsAccess {
		r.spendOnEntries(stepsToSortEntry)
		_, _, touched := r.Change.Subjects(v.session.budget)
		showsOthers = among(nil, keep(touched, func(key string) bool { return v.named()[key] }))
		if token := v.state.APIToken(caller.Token); token != nil {
			showsOwn = func(key string) bool { return showsOthers(key) || slices.Contains(token.Permissions, key) }
		}
	}
	impacts := r.Impact()
	impact.Lengthen = r.lengthen
	defer r.lengthen()()
	for _, u := range impacts {
		v.session.budget.Spend(stepsPerImpact)
		switch id := u.User.ID; {
		case id == caller.User:
			impact.Users = append(impact.Users, UserImpact{u.User, u.Gained, u.Lost, showsOwn})
		case readsAccess || v.whole[rbac.KindUser] || v.spelledOut(rbac.Ref{Kind: rbac.KindUser, Key: id}):
			impact.Users = append(impact.Users, UserImpact{u.User, u.Gained, u.Lost, showsOthers})
		default:
			impact.Partial = true
		}
	}
	switch {
	case !impact.Partial || v.session.countsAll(v.tenantAt):
		impact.UserCount, impact.Partial = len(impacts), false
	default:
		impact.UserCount = len(impact.Users) + 1
	}
	return impact
}
