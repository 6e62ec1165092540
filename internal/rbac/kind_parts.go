package rbac

import (
	"cmp"
	"iter"

	"github.com/grantbook/grantbook/internal/tree"
)

// The parts that several descriptions in kinds.go share.

func sameValue[E comparable](a, b *E) bool { return *a == *b }

func namesNothing[E any](*E) []reference { return nil }

func needsNoLevel[E any](*E, bool) []Need { return nil }

func affectsNobody[E any](_, _ *E) audience { return audience{} }

func needPermissions(keys ...string) (needs []Need) {
	each(keys, func(key string) { needs = append(needs, Need{Kind: KindPermission, Key: key}) })
	return needs
}

// needUser is for something that one user is given at a scope. What restricts them also overrules
// their roles in the scopes below, and must not take less level than it would there.
func needUser(given Need, user string, restricts bool) []Need {
	needs := []Need{given, {Kind: KindUser, Key: user, Scope: given.Scope}}
	if restricts {
		needs = append(needs, Need{Kind: KindUser, Key: user, Scope: given.Scope, Below: true})
	}
	return needs
}

// belongsTo gives the references of an entry that goes with its user, its item and its scope.
func belongsTo(user *string, item reference, scope *string) []reference {
	item.onDelete = deleteEntry
	return []reference{{to: KindUser, one: user, onDelete: deleteEntry}, item, {to: KindScope, one: scope, onDelete: deleteEntry}}
}

func oneByOne[E any](remove func(*Draft, *E)) func(*Draft, []E) {
	return func(d *Draft, entries []E) {
		for i := range entries {
			d.spend(stepsPerEdit)
			remove(d, &entries[i])
		}
	}
}

// userByUser removes each user's entries in one pass over their list, however many go.
func userByUser[E any](key func(*E) Ref, remove func(d *Draft, user string, doomed func(E) bool)) func(*Draft, []E) {
	return func(d *Draft, entries []E) {
		doomed, users := map[Ref]bool{}, []string{}
		for i := range entries {
			d.spend(stepsPerLookup)
			ref := key(&entries[i])
			doomed[ref], users = true, append(users, ref.Key)
		}
		for _, user := range sortedSet(users) {
			remove(d, user, func(entry E) bool { return doomed[key(&entry)] })
		}
	}
}

// ofUsers returns the entries of the users who could name one of some users, scopes or items.
func ofUsers[E any](r *Rules, target Kind, keys []string, byItem tree.Index, list func(*Account) []E) (entries []E) {
	switch target {
	case KindUser:
	case KindScope:
		keys = r.indexedUnder(r.staff, keys)
	default:
		keys = r.indexedUnder(byItem, keys)
	}
	r.budget.Allow(stepsPerCascade * len(keys))
	each(keys, func(id string) { entries = append(entries, list(r.Account(id))...) })
	return entries
}

func (r *Rules) indexedUnder(index tree.Index, keys []string) (items []string) {
	for _, key := range keys {
		for item := range listed(r, index.Get(key).Keys()) {
			items = append(items, item)
		}
	}
	return sortedSet(items)
}

// partDifferences is for an entry that is one part of a record.
func partDifferences[R, E any](a, b tree.Map[*R], part func(*R) *E) iter.Seq2[*E, *E] {
	of := func(record *R) *E {
		if record == nil {
			return nil
		}
		return part(record)
	}
	return func(yield func(*E, *E) bool) {
		tree.Differences(a, b)(func(old, now *R) bool { return yield(of(old), of(now)) })
	}
}

// accountDifferences is for entries that are kept in a sorted list in each account.
func accountDifferences[E any](a, b *Rules, list func(*Account) []E, compare func(a, b *E) int) iter.Seq2[*E, *E] {
	return func(yield func(*E, *E) bool) {
		var none Account
		for old, now := range tree.Differences(a.users, b.users) {
			for was, is := range pairs(list(cmp.Or(old, &none)), list(cmp.Or(now, &none)), compare) {
				if !yield(was, is) {
					return
				}
			}
		}
	}
}
