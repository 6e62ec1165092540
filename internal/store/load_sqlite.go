package store

import (
	"context"
	"fmt"
	"slices"
	"strings"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/grantbook/grantbook/internal/work"
)

// pageRows is the most rows that SQLite joins at once, which takes a few milliseconds.
const pageRows = 4096

// A joinedPage has some rows as one text for each column. NULL is the empty text.
type joinedPage struct {
	where   *entsql.Predicate
	rows    int
	columns []string
	// byColumns marks rows that could not be joined: they are too many, or have the separator in a value.
	byColumns bool
}

// readPages is readColumns, but has SQLite join the rows page by page, since the driver takes longer to fetch
// a value than SQLite takes to find it. SQLite works on one page while the page before is unpacked.
func (r *Reader) readPages(ctx context.Context, t *table, where *entsql.Predicate, fields []any, next func() error) (err error) {
	pages := pager{Reader: r, table: t, where: where, rest: where}
	page, err := pages.next(ctx)
	for page != nil && err == nil {
		current := page
		if current.byColumns {
			if err = r.readColumns(ctx, t, current.where, fields, next); err == nil {
				page, err = pages.next(ctx)
			}
			continue
		}
		var scanErr error
		work.Both(func() { page, err = pages.next(ctx) }, func() { scanErr = current.scan(fields, next) })
		if scanErr != nil {
			return failure(scanErr)
		}
	}
	return err
}

func (p *joinedPage) scan(fields []any, next func() error) error {
	for range p.rows {
		for i, field := range fields {
			var value string
			value, p.columns[i], _ = strings.Cut(p.columns[i], separator)
			if err := unpackValue(value, field); err != nil {
				return err
			}
		}
		if err := next(); err != nil {
			return err
		}
	}
	return nil
}

// A pager divides a table's rows by the first column of their key.
type pager struct {
	*Reader
	table *table
	// rest picks the rows that are left, from the key first on. It is nil at the end.
	where, rest *entsql.Predicate
	first       string
}

// next returns nil after the last page.
func (p *pager) next(ctx context.Context) (*joinedPage, error) {
	rest, key := p.rest, p.table.key[0]
	if rest == nil {
		return nil, nil
	}
	var end string
	query, args := p.selector(rest).Select(key).OrderBy(key).Limit(1).Offset(pageRows).Query()
	switch more, err := p.one(ctx, query, args, &end); {
	case err != nil:
		return nil, err
	case !more:
		p.rest = nil
		return p.join(ctx, rest)
	case end == p.first:
		p.rest = entsql.And(p.where, entsql.GT(key, end))
		return &joinedPage{where: entsql.And(p.where, entsql.EQ(key, end)), byColumns: true}, nil
	default:
		p.rest, p.first = entsql.And(p.where, entsql.GTE(key, end)), end
		return p.join(ctx, entsql.And(rest, entsql.LT(key, end)))
	}
}

func (p *pager) join(ctx context.Context, where *entsql.Predicate) (*joinedPage, error) {
	page := &joinedPage{where: where, columns: make([]string, len(p.table.columns))}
	selected, into := "count(*)", []any{&page.rows}
	for i, column := range p.table.columns {
		selected += fmt.Sprintf(", ifnull(group_concat(ifnull(%s, ''), '%s'), '')", column, separator)
		into = append(into, &page.columns[i])
	}
	query, args := p.selector(where).AppendSelectExpr(entsql.Expr(selected)).Query()
	_, err := p.one(ctx, query, args, into...)
	page.byColumns = page.rows > 0 && slices.ContainsFunc(page.columns, func(column string) bool { return strings.Count(column, separator) >= page.rows })
	return page, err
}

func (p *pager) selector(where *entsql.Predicate) *entsql.Selector {
	return entsql.Dialect(p.store.dialect).Select().From(entsql.Table(p.table.name)).Where(where)
}
