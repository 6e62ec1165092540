package rbac

import (
	"slices"
	"strings"
)

// A catalog is a state's permissions and roles, arranged so that a decision takes a few lookups.
type catalog struct {
	permByKey map[string]*perm
	roleByKey map[string]*role
	// These are in key order.
	table    []perm
	roles    []*role
	everyone []*role
	perms    []*perm // to each of table
	// implied has the permissions that some other implies.
	implied bits
	// serial tells this table of permissions, with its modules, from every other.
	serial uint64
}

func (c *catalog) perm(key string) *perm { return c.permByKey[key] }

func (c *catalog) role(key string) *role { return c.roleByKey[key] }

// RoleSetBytes is the memory of the roles' sets of permissions, which grows with roles times
// permissions, however few the role permissions.
func (s *State) RoleSetBytes() (bytes int) {
	for _, r := range s.catalog.roles {
		bytes += 8 * (cap(r.holds) + cap(r.owns))
	}
	return bytes
}

// A perm is a permission with its place in the catalog and in the implications.
type perm struct {
	*Permission
	*links
	// Key and Active repeat the Permission's, so that a list of a user's permissions reads one small
	// table. With many tenants, following a pointer for each misses the processor's cache.
	Key              string
	Active           bool
	company, modular bool  // AppliesTo is COMPANY, or MODULE
	id               int32 // its place in the catalog, and its bit in a role
}

// links are what a permission has from the implications that it is part of.
type links struct {
	impliedBy   []*perm
	requirement Requirement
	linked      bool
}

// A role is flattened: level, holds, owns and requirement count all that it includes.
type role struct {
	*roleRecord
	// Admin repeats the record's, as a perm repeats its Key.
	Admin       bool
	included    []*role
	level       int
	holds, owns bits
	requirement Requirement
	serial      uint64 // tells it from every other
}

// Requirement is the level needed to hand something out, and the role or permission that sets it.
type Requirement struct {
	Level int
	Kind  Kind
	Key   string
}

// Raise keeps the higher of two requirements.
func (d *Requirement) Raise(other Requirement) {
	if other.Level > d.Level {
		*d = other
	}
}

// compile builds the catalog of rules, keeping what it can of the one built for base.
func compile(rules, base *Rules, old *catalog) *catalog {
	c := &catalog{}
	switch {
	case old == nil || !rules.permissions.Same(base.permissions) || !rules.modules.Same(base.modules):
		c.compilePermissions(rules)
		old = nil // the bits have moved
	case rules.roles.Same(base.roles):
		return old
	default:
		c.permByKey, c.table, c.perms, c.implied, c.serial = old.permByKey, old.table, old.perms, old.implied, old.serial
	}
	c.roleByKey = make(map[string]*role, rules.roles.Len())
	for key := range rules.roles.Keys() {
		r := c.compileRole(rules, key, old)
		c.roles = append(c.roles, r)
		if r.Everyone {
			c.everyone = append(c.everyone, r)
		}
	}
	return c
}

func (c *catalog) compilePermissions(rules *Rules) {
	c.serial = serials.Add(1)
	c.permByKey = make(map[string]*perm, rules.permissions.Len())
	c.table, c.perms = make([]perm, rules.permissions.Len()), make([]*perm, 0, rules.permissions.Len())
	allLinks := make([]links, len(c.table))
	keys := strings.Join(slices.Collect(rules.permissions.Keys()), "") // side by side in memory
	for p := range rules.Permissions() {
		rules.spend(2*stepsPerLookup + stepsPerItem*len(p.Implies))
		id := len(c.perms)
		c.table[id] = perm{
			Permission: p, links: &allLinks[id], Key: keys[:len(p.Key)], Active: p.Active, id: int32(id), //nolint:gosec // no catalog is that large
			company: p.AppliesTo == AppliesToCompany, modular: p.AppliesTo == AppliesToModule,
		}
		c.perms, c.permByKey[c.table[id].Key] = append(c.perms, &c.table[id]), &c.table[id]
		keys = keys[len(p.Key):]
	}
	for _, p := range c.perms {
		c.link(p)
	}
}

func (c *catalog) link(p *perm) {
	if p.linked {
		return
	}
	p.linked, p.requirement = true, Requirement{p.Level, KindPermission, p.Key}
	for _, key := range p.Implies {
		implied := c.perm(key)
		implied.impliedBy = append(implied.impliedBy, p)
		c.implied.set(int(implied.id))
		c.link(implied)
		p.requirement.Raise(implied.requirement)
	}
}

func (c *catalog) compileRole(rules *Rules, key string, old *catalog) *role {
	if done := c.role(key); done != nil {
		return done
	}
	r := &role{roleRecord: rules.roles.Get(key)}
	var previous *role
	if old != nil {
		previous = old.role(key)
	}
	unchanged := previous != nil && previous.roleRecord == r.roleRecord
	for i, key := range r.Includes {
		r.included = append(r.included, c.compileRole(rules, key, old))
		unchanged = unchanged && previous.included[i] == r.included[i]
	}
	rules.spend(stepsPerLookup * (1 + len(r.Includes)))
	if unchanged {
		r = previous
	} else {
		rules.spend(stepsPerLookup*r.direct.Len() + (1+len(r.Includes))*len(c.table)/64)
		c.flatten(r)
	}
	c.roleByKey[key] = r
	return r
}

func (c *catalog) flatten(r *role) {
	r.serial = serials.Add(1)
	r.Admin, r.level, r.requirement = r.roleRecord.Admin, r.Level, Requirement{r.Level, KindRole, r.Key}
	for t := range r.direct.Values() {
		p := c.perm(t.permission)
		if t.own {
			r.owns.set(int(p.id))
		} else {
			r.holds.set(int(p.id))
		}
		r.requirement.Raise(p.requirement)
	}
	for _, included := range r.included {
		r.level = max(r.level, included.level)
		r.holds.add(included.holds)
		r.owns.add(included.owns)
		r.requirement.Raise(included.requirement)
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

// visitRoles calls do for a role and, once each, for all that it includes.
func (s *State) visitRoles(r *role, seen map[string]bool, do func(*role)) {
	s.spend(stepsPerDecision)
	if !seen[r.Key] {
		seen[r.Key] = true
		do(r)
		for _, included := range r.included {
			s.visitRoles(included, seen, do)
		}
	}
}
