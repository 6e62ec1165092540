package service

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// The lists in this file read any state and check no permission. A nil filter field matches all.

// What a filter takes, in the steps of package work.
const (
	stepsPerComparison = 2
	stepsPerLookup     = 10
)

func is[T comparable](wanted *T, actual T) bool { return wanted == nil || *wanted == actual }

// isText returns a test of whether a text is the wanted one, in whichever Unicode form.
func isText(budget *work.Budget, wanted *string) func(string) bool {
	if wanted == nil {
		return func(string) bool { return true }
	}
	composed, known := compose(budget, *wanted), map[string]bool{}
	return func(text string) bool {
		budget.Spend(stepsPerComparison)
		same, seen := known[text]
		if !seen {
			same = compose(budget, text) == composed
			known[text] = same
		}
		return same
	}
}

func compose(budget *work.Budget, text string) string {
	budget.Spend(stepsPerLookup + len(text))
	return fold.Compose(text)
}

// among returns a test of whether a key is in a list, where a nil list has every key.
func among(budget *work.Budget, keys []string) func(string) bool {
	if keys == nil {
		return func(string) bool { return true }
	}
	budget.Spend(stepsPerLookup * len(keys))
	listed := make(map[string]bool, len(keys))
	for _, key := range keys {
		listed[key] = true
	}
	return func(key string) bool {
		budget.Spend(stepsPerComparison)
		return listed[key]
	}
}

func filter[E any](all iter.Seq[E], match func(E) bool) iter.Seq[E] {
	return func(yield func(E) bool) {
		all(func(e E) bool { return !match(e) || yield(e) })
	}
}

// Modules lists the modules in display order.
func Modules(state *rbac.State) []*rbac.Module {
	return slices.SortedFunc(state.Modules(), rbac.CompareModules)
}

// PermissionFilter picks permissions.
type PermissionFilter struct {
	Search, Module    *string
	Keys              []string
	Active, Dangerous *bool
}

// Match returns the filter as a test, which spends from a budget.
func (f PermissionFilter) Match(budget *work.Budget) func(*rbac.Permission) bool {
	search, listed := fold.NewSearch(budget, value(f.Search)), among(budget, f.Keys)
	return func(p *rbac.Permission) bool {
		return listed(p.Key) && is(f.Module, p.Module) && is(f.Active, p.Active) && is(f.Dangerous, p.Dangerous) &&
			search.Finds(p.Key, p.Name, p.Description)
	}
}

// Permissions lists the catalog, by module and then by key.
func Permissions(state *rbac.State, f PermissionFilter) []*rbac.Permission {
	list := []*rbac.Permission{}
	for _, section := range state.Outline(f.Match(state.Budget())) {
		list = append(list, section.Permissions...)
	}
	return list
}

// Roles lists the roles: admin roles first, then by key.
func Roles(state *rbac.State, search *string, keys []string) []*rbac.Role {
	wanted, listed := fold.NewSearch(state.Budget(), value(search)), among(state.Budget(), keys)
	admins, others := []*rbac.Role{}, []*rbac.Role{}
	for role := range state.Roles() {
		switch {
		case !listed(role.Key) || !wanted.Finds(role.Key, role.Name, role.Description):
		case role.Admin:
			admins = append(admins, role)
		default:
			others = append(others, role)
		}
	}
	return append(admins, others...)
}

// UserFilter picks users.
type UserFilter struct {
	Search, Role, Department, Office *string
	Kind                             *rbac.UserKind
	Active                           *bool
}

// Users lists the users that match, by id, starting after the given id.
func Users(state *rbac.State, f UserFilter, after string) iter.Seq[*rbac.User] {
	users := state.UsersLike(rbac.UserTraits{Search: f.Search, Department: f.Department, Office: f.Office, Kind: f.Kind, Active: f.Active}, after)
	search := fold.NewSearch(state.Budget(), value(f.Search))
	inDepartment, inOffice := isText(state.Budget(), f.Department), isText(state.Budget(), f.Office)
	if f.Role != nil {
		users = usersOf(state, state.Members(*f.Role).After(after))
	}
	return filter(users, func(u *rbac.User) bool {
		return inDepartment(u.Department) && inOffice(u.Office) && is(f.Kind, u.Kind) && is(f.Active, u.Active) &&
			search.Finds(u.Name, u.Email, u.ID)
	})
}

// CountUsers counts the users that match, if an index has the number.
func CountUsers(state *rbac.State, f UserFilter) (n int, indexed bool) {
	if value(f.Search) == "" {
		f.Search = nil
	}
	switch f {
	case UserFilter{Kind: f.Kind, Active: f.Active}:
		return state.CountUsers(f.Kind, f.Active), true
	case UserFilter{Role: f.Role}:
		return state.Members(*f.Role).Len(), true
	default:
		return 0, false
	}
}

func usersOf(state *rbac.State, ids iter.Seq[string]) iter.Seq[*rbac.User] {
	return func(yield func(*rbac.User) bool) {
		ids(func(id string) bool { return yield(state.User(id)) })
	}
}

// Departments lists the departments that users are in, sorted.
func Departments(state *rbac.State) []string { return distinct(state.Budget(), state.Departments()) }

// Offices lists the offices that users are in, sorted.
func Offices(state *rbac.State) []string { return distinct(state.Budget(), state.Offices()) }

// distinct leaves one of the texts that differ only in their Unicode form.
func distinct(budget *work.Budget, sorted iter.Seq[string]) []string {
	texts := []string{}
	for text := range sorted {
		texts = append(texts, compose(budget, text))
	}
	slices.SortFunc(texts, func(a, b string) int {
		budget.Spend(stepsPerComparison)
		return strings.Compare(a, b)
	})
	return slices.Compact(texts)
}

// ScopeFilter picks scopes.
type ScopeFilter struct {
	Search, Parent *string
	TopLevel       bool
}

// Scopes lists the scopes that match, by key, starting after the given key.
func Scopes(state *rbac.State, f ScopeFilter, after string) iter.Seq[*rbac.Scope] {
	scopes, search := state.ScopesLike(value(f.Search), after), fold.NewSearch(state.Budget(), value(f.Search))
	if parent := value(f.Parent); parent != "" {
		scopes = func(yield func(*rbac.Scope) bool) {
			state.Children(parent).After(after)(func(key string) bool { return yield(state.Scope(key)) })
		}
	}
	return filter(scopes, func(s *rbac.Scope) bool {
		return is(f.Parent, s.Parent) && (!f.TopLevel || s.Parent == "") && search.Finds(s.Key, s.Name)
	})
}

// ModulesOffAbove lists the modules that a scope's ancestors have switched off, sorted.
func ModulesOffAbove(state *rbac.State, scope *rbac.Scope) []string {
	off := []string{}
	for _, above := range state.Ancestry(scope.Parent) {
		state.Budget().Spend(stepsPerLookup * len(above.ModulesOff))
		off = append(off, above.ModulesOff...)
	}
	slices.Sort(off)
	return slices.Compact(off)
}

// Cell is a place in the matrix where a role holds a permission.
type Cell struct {
	Role, Permission  string
	Direct, Inherited rbac.Extent
}

// Matrix lists the filled cells of some rows and columns. Keys that name nothing have none.
func Matrix(state *rbac.State, roles, permissions []string) []Cell {
	cells := []Cell{}
	for _, permission := range permissions {
		for _, role := range roles {
			cell := Cell{role, permission, state.DirectExtent(role, permission), state.InheritedExtent(role, permission)}
			if cmp.Or(cell.Direct, cell.Inherited) != rbac.None {
				cells = append(cells, cell)
			}
		}
	}
	return cells
}
