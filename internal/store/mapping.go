package store

import (
	"iter"

	"github.com/grantbook/grantbook/internal/rbac"
)

// A mapping converts between one kind of entry, E, and ent's entity for its table, Row.
type mapping[E, Row any] struct {
	kind rbac.Kind
	// key is the primary key after the tenant.
	key []string
	// only is a condition that picks the rows that are entries, if not all are.
	only string
	// packed is for a table with a row or more for each user: see readPacked and readPages.
	packed  bool
	list    func(*rbac.Entries) *[]E
	changed func(*rbac.Change) iter.Seq2[*E, *E]
	// identity says which entry it is, starting with the value of the key's first column. The row's
	// id is derived from it, so it is a stored format.
	identity func(*E) []string
	toRow    func(*E) Row
	toEntry  func(*Row, stringPool) E
}

// An entity has the methods that ent/templates/entry_rows.tmpl generates.
type entity[Row any] interface {
	*Row
	EntryTable() (name string, columns []string)
	AppendEntry(values []any) []any
	EntryFields() []any
}

// A table is a mapping without its types, so that all kinds can be saved and loaded in one loop.
type table struct {
	name string
	kind rbac.Kind
	// columns hold the entry. Any others, but for the id and the tenant, are left alone.
	columns, key []string
	only         string
	packed       bool
	// written yields the id, the tenant and the columns' values of each entry that a change adds or updates.
	written func(TenantID, *rbac.Change) iter.Seq[[]any]
	// removed yields the identity of each entry that a change removes.
	removed func(*rbac.Change) iter.Seq[[]string]
	// scanner returns where to put a row's values, a function that then adds its entry to a batch, and one that
	// hands on the last batch.
	scanner func(pool stringPool, add func(*rbac.Entries) error) (fields []any, next, flush func() error)
}

func newTable[E, Row any, Entity entity[Row]](m mapping[E, Row]) *table {
	t := &table{kind: m.kind, key: m.key, only: m.only, packed: m.packed}
	t.name, t.columns = Entity(nil).EntryTable()

	t.written = func(id TenantID, change *rbac.Change) iter.Seq[[]any] {
		return func(yield func([]any) bool) {
			var row Row
			tenant := any(id.String())
			for _, entry := range m.changed(change) {
				if entry == nil {
					continue
				}
				row = m.toRow(entry)
				values := append(make([]any, 0, 2+len(t.columns)), rowID(id, m.kind, m.identity(entry)...).String(), tenant)
				if !yield(Entity(&row).AppendEntry(values)) {
					return
				}
			}
		}
	}

	t.removed = func(change *rbac.Change) iter.Seq[[]string] {
		return func(yield func([]string) bool) {
			for before, after := range m.changed(change) {
				if after == nil && !yield(m.identity(before)) {
					return
				}
			}
		}
	}

	t.scanner = func(pool stringPool, add func(*rbac.Entries) error) ([]any, func() error, func() error) {
		var row Row
		var batch rbac.Entries
		fields, list := Entity(&row).EntryFields(), m.list(&batch)
		flush := func() error {
			err := add(&batch)
			*list = (*list)[:0]
			return err
		}
		return fields, func() error {
			if *list = append(*list, m.toEntry(&row, pool)); len(*list) < loadBatch {
				return nil
			}
			return flush()
		}, flush
	}
	return t
}
