package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
)

// A crowd is a tenant of many users, each with a UUID, a name, an address and two assignments. It has 200
// permissions of which 10 are dangerous, 13 roles, 1,000 scopes and 5 separation rules. One user in 20 has
// an end date, and one in 100 an override.
type crowd struct {
	slug string
	ids  []string
	// totals counts, as the users are made, what some of the console's lists must find.
	totals map[string]int
}

const crowdPermissions, crowdRoles, crowdScopes = 200, 12, 1000

var (
	givenNames  = []string{"Ana", "Ben", "Chloé", "David", "Emma", "Farid", "Grace", "Hiro", "Ines", "Jonas", "Kim", "Łukasz", "Maria", "Noah", "Ольга", "Priya"}
	familyNames = []string{"Smith", "Núñez", "Okafor", "Weiß", "Johnson", "Patel", "Rossi", "Tanaka", "Martin", "Kowalski", "Andersson", "Brown", "Haddad", "王"}
)

func crowdPermission(i int) string { return fmt.Sprintf("module%d.action%03d", i%10, i) }
func crowdRole(i int) string       { return fmt.Sprintf("role%02d", i) }
func crowdScope(i int) string      { return fmt.Sprintf("project-%04d", i) }

// addCrowd writes a crowd through the store, which takes a fraction of the time that the API would.
func (in *installation) addCrowd(ctx context.Context, slug string, users int) (*crowd, error) {
	s, err := store.Open(ctx, in.url)
	if err != nil {
		return nil, err
	}
	defer func() { _ = s.Close() }()
	c, id, event := newCrowd(slug, users), store.TenantID(uuid.New()), store.Event{Actor: "admin", ActorKind: "USER", Action: "applyPolicy"}
	if _, err := s.CreateTenant(ctx, id, store.Commit{Event: event, Change: &rbac.Change{After: c.rules()}}); err != nil {
		return nil, err
	}
	for first := 0; first < users; first += 50_000 {
		change := &rbac.Change{After: c.people(first, min(first+50_000, users))}
		err := s.Write(ctx, id, func(tx *store.Tx) error {
			_, err := tx.Commit(ctx, store.Commit{Event: event, Change: change})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return c, in.vacuum(ctx)
}

func newCrowd(slug string, users int) *crowd {
	c, random := &crowd{slug: slug, totals: map[string]int{"people": users + 1}}, rand.NewChaCha8([32]byte{})
	for range users {
		c.ids = append(c.ids, uuid.Must(uuid.NewRandomFromReader(random)).String())
	}
	slices.Sort(c.ids)
	return c
}

// rules returns all but the users, and "admin".
func (c *crowd) rules() rbac.Entries {
	d, random := rbac.Load(rbac.Builtins()).Edit(), rand.New(rand.NewPCG(1, 1))
	d.PutTenant(rbac.Tenant{Slug: c.slug})
	for i := range crowdPermissions {
		p := rbac.NewPermission(crowdPermission(i))
		p.Module, p.Dangerous = fmt.Sprint("module", i%10), i < 10
		if i%10 == 9 && i > 10 {
			p.Implies = []string{crowdPermission(i - 1)}
		}
		d.PutModule(rbac.Module{Key: p.Module})
		d.PutPermission(p)
	}
	for i := range crowdRoles {
		d.PutRole(rbac.NewRole(crowdRole(i)))
		hold := func(p int) {
			d.PutRolePermission(rbac.RolePermission{Role: crowdRole(i), Permission: crowdPermission(p)})
		}
		for range 40 {
			hold(20 + random.IntN(crowdPermissions-20))
		}
		if i < 10 {
			hold(10 + i) // one side of a separation rule
		}
		for p := i; p < 10 && i < 2; p += 2 {
			hold(p)
		}
	}
	for i := range 5 {
		d.PutSeparation(rbac.Separation{Name: fmt.Sprint("rule ", i), Permissions: []string{crowdPermission(10 + 2*i), crowdPermission(11 + 2*i)}})
	}
	for i := range crowdScopes {
		scope := rbac.Scope{Key: crowdScope(i)}
		if i >= 50 {
			scope.Parent = crowdScope(i % 50)
		}
		if i%47 == 0 {
			scope.ModulesOff = []string{fmt.Sprint("module", i%10)}
		}
		d.PutScope(scope)
	}
	d.PutRole(rbac.Role{Key: "admin", Admin: true, Level: rbac.MaxLevel})
	d.PutUser(rbac.NewUser("admin"))
	d.PutAssignment(rbac.Assignment{User: "admin", Role: "admin"})
	return d.Trusted().Entries()
}

// people returns a range of the users with their entries, in the order of a change.
func (c *crowd) people(first, end int) (e rbac.Entries) {
	random := rand.New(rand.NewPCG(uint64(first), 2)) //nolint:gosec // it is not negative
	count := func(list string, found bool) {
		if found {
			c.totals[list]++
		}
	}
	for _, id := range c.ids[first:end] {
		u, family := rbac.NewUser(id), familyNames[random.IntN(len(familyNames))]
		u.Name, u.Email = givenNames[random.IntN(len(givenNames))]+" "+family, fmt.Sprintf("person.%s@example.com", id[24:])
		u.Department, u.Office = fmt.Sprint("Department ", random.IntN(40)), fmt.Sprint("Office ", random.IntN(25))
		u.Active = random.IntN(50) > 0
		role := random.IntN(crowdRoles)
		other := (role + 1 + random.IntN(crowdRoles-1)) % crowdRoles
		held := []rbac.Assignment{{User: id, Role: crowdRole(min(role, other))}, {User: id, Role: crowdRole(max(role, other))}}
		scoped := random.IntN(2)
		held[scoped].Scope = crowdScope(random.IntN(crowdScopes))
		if random.IntN(3) == 0 {
			held[1-scoped].Scope = crowdScope(random.IntN(crowdScopes))
		}
		if random.IntN(20) == 0 {
			hours := 12 + random.IntN(365*24)/24*24
			held[scoped].ValidUntil = new(rbac.Instant(time.Now().Add(time.Duration(hours) * time.Hour)))
			count("expiring", hours < 30*24)
		}
		if random.IntN(100) == 0 {
			e.Overrides = append(e.Overrides, rbac.Override{
				User: id, Permission: crowdPermission(random.IntN(crowdPermissions)), Effect: []rbac.Effect{rbac.Grant, rbac.Deny}[random.IntN(2)], Reason: "Asked for by their manager",
			})
		}
		e.Users, e.Assignments = append(e.Users, u), append(e.Assignments, held...)
		count("search", family == "Núñez")
		count("filters", min(role, other) == 0 && u.Department == "Department 7" && u.Active)
		count("members", min(role, other) == 0)
		count("staff", held[0].Scope == crowdScope(7) || held[1].Scope == crowdScope(7))
	}
	return e
}
