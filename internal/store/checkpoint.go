package store

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"io"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	jsonv1 "github.com/go-json-experiment/json/v1"
	"github.com/google/uuid"

	"github.com/grantbook/grantbook/ent"
	"github.com/grantbook/grantbook/ent/checkpoint"
	"github.com/grantbook/grantbook/ent/predicate"
	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// Checkpoint describes a stored copy of all of a tenant's entries. Checkpoints only shorten the way
// to the past: the audit log is the history, and any of them may be deleted.
type Checkpoint struct {
	Revision, Volume int64
	// Size counts its entries.
	Size int64
}

// SaveCheckpoint stores the entries that a tenant had at a head. It does nothing if that commit is
// no longer in the history, or has a checkpoint.
func (s *Store) SaveCheckpoint(ctx context.Context, head Head, state *rbac.State) error {
	var packed bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed) // the level is valid
	budget := work.From(ctx)
	size, err := encodeState(meteredWriter{budget, packer}, state)
	if err := errors.Join(err, packer.Close()); err != nil {
		return failure(err)
	}
	budget.Yield()
	return s.transact(ctx, func(w writer) error {
		if known, err := w.Has(ctx, head.ID, head.Version()); !known || err != nil {
			return err
		}
		_, err := inserted(w.tx.Checkpoint.Create().SetTenantID(uuid.UUID(head.ID)).SetID(head.Revision).
			SetVolume(head.Volume).SetSize(size).SetEntries(packed.Bytes()).
			OnConflictColumns(checkpoint.FieldTenantID, checkpoint.FieldID).DoNothing().Exec(ctx))
		return err
	})
}

// encodeState writes the JSON of a state's Entries one at a time, since a list of them all would take as much
// memory as the state. It returns their number.
func encodeState(w io.Writer, state *rbac.State) (size int64, err error) {
	encoder := jsontext.NewEncoder(w, jsonv1.DefaultOptionsV1())
	write := func(tokens ...jsontext.Token) {
		for _, token := range tokens {
			err = cmp.Or(err, encoder.WriteToken(token))
		}
	}
	write(jsontext.BeginObject)
	for kind, entries := range state.EachKind() {
		list, before := kind.Kind != rbac.KindTenant, size
		for entry := range entries {
			if size == before { // a kind with no entries is left out, since an older release may not know it
				if write(jsontext.String(kind.Section)); list {
					write(jsontext.BeginArray)
				}
			}
			size, err = size+1, cmp.Or(err, json.MarshalEncode(encoder, entry))
		}
		if list && size > before {
			write(jsontext.EndArray)
		}
	}
	write(jsontext.EndObject)
	return size, err
}

// CheckpointsAround returns the nearest checkpoints at or before a revision, and after it. Where
// there is none, it is zero.
func (r *Reader) CheckpointsAround(ctx context.Context, id TenantID, revision int64) (before, after Checkpoint, err error) {
	first := func(where predicate.Checkpoint, order entsql.OrderTermOption) (Checkpoint, error) {
		row, err := r.tx.Checkpoint.Query().Where(ofTenant(id), where).Order(checkpoint.ByID(order)).
			Select(checkpoint.FieldVolume, checkpoint.FieldSize).First(ctx)
		if err != nil {
			return Checkpoint{}, failure(ent.MaskNotFound(err))
		}
		return Checkpoint{Revision: row.ID, Volume: row.Volume, Size: row.Size}, nil
	}
	if before, err = first(checkpoint.IDLTE(revision), entsql.OrderDesc()); err == nil {
		after, err = first(checkpoint.IDGT(revision), entsql.OrderAsc())
	}
	return before, after, err
}

// CheckpointEntries reads the entries of the checkpoint at a revision.
func (r *Reader) CheckpointEntries(ctx context.Context, id TenantID, revision int64) (rbac.Entries, error) {
	var entries rbac.Entries
	row, err := r.tx.Checkpoint.Query().Where(ofTenant(id), checkpoint.ID(revision)).Only(ctx)
	if err != nil {
		return entries, failure(err)
	}
	if err := unpack(work.From(ctx), row, &entries); apperr.CodeOf(err) == apperr.Unavailable {
		return entries, err
	} else if err != nil {
		return entries, failure(errors.New("a checkpoint is damaged and can be deleted: " + err.Error())) // so that an EOF is not taken for an outage
	}
	return entries, nil
}

func unpack(budget *work.Budget, row *ent.Checkpoint, entries *rbac.Entries) error {
	unpacker, err := gzip.NewReader(bytes.NewReader(row.Entries))
	if err != nil {
		return err
	}
	return decodeEntries(budget, unpacker, entries)
}
