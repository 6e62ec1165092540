package sheet

import (
	"encoding/xml"
	"slices"
	"strconv"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/work"
)

// A row lower than this many points, or a column narrower than this many characters, shows nothing.
const minRowHeight, minColumnWidth = 3, 0.5

// hidden is what a sheet holds but does not show, or shows as cancelled.
type hidden struct {
	rows     map[int]bool
	columns  [][2]int // first and last
	filtered bool
	// struck has the cells that are struck through, and blank those whose number format shows nothing.
	struck, blank []string

	line int // of the row being read
}

func isTrue(value string) bool { return value == "1" || value == "true" }

func isCollapsed(element xml.StartElement, size string, least float64) bool {
	value, err := strconv.ParseFloat(attribute(element, size), 64)
	return isTrue(attribute(element, "hidden")) || err == nil && value < least
}

// observe takes the elements of a sheet's XML in order.
func (h *hidden) observe(element xml.StartElement) {
	switch element.Name.Local {
	case "row":
		number, _ := strconv.Atoi(attribute(element, "r"))
		if h.line = max(number, h.line+1); isCollapsed(element, "ht", minRowHeight) {
			h.rows[h.line] = true
		}
	case "col":
		first, _ := strconv.Atoi(attribute(element, "min"))
		last, _ := strconv.Atoi(attribute(element, "max"))
		if isCollapsed(element, "width", minColumnWidth) && len(h.columns) < maxColumns {
			h.columns = append(h.columns, [2]int{first, last})
		}
	case "filterColumn":
		h.filtered = true
	}
}

func isStrike(element xml.StartElement) bool {
	value := attribute(element, "val")
	return element.Name.Local == "strike" && (value == "" || isTrue(value))
}

// struckStyles returns the numbers of the cell styles whose font is struck through.
func (w *workbook) struckStyles() map[string]bool {
	struck := map[string]bool{}
	if w.Styles == nil || w.Styles.CellXfs == nil || w.Styles.Fonts == nil {
		return struck
	}
	fonts := w.Styles.Fonts.Font
	for i, style := range w.Styles.CellXfs.Xf {
		if id := style.FontID; id != nil && *id >= 0 && *id < len(fonts) {
			if strike := fonts[*id].Strike; strike != nil && (strike.Val == nil || *strike.Val) {
				struck[strconv.Itoa(i)] = true
			}
		}
	}
	return struck
}

// warnOfHidden points out what was read although the person who checked the sheet did not see it.
// Leaving it out could widen access just as well: it may be an end date.
func (t *Table) warnOfHidden(budget *work.Budget, h *hidden) {
	how := "hidden"
	if h.filtered {
		how = "hidden or filtered out"
	}
	filled := make([]bool, maxColumns+1)
	for _, row := range t.Rows {
		if budget.Spend(len(row.Cells)); h.rows[row.Line] {
			budget.Spend(work.Microsecond + row.Steps())
			t.Notes.Warnf("Row %d is %s, and was read like the others: %s. Delete it if it does not count.", row.Line, how, row.excerpt())
		}
		for _, cell := range row.Cells {
			filled[min(cell.Column, maxColumns)] = true
		}
	}
	for column, used := range filled {
		if used {
			budget.Spend(len(h.columns))
		}
		if !used || !slices.ContainsFunc(h.columns, func(span [2]int) bool { return span[0] <= column && column <= span[1] }) {
			continue
		}
		name := columnName(column)
		if t.Header >= 0 {
			name += " (" + apperr.Quote(t.Rows[t.Header].Cell(column).Text) + ")"
		}
		t.Notes.Warnf("Column %s is hidden, and was read like the others. Delete it if it does not count.", name)
	}
	if len(h.struck) > 0 {
		t.Notes.Warnf("Text that is struck through was read like any other, in %s. Delete it if it does not count.", listCells(h.struck))
	}
	if len(h.blank) > 0 {
		t.Notes.Warnf("A value that its number format hides was read like any other, in %s. Delete it if it does not count.", listCells(h.blank))
	}
}

func listCells(names []string) string {
	const most = 100
	list := strings.Join(names[:min(len(names), most)], ", ")
	if len(names) > most {
		list += " and " + strconv.Itoa(len(names)-most) + " more"
	}
	return list
}

func (r Row) excerpt() string {
	var texts []string
	for _, cell := range r.Cells {
		texts = append(texts, cell.Text)
	}
	return apperr.Quote(apperr.Clip(strings.Join(texts, ", "), 100))
}

// noteOtherSheets says which sheet was read, and points out the hidden ones.
func (w *workbook) noteOtherSheets(t *Table, name string) {
	var others, invisible []string
	for _, other := range w.GetSheetList() {
		switch visible := w.isVisible(other); {
		case other == name && !visible:
			t.Notes.Warnf("The sheet that was read, %s, is hidden.", apperr.Quote(name))
		case other == name:
		case visible:
			others = append(others, other)
		default:
			invisible = append(invisible, other)
		}
	}
	if len(invisible) > 0 {
		t.Notes.Warnf("The sheet %s was read, and not the hidden %s.", apperr.Quote(name), apperr.QuoteAll(invisible))
	}
	if len(others) > 0 {
		t.Notes.Notef("The sheet %s was read, and not %s.", apperr.Quote(name), apperr.QuoteAll(others))
	}
}
