package service

import (
	"slices"
	"sync"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
)

// This file says who may see what. A preview, a payload or an error shows no more than the caller
// could ask for directly, or has named.

// readers has each kind's rbac.Description.Readers.
var readers = func() map[rbac.Kind][]string {
	byKind := map[rbac.Kind][]string{}
	for _, d := range rbac.Descriptions() {
		byKind[d.Kind] = d.Readers
	}
	return byKind
}()

func (s *Session) holdsAny(m *tenantAt, permissions ...string) bool {
	return slices.ContainsFunc(permissions, func(key string) bool { return s.holds(m, key, "") })
}

// readsAll reports whether the caller may read every entry of a kind.
func (s *Session) readsAll(m *tenantAt, kind rbac.Kind) bool { return s.holdsAny(m, readers[kind]...) }

// readsAccess reports whether the caller may ask what other users may do: by a question, or in the
// access report.
func (s *Session) readsAccess(m *tenantAt) bool {
	return s.holdsAny(m, rbac.DecisionsRead, rbac.PolicyExport)
}

// readsSwitches reports whether the caller may see which module is switched off where.
func (s *Session) readsSwitches(m *tenantAt) bool {
	return s.readsAccess(m) || s.readsAll(m, rbac.KindModule) && s.readsAll(m, rbac.KindScope)
}

// countsAll reports whether the caller is told the true size of a change, whatever they may read. A
// file that prunes removes what it does not name, and its plan must not make that look small.
func (s *Session) countsAll(m *tenantAt) bool { return s.holds(m, rbac.PolicyApply, "") }

// Arguments is what a caller wrote in one field of a request.
type Arguments struct {
	Texts []string
	// Scope is the one that the field is about, if any.
	Scope string
}

// A writeContext is what a write was worked out from. Under the lock, that can be later than the session's
// own revision, and have entries that it lacks.
type writeContext struct {
	*tenantAt
	file source
}

// Visibility is what one caller may see in the answer to one field. It is safe for concurrent use.
type Visibility struct {
	session *Session
	writeContext
	state *rbac.State
	given Arguments

	whole map[rbac.Kind]bool // the kinds of which they may read every entry
	named func() map[string]bool
	own   func() map[rbac.Ref]bool
	// myScopes has the scopes at which they have a role now.
	myScopes func() map[string]bool
	// assigns is whether they may assign roles at the scope, and readableRoles the roles that they may read.
	assigns       bool
	readableRoles func() []string
}

// VisibilityOf returns what the caller may see of a mutation's result. It goes by what they held
// before the change.
func (s *Session) VisibilityOf(r *Result, given Arguments) *Visibility {
	return s.visibility(r.writeContext, given)
}

func (s *Session) visibility(b writeContext, given Arguments) *Visibility {
	v := &Visibility{
		session: s, writeContext: b, state: b.snap.State, given: given,
		whole: map[rbac.Kind]bool{}, assigns: s.holds(b.tenantAt, rbac.RolesAssign, given.Scope),
	}
	for kind := range readers {
		v.whole[kind] = s.readsAll(b.tenantAt, kind)
	}
	v.named = sync.OnceValue(v.findNamed)
	v.own = sync.OnceValue(v.findOwn)
	v.myScopes = sync.OnceValue(func() map[string]bool {
		keys := map[string]bool{}
		for _, scope := range ScopesOf(v.state, s.caller.User, v.now) {
			keys[scope.Key] = true
		}
		return keys
	})
	v.readableRoles = sync.OnceValue(func() (keys []string) {
		for _, role := range Roles(v.state, nil, nil) {
			if v.reads(rbac.KindRole, role.Key) {
				keys = append(keys, role.Key)
			}
		}
		return keys
	})
	return v
}

func (v *Visibility) findNamed() map[string]bool {
	named := map[string]bool{"": true, v.session.slug: true}
	for _, text := range v.given.Texts {
		named[text] = true
	}
	if v.file != nil {
		defer v.session.budget.Long()()
		for text := range v.file.Texts() {
			named[text] = true
		}
	}
	return named
}

// findOwn collects the names in the caller's own record, and in their access here and with no scope.
func (v *Visibility) findOwn() map[rbac.Ref]bool {
	own, me := map[rbac.Ref]bool{}, v.session.caller.User
	if me == "" {
		return own
	}
	add := func(kind rbac.Kind, keys ...string) {
		for _, key := range keys {
			own[rbac.Ref{Kind: kind, Key: key}] = true
		}
	}
	add(rbac.KindUser, me)
	for held := range v.state.RolesOf(v.state.Account(me)) {
		if !held.Everyone { // those are below, while they apply
			add(rbac.KindRole, held.Role)
			add(rbac.KindScope, held.Scope)
		}
	}
	for _, o := range v.state.Overrides(me) {
		add(rbac.KindPermission, o.Permission)
		add(rbac.KindScope, o.Scope)
	}
	for _, scope := range slices.Compact([]string{"", v.given.Scope}) {
		view := v.session.viewAt(v.snap, me, scope, v.now, v.tenantAt)
		add(rbac.KindRole, view.RoleKeys()...)
		for _, line := range view.Standings() {
			add(rbac.KindPermission, line.Key)
			add(rbac.KindModule, line.Module)
		}
	}
	return own
}

// reads reports whether some query gives the caller all of an entry.
func (v *Visibility) reads(kind rbac.Kind, key string) bool {
	if v.whole[kind] {
		return true
	}
	switch me := v.session.caller.User; kind {
	case rbac.KindModule:
		return key == rbac.BuiltinModule
	case rbac.KindPermission:
		return builtinCatalog.Permission(key) != nil
	case rbac.KindRole: // assignableRoles
		role := v.state.Role(key)
		return role != nil && v.assigns && v.session.mayHandOut(v.state, role, v.given.Scope, v.now)
	case rbac.KindUser: // me
		return key == me
	case rbac.KindScope: // me.scopes
		return v.myScopes()[key]
	default:
		return false
	}
}

// brought reports whether the caller has a name without reading anybody else's entry.
func (v *Visibility) brought(kind rbac.Kind, key string) bool {
	builtin := kind == rbac.KindPermission || kind == rbac.KindModule
	return v.named()[key] || v.own()[rbac.Ref{Kind: kind, Key: key}] || builtin && builtinCatalog.Has(kind, key)
}

// knows reports whether the caller may see an entry's key.
func (v *Visibility) knows(kind rbac.Kind, key string) bool {
	if v.reads(kind, key) || v.brought(kind, key) {
		return true
	}
	switch kind {
	case rbac.KindUser:
		return v.finds(key)
	case rbac.KindRole: // a user's assignments
		return v.whole[rbac.KindAssignment] && v.state.Members(key).Len() > 0
	case rbac.KindPermission: // a role's permissionKeys
		return slices.ContainsFunc(v.readableRoles(), func(role string) bool { return v.state.RoleExtent(role, key) != rbac.None })
	default:
		return false
	}
}

// finds reports whether findUsers gives the caller a user's id and name.
func (v *Visibility) finds(id string) bool {
	if !v.assigns {
		return false
	}
	user := v.state.User(id)
	return user != nil && user.Active
}

// mayRunTests refuses a file whose tests ask what the caller could not ask directly. Whether a test
// passes is its answer, so leaving out the message would hide nothing.
func (s *Session) mayRunTests(m *tenantAt, file source, after *rbac.State) error {
	if s.readsAccess(m) {
		return nil
	}
	v := s.visibility(writeContext{tenantAt: m}, Arguments{})
	for ref, line := range file.TestedOutside() {
		// That a name exists, or is an admin role, any change to it would show.
		if !after.Has(ref.Kind, ref.Key) || ref.Kind == rbac.KindRole && after.Role(ref.Key).Admin {
			continue
		}
		// A test is not limited by an API token, as a question about its owner is.
		needs, may := rbac.DecisionsRead, ref.Key == s.caller.User && s.caller.Token == ""
		if ref.Kind == rbac.KindRole {
			needs, may = rbac.RolesRead, v.reads(ref.Kind, ref.Key)
		}
		if may {
			continue
		}
		err := apperr.Errorf(apperr.Forbidden, "line %d: This test depends on the %s %s, which the file does not define, so it needs the permission %q. Ask an admin for it, or remove the test.",
			line, ref.Kind, apperr.Quote(ref.Key), needs)
		err.MissingPermission, err.Line = needs, line
		return err
	}
	return nil
}
