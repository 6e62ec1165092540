package store

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/grantbook/grantbook/ent"
	"github.com/grantbook/grantbook/ent/auditevent"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// Point is a commit's place in its tenant's history. The zero Point is before the first.
type Point struct {
	Version
	Volume int64
	Time   time.Time
}

// PointAt returns the last commit at or before an instant.
func (r *Reader) PointAt(ctx context.Context, id TenantID, at time.Time) (Point, error) {
	row, err := r.tx.AuditEvent.Query().Where(ofTenant(id), auditevent.ChangedAtLTE(at.UnixMicro())).Order(auditevent.ByChangedAt(entsql.OrderDesc())).
		Select(auditevent.FieldMark, auditevent.FieldVolume, auditevent.FieldChangedAt).First(ctx)
	if err != nil {
		return Point{}, failure(ent.MaskNotFound(err))
	}
	return Point{Version{row.ID, row.Mark}, row.Volume, instant(row.ChangedAt)}, nil
}

// Has reports whether a commit is in the tenant's history. After a restore, it may no longer be.
func (r *Reader) Has(ctx context.Context, id TenantID, v Version) (bool, error) {
	found, err := r.tx.AuditEvent.Query().Where(ofTenant(id), auditevent.ID(v.Revision), auditevent.Mark(v.Mark)).Exist(ctx)
	return found, failure(err)
}

// Walk calls step with each change that leads from one revision to another. Towards an earlier
// revision, these are the inverses of what was committed, newest first.
func (r *Reader) Walk(ctx context.Context, id TenantID, from, to int64, step func(*rbac.Change)) error {
	was, is, order, next, stride := auditevent.FieldEntriesBefore, auditevent.FieldEntriesAfter, entsql.OrderAsc(), from+1, int64(1)
	if to < from {
		was, is, order, next, stride = is, was, entsql.OrderDesc(), from, -1
	}
	s := span{after: min(from, to), last: max(from, to)}
	missing := s.last - s.after
	// Rows are read one at a time, since each may hold a whole import. ent's queries read all at once.
	events := entsql.Dialect(r.store.dialect).Select(auditevent.FieldID, was, is).From(entsql.Table(auditevent.Table))
	s.of(id)(events)
	auditevent.ByID(order)(events)
	query, args := events.Query()
	err := r.each(ctx, query, args, func(rows *sql.Rows) error {
		var revision int64
		var was, is sql.RawBytes
		if err := rows.Scan(&revision, &was, &is); err != nil {
			return err
		}
		if revision != next {
			return fmt.Errorf("the audit log of tenant %s lacks revision %d", id, next)
		}
		change, err := decodeChange(work.From(ctx), was, is)
		if err != nil {
			return err
		}
		step(&change)
		next, missing = next+stride, missing-1
		return nil
	})
	if err == nil && missing > 0 {
		err = failure(fmt.Errorf("the audit log of tenant %s lacks revision %d", id, next))
	}
	return err
}

// of selects a tenant's events in the span.
func (s span) of(id TenantID) func(*entsql.Selector) {
	return entsql.AndPredicates(ofTenant(id), auditevent.IDGT(s.after), auditevent.IDLTE(s.last))
}
