package store

import (
	"context"
	"encoding/hex"
	"errors"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/grantbook/grantbook/ent/apitoken"
	"github.com/grantbook/grantbook/ent/tenant"
	"github.com/grantbook/grantbook/internal/apperr"
)

// saveTokenHash gives the token that a commit adds its hash. Until then it has none that can match.
func (w writer) saveTokenHash(ctx context.Context, id TenantID, c *Commit) error {
	var added []string
	for before, after := range c.Change.APITokens() {
		if before == nil {
			added = append(added, after.ID)
		}
	}
	if len(added) == 0 {
		return nil
	}
	if len(added) > 1 || len(c.TokenHash) == 0 {
		return failure(errors.New("a commit adds one API token at most, and needs its hash"))
	}
	return failure(w.tx.APIToken.Update().Where(ofTenant(id), apitoken.Key(added[0])).SetHash(hex.EncodeToString(c.TokenHash)).Exec(ctx))
}

// FindAPIToken returns the id of the token with a hash, and its tenant's slug; NOT_FOUND if there is
// none. Whether the token is still good is for the tenant's state to say.
func (s *Store) FindAPIToken(ctx context.Context, id TenantID, hash []byte) (slug, tokenID string, err error) {
	err = s.Read(ctx, func(r *Reader) error {
		var rows []struct{ Key, Slug string }
		err := r.tx.APIToken.Query().Where(ofTenant(id), apitoken.Hash(hex.EncodeToString(hash))).Select(apitoken.FieldKey).
			Modify(func(s *entsql.Selector) {
				tenants := entsql.Dialect(s.Dialect()).Table(tenant.Table)
				s.Join(tenants).On(s.C(apitoken.FieldTenantID), tenants.C(tenant.FieldID)).AppendSelect(tenants.C(tenant.FieldSlug))
			}).Scan(ctx, &rows)
		if err != nil {
			return failure(err)
		}
		if len(rows) == 0 {
			return apperr.Errorf(apperr.NotFound, "There is no such API token. It may have been revoked.")
		}
		slug, tokenID = rows[0].Slug, rows[0].Key
		return nil
	})
	return slug, tokenID, err
}

// TouchAPIToken records a use of a token, unless a later one is known. It makes no revision.
func (s *Store) TouchAPIToken(ctx context.Context, id TenantID, tokenID string, at time.Time) error {
	micros := at.UnixMicro()
	return failure(s.writers.APIToken.Update().
		Where(ofTenant(id), apitoken.Key(tokenID), apitoken.Or(apitoken.LastUsedAtIsNil(), apitoken.LastUsedAtLT(micros))).
		SetLastUsedAt(micros).Exec(ctx))
}

// APITokenUse returns the last use of each of a tenant's tokens that has been used, by id.
func (s *Store) APITokenUse(ctx context.Context, id TenantID) (map[string]time.Time, error) {
	rows, err := s.readers.APIToken.Query().Where(ofTenant(id), apitoken.LastUsedAtNotNil()).Select(apitoken.FieldKey, apitoken.FieldLastUsedAt).All(ctx)
	use := make(map[string]time.Time, len(rows))
	for _, row := range rows {
		use[row.Key] = instant(*row.LastUsedAt)
	}
	return use, failure(err)
}
