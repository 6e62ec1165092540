package rbac

import (
	"hash/maphash"
	"iter"
	"strconv"

	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/tree"
)

// Users and scopes are indexed by signatures, in which each three bytes of a folded text set one bit, and each
// other trait three. The index gives every entry that matches, and a few that do not.

// UserTraits is what users are searched by. A nil field matches all.
type UserTraits struct {
	// Search is a part of a user's name, address or id.
	Search, Department, Office *string
	Kind                       *UserKind
	Active                     *bool
}

// UsersLike lists the users who may have some traits, and whose id sorts after the given one.
func (s *State) UsersLike(t UserTraits, after string) iter.Seq[*User] {
	sign := func(u *Account) tree.Signature {
		return s.signUser(UserTraits{&u.ID, &u.Department, &u.Office, &u.Kind, &u.Active}, u.Name, u.Email)
	}
	wanted := s.signUser(t)
	if wanted == (tree.Signature{}) {
		return s.Users(after)
	}
	return func(yield func(*User) bool) {
		sifted(s, s.users, wanted, sign, after)(func(u *Account) bool { return yield(&u.User) })
	}
}

// ScopesLike lists the scopes that may have a text in their key or name, and whose key sorts after the given one.
func (s *State) ScopesLike(search, after string) iter.Seq[*Scope] {
	wanted := s.signTexts(search)
	if wanted == (tree.Signature{}) {
		return s.Scopes(after)
	}
	return sifted(s, s.scopes, wanted, func(scope *Scope) tree.Signature { return s.signTexts(scope.Key, scope.Name) }, after)
}

func sifted[E any](s *State, entries tree.Map[E], wanted tree.Signature, sign func(E) tree.Signature, after string) iter.Seq[E] {
	sieve := tree.Sieve[E]{Wanted: wanted, Sign: sign, Visit: func() { s.spend(stepsPerLookup) }}
	return listed(&s.Rules, entries.Sift(sieve, after))
}

func (s *State) signTexts(texts ...string) (signature tree.Signature) {
	for _, text := range texts {
		fold.Trigrams(s.budget, text, signature.Set)
	}
	return signature
}

func (s *State) signUser(t UserTraits, moreTexts ...string) tree.Signature {
	signature := s.signTexts(moreTexts...)
	set := func(field uint64, value string) {
		s.spend(stepsPerDecision + len(value)/8)
		hash := maphash.String(traitSeed, fold.Compose(value))
		for range 3 {
			signature.Set(uint8(hash + field)) //nolint:gosec // any eight bits do
			hash >>= 8
		}
	}
	if t.Search != nil {
		fold.Trigrams(s.budget, *t.Search, signature.Set)
	}
	if t.Department != nil {
		set(0, *t.Department)
	}
	if t.Office != nil {
		set(1, *t.Office)
	}
	if t.Kind != nil {
		set(2, string(*t.Kind))
	}
	if t.Active != nil {
		set(3, strconv.FormatBool(*t.Active))
	}
	return signature
}

var traitSeed = maphash.MakeSeed()
