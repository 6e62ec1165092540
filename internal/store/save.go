package store

import (
	"context"
	"iter"
	"slices"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/grantbook/grantbook/internal/rbac"
)

const (
	// batchRows keeps a statement below SQLite's limit of 32,766 arguments. Smaller ones are slower there, since
	// each saves every page that it changes, to be able to undo itself.
	batchRows = 1800
	// manyRows is enough new rows to make what PostgreSQL's planner believes of a table wrong.
	manyRows = 2000
)

// saveEntries makes the entries' rows follow a change. Writing parents first and removing children
// first keeps every reference whole at each step.
func (w writer) saveEntries(ctx context.Context, id TenantID, change *rbac.Change, summary []rbac.Count) error {
	counts := map[rbac.Kind]rbac.Count{}
	for _, count := range summary {
		counts[count.Kind] = count
	}
	for _, t := range entryTables {
		if count := counts[t.kind]; count.Added+count.Updated > 0 {
			if err := w.put(ctx, id, t, change, count); err != nil {
				return err
			}
		}
	}
	for _, t := range slices.Backward(entryTables) {
		if counts[t.kind].Removed > 0 {
			if err := w.remove(ctx, id, t, change); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w writer) put(ctx context.Context, id TenantID, t *table, change *rbac.Change, count rbac.Count) error {
	var query string
	var args []any
	for batch := range batches(t.written(id, change)) {
		if query == "" || len(batch) < batchRows { // all full batches have the same text
			query = w.putQuery(t, len(batch), count.Updated > 0)
		}
		args = args[:0]
		for _, values := range batch {
			args = append(args, values...)
		}
		if err := checkStorable(args...); err != nil {
			return err
		}
		if err := w.exec(ctx, query, args...); err != nil {
			return err
		}
	}
	return w.analyze(ctx, t.name, count.Added)
}

// putQuery is the statement that inserts some rows, or with replace also overwrites those that exist.
func (w writer) putQuery(t *table, rows int, replace bool) string {
	columns := append([]string{"id", tenantColumn}, t.columns...)
	insert, placeholders := w.insert(t.name, columns...), slices.Repeat([]any{""}, len(columns))
	for range rows {
		insert.Values(placeholders...)
	}
	if replace {
		insert.OnConflict(entsql.ConflictColumns(append([]string{tenantColumn}, t.key...)...), entsql.ResolveWith(func(set *entsql.UpdateSet) {
			for _, column := range t.columns {
				if !slices.Contains(t.key, column) {
					set.SetExcluded(column)
				}
			}
		}))
	}
	query, _ := insert.Query()
	return query
}

// remove finds rows by the first column of their key, and tells them apart by their ids.
func (w writer) remove(ctx context.Context, id TenantID, t *table, change *rbac.Change) error {
	for batch := range batches(t.removed(change)) {
		var keys, ids []any
		for _, identity := range batch {
			keys, ids = append(keys, identity[0]), append(ids, rowID(id, t.kind, identity...).String())
		}
		// The id is hidden from the index, which would otherwise be searched for every key with every id.
		byID := entsql.P(func(b *entsql.Builder) { b.WriteString("id || '' IN (").Args(ids...).WriteByte(')') })
		where := entsql.And(entsql.EQ(tenantColumn, id), entsql.In(t.key[0], slices.Compact(keys)...), byID)
		if err := w.run(ctx, entsql.Dialect(w.store.dialect).Delete(t.name).Where(where)); err != nil {
			return err
		}
	}
	return nil
}

// analyze tells PostgreSQL that a table has grown. Otherwise it goes on checking foreign keys with
// plans that it made when the table was tiny, and scans the whole table for each row.
func (w writer) analyze(ctx context.Context, table string, added int) error {
	if !w.store.postgres() || added < manyRows {
		return nil
	}
	return w.exec(ctx, "ANALYZE (SKIP_LOCKED) "+table+"; DISCARD PLANS")
}

// batches groups rows for one statement each. A batch is good until the next is asked for.
func batches[R any](rows iter.Seq[R]) iter.Seq[[]R] {
	return func(yield func([]R) bool) {
		var batch []R
		for row := range rows {
			if batch = append(batch, row); len(batch) == batchRows {
				if !yield(batch) {
					return
				}
				batch = batch[:0]
			}
		}
		if len(batch) > 0 {
			yield(batch)
		}
	}
}
