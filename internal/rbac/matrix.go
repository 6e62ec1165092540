package rbac

// RoleExtent says how a role holds a permission, with what it includes. What a held permission
// implies is not counted: that depends on the user, whom a DENY may stop.
func (s *State) RoleExtent(role, permission string) Extent {
	s.spend(stepsPerItem)
	r, p := s.catalog.role(role), s.catalog.perm(permission)
	if r == nil || p == nil {
		return None
	}
	return r.extent(p)
}

// InheritedExtent says how a role holds a permission without holding it directly: by an include, or as admin.
func (s *State) InheritedExtent(role, permission string) (extent Extent) {
	r, p := s.catalog.role(role), s.catalog.perm(permission)
	if r == nil || p == nil {
		return None
	}
	if r.Admin {
		return All
	}
	s.spend(len(r.included))
	for _, included := range r.included {
		extent = max(extent, included.extent(p))
	}
	return extent
}

// RoleKeys returns the permissions that a role holds to exactly this extent, with what it includes; sorted.
func (s *State) RoleKeys(role string, extent Extent) []string {
	keys := []string{}
	if r := s.catalog.role(role); r != nil {
		s.spend(len(s.catalog.perms))
		for _, p := range s.catalog.perms {
			if r.extent(p) == extent {
				keys = append(keys, p.Key)
			}
		}
	}
	return keys
}

// RolesHolding returns the roles that hold a permission to exactly this extent; sorted.
func (s *State) RolesHolding(permission string, extent Extent) []string {
	keys := []string{}
	for key := range s.roles.Keys() {
		if s.RoleExtent(key, permission) == extent {
			keys = append(keys, key)
		}
	}
	return keys
}

// RoleLevelNeeded is the level needed to assign or change a role: the highest of its own and of
// all that it includes, holds and implies.
func (s *State) RoleLevelNeeded(key string) int { return s.RoleRequirement(key).Level }

// PermissionLevelNeeded is the level needed to hand out or change a permission: the highest of its
// own and of all that it implies.
func (s *State) PermissionLevelNeeded(key string) int { return s.PermissionRequirement(key).Level }

// RoleRequirement is RoleLevelNeeded with what sets it. An unknown role needs nothing.
func (s *State) RoleRequirement(key string) Requirement {
	if r := s.catalog.role(key); r != nil {
		return r.requirement
	}
	return Requirement{}
}

// PermissionRequirement is PermissionLevelNeeded with what sets it. An unknown permission needs nothing.
func (s *State) PermissionRequirement(key string) Requirement {
	if p := s.catalog.perm(key); p != nil {
		return p.requirement
	}
	return Requirement{}
}

// LevelGiven is the level of a user who has a role: the highest of its own and of all that it includes.
func (s *State) LevelGiven(role string) int { return s.catalog.role(role).level }

// MarkIncluded adds a role, and all that it includes, to a set.
func (s *State) MarkIncluded(key string, set map[string]bool) {
	s.visitRoles(s.catalog.role(key), set, func(*role) {})
}
