package service

import "github.com/grantbook/grantbook/internal/rbac"

// Each lookup returns NOT_FOUND, with the nearest key, for one that names nothing.

// User looks a user up.
func (s *Session) User(id string) (*rbac.User, error) {
	return lookup(s, rbac.KindUser, "id", id, (*rbac.State).User)
}

// Role looks a role up.
func (s *Session) Role(key string) (*rbac.Role, error) {
	return lookup(s, rbac.KindRole, "key", key, (*rbac.State).Role)
}

// Permission looks a permission up.
func (s *Session) Permission(key string) (*rbac.Permission, error) {
	return lookup(s, rbac.KindPermission, "key", key, (*rbac.State).Permission)
}

// Scope looks a scope up.
func (s *Session) Scope(key string) (*rbac.Scope, error) {
	return lookup(s, rbac.KindScope, "key", key, (*rbac.State).Scope)
}

func lookup[E any](s *Session, kind rbac.Kind, field, key string, get func(*rbac.State, string) *E) (*E, error) {
	snap, err := s.Snapshot()
	if err != nil {
		return nil, err
	}
	if entry := get(snap.State, key); entry != nil {
		return entry, nil
	}
	return nil, need(&snap.State.Rules, kind, field, key)
}
