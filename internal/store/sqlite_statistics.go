package store

import (
	"context"
	"database/sql"
	"slices"
)

// entryStatistics says, in the form of sqlite_stat1, that a tenant has many rows of a table, and that the index's
// second column leaves few.
const entryStatistics = "1000000 100000 2 1"

// setStatistics makes SQLite use the indexes of the entries' tables. Left to itself, it takes a tenant for ten
// rows, and checks a foreign key by reading them all: for each scope that is deleted, every assignment. Measured
// statistics would say the same on the day before a large import.
func setStatistics(ctx context.Context, db *sql.DB) error {
	const indexes = "SELECT $1 AS tbl, iif(origin = 'pk', $1, name) AS idx, $2 AS stat FROM pragma_index_list($1)"
	// Most starts have nothing to do, and should not wait for the lock. There is no sqlite_stat1 before the first.
	if !slices.ContainsFunc(entryTables, func(t *table) bool {
		var missing bool
		err := db.QueryRowContext(ctx, "SELECT EXISTS ("+indexes+" EXCEPT SELECT * FROM sqlite_stat1)", t.name, entryStatistics).Scan(&missing)
		return missing || err != nil
	}) {
		return nil
	}
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	run := func(query string, args ...any) {
		if err == nil {
			_, err = tx.ExecContext(ctx, query, args...)
		}
	}
	const reload = "ANALYZE sqlite_schema" // which measures nothing, and creates sqlite_stat1
	run(reload)
	for _, t := range entryTables {
		run("DELETE FROM sqlite_stat1 WHERE tbl = $1", t.name)
		run("INSERT INTO sqlite_stat1 "+indexes, t.name, entryStatistics)
	}
	if run(reload); err != nil {
		return err
	}
	return tx.Commit()
}
