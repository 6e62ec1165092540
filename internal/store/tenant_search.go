package store

import (
	"context"
	"database/sql"
	"slices"
	"strings"
	"unicode/utf8"

	entsql "entgo.io/ent/dialect/sql"
	"golang.org/x/text/unicode/norm"

	"github.com/grantbook/grantbook/ent"
	"github.com/grantbook/grantbook/ent/tenant"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/rbac"
)

// TenantFilter says which tenants to list.
type TenantFilter struct {
	// Search is a part of the slug or name. Both sides are folded.
	Search, Template string
	// After is the slug that the page starts after, and First the most rows that it has.
	After string
	First int
}

// TenantRow is a tenant without its entries.
type TenantRow struct {
	Head
	Tenant rbac.Tenant
}

// Tenants lists a page of tenants in the byte order of their slugs, and counts those on all pages.
func (s *Store) Tenants(ctx context.Context, filter TenantFilter) (rows []TenantRow, total int, err error) {
	if err := checkStorable(filter.Search, filter.Template, filter.After); err != nil {
		return nil, 0, err
	}
	err = s.Read(ctx, func(r *Reader) error {
		matching := r.tx.Tenant.Query()
		if filter.Template != "" {
			matching.Where(tenant.Template(filter.Template))
		}
		if fold.Text(filter.Search) == "" {
			total, err = matching.Clone().Count(ctx)
		} else {
			var slugs []string
			slugs, total, err = r.searchTenants(ctx, filter)
			matching.Where(tenant.SlugIn(slugs...))
		}
		if err != nil {
			return failure(err)
		}
		page, err := matching.Where(tenant.SlugGT(filter.After)).Order(tenant.BySlug()).Limit(max(filter.First, 0)).All(ctx)
		rows = convert(page, func(row *ent.Tenant) TenantRow { return TenantRow{headOf(row), tenantOf(row)} })
		return failure(err)
	})
	return rows, total, err
}

// searchText is the value of the search column. It is lower-cased and not folded, because replicas
// of earlier releases write it and search it in that form.
func searchText(t *rbac.Tenant) string { return strings.ToLower(t.Slug + "\n" + t.Name) }

// searchTenants returns the slugs on one page of a search, and counts the matches on all pages.
//
// Neither database can fold, but lower-casing folds a word of ASCII. So the database rules out the
// ASCII rows that lack the longest word of the search, and the rest are folded here.
func (r *Reader) searchTenants(ctx context.Context, filter TenantFilter) (page []string, total int, err error) {
	word := slices.MaxFunc(strings.Split(fold.Text(filter.Search), " "), func(a, b string) int { return len(a) - len(b) })
	// The rows are scanned here, since ent's queries take longer: see BenchmarkEntSearch.
	candidates := entsql.Dialect(r.store.dialect).Select(tenant.FieldSlug, tenant.FieldName).From(entsql.Table(tenant.Table)).OrderBy(tenant.FieldSlug)
	r.mayContain(word)(candidates)
	if filter.Template != "" {
		tenant.Template(filter.Template)(candidates)
	}
	query, args := candidates.Query()
	matches := fold.NewSearch(nil, filter.Search).Finds
	err = r.each(ctx, query, args, func(rows *sql.Rows) error {
		var slug, name string
		if err := rows.Scan(&slug, &name); err != nil || !matches(slug, name) {
			return err
		}
		total++
		if slug > filter.After && len(page) < filter.First {
			page = append(page, slug)
		}
		return nil
	})
	return page, total, err
}

// mayContain selects the tenants whose search column has a word, or anything that is not ASCII.
func (r *Reader) mayContain(word string) func(*entsql.Selector) {
	const notASCII = "[^ -~\n]"
	position, matches, pattern := "instr", " GLOB ", "*"+notASCII+"*"
	if r.store.postgres() {
		position, matches, pattern = "strpos", " ~ ", notASCII
	}
	return func(s *entsql.Selector) {
		s.Where(entsql.Or(
			entsql.P(func(b *entsql.Builder) {
				b.WriteString(position + "(").Ident(tenant.FieldSearch).Comma().Arg(word).WriteString(") > 0")
			}),
			entsql.P(func(b *entsql.Builder) { b.Ident(tenant.FieldSearch).WriteString(matches).Arg(pattern) }),
		))
	}
}

// SlugLike returns a tenant's slug that looks the same as this one, or "". That is the slug itself,
// if a tenant has it.
func (s *Store) SlugLike(ctx context.Context, slug string) (found string, err error) {
	if err := checkStorable(slug); err != nil {
		return "", err
	}
	appearance := fold.Appearance(slug)
	err = s.Read(ctx, func(r *Reader) error {
		candidates, err := r.tx.Tenant.Query().Where(mayLookLike(appearance)).Select(tenant.FieldSlug).Strings(ctx)
		for _, other := range candidates {
			if found != slug && fold.Appearance(other) == appearance {
				found = other
			}
		}
		return failure(err)
	})
	return found, err
}

// mayLookLike selects the slugs that could have an appearance, as ranges of the slugs' index. Such a
// slug is the appearance itself, or agrees with it up to a character that is not ASCII.
func mayLookLike(appearance string) func(*entsql.Selector) {
	ranges := []*entsql.Predicate{entsql.EQ(tenant.FieldSlug, appearance)}
	letters := norm.NFD.String(appearance)
	for n := range min(len(letters), rbac.MaxKey) + 1 {
		ranges = append(ranges, entsql.And(
			entsql.GTE(tenant.FieldSlug, letters[:n]+string(rune(utf8.RuneSelf))), entsql.LT(tenant.FieldSlug, letters[:n]+string(utf8.MaxRune))))
		if n < len(letters) && letters[n] >= utf8.RuneSelf {
			break
		}
	}
	return func(selector *entsql.Selector) { selector.Where(entsql.Or(ranges...)) }
}
