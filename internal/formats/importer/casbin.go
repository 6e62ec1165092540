package importer

import (
	"slices"
	"strings"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
)

// casbinDepth is how many g lines Casbin's role manager follows from a user.
const casbinDepth = 10

// A casbinPolicy turns rules into entries that give Casbin's answers, or refuses a line.
type casbinPolicy struct {
	*run
	// isRole has the names that some g line gives to somebody, or that are named as roles. Every other subject is a user.
	isRole map[string]bool
	// sources has the first rule that made each permission.
	sources map[string]*casbinRule
	// links has the g lines by their subject, and pairs by their subject and role.
	links  map[string][]*casbinRule
	pairs  map[[2]string]*casbinRule
	depths map[string]int
}

func applyCasbin(r *run, model *casbinModel, zone *time.Location) {
	c := &casbinPolicy{
		run: r, isRole: map[string]bool{}, sources: map[string]*casbinRule{},
		links: map[string][]*casbinRule{}, pairs: map[[2]string]*casbinRule{}, depths: map[string]int{},
	}
	p, g := casbinLines(r)
	if model == nil {
		if model = guessCasbinModel(r, p, g); model == nil {
			return
		}
	}
	rules, domain := casbinRules(r, model, p, g, zone), r.options.Domain
	if r.faults.Len() > 0 && domain == "" || len(rules) == 0 {
		return // the lines that were refused may decide which domains there are
	}
	for i := range rules {
		r.spend(stepsPerCell)
		c.isRole[rules[i].role] = true
	}
	all := rules
	if rules = inDomain(r, all, domain); model.roles {
		c.findRolesWithoutMembers(all, rules)
	}
	c.addUsers(rules)
	for i := range rules {
		if rule := &rules[i]; rule.role == "" {
			c.permit(rule)
		} else {
			c.group(rule)
		}
	}
	for i := range rules {
		if rules[i].role != "" {
			c.addIncludes(rules[i].subject)
		}
	}
	c.compareWithTenant()
}

// addUsers creates the users that the tenant lacks. It does so in the order of their ids, in which all later
// steps go through them: that keeps a large policy's time in proportion to its size.
func (c *casbinPolicy) addUsers(rules []casbinRule) {
	var ids []string
	for i := range rules {
		if c.spend(stepsPerCell); !c.isRole[rules[i].subject] {
			ids = append(ids, rules[i].subject)
		}
	}
	for _, id := range c.d.Sorted(ids) {
		if c.d.User(id) == nil {
			c.d.PutUser(rbac.NewUser(strings.Clone(id)))
		}
	}
}

// subject notes where a user or role is named, and creates a role unless the tenant has it.
func (c *casbinPolicy) subject(name string, at place) {
	if !c.isRole[name] {
		c.rememberPlace(rbac.Ref{Kind: rbac.KindUser, Key: name}, at)
	} else if c.rememberPlace(rbac.Ref{Kind: rbac.KindRole, Key: name}, at); c.d.Role(name) == nil {
		c.d.PutRole(rbac.NewRole(name))
	}
}

func (c *casbinPolicy) permit(rule *casbinRule) {
	key := rule.permission()
	if first := c.sources[key]; first == nil {
		c.sources[key] = rule
	} else if first.object != rule.object {
		c.fault(rule.at, "This line and line %d are about different objects, but both would be the permission %s. Rename one.", first.at.line, apperr.Quote(key))
		return
	}
	if c.rememberPlace(rbac.Ref{Kind: rbac.KindPermission, Key: key}, rule.at); c.d.Permission(key) == nil {
		c.d.PutPermission(rbac.NewPermission(key))
	}
	c.subject(rule.subject, rule.at)
	switch {
	case !c.isRole[rule.subject]:
		c.override(rule)
	case rule.deny:
		c.fault(rule.at, "This line denies %s to the role %s, and Grantbook denies only to users. Write a deny line for each of them.", apperr.Quote(key), apperr.Quote(rule.subject))
	case !c.d.Role(rule.subject).Admin:
		c.rememberPlace(rbac.Ref{Kind: rbac.KindRolePermission, Key: rule.subject, Item: key}, rule.at)
		c.d.PutRolePermission(rbac.RolePermission{Role: rule.subject, Permission: key})
	}
}

func (c *casbinPolicy) override(rule *casbinRule) {
	o := rbac.Override{User: rule.subject, Permission: rule.permission(), Effect: rbac.Grant}
	ref := rbac.Ref{Kind: rbac.KindOverride, Key: o.User, Item: o.Permission}
	if _, repeated := c.places[ref]; repeated && !rule.deny {
		return // an earlier allow says the same, and an earlier deny wins
	}
	if rule.deny {
		o.Effect = rbac.Deny
	}
	c.rememberPlace(ref, rule.at)
	c.d.PutOverride(o)
}

func (c *casbinPolicy) group(rule *casbinRule) {
	c.subject(rule.subject, rule.at)
	c.subject(rule.role, rule.at)
	switch first := c.pairs[[2]string{rule.subject, rule.role}]; {
	case first != nil:
		if !sameWindow(first.window, rule.window) {
			c.fault(rule.at, "%s gets the role %s here and on line %d, with different times. A user holds a role once, so keep one line.",
				apperr.Quote(rule.subject), apperr.Quote(rule.role), first.at.line)
		}
		return
	case !c.isRole[rule.subject]:
		c.rememberPlace(rbac.Ref{Kind: rbac.KindAssignment, Key: rule.subject, Item: rule.role}, rule.at)
		c.d.PutAssignment(rbac.Assignment{User: rule.subject, Role: rule.role, Window: rule.window})
	case rule.window != rbac.Window{}:
		c.fault(rule.at, "This line gives the role %s to the role %s for a time, and only a user's role can have times. Put them on the users' lines.",
			apperr.Quote(rule.role), apperr.Quote(rule.subject))
		return
	}
	c.pairs[[2]string{rule.subject, rule.role}] = rule
	c.links[rule.subject] = append(c.links[rule.subject], rule)
}

// addIncludes makes a role include the roles that its g lines give it, and returns how deep they go. It
// refuses a cycle, and a user's chain that Grantbook would follow further than Casbin does.
func (c *casbinPolicy) addIncludes(name string) int {
	const walking = -1
	c.spend(stepsPerCell)
	if depth, seen := c.depths[name]; seen {
		return depth
	}
	c.depths[name] = walking
	var included []string
	deepest := 0
	for _, link := range c.links[name] {
		switch depth := c.addIncludes(link.role); {
		case depth == walking:
			c.fault(link.at, "This line closes a cycle: %s gets the role %s, which leads back to it. Remove one of the cycle's g lines.", apperr.Quote(name), apperr.Quote(link.role))
		case !c.isRole[name] && depth >= casbinDepth:
			c.fault(link.at, "This line starts a chain of more than %d roles. Casbin stops there and Grantbook would not, so shorten it.", casbinDepth)
		default:
			included, deepest = append(included, link.role), max(deepest, depth+1)
		}
	}
	if c.isRole[name] {
		role := *c.d.Role(name)
		role.Includes = append(included, role.Includes...)
		c.d.PutRole(role)
	}
	c.depths[name] = deepest
	return deepest
}

// compareWithTenant looks at what the tenant had under the policy's names. A role that holds more
// is refused, since the policy's users would get that too; anything else is theirs to keep.
func (c *casbinPolicy) compareWithTenant() {
	base := c.d.Base()
	for role := range base.Roles() {
		at, named := c.places[rbac.Ref{Kind: rbac.KindRole, Key: role.Key}]
		if !named {
			continue
		}
		more := slices.ContainsFunc(base.RolePermissions(role.Key), func(held rbac.RolePermission) bool {
			return !c.hasLineFor(rbac.KindRolePermission, role.Key, held.Permission, "")
		}) || slices.ContainsFunc(role.Includes, func(key string) bool {
			return c.pairs[[2]string{role.Key, key}] == nil
		})
		if more || role.Admin || role.Everyone {
			c.fault(at, "The tenant already has a role %s, which gives more than this policy says. Rename the policy's role, or import into a blank tenant.", apperr.Quote(role.Key))
		}
	}
	for user := range base.Users("") {
		if !c.hasLineFor(rbac.KindUser, user.ID, "", "") {
			continue
		}
		if !user.Active ||
			slices.ContainsFunc(base.Assignments(user.ID), func(a rbac.Assignment) bool { return !c.hasLineFor(rbac.KindAssignment, a.User, a.Role, a.Scope) }) ||
			slices.ContainsFunc(base.Overrides(user.ID), func(o rbac.Override) bool { return !c.hasLineFor(rbac.KindOverride, o.User, o.Permission, o.Scope) }) {
			c.warn("The user %s keeps what they had in the tenant, so their answers can differ from Casbin's.", apperr.Quote(user.ID))
		}
	}
	for p := range base.Permissions() {
		if c.sources[p.Key] != nil && (!p.Active || len(p.Implies) > 0) {
			c.warn("The tenant's permission %s is inactive or implies others, and stays so. Answers can differ from Casbin's.", apperr.Quote(p.Key))
		}
	}
}

// hasLineFor reports whether the policy has a line for an entry.
func (c *casbinPolicy) hasLineFor(kind rbac.Kind, key, item, scope string) bool {
	c.spend(stepsPerCell)
	_, found := c.places[rbac.Ref{Kind: kind, Key: key, Item: item, Scope: scope}]
	return found
}
