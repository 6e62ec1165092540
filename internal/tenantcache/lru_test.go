package tenantcache

import (
	"fmt"
	"slices"
	"testing"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/testkit/storetest"
)

func stateOf(users int) *rbac.State {
	d := rbac.Empty().Edit()
	storetest.Sized(1, 1, 1, users)(d)
	return d.Trusted()
}

func TestLargeAndSmallTenantsKeepTheirPlaces(t *testing.T) {
	small, large := stateOf(1), stateOf(3000)
	for name, budget := range map[string]int64{"within the budget": estimateBytes(large) * 3 / 2, "past it": estimateBytes(large) / 2} {
		t.Run(name, func(t *testing.T) {
			l := &lru{budget: budget}
			use := func(slug string, state *rbac.State) {
				r := l.findOrAdd(slug)
				r.used.Store(clock())
				l.keep(r, r.current.Load(), &Snapshot{State: state}, never)
				if most := max(budget, estimateBytes(large)+budget/4); l.bytes.Load() > most {
					t.Fatalf("%d bytes are held after %s, and the most is %d", l.bytes.Load(), slug, most)
				}
			}
			want := func(held bool, slugs ...string) {
				t.Helper()
				if i := slices.IndexFunc(slugs, func(slug string) bool { return (l.find(slug) != nil) != held }); i >= 0 {
					t.Fatalf("%s is held: %v", slugs[i], !held)
				}
			}
			use("a", small)
			use("b", small)
			use("large", large)
			use("a", small)
			use("large", large)
			want(true, "a", "b", "large")

			for i := range 500 {
				use(fmt.Sprint(i), small)
			}
			want(true, "large", "498", "499")
			want(false, "a", "b")

			use("another", large)
			want(true, "another", "498", "499")
			want(false, "large")

			l.find("another").used.Store(clock() - int64(longUnused))
			for i := range 500 {
				use(fmt.Sprint(i), small)
			}
			want(false, "another")
		})
	}
}
