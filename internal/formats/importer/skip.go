package importer

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/formats/sheet"
)

// howToSkip ends the advice about a column that is refused.
const howToSkip = "have it skipped (--skip-column on the command line)"

var remarksWords = strings.Fields(`note notes comment comments remark remarks rationale justification explanation
	bemerkung bemerkungen anmerkung anmerkungen kommentar notizen remarque remarques commentaire commentaires notas comentarios observaciones observacoes opmerkingen`)

// maxRemarks bounds the remarks that the warning about one column quotes.
const maxRemarks = 5

func isRemarksHeader(text string) bool { return slices.Contains(remarksWords, headerWord(text)) }

// chosenSkips returns the columns that the caller has asked to leave unread.
func (r *run) chosenSkips(header sheet.Row) map[int]bool {
	skips, columns := map[int]bool{}, map[string][]int{}
	var headers []string
	for _, cell := range header.Cells {
		columns[fold.Text(cell.Text)], headers = append(columns[fold.Text(cell.Text)], cell.Column), append(headers, cell.Text)
	}
	for _, name := range r.options.SkipColumns {
		r.spend(stepsPerCell + len(name))
		found := columns[fold.Text(name)]
		if len(found) == 0 {
			r.fault(place{line: header.Line}, "There is no column %s to skip. The columns are %s.", apperr.Quote(name), apperr.QuoteAll(headers)).Field = "skipColumns"
			break
		}
		if !skips[found[0]] {
			r.note("The column %s was skipped, as asked.", apperr.Quote(name))
			for _, column := range found {
				skips[column] = true
			}
		}
	}
	return skips
}

// warnOfRemarks quotes a skipped column's remarks on the rows that give access, whatever their words,
// and any other that reads like a condition. Those come first, so that routine ones do not hide them.
func (r *run) warnOfRemarks(column sheet.Cell, givesAccess func(sheet.Row) bool) (warned bool) {
	var limits, others []string
	seen := map[string]bool{}
	for _, row := range r.rows {
		text := row.Cell(column.Column).Text
		if r.spend(stepsPerCell + 2*len(text)); text == "" || isDash(text) || seen[text] {
			continue
		}
		quoted := fmt.Sprintf("%s (line %d)", apperr.Quote(apperr.Clip(text, 100)), row.Line)
		if r.readsAsLimit(text) {
			limits, seen[text] = append(limits, quoted), true
		} else if givesAccess(row) {
			others, seen[text] = append(others, quoted), true
		}
		r.remarks = append(r.remarks, sheet.SurroundingText{Line: row.Line, Text: text})
	}
	all := slices.Concat(limits, others)
	if len(all) > maxRemarks {
		all = append(all[:maxRemarks], fmt.Sprintf("and %d more", len(all)-maxRemarks))
	}
	if len(all) > 0 {
		r.warn("The column %s was skipped as remarks, so what it says limits nobody: %s.", apperr.Quote(column.Text), strings.Join(all, ", "))
	}
	return len(all) > 0
}

// cellsOf lists the filled cells of one column of the body. They are indexed on the first call,
// since a sheet may have thousands of columns that are nearly empty.
func (r *run) cellsOf(column int) iter.Seq2[string, place] {
	if r.filled == nil {
		r.filled = map[int][]int32{}
		for i, row := range r.rows {
			r.spend(4 * len(row.Cells))
			for _, cell := range row.Cells {
				r.filled[cell.Column] = append(r.filled[cell.Column], int32(i))
			}
		}
	}
	return func(yield func(string, place) bool) {
		for _, i := range r.filled[column] {
			text := r.rows[i].Cell(column).Text
			if r.spend(stepsPerCell + 2*len(text)); !yield(text, place{r.rows[i].Line, column}) {
				return
			}
		}
	}
}

// firstCell finds the first cell of a column that has a text that passes the test.
func (r *run) firstCell(column int, test func(string) bool) (string, place) {
	for text, at := range r.cellsOf(column) {
		if test(text) {
			return text, at
		}
	}
	return "", place{}
}

// withoutColumns returns the rows as they would be if the sheet lacked some columns.
func (r *run) withoutColumns(rows []sheet.Row, columns map[int]bool) (kept []sheet.Row) {
	if len(columns) == 0 {
		return rows
	}
	for row := range r.each(rows) {
		if row.Cells = slices.DeleteFunc(slices.Clone(row.Cells), func(c sheet.Cell) bool { return columns[c.Column] }); len(row.Cells) > 0 {
			kept = append(kept, row)
		}
	}
	return kept
}

// quoteEach lists more texts than apperr.QuoteAll does: an export has some thirty columns.
func quoteEach(texts []string) string {
	const most = 100
	var quoted []string
	for _, text := range texts[:min(len(texts), most)] {
		quoted = append(quoted, apperr.Quote(text))
	}
	if len(texts) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(texts)-most))
	}
	return strings.Join(quoted, ", ")
}
