package policy

import (
	"iter"

	"github.com/grantbook/grantbook/internal/rbac"
)

// A file does not keep its users as entries, which would be one more copy of a large tenant. They are read once
// for their faults, and again from the document whenever they are needed.

// userEntries is one user with their assignments and overrides.
type userEntries struct {
	rbac.Entries
	// places has the nodes of the assignments and overrides.
	places map[rbac.Ref]node
}

// eachUser yields the users in the order of the file. Each is good until the next is asked for.
func (f *File) eachUser() iter.Seq[*userEntries] {
	return func(yield func(*userEntries) bool) {
		r := f.rereader()
		for _, n := range f.users {
			if !yield(r.reread(n)) {
				return
			}
		}
	}
}

// rereader returns a reader whose faults, which Parse has reported, go nowhere.
func (f *File) rereader() *reader { return &reader{file: &File{nullKeys: f.nullKeys}} }

func (r *reader) reread(user node) *userEntries {
	rec, _ := r.record(user, &userSpec)
	r.user(rec.values[0].resolve().text(), rec)
	return &r.lastUser
}

func (u *userEntries) reset() {
	// A map that one user has made large would be slow to clear for all the others.
	if u.places == nil || len(u.places) > 8 {
		u.places = map[rbac.Ref]node{}
	}
	clear(u.places)
	u.Users, u.Assignments, u.Overrides = u.Users[:0], u.Assignments[:0], u.Overrides[:0]
}

func (r *reader) user(id string, rec record) {
	entries := &r.lastUser
	entries.reset()
	entries.Users = append(entries.Users, rbac.User{
		ID: id, Name: rec.text("name"), Email: rec.text("email"), Department: rec.text("department"), Office: rec.text("office"),
		Active: rec.boolean("active", true),
		Kind:   rbac.UserKind(rec.choice("kind", string(rbac.Member), string(rbac.Member), string(rbac.Guest), string(rbac.Service))),
	})
	r.readLinks(rec, "roles", rbac.Ref{Kind: rbac.KindAssignment, Key: id}, &assignmentSpec, func(ref rbac.Ref, link record) {
		entries.Assignments = append(entries.Assignments, rbac.Assignment{User: id, Role: ref.Item, Scope: ref.Scope, Window: link.window()})
	})
	overrides := func(field string, effect rbac.Effect) {
		r.readLinks(rec, field, rbac.Ref{Kind: rbac.KindOverride, Key: id}, &overrideSpec, func(ref rbac.Ref, link record) {
			entries.Overrides = append(entries.Overrides, rbac.Override{
				User: id, Permission: ref.Item, Effect: effect, Scope: ref.Scope, Window: link.window(), Reason: link.text("reason"),
			})
		})
	}
	overrides("grants", rbac.Grant)
	overrides("denies", rbac.Deny)
}

// readLinks reads a user's assignments or overrides. A bare key is short for a mapping with only that key.
func (r *reader) readLinks(user record, field string, ref rbac.Ref, s *mappingSpec, read func(rbac.Ref, record)) {
	for item := range user.list(field) {
		var ok bool
		var link record
		if item.resolve().kind() == scalarNode {
			link = record{reader: r, spec: s, node: item, values: make([]node, len(s.fields))}
			link.values[0] = item
		} else if link, ok = r.record(item, s); !ok {
			continue
		}
		if ref.Item, ok = link.identity(); !ok {
			continue
		}
		if ref.Scope = link.reference("scope", rbac.KindScope); !r.isRepeated(item, r.lastUser.places[ref], ref.Kind, field, ref.Item) {
			r.lastUser.places[ref] = item
			read(ref, link)
		}
	}
}
