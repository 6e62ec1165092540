package store

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/grantbook/grantbook/ent"
	"github.com/grantbook/grantbook/ent/refusal"
	"github.com/grantbook/grantbook/ent/tenant"
)

// Anyone who is signed in can cause refusals, so a tenant keeps only the latest, each cut short.
const (
	KeptRefusals    = 1000
	maxRefusalBytes = 1024 // for each field
)

// Refusal is a write that was refused.
type Refusal struct {
	// Seq rises with each refusal in the tenant. The store sets it.
	Seq                                  int64
	Time                                 time.Time
	Actor, Action, Target, Code, Message string
}

// AddRefusal records a refusal, and drops the oldest beyond KeptRefusals.
func (s *Store) AddRefusal(ctx context.Context, id TenantID, f Refusal) error {
	return s.writeQueues.run(ctx, queueKey{id, refusal.Table}, func() error {
		return s.transact(ctx, func(w writer) error {
			if s.postgres() {
				// Not the tenant's lock, or refused writes would hold up the others.
				if err := w.exec(ctx, "SELECT pg_advisory_xact_lock(hashtext('refusals'), hashtext($1)), set_config('synchronous_commit', 'off', true)", id); err != nil {
					return err
				}
			}
			found, err := w.tx.Tenant.Query().Where(tenant.ID(uuid.UUID(id))).Exist(ctx)
			if err != nil {
				return failure(err)
			}
			if !found {
				return tenantGone()
			}
			last, err := w.tx.Refusal.Query().Where(ofTenant(id)).Order(ent.Desc(refusal.FieldID)).FirstID(ctx)
			if ent.MaskNotFound(err) != nil {
				return failure(err)
			}
			short := func(text string) string { return clip(text, maxRefusalBytes) }
			err = w.tx.Refusal.Create().SetTenantID(uuid.UUID(id)).SetID(last + 1).SetRefusedAt(f.Time.UnixMicro()).
				SetActor(short(f.Actor)).SetAction(short(f.Action)).SetTarget(short(f.Target)).
				SetCode(short(f.Code)).SetMessage(short(f.Message)).Exec(ctx)
			if err != nil || last < KeptRefusals {
				return failure(err)
			}
			_, err = w.tx.Refusal.Delete().Where(ofTenant(id), refusal.IDLTE(last+1-KeptRefusals)).Exec(ctx)
			return failure(err)
		})
	})
}

// Refusals lists a page of refusals, newest first: those of one actor unless that is empty, and
// below beforeSeq unless that is zero.
func (s *Store) Refusals(ctx context.Context, id TenantID, actor string, beforeSeq int64, first int) ([]Refusal, error) {
	query := s.readers.Refusal.Query().Where(ofTenant(id)).Order(ent.Desc(refusal.FieldID)).Limit(max(first, 0))
	if actor != "" {
		query.Where(refusal.Actor(clip(actor, maxRefusalBytes)))
	}
	if beforeSeq > 0 {
		query.Where(refusal.IDLT(beforeSeq))
	}
	rows, err := query.All(ctx)
	return convert(rows, func(f *ent.Refusal) Refusal {
		return Refusal{Seq: f.ID, Time: instant(f.RefusedAt), Actor: f.Actor, Action: f.Action, Target: f.Target, Code: f.Code, Message: f.Message}
	}), failure(err)
}
