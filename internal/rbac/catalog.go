package rbac

import "slices"

// A catalog is a state's permissions and roles, arranged so that a decision takes a few lookups.
type catalog struct {
	permKeys, roleKeys *directory
	// These are in key order.
	table    []perm
	roles    []*role
	everyone []*role
	admins   []*role
	perms    []*perm // to each of table
	// implied has the permissions that some other implies.
	implied bits
}

func (c *catalog) perm(key string) *perm {
	if i := c.permKeys.place(key); i >= 0 {
		return &c.table[i]
	}
	return nil
}

// key is p.Key, from memory that is more likely to be at hand.
func (c *catalog) key(p *perm) string { return c.permKeys.keys[p.id] }

func (c *catalog) role(key string) *role {
	if i := c.roleKeys.place(key); i >= 0 {
		return c.roles[i]
	}
	return nil
}

// RoleSetBytes is the memory of the roles' sets of permissions, which grows with roles times
// permissions, however few the ticks.
func (s *State) RoleSetBytes() (bytes int) {
	for _, r := range s.catalog.roles {
		bytes += 8 * (cap(r.holds) + cap(r.owns))
	}
	return bytes
}

// A perm is small, so that a whole table of them stays in the processor's cache.
type perm struct {
	*Permission
	*links
	id int32 // its place in the catalog, and its bit in a role
	// These repeat what a decision needs, to spare it those pointers.
	Active, company, modular, isImplied bool
}

// links are what a permission has from the implications that it is part of.
type links struct {
	impliedBy []*perm
	demand    demand
	linked    bool
}

// A role is flattened: level, holds, owns and demand count all that it includes.
type role struct {
	*roleRecord
	included    []*role
	level       int
	Admin       bool // as in the record
	holds, owns bits
	demand      demand
}

// A demand is the level needed to hand something out, and the role or permission that sets it.
type demand struct {
	level int
	kind  Kind
	key   string
}

func (d *demand) raise(other demand) {
	if other.level > d.level {
		*d = other
	}
}

// compile builds the catalog of rules, keeping what it can of the one built for base.
func compile(rules, base *Rules, old *catalog) *catalog {
	c := &catalog{}
	switch {
	case old == nil || rules.permissions.root != base.permissions.root:
		c.compilePermissions(rules)
		old = nil // the bits have moved
	case rules.roles.root == base.roles.root:
		return old
	default:
		c.permKeys, c.table, c.perms, c.implied = old.permKeys, old.table, old.perms, old.implied
	}
	c.roleKeys, c.roles = directoryOf(slices.Collect(rules.roles.keys())), make([]*role, rules.roles.size)
	for _, key := range c.roleKeys.keys {
		r := c.compileRole(rules, key, old)
		if r.Everyone {
			c.everyone = append(c.everyone, r)
		}
		if r.Admin {
			c.admins = append(c.admins, r)
		}
	}
	return c
}

func (c *catalog) compilePermissions(rules *Rules) {
	c.permKeys = directoryOf(slices.Collect(rules.permissions.keys()))
	c.table, c.perms = make([]perm, rules.permissions.size), make([]*perm, 0, rules.permissions.size)
	related := make([]links, rules.permissions.size)
	for p := range rules.Permissions() {
		id := len(c.perms)
		c.table[id] = perm{
			Permission: p, links: &related[id], id: int32(id), //nolint:gosec // no catalog is that large
			Active: p.Active, company: p.AppliesTo == AppliesToCompany, modular: p.AppliesTo == AppliesToModule,
		}
		c.perms = append(c.perms, &c.table[id])
	}
	for _, p := range c.perms {
		c.link(p)
	}
}

func (c *catalog) link(p *perm) {
	if p.linked {
		return
	}
	p.linked, p.demand = true, demand{p.Level, KindPermission, p.Key}
	for _, key := range p.Implies {
		implied := c.perm(key)
		implied.isImplied, implied.impliedBy = true, append(implied.impliedBy, p)
		c.implied.set(int(implied.id))
		c.link(implied)
		p.demand.raise(implied.demand)
	}
}

func (c *catalog) compileRole(rules *Rules, key string, old *catalog) *role {
	if done := c.role(key); done != nil {
		return done
	}
	r := &role{roleRecord: rules.roles.get(key)}
	var previous *role
	if old != nil {
		previous = old.role(key)
	}
	unchanged := previous != nil && previous.roleRecord == r.roleRecord
	for i, key := range r.Includes {
		r.included = append(r.included, c.compileRole(rules, key, old))
		unchanged = unchanged && previous.included[i] == r.included[i]
	}
	if unchanged {
		r = previous
	} else {
		c.flatten(r)
	}
	c.roles[c.roleKeys.place(key)] = r
	return r
}

func (c *catalog) flatten(r *role) {
	r.Admin = r.roleRecord.Admin
	r.level, r.demand = r.Level, demand{r.Level, KindRole, r.Key}
	for t := range r.ticks.values() {
		p := c.perm(t.permission)
		if t.own {
			r.owns.set(int(p.id))
		} else {
			r.holds.set(int(p.id))
		}
		r.demand.raise(p.demand)
	}
	for _, included := range r.included {
		r.level = max(r.level, included.level)
		r.holds.add(included.holds)
		r.owns.add(included.owns)
		r.demand.raise(included.demand)
	}
}

// extent says how the role holds a permission, with what it includes.
func (r *role) extent(p *perm) Extent {
	switch {
	case r.Admin || r.holds.has(int(p.id)):
		return All
	case r.owns.has(int(p.id)):
		return Own
	default:
		return None
	}
}

// visit calls do for the role and, once each, for all that it includes.
func (r *role) visit(seen map[string]bool, do func(*role)) {
	if !seen[r.Key] {
		seen[r.Key] = true
		do(r)
		for _, included := range r.included {
			included.visit(seen, do)
		}
	}
}
