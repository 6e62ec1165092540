package review_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/review"
)

const reviewed = `
permissions: [{key: pay, dangerous: true}, {key: wire, implies: [pay]}, {key: approve}, {key: read}]
roles:
  - {key: boss, admin: true}
  - {key: payer, permissions: [wire], includes: [reader]}
  - {key: reader, permissions: [read]}
  - {key: both, permissions: [wire], own: [approve]}
  - {key: lapsed}
  - {key: planned}
scopes: [{key: north}, {key: pier, parent: north}]
separations: [{name: Four eyes, permissions: [pay, approve]}]
users:
  - {id: ada, roles: [boss]}
  - id: ben
    roles: [{role: payer, scope: north}, {role: payer, scope: pier}, {role: lapsed, validUntil: "2001-01-01T00:00:00Z"}]
    grants: [{permission: read, scope: pier}, {permission: approve, scope: pier, validFrom: "2101-01-01T00:00:00Z"}]
  - id: cy
    roles: [{role: reader, validUntil: "2050-01-20T00:00:00Z"}, {role: planned, validFrom: "2101-01-01T00:00:00Z"}]
    grants: [{permission: read, validUntil: "2050-01-25T00:00:00Z"}, {permission: approve, validUntil: "2050-03-01T00:00:00Z"}]
    denies: [pay]
  - {id: gone, active: false, roles: [both]}
`

func TestAccessReview(t *testing.T) {
	s := load(t, reviewed)
	var dangerous, expiring, idle, breaches, conflicts []string
	for holder := range review.DangerousHolders(s, now, "") {
		for _, h := range holder.Holdings() {
			dangerous = append(dangerous, fmt.Sprintf("%s %s at %q by %s", holder.User.ID, h.Permission.Key, h.Scope, slices.Collect(h.Sources)[0].Key))
		}
	}
	for e := range review.Expiring(s, now, now.AddDate(0, 0, 30)) {
		expiring = append(expiring, e.User.ID+" "+string(e.Kind)+" "+e.Key)
	}
	for _, o := range review.IdleOverrides(s, now) {
		idle = append(idle, o.User+" "+o.Permission)
	}
	for breach := range review.Breaches(s, "", now, "", "") {
		b := breach.First()
		breaches = append(breaches, fmt.Sprintf("%s %v at %s from %d", breach.User.ID, b.Permissions, b.Scope, b.From.Year()))
	}
	for role := range s.Roles() {
		if len(review.RoleConflicts(s, role.Key)) > 0 {
			conflicts = append(conflicts, role.Key)
		}
	}
	for name, c := range map[string][2][]string{
		"dangerous": {dangerous, {`ada pay at "" by boss`, `ben pay at "north" by wire`}},
		"expiring":  {expiring, {"cy assignment reader", "cy override read"}},
		"idle":      {idle, {"ben read", "cy pay"}}, // cy's grant of read outlasts the role by five days
		"unused":    {review.UnusedRoles(s, now), {"both", "lapsed"}},
		"breaches":  {breaches, {"ben [approve pay] at pier from 2101"}},
		"conflicts": {conflicts, {"both"}},
	} {
		if !slices.Equal(c[0], c[1]) {
			t.Errorf("%s: got %q, want %q", name, c[0], c[1])
		}
	}
}

func TestResolveOwner(t *testing.T) {
	s := load(t, `users: [{id: a, email: a@example.com}, {id: b, email: shared@example.com}, {id: c, email: shared@example.com}, {id: d, email: a}, {id: e}]`)
	for given, want := range map[string]string{"a": "a", "a@example.com": "a", "shared@example.com": "", "A@example.com": "", "": ""} {
		if got := s.ResolveOwner(given); got != want {
			t.Errorf("%q resolves to %q, want %q", given, got, want)
		}
	}
	if s, _ = build(t, s, do(func(d *rbac.Draft) { d.DeleteUser("b") })); s.ResolveOwner("shared@example.com") != "c" {
		t.Error("an address that is no longer shared does not resolve")
	}
}
