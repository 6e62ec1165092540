package rbac

import (
	"iter"
	"slices"

	"github.com/grantbook/grantbook/internal/tree"
	"github.com/grantbook/grantbook/internal/work"
)

// State is one tenant's rules at one revision. It never changes, so any number of goroutines may
// read it. What its methods return is shared and must not be modified.
type State struct {
	Rules
	catalog *catalog
}

// Rules holds a tenant's entries and looks them up. A State and a Draft both have one. A lookup
// returns nil for a key that names nothing, and lists come in key order.
type Rules struct {
	tenant      Tenant
	modules     tree.Map[*Module]
	permissions tree.Map[*Permission]
	roles       tree.Map[*roleRecord]
	scopes      tree.Map[*Scope]
	separations tree.Map[*Separation]
	users       tree.Map[*Account]
	tokens      tree.Map[*APIToken]

	members    tree.Index // role → users who are assigned it
	overridden tree.Index // permission → users with an override of it
	staff      tree.Index // scope → users with an assignment or override there
	children   tree.Index // scope → scopes directly below
	switched   tree.Index // module → scopes that switch it off
	owned      tree.Index // user → their API tokens
	profiles   profiles

	// byAppearance maps a kind and an appearance to the keys that have it and are spelt otherwise.
	// A draft has it up to date only while it is built.
	byAppearance tree.Index

	links int // role permissions, assignments and overrides

	budget *work.Budget
}

// A holding is how a role holds a permission directly. Zero is not at all.
type holding struct {
	permission string
	own        bool
}

type roleRecord struct {
	Role
	direct tree.Map[holding]
}

// Empty returns the state before a tenant exists: it has nothing, not even the built-ins.
func Empty() *State { return &State{catalog: compile(&Rules{}, nil, nil)} }

// Replay returns the state after changes that were valid when they were committed.
func (s *State) Replay(changes ...Change) *State {
	d := s.Edit()
	for i := range changes {
		d.Replay(&changes[i])
	}
	return d.Trusted()
}

// Size counts the entries.
func (r *Rules) Size() int {
	return r.modules.Len() + r.permissions.Len() + r.roles.Len() + r.scopes.Len() + r.separations.Len() +
		r.users.Len() + r.tokens.Len() + r.links
}

// Entries returns every entry, sorted.
func (s *State) Entries() Entries { return Diff(Empty(), s).After }

// EachKind yields what Entries returns without holding it all: each kind, with pointers to its entries.
func (s *State) EachKind() iter.Seq2[Description, iter.Seq[any]] {
	return func(yield func(Description, iter.Seq[any]) bool) {
		for _, k := range kinds {
			if !yield(k.described(), k.all(&s.Rules)) {
				return
			}
		}
	}
}

func (r *Rules) tenantEntry() *Tenant {
	if r.tenant == (Tenant{}) {
		return nil
	}
	return new(r.tenant)
}

// Tenant returns the tenant's own entry.
func (r *Rules) Tenant() Tenant { return r.tenant }

// Module looks a module up.
func (r *Rules) Module(key string) *Module { return r.modules.Get(key) }

// Modules lists the modules.
func (r *Rules) Modules() iter.Seq[*Module] { return listed(r, r.modules.Values()) }

// Permission looks a permission up.
func (r *Rules) Permission(key string) *Permission {
	r.spend(stepsPerLookup)
	return r.permissions.Get(key)
}

// Permissions lists the catalog.
func (r *Rules) Permissions() iter.Seq[*Permission] { return listed(r, r.permissions.Values()) }

// Role looks a role up.
func (r *Rules) Role(key string) *Role {
	if role := r.roles.Get(key); role != nil {
		return &role.Role
	}
	return nil
}

// Roles lists the roles.
func (r *Rules) Roles() iter.Seq[*Role] {
	return func(yield func(*Role) bool) {
		for role := range listed(r, r.roles.Values()) {
			if !yield(&role.Role) {
				return
			}
		}
	}
}

// RolePermissions lists what a role holds directly, without what it includes.
func (r *Rules) RolePermissions(role string) []RolePermission {
	record := r.roles.Get(role)
	if record == nil {
		return nil
	}
	r.spend(stepsPerItem * record.direct.Len())
	list := make([]RolePermission, 0, record.direct.Len())
	for t := range record.direct.Values() {
		list = append(list, RolePermission{Role: record.Key, Permission: t.permission, Own: t.own})
	}
	return list
}

// RolePermissionCount counts what all roles hold directly.
func (r *Rules) RolePermissionCount() (n int) {
	for role := range listed(r, r.roles.Values()) {
		n += role.direct.Len()
	}
	return n
}

// DirectExtent says how a role holds a permission directly.
func (r *Rules) DirectExtent(role, permission string) Extent {
	r.spend(stepsPerLookup)
	record := r.roles.Get(role)
	if record == nil {
		return None
	}
	switch t, ok := record.direct.Lookup(permission); {
	case !ok:
		return None
	case t.own:
		return Own
	default:
		return All
	}
}

// Scope looks a scope up.
func (r *Rules) Scope(key string) *Scope {
	r.spend(stepsPerLookup + r.scopes.Len()/scopesPerStep)
	return r.scopes.Get(key)
}

// Scopes lists the scopes whose key sorts after the given one; "" lists all.
func (r *Rules) Scopes(after string) iter.Seq[*Scope] {
	return listed(r, func(yield func(*Scope) bool) {
		r.scopes.After(after)(func(_ string, scope *Scope) bool { return yield(scope) })
	})
}

// Ancestry lists a registered scope and those above it, nearest first.
func (s *State) Ancestry(key string) []*Scope {
	var chain []*Scope
	for scope := s.Scope(key); scope != nil; scope = s.Scope(scope.Parent) {
		chain = append(chain, scope)
	}
	return chain
}

// Children returns the keys of the scopes directly below one.
func (r *Rules) Children(scope string) Keys { return Keys{r, r.children.Get(scope)} }

// Separation looks a separation rule up.
func (r *Rules) Separation(name string) *Separation { return r.separations.Get(name) }

// Separations lists the separation rules.
func (r *Rules) Separations() iter.Seq[*Separation] { return listed(r, r.separations.Values()) }

// User looks a user up.
func (r *Rules) User(id string) *User {
	if u := r.Account(id); u != nil {
		return &u.User
	}
	return nil
}

// Users lists the users whose id sorts after the given one; "" lists all.
func (r *Rules) Users(after string) iter.Seq[*User] {
	return listed(r, func(yield func(*User) bool) {
		r.users.After(after)(func(_ string, u *Account) bool { return yield(&u.User) })
	})
}

// UserCount counts the users.
func (r *Rules) UserCount() int { return r.users.Len() }

// Assignments lists a user's assignments, whether or not they apply now.
func (r *Rules) Assignments(user string) []Assignment {
	if u := r.Account(user); u != nil {
		r.spend(stepsPerItem * len(u.assignments))
		return slices.Clone(u.assignments)
	}
	return nil
}

// Overrides lists a user's overrides, whether or not they apply now.
func (r *Rules) Overrides(user string) []Override {
	if u := r.Account(user); u != nil {
		r.spend(stepsPerItem * len(u.overrides))
		return slices.Clone(u.overrides)
	}
	return nil
}

// Members returns the ids of the users who have an assignment of a role, at any scope or time.
func (r *Rules) Members(role string) Keys { return Keys{r, r.members.Get(role)} }

// Staff returns the ids of the users who have an assignment or override at exactly this scope.
func (r *Rules) Staff(scope string) Keys { return Keys{r, r.staff.Get(scope)} }

// APIToken looks a token up by its id. A revoked token is gone.
func (r *Rules) APIToken(id string) *APIToken { return r.tokens.Get(id) }

// APITokens lists the tokens.
func (r *Rules) APITokens() iter.Seq[*APIToken] { return listed(r, r.tokens.Values()) }

// TokensOf lists the API tokens that a user owns.
func (r *Rules) TokensOf(user string) (tokens []APIToken) {
	for id := range listed(r, r.owned.Get(user).Keys()) {
		tokens = append(tokens, *r.APIToken(id))
	}
	return tokens
}

// Keys is a sorted set of keys or ids.
type Keys struct {
	of  *Rules
	set tree.Set
}

// Len counts the keys.
func (k Keys) Len() int { return k.set.Len() }

// Has reports whether key is in the set.
func (k Keys) Has(key string) bool { return k.set.Has(key) }

// After lists the keys that sort after the given one; "" lists all.
func (k Keys) After(key string) iter.Seq[string] {
	return listed(k.of, k.set.KeysAfter(key))
}
