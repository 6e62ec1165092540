package store

import (
	"context"
	"database/sql"
	"fmt"
	"strconv"
	"strings"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/grantbook/grantbook/ent"
	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// loadBatch is how many rows are handed on at once.
const loadBatch = 1024

// Load reads all of a tenant's entries, and hands them on some at a time, in lists that it then uses again.
// The kinds come in order, and their entries in none. An error from add ends it. What add was given is the
// tenant only if Load returns no error.
func (r *Reader) Load(ctx context.Context, id TenantID, add func(*rbac.Entries) error) error {
	row, err := r.tx.Tenant.Get(ctx, uuid.UUID(id))
	if ent.IsNotFound(err) {
		return tenantGone()
	}
	if err != nil {
		return failure(err)
	}
	if err := checkFormat(row.Slug, row.Volume); err != nil {
		return err
	}
	if err := add(&rbac.Entries{Tenant: new(tenantOf(row))}); err != nil {
		return err
	}
	return r.loadTables(ctx, id, add)
}

func (r *Reader) loadTables(ctx context.Context, id TenantID, add func(*rbac.Entries) error) error {
	pool := stringPool{}
	for _, t := range entryTables {
		if err := r.loadTable(ctx, id, t, pool, add); err != nil {
			return err
		}
	}
	// Last, when no table that was read can be dropped any more.
	return r.checkRestored(ctx, afterLoad)
}

func (r *Reader) loadTable(ctx context.Context, id TenantID, t *table, pool stringPool, add func(*rbac.Entries) error) error {
	where := entsql.EQ(tenantColumn, id)
	if t.only != "" {
		where = entsql.And(where, entsql.ExprP(t.only))
	}
	fields, next, flush := t.scanner(pool, func(batch *rbac.Entries) error {
		work.From(ctx).Spend(stepsPerRow * batch.Len())
		if err := checkEnums(batch); err != nil {
			return err
		}
		return add(batch)
	})
	read := r.readColumns
	if t.packed && r.store.postgres() {
		read = r.readPacked
	} else if t.packed {
		read = r.readPages
	}
	if err := read(ctx, t, where, fields, next); err != nil {
		return err
	}
	return flush()
}

// readColumns scans each row into the fields, and then calls next.
func (r *Reader) readColumns(ctx context.Context, t *table, where *entsql.Predicate, fields []any, next func() error) error {
	query, args := entsql.Dialect(r.store.dialect).Select(t.columns...).From(entsql.Table(t.name)).Where(where).Query()
	return r.each(ctx, query, args, func(rows *sql.Rows) error {
		if err := rows.Scan(fields...); err != nil {
			return err
		}
		return next()
	})
}

// separator is ASCII's unit separator. No key has it, but free text may.
const separator = "\x1f"

// unpackValue is Scan for a value that the database has joined with others.
func unpackValue(value string, field any) (err error) {
	switch field := field.(type) {
	case *string:
		*field = value
	case *bool:
		*field, err = strconv.ParseBool(value)
	case **int64:
		if *field = nil; value != "" {
			*field = new(int64)
			**field, err = strconv.ParseInt(value, 10, 64)
		}
	case sql.Scanner: // an optional text
		err = field.Scan(value)
	default:
		err = fmt.Errorf("a packed row cannot have a %T", field)
	}
	return err
}

// Warm loads a tenant that does not exist, so that the first real one need not wait for a connection,
// nor for the database to read up on the tables.
func (s *Store) Warm(ctx context.Context) error {
	return s.Read(ctx, func(r *Reader) error {
		if _, err := r.Head(ctx, ""); apperr.CodeOf(err) != apperr.NotFound {
			return err
		}
		return r.loadTables(ctx, TenantID{}, func(*rbac.Entries) error { return nil })
	})
}

// A stringPool keeps one copy of each text that many rows repeat, since entries stay in memory.
type stringPool map[string]string

func (p stringPool) intern(text string) string {
	if text == "" {
		return ""
	}
	kept, ok := p[text]
	if !ok {
		kept = strings.Clone(text) // it may be a part of a packed row
		p[kept] = kept
	}
	return kept
}
