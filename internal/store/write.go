package store

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"slices"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/grantbook/grantbook/ent"
	"github.com/grantbook/grantbook/ent/deletedtenant"
	"github.com/grantbook/grantbook/ent/tenant"
	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/guard"
)

// eventVolume is what an event costs to replay apart from its entries, counted in entries.
const eventVolume = 3

// Commit is one change with its audit event.
type Commit struct {
	// Event needs no Revision, Mark, Summary, Before or After. Its Time is moved, if need be, to be
	// later than the tenant's last.
	Event  Event
	Change *rbac.Change
	// TokenHash belongs to the one API token that Change adds.
	TokenHash []byte
	// Template is the content of Change.After.Tenant.TemplateVersion. It may be left out when that
	// version has been stored before.
	Template *rbac.Entries
	// Departed is what the guard must remember of the change.
	Departed guard.Departed
	// FirstOfSlug makes CreateTenant refuse a slug whose tenant was deleted.
	FirstOfSlug bool
	// Format raises the tenant's format to at least this. It is for what is new and is no kind of entry,
	// such as a field: the kinds in Change and Template raise it by themselves.
	Format int

	encoded *encodedChange
}

// Tx is a transaction that holds one tenant's lock. It is for one goroutine.
type Tx struct {
	*Reader
	writer writer
	head   Head
	format int
	// failed is the error of a write that stopped half way, after which nothing may be committed.
	failed error
}

// CreateTenant makes a tenant at revision 1 from c.Change.After; CONFLICT if its slug is taken.
func (s *Store) CreateTenant(ctx context.Context, id TenantID, c Commit) (head Head, err error) {
	t := c.Change.After.Tenant
	if t == nil || c.Change.Before.Len() > 0 {
		return Head{}, failure(errors.New("a tenant's first change must add all of it"))
	}
	if err := checkStorable(t.Slug, t.Name, t.Template, t.TemplateVersion); err != nil {
		return Head{}, err
	}
	head = nextHead(Head{ID: id, Slug: t.Slug}, &c)
	head.CreatedAt = head.ChangedAt
	err = s.transact(ctx, func(w writer) error {
		created, err := inserted(w.tx.Tenant.Create().SetID(uuid.UUID(id)).SetSlug(t.Slug).
			SetRevision(head.Revision).SetMark(head.Mark).SetVolume(packVolume(head.Volume, c.format())).
			SetCreatedAt(head.CreatedAt.UnixMicro()).SetChangedAt(head.ChangedAt.UnixMicro()).
			SetName(t.Name).SetTemplate(t.Template).SetTemplateVersion(t.TemplateVersion).SetSuspended(t.Suspended).SetSearch(searchText(t)).
			OnConflictColumns(tenant.FieldSlug).DoNothing().Exec(ctx))
		if err != nil {
			return err
		}
		if !created {
			return &apperr.Error{Code: apperr.Conflict, Details: apperr.Details{Field: "slug"}, Message: "A tenant with the slug \"" + t.Slug + "\" exists. Choose another slug."}
		}
		// Only now, since the insert may have waited for that deletion to commit.
		if head.SlugFreedAt, err = w.slugFreedAt(ctx, t.Slug); err != nil {
			return err
		}
		if c.FirstOfSlug && !head.SlugFreedAt.IsZero() {
			return TenantDeleted(t.Slug)
		}
		return w.save(ctx, firstFormat, head, &c)
	})
	if err != nil {
		return Head{}, err
	}
	return head, nil
}

// Write locks a tenant, runs fn, and commits if fn returns nil; NOT_FOUND if the tenant is gone, and
// UNAVAILABLE if its format is newer than this release. fn must use the store only through its Tx.
func (s *Store) Write(ctx context.Context, id TenantID, fn func(*Tx) error) error {
	return s.writeQueues.run(ctx, queueKey{id, tenant.Table}, func() error {
		return s.transact(ctx, func(w writer) error {
			tx, err := w.lock(ctx, id)
			if err != nil {
				return err
			}
			if err := fn(tx); err != nil {
				return err
			}
			return tx.failed
		})
	})
}

// lock reads a tenant's head and keeps other writers from it. On SQLite, beginning did that.
func (w writer) lock(ctx context.Context, id TenantID) (*Tx, error) {
	var rows []struct {
		ent.Tenant
		DeletedAt *int64 `sql:"deleted_at"`
	}
	query := w.tx.Tenant.Query().Where(tenant.ID(uuid.UUID(id))).
		Select(tenant.FieldID, tenant.FieldSlug, tenant.FieldRevision, tenant.FieldMark, tenant.FieldVolume, tenant.FieldCreatedAt, tenant.FieldChangedAt).
		Modify(withDeletedAt)
	if w.store.postgres() {
		query.Modify(func(s *entsql.Selector) { s.For(entsql.LockNoKeyUpdate) })
	}
	if err := query.Scan(ctx, &rows); err != nil {
		return nil, failure(err)
	}
	if len(rows) == 0 {
		return nil, tenantGone()
	}
	row := &rows[0]
	if err := checkFormat(row.Slug, row.Volume); err != nil {
		return nil, err
	}
	head := headOf(&row.Tenant)
	if row.DeletedAt != nil {
		head.SlugFreedAt = instant(*row.DeletedAt)
	}
	_, format := unpackVolume(row.Volume)
	return &Tx{Reader: w.Reader, writer: w, head: head, format: format}, nil
}

// withDeletedAt also selects when the slug's last tenant was deleted, to save a round trip under the lock.
func withDeletedAt(s *entsql.Selector) {
	builder := entsql.Dialect(s.Dialect())
	deleted := builder.Table(deletedtenant.Table)
	s.AppendSelectExprAs(builder.Select(deleted.C(deletedtenant.FieldDeletedAt)).From(deleted).
		Where(entsql.ColumnsEQ(deleted.C(deletedtenant.FieldID), s.C(tenant.FieldSlug))), deletedtenant.FieldDeletedAt)
}

// Head returns the tenant's head, with what this transaction has committed.
func (tx *Tx) Head() Head { return tx.head }

// Commit writes a change and its event, and returns the new head. They last only if Write succeeds.
func (tx *Tx) Commit(ctx context.Context, c Commit) (Head, error) {
	head, format := nextHead(tx.head, &c), max(tx.format, c.format())
	err := tx.writer.saveHead(ctx, head, format, c.Change.After.Tenant)
	if err == nil {
		err = tx.writer.save(ctx, tx.format, head, &c)
	}
	if err != nil {
		tx.failed = err
		return Head{}, err
	}
	tx.head, tx.format = head, format
	return head, nil
}

// nextHead returns the head after a commit.
func nextHead(head Head, c *Commit) Head {
	at := c.Event.Time
	if at.IsZero() {
		at = time.Now()
	}
	// Replicas' clocks differ, and the past is found by time.
	if at = rbac.Instant(at); head.Revision > 0 && !at.After(head.ChangedAt) {
		at = head.ChangedAt.Add(time.Microsecond)
	}
	var mark [8]byte
	_, _ = rand.Read(mark[:]) // it never fails
	head.Revision++
	head.Mark = int64(binary.BigEndian.Uint64(mark[:]) >> 1)
	head.Volume += int64(eventVolume + c.Change.Before.Len() + c.Change.After.Len())
	head.ChangedAt = at
	return head
}

func (w writer) saveHead(ctx context.Context, head Head, format int, t *rbac.Tenant) error {
	update := w.tx.Tenant.Update().Where(tenant.ID(uuid.UUID(head.ID))).
		SetRevision(head.Revision).SetMark(head.Mark).SetVolume(packVolume(head.Volume, format)).SetChangedAt(head.ChangedAt.UnixMicro())
	if t != nil {
		if t.Slug != head.Slug {
			return apperr.Invalidf("slug", "A tenant's slug never changes. Change its name instead.")
		}
		if err := checkStorable(t.Name, t.Template, t.TemplateVersion); err != nil {
			return err
		}
		update.SetName(t.Name).SetTemplate(t.Template).SetTemplateVersion(t.TemplateVersion).SetSuspended(t.Suspended).SetSearch(searchText(t))
	}
	return failure(update.Exec(ctx))
}

// save writes all of a commit but the tenant's own row.
func (w writer) save(ctx context.Context, formatBefore int, head Head, c *Commit) error {
	if formatBefore == firstFormat && c.format() > firstFormat {
		if err := w.lockOutFirstRelease(ctx, head.ID); err != nil {
			return err
		}
	}
	if err := c.Prepare(nil); err != nil {
		return err
	}
	if err := w.saveEntries(ctx, head.ID, c.Change, c.encoded.summary); err != nil {
		return err
	}
	if err := w.saveDeparted(ctx, head.ID, c.Departed); err != nil {
		return err
	}
	if err := w.saveTokenHash(ctx, head.ID, c); err != nil {
		return err
	}
	if t := c.Change.After.Tenant; t != nil && c.Template != nil {
		if err := w.saveTemplate(ctx, t.TemplateVersion, c.Template); err != nil {
			return err
		}
	}
	return w.saveEvent(ctx, head, c)
}

// DeleteTenant removes the tenant with all its entries and history. Only its slug and the time are kept.
func (tx *Tx) DeleteTenant(ctx context.Context) error {
	ctx = withoutSilenceLimit(ctx)
	for _, t := range slices.Backward(entryTables) {
		rows := entsql.Dialect(tx.store.dialect).Delete(t.name).Where(entsql.EQ(tenantColumn, tx.head.ID))
		if tx.failed = tx.writer.run(ctx, rows); tx.failed != nil {
			return tx.failed
		}
	}
	_, err := tx.writer.tx.Tenant.Delete().Where(tenant.ID(uuid.UUID(tx.head.ID))).Exec(ctx) // the history cascades
	if tx.failed = failure(err); tx.failed == nil {
		tx.failed = tx.writer.freeSlug(ctx, tx.head.Slug, time.Now())
	}
	return tx.failed
}
