package importer

import (
	"fmt"
	"iter"
	"strings"
	"unicode"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

const (
	maxSuggestions = 100

	stepsPerCell = 20
	// stepsPerMessage is for wording a fault or a note.
	stepsPerMessage = 2 * work.Microsecond
)

// A run is one application of a table to a draft.
type run struct {
	d       *rbac.Draft
	table   *sheet.Table
	options *Options

	// rows is the table's body, and filled has for each column the indexes of those with a cell in it.
	rows   []sheet.Row
	filled map[int][]int32

	// remarks has the cells of the columns that were skipped as remarks.
	remarks []sheet.SurroundingText

	faults textfile.Faults
	notes  textfile.Notes
	// places says where each entry came from, for the faults that only Build can find.
	places map[rbac.Ref]place
}

type place struct{ line, column int }

func (p place) String() string { return sheet.CellName(p.line, p.column) }

// spend accounts for work on the file. The draft's lookups and edits spend by themselves.
func (r *run) spend(steps int) { r.d.Budget().Spend(steps) }

// each yields rows, and spends what it takes to read their texts.
func (r *run) each(rows []sheet.Row) iter.Seq[sheet.Row] {
	return func(yield func(sheet.Row) bool) {
		for _, row := range rows {
			if r.spend(row.Steps()); !yield(row) {
				return
			}
		}
	}
}

func (r *run) fault(at place, format string, args ...any) *textfile.Fault {
	if r.table.Named {
		at.column = 0
	}
	return r.faults.Addf(at.line, at.column, format, r.withFieldNames(args)...)
}

// withFieldNames replaces the places among a message's arguments with the names of their fields, if the
// file has no columns to count.
func (r *run) withFieldNames(args []any) []any {
	r.spend(stepsPerMessage)
	for i, arg := range args {
		if at, ok := arg.(place); ok && r.table.Named {
			args[i] = fmt.Sprintf("%s of the object on line %d", apperr.Quote(r.table.Rows[0].Cell(at.column).Text), at.line)
		}
	}
	return args
}

// columnAt adds to a column's name where it is, unless the name is all that the file has.
func (r *run) columnAt(name string, at place) string {
	if r.table.Named {
		return name
	}
	return name + " at " + at.String()
}

// unknown reports a cell that names no entry, with the nearest key.
func (r *run) unknown(at place, kind rbac.Kind, key string) {
	fault := r.fault(at, "Cell %s names the %s %s, which does not exist.", at, kind, apperr.Quote(key))
	if r.faults.Len() > maxSuggestions || !r.options.mayRead(kind) {
		return
	}
	if missing := r.d.Missing(kind, "", key); missing != nil {
		fault.Suggest(missing.Nearest)
	}
}

func (r *run) note(format string, args ...any) { r.notes.Notef(format, r.withFieldNames(args)...) }

func (r *run) warn(format string, args ...any) { r.notes.Warnf(format, r.withFieldNames(args)...) }

// rememberPlace remembers where an entry first appears.
func (r *run) rememberPlace(ref rbac.Ref, at place) {
	if _, seen := r.places[ref]; !seen {
		r.places[ref] = at
	}
}

func (r *run) position(fault *apperr.Error) (line, column int) {
	ref := rbac.OriginOf(fault).Entry
	if at, ok := r.places[ref]; ok {
		return at.line, at.column
	}
	if ref.Kind == rbac.KindRolePermission {
		return r.places[rbac.Ref{Kind: rbac.KindPermission, Key: ref.Item}].line, r.places[rbac.Ref{Kind: rbac.KindRole, Key: ref.Key}].column
	}
	at := r.places[rbac.Ref{Kind: rbac.KindUser, Key: ref.Key}]
	return at.line, at.column
}

// body returns the header, and the rows below it without the copies of it that start each page.
func (r *run) body() (header sheet.Row, rows []sheet.Row) {
	header = r.table.Rows[r.table.Header]
	if above := r.table.Rows[:r.table.Header]; len(above) > 0 {
		r.note("The header is on line %d. What is above it, from %s on, was skipped.", header.Line, apperr.Quote(above[0].Cells[0].Text))
	}
	for _, around := range r.surroundingTexts() {
		r.warnOfLimit(around.Line, around.Text)
	}
	rows = make([]sheet.Row, 0, len(r.table.Rows))
	for row := range r.each(r.table.Rows[r.table.Header+1:]) {
		repeated := len(row.Cells) == len(header.Cells) && len(row.Cells) > 1
		for i := 0; repeated && i < len(row.Cells); i++ {
			repeated = row.Cells[i] == header.Cells[i]
		}
		if !repeated {
			rows = append(rows, row)
		}
	}
	r.checkUnnamedColumns(header, rows)
	r.rows = rows
	return header, rows
}

// checkUnnamedColumns refuses cells under no header, which usually means that a row has slipped.
// Row numbers to the left of the header are harmless.
func (r *run) checkUnnamedColumns(header sheet.Row, rows []sheet.Row) {
	for row := range r.each(rows) {
		for _, cell := range row.Cells {
			margin := cell.Column < header.Cells[0].Column && (len(row.Cells) == 1 || strings.Trim(cell.Text, "0123456789") == "")
			if at := (place{row.Line, cell.Column}); !margin && header.Cell(cell.Column).Text == "" {
				r.fault(at, "Cell %s has %s, but its column has no header. Name the column or empty it; in a CSV, put quotes around a text that has the delimiter in it.",
					at, apperr.Quote(cell.Text))
				break
			}
		}
	}
}

// headerWord reduces a header to its folded letters and digits, so that "Valid From" is "validfrom".
func headerWord(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, fold.Text(text))
}
