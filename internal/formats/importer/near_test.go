package importer

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/grantbook/grantbook/internal/rbac"
)

const builders = `
modules: [{key: bidding}]
permissions: [{key: delete_bid, name: Throw away}, {key: bid.read}]
roles: [{key: estimator}, {key: sm, name: Site Manager}, {key: team_a}, {key: regiona}]
scopes: [{key: "project:apollo"}]
users:
  - {id: kim@example.test}
  - {id: u-17, email: lee@example.test}
  - {id: "007"}
  - {id: user1}
  - {id: "1.11"}
  - {id: jsmith}
  - {id: marina.weiss, name: Marina Weiß}
`

func TestNearMatchesArePointedOut(t *testing.T) {
	before := tenant(t, builders)
	for _, c := range []struct {
		kind       Kind
		file, says string
	}{
		{Users, "id,active\nKim@Example.test,no", `Line 2 adds the user "Kim@Example.test", which nearly matches the existing user "kim@example.test"`},
		{Policy, "users: [{id: k\u0456m@example.test}]\nlookAlikes: [k\u0456m@example.test]", "U+0456 where the other has U+0069"},
		{Users, "id\nkim@exmaple.test", `one letter away from the existing user "kim@example.test"`},
		{Users, "id\nLee@example.test", `is the email of the existing user "u-17"`},
		{Users, "id,email\nu-18,lee@example.test", `has the email of the existing user "u-17"`},
		{Users, "id,email\nu-18,KIM@example.test", `email is the id of the existing user "kim@example.test"`},
		{Users, "id\n7", `existing user "007"`},
		{Users, "id,name\nmarinna.weiss,MARINA WEISS", `existing user "marina.weiss"`},
		{Users, "id,active\nzoe,yes\nZoë,no", `adds the user "zoe", which nearly matches the new user "Zoë"`},
		{Matrix, "permission,Estimater\nbid.read,x", `Line 1 adds the role "Estimater", which is one letter away from the existing role "estimator"`},
		{Matrix, "permission,estimator\ndelete_bids,", `existing permission "delete_bid"`},
		{Matrix, "permission,estimator\nbid.delete,x", `existing permission "delete_bid"`},
		{Matrix, "permission,estimator\nDeleteBid,x", `existing permission "delete_bid"`},
		{Matrix, "permission,estimator\nthrow-away,x", `name of the existing permission "delete_bid"`},
		{Matrix, "permission,module\nbid.read,biding", `existing module "bidding"`},
		{Casbin, "p, estimators, bid, read\ng, ann, estimators", `existing role "estimator"`},
		{Casbin, "g, ann, site_manager", `name of the existing role "sm"`},
		{Policy, "users:\n  - id: ann\n  - {id: Kim@Example.test, active: false}", `Line 3 adds the user "Kim@Example.test"`},
		{Policy, `{"scopes": [{"key": "project:apolo"}]}`, `existing scope "project:apollo"`},
	} {
		wantWarnings(t, before, c.kind, c.file, Options{}, c.says)
	}
}

func TestASeriesIsNoNearMatch(t *testing.T) {
	before := tenant(t, builders)
	wantWarnings(t, before, Users, "id,name\nuser2,\nuser11,\n11.1,\nksmith,\ntim@example.test,\nmarita.weiss,Marita Weiß\nu-71,", Options{})
	wantWarnings(t, before, Matrix, "permission,team_b,regionb\nbids2.read,x,\nbid.lead,,x", Options{})
	wantWarnings(t, before, Policy, "roles: [{key: estimater}]", Options{Prune: true})
}

func TestANearMatchNamesNothingUnreadable(t *testing.T) {
	hidden := Options{Unreadable: []rbac.Kind{rbac.KindUser}}
	for _, id := range []string{"Kim@Example.test", "nobody"} {
		wantWarnings(t, tenant(t, builders), Users, "id\n"+id, hidden, "The new users were not compared")
	}
}

func TestManyTyposAreCountedAndHideNoSureMatch(t *testing.T) {
	users := func(format string) string {
		return string(lines("id", 50, func(i int) string { return fmt.Sprintf(format, i) }))
	}
	before, _, _ := try(tenant(t, builders), Users, users("tester%d"), Options{})
	got := imported(t, before, Users, users("testers%d")+"\nUSER1", Options{}).Warnings()
	if len(got) != maxTypos+2 || !strings.Contains(got[0], "USER1") || !strings.Contains(got[maxTypos+1], "50 in all") {
		t.Errorf("%q", got)
	}
}

func TestTheTypoIndexFindsWhatComparingEveryPairDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4)) //nolint:gosec // seeded, so that a failure repeats
	texts := make([]string, 1200)
	for i := range texts {
		key := make([]rune, 3+random.IntN(5))
		for j := range key {
			key[j] = []rune("aaabbbжж-1")[random.IntN(10)]
		}
		texts[i] = normalizeKey(string(key))
	}
	indexed := slices.Compact(slices.Sorted(slices.Values(texts[:600])))
	index, pairs := newTypoIndex(nil, indexed), 0
	for _, text := range texts[600:] {
		var want []int
		for i, other := range indexed {
			if couldBeHandTyped(text) && isTypo(text, other) {
				want = append(want, i)
			}
		}
		if got := slices.Compact(slices.Sorted(index.near(text))); !slices.Equal(got, want) {
			t.Fatalf("%q: %v, want %v", text, got, want)
		}
		pairs += len(want)
	}
	if pairs < 100 {
		t.Errorf("only %d pairs are near, so the comparison shows little", pairs)
	}
}

// BenchmarkNearMatches compares n new users with n existing ones.
func BenchmarkNearMatches(b *testing.B) {
	for _, n := range []int{10_000, 100_000} {
		for name, format := range map[string]string{"numbered": "user%d", "addresses": "firstname.lastname%d@example.test"} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				users := func(from int) string {
					return string(lines("id", n, func(i int) string { return fmt.Sprintf(format, from+i) }))
				}
				_, before, _ := steps(tenant(b, "{}"), Users, users(0), Options{})
				i, after, err := steps(before, Users, users(n), Options{})
				for b.Loop() {
					if err != nil || len(i.reviewNotes(after).All()) > 0 {
						b.Fatal(err, i.Notes())
					}
				}
			})
		}
	}
}
