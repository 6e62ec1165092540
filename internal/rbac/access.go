package rbac

import (
	"cmp"
	"slices"
	"time"
)

// Keys returns what the user may do on any record, and what only on their own. Both are sorted.
func (v *View) Keys() (all, own []string) {
	if !v.active() {
		return []string{}, []string{}
	}
	candidates, m := v.candidates(), new(memo)
	all, own = make([]string, 0, min(candidates.count(), mostAtFirst)), []string{}
	for id := range candidates.ids() {
		switch p := &v.state.catalog.table[id]; v.extent(p, m) {
		case All:
			all = append(all, p.Key)
		case Own:
			own = append(own, p.Key)
		case None:
		}
	}
	return all, own
}

// mostAtFirst bounds the room that a list is given before its length is known.
const mostAtFirst = 1024

// candidates returns the permissions that a role of the user's holds, an override of theirs names, or
// another permission implies. The rule can neither allow nor deny any other, so lists pass them over.
func (v *View) candidates() bits {
	catalog := v.state.catalog
	found := make(bits, (len(catalog.table)+63)/64)
	v.state.spend((1+v.here.roles.n)*len(found)/4 + stepsPerItem*len(v.user.overrides))
	found.add(catalog.implied)
	for i := range v.here.roles.n { // those of v.company are among them
		r := v.here.roles.at(i)
		if r.Admin {
			v.state.spend(len(catalog.table))
			for id := range catalog.table {
				found.set(id)
			}
			return found
		}
		found.add(r.holds)
		found.add(r.owns)
	}
	for i := range v.user.overrides {
		if p := catalog.perm(v.user.overrides[i].Permission); p != nil {
			found.set(int(p.id))
		}
	}
	return found
}

// RoleKeys returns the user's roles: assigned, everyone and included; sorted.
func (v *View) RoleKeys() []string {
	keys, seen := []string{}, map[string]bool{}
	for i := range v.here.roles.n {
		v.state.visitRoles(v.here.roles.at(i), seen, func(r *role) { keys = append(keys, r.Key) })
	}
	v.state.spend(stepsPerLookup * len(keys))
	slices.Sort(keys)
	return keys
}

// ValidUntil returns the next instant at which one of the user's windows opens or closes here, or nil.
func (v *View) ValidUntil() *time.Time {
	if edges := v.windowEdges(nil, v.at); len(edges) > 0 {
		return new(slices.MinFunc(edges, time.Time.Compare))
	}
	return nil
}

// Status is how a user stands to a permission.
type Status string

// The values of Status.
const (
	Inherited Status = "INHERITED" // from a role
	Exception Status = "EXCEPTION" // from a GRANT, and no role would give as much
	Revoked   Status = "REVOKED"   // taken away by a DENY
)

// Standing is one line of a user's detailed list.
type Standing struct {
	*Permission
	Status Status
	Extent Extent
	Reason Reason
}

// Standings lists each permission that the user has or is denied, by key.
func (v *View) Standings() []Standing {
	if !v.active() {
		return nil
	}
	byRoles := *v
	byRoles.withoutGrants = true
	candidates := v.candidates()
	list := make([]Standing, 0, min(candidates.count(), mostAtFirst))
	m, byRolesMemo := new(memo), new(memo)
	for id := range candidates.ids() {
		p := &v.state.catalog.table[id]
		reason := v.rule(p, &v.here, false, m)
		line := Standing{Permission: p.Permission, Status: Inherited, Extent: reason.extent(), Reason: reason}
		switch {
		case reason == ReasonDenied:
			line.Status = Revoked
		case line.Extent == None || v.beyondToken(p):
			continue
		case reason != ReasonRole && byRoles.extent(p, byRolesMemo) < line.Extent:
			line.Status = Exception
		}
		v.state.spend(stepsPerDecision)
		list = append(list, line)
	}
	return list
}

// MenuSection is one heading of the sidebar. Module is nil for permissions that have none.
type MenuSection struct {
	Module *Module
	Items  []MenuItem
}

// Menu returns the entries of what the user may do on any or on their own records.
func (v *View) Menu() []MenuSection {
	if !v.active() {
		return nil
	}
	grouped, m := map[string][]*Permission{}, new(memo)
	for id := range v.candidates().ids() {
		if p := &v.state.catalog.table[id]; p.Menu != (MenuItem{}) && v.extent(p, m) != None {
			v.state.spend(stepsPerLookup)
			grouped[p.Module] = append(grouped[p.Module], p.Permission)
		}
	}
	var menu []MenuSection
	for _, section := range v.state.sections(grouped) {
		var items []MenuItem
		seen := map[MenuItem]bool{}
		for _, p := range section.Permissions {
			if !seen[p.Menu] {
				items, seen[p.Menu] = append(items, p.Menu), true
			}
		}
		menu = append(menu, MenuSection{section.Module, items})
	}
	return menu
}

// Section is the permissions of one module, by key. Module is nil for those that have none.
type Section struct {
	Module      *Module
	Permissions []*Permission
}

// Outline groups the permissions that match under their modules, in display order.
func (s *State) Outline(match func(*Permission) bool) []Section {
	grouped := map[string][]*Permission{}
	for p := range listed(&s.Rules, slices.Values(s.catalog.perms)) {
		if match(p.Permission) {
			grouped[p.Module] = append(grouped[p.Module], p.Permission)
		}
	}
	return s.sections(grouped)
}

func (s *State) sections(grouped map[string][]*Permission) []Section {
	s.spend(2 * stepsPerLookup * len(grouped))
	sections := make([]Section, 0, len(grouped))
	for module, permissions := range grouped {
		sections = append(sections, Section{s.Module(module), permissions})
	}
	slices.SortFunc(sections, func(a, b Section) int { return CompareModules(a.Module, b.Module) })
	return sections
}

// CompareModules orders modules for display: no module first, then by order, then by key.
func CompareModules(a, b *Module) int {
	switch {
	case a == b:
		return 0
	case a == nil:
		return -1
	case b == nil:
		return 1
	default:
		return cmp.Or(cmp.Compare(a.Order, b.Order), cmp.Compare(a.Key, b.Key))
	}
}

// Breach returns the permissions of a separation rule that the user holds together, on any or on own
// records, or nil. What they hold as an admin does not count.
func (v *View) Breach(rule *Separation) []string {
	if v.here.admin {
		return nil
	}
	v.state.spend(stepsPerItem * (1 + len(rule.Permissions)))
	held := slices.DeleteFunc(slices.Clone(rule.Permissions), func(key string) bool { return v.Extent(key) == None })
	if len(held) < 2 {
		return nil
	}
	return held
}
