package store

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/grantbook/grantbook/ent"
	"github.com/grantbook/grantbook/ent/template"
	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
)

// Template returns a version of a template that some tenant was given; NOT_FOUND if none was.
func (s *Store) Template(ctx context.Context, version string) (rbac.Entries, error) {
	return templateEntries(s.readers.Template.Get(ctx, version))
}

// Template is [Store.Template] within the transaction.
func (r *Reader) Template(ctx context.Context, version string) (rbac.Entries, error) {
	return templateEntries(r.tx.Template.Get(ctx, version))
}

func templateEntries(row *ent.Template, err error) (rbac.Entries, error) {
	var entries rbac.Entries
	if ent.IsNotFound(err) {
		return entries, apperr.Errorf(apperr.NotFound, "The version of the template that this tenant came from is not stored. Reset the tenant to its defaults.")
	}
	if err == nil {
		err = decodeEntries(nil, strings.NewReader(row.Entries), &entries)
	}
	return entries, failure(err)
}

func (w writer) saveTemplate(ctx context.Context, version string, entries *rbac.Entries) error {
	if known, err := w.tx.Template.Query().Where(template.ID(version)).Exist(ctx); known || err != nil {
		return failure(err)
	}
	content, err := json.Marshal(entries)
	if err != nil {
		return failure(err)
	}
	_, err = inserted(w.tx.Template.Create().SetID(version).SetEntries(string(content)).OnConflictColumns(template.FieldID).DoNothing().Exec(ctx))
	return err
}
