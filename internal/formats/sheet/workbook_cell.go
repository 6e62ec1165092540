package sheet

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/grantbook/grantbook/internal/work"
)

// maxRemembered bounds the values whose looks are kept.
const maxRemembered = 100_000

// A storedValue is a cell as the file has it: its type, its style, and what it holds.
type storedValue struct {
	kind  string
	style int
	held  string
}

// shown returns a value as its number format shows it. The library knows the formats, but applies one only to a
// cell of a sheet, and slowly. So each different value is given to it as a sheet of one cell.
func (w *workbook) shown(sheet string, value storedValue) (string, error) {
	if text, known := w.looks[value]; known {
		return text, nil
	}
	w.budget.Spend(20*work.Microsecond + len(value.held)*stepsPerXMLByte)
	const oneCell = `<sheetData><row><c t="%s" s="%d"><v>%s</v></c></row></sheetData>`
	w.Pkg.Store(w.paths[sheet], fmt.Appendf(nil, oneCell, escapeXML(value.kind), value.style, escapeXML(value.held)))
	rows, err := w.Rows(sheet)
	if err != nil {
		return "", damaged(err)
	}
	rows.Next()
	texts, err := rows.Columns()
	if err != nil {
		return "", damaged(err)
	}
	text := strings.Join(texts, "")
	if len(w.looks) < maxRemembered {
		w.looks[value] = text
	}
	return text, nil
}

// cell reads a value that is not empty. It is invisible if its number format shows nothing.
func (w *workbook) cell(sheet string, value storedValue) (cell Cell, invisible bool, err error) {
	held, isText := value.held, value.kind == "inlineStr"
	number, isNumber := parseNumber(held)
	if isText && !isNumber {
		value.held = "text" // all that matters is whether the format hides it
	}
	shown, err := w.shown(sheet, value)
	if long := (value.kind == "" || value.kind == "n") && isLong(number); !isNumber || held == shown && !long {
		cell.Text = unescape(Clean(held))
	} else {
		cell = w.numberCell(number, held, Clean(shown))
	}
	return cell, shown == "" && held != "0", err // hiding zeros is a common format, and a zero says no
}

func parseNumber(text string) (float64, bool) {
	if text == "" || !strings.ContainsRune("0123456789+-.iInN", rune(text[0])) { // an error is costly to make
		return 0, false
	}
	number, err := strconv.ParseFloat(text, 64)
	return number, err == nil
}

func isLong(number float64) bool { return math.Abs(number) >= 1e15 }

var withoutSeparators = strings.NewReplacer(",", "", " ", "")

// numberCell takes the zeros that a number's format pads it with, but no rounding or separators.
func (w *workbook) numberCell(number float64, held, shown string) Cell {
	switch _, isNumber := parseNumber(withoutSeparators.Replace(shown)); {
	case isLong(number):
		// A workbook keeps 15 digits, so the rest are lost. This spelling lets a reader notice.
		return Cell{Text: strconv.FormatFloat(number, 'E', -1, 64)}
	case shown == "TRUE" || shown == "FALSE" || isNumber && strings.TrimLeft(shown, "0") == held:
		return Cell{Text: shown}
	case isNumber || shown == "" || number == 0 || number == 1:
		return Cell{Text: strconv.FormatFloat(number, 'f', -1, 64)}
	}
	cell := Cell{Text: shown}
	if t, err := excelize.ExcelDateToTime(number, w.date1904); err == nil {
		cell.Time = &t
	}
	return cell
}
