package store

import (
	"context"
	"database/sql"
	"fmt"
	"strings"

	entsql "entgo.io/ent/dialect/sql"
)

// readPacked is readColumns, but has PostgreSQL join each row into one text, since the driver allocates twice
// for every column. NULL is the empty text. The rare rows that have the separator in a value cannot be split
// again, and are read by columns afterwards.
func (r *Reader) readPacked(ctx context.Context, t *table, where *entsql.Predicate, fields []any, next func() error) error {
	packed := "concat(" + strings.Join(t.columns, ", '"+separator+"', ") + ")"
	query, args := entsql.Dialect(r.store.dialect).Select().AppendSelectExpr(entsql.Expr(packed)).From(entsql.Table(t.name)).Where(where).Query()
	var row string
	into, skipped := []any{&row}, false
	err := r.each(ctx, query, args, func(rows *sql.Rows) error {
		if err := rows.Scan(into...); err != nil {
			return err
		}
		if strings.Count(row, separator) >= len(fields) {
			skipped = true
			return nil
		}
		for _, field := range fields {
			var value string
			value, row, _ = strings.Cut(row, separator)
			if err := unpackValue(value, field); err != nil {
				return err
			}
		}
		return next()
	})
	if err != nil || !skipped {
		return err
	}
	ambiguous := fmt.Sprintf("length(%s) - length(replace(%[1]s, '%s', '')) >= %d", packed, separator, len(fields))
	return r.readColumns(ctx, t, entsql.And(where, entsql.ExprP(ambiguous)), fields, next)
}
