package sheet

import (
	"cmp"
	"encoding/xml"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
)

// maxText bounds the texts that cells share, counted once for each cell.
const maxText = 256 << 20

// A sheetReader reads a sheet's XML in one pass. The library's row reader takes two, for what a cell holds and
// for what it shows, and reports neither merged cells, nor hidden ones, nor XML that breaks off.
type sheetReader struct {
	*workbook
	name string
	most int

	rows   []Row
	merges []merge
	// uncalculated names a cell whose formula has no result. Like a merged cell, it would read as empty.
	uncalculated string
	hidden       hidden

	// row is the one being read, column that of its last cell, and width that of its last one with a value.
	row           Row
	column, width int
	cells         int
	pastRows      bool
	current       cellElement
	inline        richText
}

// A cellElement is a <c> that is being read.
type cellElement struct {
	name, kind, style                  string
	value                              []byte
	formula, inValue, result, isInline bool
}

// readSheet reads up to most rows that are not empty.
func (w *workbook) readSheet(name string, most int) (*sheetReader, error) {
	r := &sheetReader{workbook: w, name: name, most: most, hidden: hidden{rows: map[int]bool{}}}
	if part := w.parts[w.paths[name]]; part == nil || part.UncompressedSize64 == 0 {
		return r, damaged(nil)
	}
	err := w.walk(w.paths[name], r.observe)
	r.endRow()
	return r, err
}

func (r *sheetReader) observe(token xml.Token) error {
	r.inline.observe(token)
	switch token := token.(type) {
	case xml.StartElement:
		return r.start(token)
	case xml.CharData:
		if c := &r.current; c.inValue {
			c.value, c.result = append(c.value, token...), true
		}
	case xml.EndElement:
		r.current.inValue, r.pastRows = false, r.pastRows || token.Name.Local == "sheetData"
		if token.Name.Local == "c" && !r.pastRows {
			return r.endCell()
		}
	}
	return nil
}

func (r *sheetReader) start(element xml.StartElement) error {
	r.hidden.observe(element)
	c := &r.current
	switch c.inValue = element.Name.Local == "v"; element.Name.Local {
	case "row":
		if !r.pastRows {
			return r.startRow(attribute(element, "r"))
		}
	case "c":
		*c = cellElement{name: attribute(element, "r"), kind: attribute(element, "t"), style: attribute(element, "s"), value: c.value[:0]}
		r.inline.reset()
	case "is":
		c.isInline = true
	case "f":
		c.formula = true
	case "v":
		c.result = c.kind == "str" // only text can be empty
	case "mergeCell":
		r.merges = appendMerge(r.merges, attribute(element, "ref"))
	}
	return nil
}

// startRow goes on with the same row if the number does not rise.
func (r *sheetReader) startRow(number string) error {
	line, err := strconv.Atoi(cmp.Or(number, "0"))
	if err != nil || line > excelize.TotalRows {
		return damaged(err)
	}
	if line = cmp.Or(line, r.row.Line+1); line > r.row.Line {
		r.endRow()
		r.row.Line, r.column, r.width = line, 0, 0
	}
	if len(r.rows) >= r.most {
		return errEnough
	}
	return nil
}

func (r *sheetReader) endRow() {
	if len(r.row.Cells) > 0 {
		r.rows, r.row.Cells = append(r.rows, Row{r.row.Line, slices.Clone(r.row.Cells)}), r.row.Cells[:0]
	}
}

func (r *sheetReader) endCell() (err error) {
	c := &r.current
	if r.column++; c.name != "" {
		if r.column, _, err = excelize.CellNameToCoordinates(c.name); err != nil {
			return damaged(err)
		}
	}
	if c.formula && !c.result {
		r.uncalculated = cmp.Or(r.uncalculated, c.name, "?")
	}
	value, struck := r.storedValue()
	if r.text > maxText {
		return textfile.TooLarge("workbook-size", 0, "The workbook's cells hold more than %d MiB of text. Remove what is not to be imported.", maxText>>20)
	}
	if struck && (c.isInline || len(c.value) > 0) {
		r.hidden.struck = append(r.hidden.struck, cmp.Or(apperr.Clip(c.name, 10), "row "+strconv.Itoa(r.hidden.line)))
	}
	if value.held == "" || r.row.Line == 0 {
		return nil
	}
	r.budget.Spend(stepsPerCell + len(value.held)/4)
	r.width = max(r.column, r.width+1)
	cell, invisible, err := r.cell(r.name, value)
	if cell.Column = r.width; err != nil || cell.Text == "" {
		return err
	}
	if invisible {
		r.hidden.blank = append(r.hidden.blank, CellName(r.row.Line, cell.Column))
	}
	if r.row.Cells, r.cells = append(r.row.Cells, cell), r.cells+1; r.cells > maxCells {
		return tooManyCells(r.row.Line)
	}
	return nil
}

// storedValue returns the current cell's value, with a shared text as if it were written in the cell.
func (r *sheetReader) storedValue() (value storedValue, struck bool) {
	c := &r.current
	value, struck = storedValue{kind: c.kind, held: string(c.value)}, r.struck[c.style] || r.inline.struck
	if c.style != "" {
		value.style, _ = strconv.Atoi(c.style)
	}
	switch {
	case c.kind == "inlineStr" && c.isInline:
		value.held = r.textOf(&r.inline)
	case c.kind == "s" && value.held != "":
		var shared sharedText
		if i, _ := strconv.Atoi(strings.TrimSpace(value.held)); i >= 0 && i < len(r.shared) {
			shared = r.shared[i]
		}
		value.kind, value.held, struck = "inlineStr", shared.text, struck || shared.struck
		r.text += len(shared.text)
	}
	return value, struck
}
