package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"entgo.io/ent/dialect"
	"github.com/pressly/goose/v3"
	"modernc.org/sqlite"

	"github.com/grantbook/grantbook/internal/apperr"
)

const (
	sqliteReaders = 10
	// A write waits this long for another process's, which may be a large import.
	sqliteWriter = "_txlock=immediate&_pragma=busy_timeout(30000)&_pragma=foreign_keys(1)&_pragma=synchronous(FULL)" +
		"&_pragma=cache_size(-16384)&_pragma=journal_size_limit(67108864)"
	sqliteReader = "_pragma=busy_timeout(3000)"
)

func openSQLite(ctx context.Context, path string, noMigration bool) (*Store, error) {
	const advice = "Check that the folder exists and is writable, and that the file is Grantbook's."
	if path == "" || path == ":memory:" {
		return nil, apperr.Invalidf("database", "SQLite needs a file: write sqlite:PATH, such as sqlite:grantbook.db.")
	}
	path, err := filepath.Abs(path)
	if err == nil && noMigration {
		if _, err = os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			return nil, apperr.Errorf(apperr.NotFound, "There is no database at %s. Check the path, or start the server once to create it.", path)
		}
	} else if err == nil {
		err = createPrivate(path)
	}
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, startFailure(err, advice)
	}
	writer, writerErr := sqlite.NewConnector(sqliteURI(path, sqliteWriter))
	reader, readerErr := sqlite.NewConnector(sqliteURI(path, sqliteReader))
	if err := errors.Join(writerErr, readerErr); err != nil {
		return nil, startFailure(err, advice)
	}
	if err := migrateSQLite(ctx, writer, noMigration); err != nil {
		return nil, startFailure(err, advice)
	}
	writers := pool(writer, 1)
	if !noMigration {
		if err = useWAL(ctx, writers); err == nil {
			err = setStatistics(ctx, writers)
		}
		if err != nil {
			_ = writers.Close()
			return nil, startFailure(err, advice)
		}
	}
	return &Store{
		dialect:       dialect.SQLite,
		readers:       client(dialect.SQLite, pool(reader, sqliteReaders)),
		writers:       client(dialect.SQLite, writers),
		versions:      newSQLiteLookup(reader, versionQuery),
		backendTokens: newSQLiteLookup(reader, backendTokenQuery),
	}, nil
}

func migrateSQLite(ctx context.Context, connector driver.Connector, noMigration bool) error {
	db := migrationPool(connector)
	defer func() { _ = db.Close() }()
	_, err := migrate(ctx, db, migrationTarget{
		dialect: goose.DialectSQLite3, files: migrationFiles("sqlite"), begin: "BEGIN IMMEDIATE", version: sqliteVersion,
	}, noMigration)
	return err
}

func sqliteVersion(ctx context.Context, db *sql.DB) (schemaVersion, error) {
	var versioned bool
	if err := db.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM sqlite_schema WHERE name = $1)", versionTable).Scan(&versioned); err != nil || !versioned {
		return schemaVersion{}, err
	}
	return readSchemaVersion(ctx, db, versionTable)
}

func pool(connector driver.Connector, size int) *sql.DB {
	db := sql.OpenDB(connector)
	db.SetMaxOpenConns(size)
	db.SetMaxIdleConns(size)
	return db
}

// createPrivate makes an empty file that only its owner can read, since a database holds the signing
// key. It never opens one that exists: closing that would drop the process's locks on it.
func createPrivate(path string) error {
	file, err := os.OpenFile(filepath.Clean(path), os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return file.Close()
}

func sqliteURI(path, options string) string {
	path = "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")
	return (&url.URL{Scheme: "file", Path: path, RawQuery: options}).String()
}

// useWAL lets readers run beside the writer. The switch does not wait for other processes by itself.
func useWAL(ctx context.Context, db *sql.DB) error {
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(20 * time.Millisecond) {
		_, err := db.ExecContext(ctx, "PRAGMA journal_mode = WAL")
		if err == nil || !transient(err) || ctx.Err() != nil || time.Now().After(deadline) {
			return err
		}
	}
}
