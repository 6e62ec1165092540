package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/golang-jwt/jwt/v5"
)

// A shape is a tenant that makes some request expensive. Its slug is its name.
type shape struct {
	slug string
	// policy fills it. Nil leaves it with only its admins.
	policy func(scale) string
}

var (
	largeShape      = shape{"large", largePolicy}
	subscribedShape = shape{"subscribed", subscribedPolicy}
	catalogShape    = shape{"catalog", catalogPolicy}
	impliedShape    = shape{"implied", impliedPolicy}
	emptyShape      = shape{"empty", nil}
	appliedShape    = shape{"applied", nil}
)

// scale is 1, but for the benchmark's own test.
type scale float64

func (s scale) of(n int) int { return max(int(float64(n)*float64(s)), 2*busyConnections) }

func (s shape) token(user string) []string {
	return bearer(jwt.MapClaims{"sub": user, "tenant": s.slug})
}

// build makes the tenant, with an admin and a level-1 reader for each busy connection.
func (s shape) build(ctx context.Context, server *process, by scale) error {
	err := server.createTenant(ctx, s.slug)
	if err != nil {
		return err
	}
	var callers strings.Builder
	callers.WriteString("roles: [{key: reader, permissions: [grantbook.users.read]}]\nusers:\n")
	for i := range busyConnections {
		fmt.Fprintf(&callers, "  - {id: admin%d, roles: [grantbook.admin]}\n  - {id: reader%[1]d, roles: [reader]}\n", i)
	}
	apply := func(policy string) error {
		return server.mutate(ctx, s.token("admin"), `mutation($policy: String!) {
			applyPolicy(input: {policy: $policy}) { change { changed } } }`, map[string]any{"policy": policy})
	}
	if err := apply(callers.String()); err != nil || s.policy == nil {
		return err
	}
	return apply(s.policy(by))
}

func randomUUID(random *rand.Rand) string {
	return fmt.Sprintf("%08x-%04x-4%03x-a%03x-%012x", random.Uint32(), random.IntN(1<<16), random.IntN(1<<12), random.IntN(1<<12), random.Int64N(1<<48))
}

const (
	largeUsers, largeScopes, largeRules = 100_000, 1000, 20
	// largeOffice is every user's, so that replacing it in the file changes them all.
	largeOffice = "office-0000"
)

// largePolicy is a file of 16 MiB. Each user has a role everywhere and one at a scope. One scope in five has a
// module switched off, and the module "spare" has no permissions.
func largePolicy(by scale) string {
	random := rand.New(rand.NewPCG(3, 4))
	var b strings.Builder
	b.WriteString("modules:\n  - {key: spare}\n")
	for p := 0; p < permissions; p += permissions / modules {
		fmt.Fprintf(&b, "  - {key: %s}\n", moduleKey(p))
	}
	b.WriteString("permissions:\n")
	for p := range permissions {
		fmt.Fprintf(&b, "  - {key: %s, module: %s, dangerous: %t}\n", permissionKey(p), moduleKey(p), p%50 == 0)
	}
	// Each rule separates one of the last permissions from one of the first. Only the last role has
	// the last permissions, and its members have no other role.
	const ordinary = permissions - largeRules
	var separated []string
	b.WriteString("separations:\n")
	for rule := range largeRules {
		separated = append(separated, permissionKey(ordinary+rule))
		fmt.Fprintf(&b, "  - {name: rule%d, permissions: [%s, %s]}\n", rule, permissionKey(rule), separated[rule])
	}
	fmt.Fprintf(&b, "roles:\n  - {key: %s, permissions: [%s]}\n", roleKey(roles), strings.Join(separated, ", "))
	for role := range roles {
		held := random.Perm(ordinary)
		fmt.Fprintf(&b, "  - {key: %s, permissions: [%s]}\n", roleKey(role), joined(roleSize, func(i int) string { return permissionKey(held[i]) }))
	}
	b.WriteString("scopes:\n")
	for scope := range by.of(largeScopes) {
		off := ""
		if scope%5 == 0 {
			off = moduleKey(random.IntN(permissions))
		}
		fmt.Fprintf(&b, "  - {key: site%d, modulesOff: [%s]}\n", scope, off)
	}
	b.WriteString("users:\n")
	for n := range by.of(largeUsers) {
		everywhere, scoped := random.IntN(roles+1), random.IntN(roles)
		if everywhere == roles {
			scoped = roles
		}
		fmt.Fprintf(&b, "  - {id: %s, name: Person %d, email: p%[2]d@example.test, office: %s, roles: [%s, {role: %s, scope: site%d}]}\n",
			randomUUID(random), n, largeOffice, roleKey(everywhere), roleKey(scoped), random.IntN(by.of(largeScopes)))
	}
	return b.String()
}

const subscribedPeople = 300

// subscribedPolicy has people who each hold 5,000 permissions.
func subscribedPolicy(by scale) string {
	return fmt.Sprintf("permissions: [%s]\nroles: [{key: member, permissions: [%s]}]\nusers: [%s]\n",
		numbered(by.of(5000), "{key: action%d}"), numbered(by.of(5000), "action%d"), numbered(by.of(subscribedPeople), "{id: user%d, roles: [member]}"))
}

const catalogUsers = 10_000

// catalogPolicy has 13,000 permissions, and a role that holds half of them. Its members each have one of 100 other roles too.
func catalogPolicy(by scale) string {
	teams := by.of(100)
	return fmt.Sprintf("permissions: [{key: extra}, %s]\nroles: [{key: member, permissions: [%s]}, %s]\nusers: [%s]\n",
		numbered(by.of(13_000), "{key: action%d}"), numbered(by.of(6500), "action%d"), numbered(teams, "{key: team%d, permissions: [action%[1]d]}"),
		joined(by.of(catalogUsers), func(i int) string { return fmt.Sprintf("{id: user%d, roles: [member, team%d]}", i, i%teams) }))
}

// impliedPolicy has 5,000 permissions that imply "view", and a user with 500 roles that hold none of them.
func impliedPolicy(by scale) string {
	return fmt.Sprintf("permissions: [{key: view}, %s, %s]\nroles: [%s]\nusers: [{id: collector, roles: [%s]}]\n",
		numbered(by.of(5000), "{key: edit%d, implies: [view]}"), numbered(by.of(500), "{key: other%d}"),
		numbered(by.of(500), "{key: team%d, permissions: [other%[1]d]}"), numbered(by.of(500), "team%d"))
}

// numbered formats each number below n, and joins them with commas.
func numbered(n int, format string) string {
	return joined(n, func(i int) string { return fmt.Sprintf(format, i) })
}

func joined(n int, item func(int) string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item(i)
	}
	return strings.Join(items, ", ")
}
