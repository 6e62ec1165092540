// Package sheet reads the table in a CSV, TSV, xlsx, Markdown or JSON file as people save it, and
// writes CSV and xlsx so that text stays text in a spreadsheet. It does not know what the rows mean.
package sheet

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/work"
)

const (
	// maxCells bounds the cells with something in them; empty ones take no memory.
	maxCells = 4_000_000
	// maxColumns is a spreadsheet's own limit.
	maxColumns = 16_384
	// headerSearch is how many rows a title may push the header down.
	headerSearch = 50

	stepsPerCell = 10
)

// Cell is a cell with something in it.
type Cell struct {
	// Column counts from 1.
	Column int
	// Text is what the cell shows, without padding.
	Text string
	// Time is set when a workbook holds a date here. It is a reading of the clock, not an instant.
	Time *time.Time
}

// Row is a row with something in it.
type Row struct {
	// Line is the row's number in a workbook, and the line on which it starts in a text file.
	Line  int
	Cells []Cell
}

// Cell returns the cell in a column. Its Text is empty when the row has nothing there.
func (r Row) Cell(column int) Cell {
	if i, found := slices.BinarySearchFunc(r.Cells, column, func(c Cell, column int) int { return c.Column - column }); found {
		return r.Cells[i]
	}
	return Cell{Column: column}
}

// Steps is about what it takes to look at each of a row's texts once, as in folding it.
func (r Row) Steps() (steps int) {
	for _, cell := range r.Cells {
		steps += stepsPerCell + len(cell.Text)
	}
	return steps
}

// Table is the rows of a file that are not empty.
type Table struct {
	Rows []Row
	// Header is the index in Rows of the header, or -1 when none was found.
	Header int
	// Named is set for JSON, whose values have names and no columns that a person could count.
	Named bool
	// SurroundingTexts has the prose around a Markdown table.
	SurroundingTexts []SurroundingText
	// Notes says what was assumed or left out.
	Notes textfile.Notes
}

// Options says what to look for in a file.
type Options struct {
	// IsHeader recognises the header row. It also settles which delimiter or sheet is meant.
	IsHeader func(Row) bool
	// Sheet names the sheet of a workbook to read, the heading of a Markdown table, or a realm in JSON.
	Sheet string
	// Comments makes a text file's lines that start with # count as empty.
	Comments bool
	// Budget is what reading spends from. It may be nil.
	Budget *work.Budget
}

// Read decodes a file, telling its format from its content.
func Read(data []byte, options Options) (*Table, error) {
	isHeader := options.IsHeader
	options.IsHeader = func(row Row) bool {
		options.Budget.Spend(2 * row.Steps())
		return isHeader(row)
	}
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return readWorkbook(data, options)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, textfile.Refuse(apperr.Invalid, 0, "This is an old .xls workbook, or one with a password. Save it as .xlsx or CSV, without a password.")
	}
	return readText(data, options)
}

// findHeader prefers a row of several cells, since a title can be a header's one word.
func findHeader(rows []Row, isHeader func(Row) bool) int {
	rows = rows[:min(len(rows), headerSearch)]
	if i := slices.IndexFunc(rows, func(r Row) bool { return len(r.Cells) > 1 && isHeader(r) }); i >= 0 {
		return i
	}
	return slices.IndexFunc(rows, isHeader)
}

// AfterRoundTrip returns a text as it reads after the harshest trip through a cell: Clean, and with U+FFFD
// for the control characters that a workbook cannot hold.
func AfterRoundTrip(text string) string {
	return Clean(strings.Map(func(r rune) rune {
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == '\ufffe' || r == '\uffff' {
			return unicode.ReplacementChar
		}
		return r
	}, text))
}

// Clean returns a text without padding, visible or not, and with \n line ends.
func Clean(text string) string {
	if strings.Contains(text, "\r") {
		text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	}
	return strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\u2060' || r == '\u200e' || r == '\u200f'
	})
}

// CellName returns a cell's name as a spreadsheet shows it, such as C5.
func CellName(line, column int) string { return columnName(column) + strconv.Itoa(line) }

func columnName(column int) (name string) {
	for ; column > 0; column = (column - 1) / 26 {
		name = string(rune('A'+(column-1)%26)) + name
	}
	return name
}

func tooManyCells(line int) error {
	return textfile.TooLarge("sheet-cells", line, "The sheet has more than %d filled cells or %d columns. Split it, and import the parts in turn.", maxCells, maxColumns)
}
