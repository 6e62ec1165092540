package rbac

// Focus is some permissions of two states, with all that their answers rest on. Whatever else a user has
// cannot alter those answers, so a comparison need not tell users or scopes apart by it. A nil Focus is
// every permission.
type Focus struct {
	keys map[string]bool
	// grounds has the permissions, and all that imply them. modules has the modules of those.
	grounds, modules map[string]bool
	// These are keys and grounds as the sets of each state's catalog.
	asked, sources map[*catalog]bits
}

// FocusOn makes the focus on some permissions, for two states or any others with their catalogs.
func FocusOn(before, after *State, keys []string) *Focus {
	f := &Focus{
		keys: setOf(keys...), grounds: map[string]bool{}, modules: map[string]bool{},
		asked: map[*catalog]bits{}, sources: map[*catalog]bits{},
	}
	for _, s := range []*State{before, after} {
		grounds := map[string]bool{}
		each(keys, func(key string) { s.markImplying(key, grounds) })
		asked, sources := bits{}, bits{}
		for key := range grounds {
			s.spend(stepsPerLookup)
			p := s.catalog.perm(key)
			if f.keys[key] {
				asked.set(int(p.id))
			}
			sources.set(int(p.id))
			f.grounds[key], f.modules[p.Module] = true, true
		}
		f.asked[s.catalog], f.sources[s.catalog] = asked, sources
	}
	return f
}

// Has reports whether a permission is in focus.
func (f *Focus) Has(permission string) bool { return f == nil || f.keys[permission] }

// restsOn reports whether a permission is in focus, or implies one that is.
func (f *Focus) restsOn(permission string) bool { return f == nil || f.grounds[permission] }

func (f *Focus) hasModule(module string) bool { return f == nil || f.modules[module] }

// hasRole reports whether a role holds something that the answers rest on.
func (f *Focus) hasRole(s *State, r *role) bool {
	if f == nil || r.Admin {
		return true
	}
	sources, known := f.sources[s.catalog]
	s.spend(stepsPerDecision + len(sources)/3)
	return !known || r.holds.meets(sources) || r.owns.meets(sources)
}

// candidates returns those of a view's candidates that are in focus.
func (f *Focus) candidates(v *View) bits {
	if v.user == nil {
		return nil
	}
	found := v.candidates()
	if f != nil {
		if asked, known := f.asked[v.state.catalog]; known {
			found.keep(asked)
		}
	}
	return found
}

// markImplying adds a permission, and all that imply it, to a set. It adds nothing for an unknown one.
func (s *State) markImplying(key string, set map[string]bool) {
	s.spend(stepsPerItem)
	if p := s.catalog.perm(key); p != nil && !set[key] {
		set[key] = true
		each(p.impliedBy, func(source *perm) { s.markImplying(source.Key, set) })
	}
}
