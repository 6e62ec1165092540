package rbac

import (
	"cmp"
	"fmt"
	"iter"
	"reflect"
	"slices"
)

// A description says all that the rest of Grantbook needs to know of one kind of entry. The diff,
// replay, cascades, summaries, the audit log and the guard work from it, and keep no list of
// kinds themselves. Every field is required unless it says otherwise.
type description[E any] struct {
	Description

	// list and setList reach the kind's part of Entries.
	list    func(*Entries) []E
	setList func(*Entries, []E)
	// key identifies an entry. Its Kind is filled in.
	key func(*E) Ref
	// equal compares two versions of one entry.
	equal func(a, b *E) bool
	// differences yields, in key order, at least the entries that differ. A missing side is nil.
	differences func(before, after *Rules) iter.Seq2[*E, *E]
	put         func(*Draft, E)
	// remove takes entries away, and nothing with them.
	remove func(*Draft, []E)

	// references points at the fields that name other entries.
	references func(*E) []reference
	// needs lists what the level rule checks for an entry that a change gives, or takes away.
	needs func(entry *E, taken bool) []Need
	// affects says whose access a change of the entry can alter.
	affects func(before, after *E) audience

	// directory is for a kind whose entries people name by a key that they choose.
	directory func(*Rules) directory
	// referring is optional. It uses an index to find at least the entries that name one of some keys.
	referring func(r *Rules, target Kind, keys []string) (entries []E, indexed bool)
	// pointless is optional. It says that an entry which has lost references should go too.
	pointless func(*E) bool

	// keyParts is filled in. It gives each part of the key that names another entry as that entry's kind.
	keyParts Ref
}

// Description is the part of a kind's description that other packages read.
type Description struct {
	Kind Kind
	// Section is the kind's name in the JSON of Entries.
	Section string
	// Format is the first stored format that has the kind. A release that knows only earlier ones must
	// not serve a tenant with such an entry.
	Format int
	// Readers are the built-in permissions with which some query gives every entry of the kind. The first
	// is the one to ask an admin for. Only the tenant, which every caller may read, has none.
	Readers []string

	// Label and Labels are what the console calls one entry and several.
	Label, Labels string
	// Title identifies an entry by its keys, and Phrase by its names. In both, {role} stands for the field
	// of that JSON name, and a part in [brackets] is left out when its field is empty. Each ends with a field.
	Title, Phrase string

	// These are filled in. Type is the entry's struct, whose tags describe its fields: see model.go. Keyed
	// says that the kind has a directory.
	Type  reflect.Type
	Keyed bool
}

// A reference is a field that names entries of another kind: either one or many.
type reference struct {
	to       Kind
	one      *string
	many     *[]string
	onDelete onDelete
}

// onDelete is what happens to an entry when one that it names is deleted.
type onDelete int

const (
	dropKey     onDelete = iota // the field forgets the key
	deleteEntry                 // the entry goes too
	refuse                      // nothing, so that Build refuses the draft
)

func (r reference) keys() []string {
	if r.one != nil {
		return []string{*r.one}
	}
	return *r.many
}

// Need is a permission, role or user whose level an actor must reach, at a scope.
type Need struct {
	Kind       Kind
	Key, Scope string
	// Below also counts a user's roles in the scopes below.
	Below bool
}

// An audience is the users whose access a change can alter. The zero value is nobody.
type audience struct {
	everybody bool
	user      string
	// role stands for all who have it, and scope for all with an entry at it or above it.
	role, scope string
	// permission, if set, is the only one concerned, with what it implies.
	permission string
	// modules, if set, says the same of the permissions that go off with these modules, which spaces separate.
	modules string
}

func (who audience) nobody() bool { return who == audience{permission: who.permission} }

// anyKind is a description without its type.
type anyKind interface {
	described() Description
	keyKinds() Ref
	directoryIn(*Rules) directory
	count(*Entries) int
	putAll(*Draft, *Entries)
	diff(before, after *Rules, into *Change)
	all(*Rules) iter.Seq[any]
	differs(before, after *Rules) bool
	changes(*Change) iter.Seq[EntryChange]
	replayRemovals(*Draft, *Change)
	cascade(d *Draft, target Kind, gone []string)
	filter(from, into *Entries, keep func(Ref) bool)
	eachKey(e *Entries, visit func(Kind, string))
	eachAddedOrRemoved(before, after *Rules, visit keyVisitor)
	eachNeed(e *Entries, taken bool, visit func(Need))
	eachAudience(c *Change, visit func(audience))
}

// Descriptions lists every kind of entry. A kind comes after those that it names.
func Descriptions() []Description {
	list := make([]Description, len(kinds))
	for i, k := range kinds {
		list[i] = k.described()
	}
	return list
}

// describe refuses a description that leaves something out.
func describe[E any](d description[E]) *description[E] {
	d.Type, d.Keyed = reflect.TypeFor[E](), d.directory != nil
	optional := []string{"directory", "Keyed", "referring", "pointless", "keyParts"}
	if d.Kind == KindTenant {
		optional = append(optional, "Readers")
	}
	for _, field := range reflect.VisibleFields(reflect.TypeOf(d)) {
		if !slices.Contains(optional, field.Name) && reflect.ValueOf(d).FieldByIndex(field.Index).IsZero() {
			panic(fmt.Sprintf("rbac: the description of %q has no %s", d.Kind, field.Name))
		}
	}
	var entry E
	for _, r := range d.references(&entry) {
		if r.one != nil {
			*r.one = string(r.to)
		}
	}
	d.keyParts = d.key(&entry)
	return &d
}

// undescribed returns the JSON names of a struct's fields that no description covers.
func undescribed(entries reflect.Type) (sections []string) {
	for field := range entries.Fields() {
		section := JSONName(field)
		if !slices.ContainsFunc(Descriptions(), func(d Description) bool { return d.Section == section }) {
			sections = append(sections, section)
		}
	}
	return sections
}

func (k *description[E]) described() Description { return k.Description }

func (k *description[E]) directoryIn(r *Rules) directory { return k.directory(r) }

func (k *description[E]) keyKinds() Ref { return k.keyParts }

func (k *description[E]) ref(entry *E) Ref {
	ref := k.key(entry)
	ref.Kind = k.Kind
	return ref
}

func (k *description[E]) compare(a, b *E) int {
	if k.Kind == KindTenant {
		return 0 // there is only one
	}
	x, y := k.key(a), k.key(b)
	return cmp.Or(cmp.Compare(x.Key, y.Key), cmp.Compare(x.Item, y.Item), cmp.Compare(x.Scope, y.Scope))
}

// changed yields the kind's changed entries, before and after.
func (k *description[E]) changed(c *Change) iter.Seq2[*E, *E] {
	return pairs(k.list(&c.Before), k.list(&c.After), k.compare)
}

func (k *description[E]) count(e *Entries) int { return len(k.list(e)) }

func (k *description[E]) putAll(d *Draft, e *Entries) {
	for _, entry := range k.list(e) {
		k.put(d, entry)
	}
}

func (k *description[E]) all(r *Rules) iter.Seq[any] {
	return listed(r, func(yield func(any) bool) {
		k.differences(&Rules{}, r)(func(_, entry *E) bool { return yield(entry) })
	})
}

func (k *description[E]) diff(before, after *Rules, into *Change) {
	var was, is chunks[E]
	for old, now := range k.differences(before, after) {
		after.spend(stepsPerLookup)
		if old != nil && now != nil && k.equal(old, now) {
			continue
		}
		if old != nil {
			was.add(*old)
		}
		if now != nil {
			is.add(*now)
		}
	}
	k.setList(&into.Before, was.list())
	k.setList(&into.After, is.list())
}

func (k *description[E]) differs(before, after *Rules) bool {
	for old, now := range k.differences(before, after) {
		after.spend(stepsPerLookup)
		if (old == nil) != (now == nil) || old != nil && !k.equal(old, now) {
			return true
		}
	}
	return false
}

func (k *description[E]) changes(c *Change) iter.Seq[EntryChange] {
	return func(yield func(EntryChange) bool) {
		for old, now := range k.changed(c) {
			change := EntryChange{Ref: k.ref(cmp.Or(now, old))}
			if old != nil {
				change.Before = old
			}
			if now != nil {
				change.After = now
			}
			if !yield(change) {
				return
			}
		}
	}
}

func (k *description[E]) replayRemovals(d *Draft, c *Change) {
	var gone []E
	removed(k.changed(c), func(entry *E) { gone = append(gone, *entry) })
	k.remove(d, gone)
}

func (k *description[E]) filter(from, into *Entries, keep func(Ref) bool) {
	list, goes := k.list(from), func(entry E) bool { return !keep(k.ref(&entry)) }
	if slices.ContainsFunc(list, goes) {
		list = slices.DeleteFunc(slices.Clone(list), goes)
	}
	k.setList(into, list)
}

func (k *description[E]) eachKey(e *Entries, visit func(Kind, string)) {
	list := k.list(e)
	for i := range list {
		visit(k.Kind, k.key(&list[i]).Key)
		for _, r := range k.references(&list[i]) {
			each(r.keys(), func(key string) { visit(r.to, key) })
		}
	}
}

func (k *description[E]) eachNeed(e *Entries, taken bool, visit func(Need)) {
	list := k.list(e)
	for i := range list {
		each(k.needs(&list[i], taken), visit)
	}
}

func (k *description[E]) eachAudience(c *Change, visit func(audience)) {
	for old, now := range k.changed(c) {
		visit(k.affects(old, now))
	}
}
