package rbac

import (
	"hash/maphash"
	"sync/atomic"
	"unique"
)

// A gist repeats, at the start of a user's record, what a decision needs of most users. With an id
// no longer than a UUID that is 64 bytes, which the processor fetches at once. The zero value says
// nothing, and sends the decision to the record itself.
type gist struct {
	// plain is an active member with no override, whose assignments apply everywhere and always, and
	// are all in roles.
	roles    [3]unique.Handle[string]
	plain    bool
	idLength uint8
	id       [70]byte
}

func gistOf(u *userRecord) (g gist) {
	if len(u.ID) <= len(g.id) {
		g.idLength = uint8(copy(g.id[:], u.ID)) //nolint:gosec // it fits in id
	}
	if !u.Active || u.Kind != Member || len(u.overrides) > 0 || len(u.assignments) > len(g.roles) {
		return g
	}
	for i, a := range u.assignments {
		if a.Scope != "" || a.Window != (Window{}) {
			return g
		}
		g.roles[i] = unique.Make(a.Role)
	}
	g.plain = true
	return g
}

// noteGists fills in the gists of the records that the draft has made, once it will edit them no
// more. A record that is copied for an edit starts without one, so a gist is never out of date.
func (d *Draft) noteGists() {
	for _, u := range differences(d.base.users, d.users) {
		if u != nil && u.edit == d.edit {
			u.gist = gistOf(u)
		}
	}
}

func (u *userRecord) is(id string) bool {
	if n := u.gist.idLength; n > 0 {
		return string(u.gist.id[:n]) == id
	}
	return u.ID == id
}

// recentUsers remembers where one state's tree led for the users who were asked about. It belongs
// to that state, which never changes, so it cannot be out of date.
type recentUsers []atomic.Pointer[userRecord]

// mostRecentUsers bounds what a new state costs, so that a write is as quick in a large tenant.
const mostRecentUsers = 1024

func newRecentUsers(users int) recentUsers {
	return make(recentUsers, slotsFor(min(users, mostRecentUsers)))
}

// userRecord returns nil for an unknown user.
func (s *State) userRecord(id string) *userRecord {
	const probes = 3
	hash, mask := maphash.String(seed, id), uint64(len(s.recent)-1)
	place := &s.recent[hash&mask]
	for i := range uint64(probes) {
		slot := &s.recent[(hash+i)&mask]
		u := slot.Load()
		if u == nil {
			place = slot
			break
		}
		if u.is(id) {
			return u
		}
	}
	u := s.users.get(id)
	if u != nil {
		place.Store(u)
	}
	return u
}
