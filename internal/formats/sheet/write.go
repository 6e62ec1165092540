package sheet

import (
	"encoding/csv"
	"fmt"
	"iter"
	"strings"
	"unicode/utf8"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/work"
)

// The formats that Write knows.
const (
	CSV  = "CSV"
	XLSX = "XLSX"
)

// Write returns rows as a file, with the first row as its header. Every cell is text, also one
// that looks like a formula or a number, and Read gives it back. The title names a workbook's sheet.
// In a workbook, a text that is too long for a cell is continued at the end of its row.
// The format is read in either case, and rows may yield the same slice again and again: none is kept.
func Write(budget *work.Budget, format, title string, rows iter.Seq[[]string]) (*textfile.Output, error) {
	metered := func(yield func([]string) bool) {
		for row := range rows {
			steps := 0
			for _, text := range row {
				steps += stepsPerWrittenCell + len(text)/2
			}
			if budget.Spend(steps); !yield(row) {
				return
			}
		}
	}
	file := textfile.NewOutput(budget)
	switch strings.ToUpper(format) {
	case CSV:
		return file, writeCSV(file, metered)
	case XLSX:
		return file, writeWorkbook(file, title, metered)
	}
	return file, apperr.Invalidf("format", "The format is CSV or XLSX, not %s.", apperr.Quote(format))
}

const stepsPerWrittenCell = 10

func writeCSV(file *textfile.Output, rows iter.Seq[[]string]) error {
	writer, plain := csv.NewWriter(file), true
	var escaped []string
	for row := range rows {
		escaped = escaped[:0]
		for _, text := range row {
			escaped, plain = append(escaped, escape(text)), plain && utf8.RuneCountInString(text) == len(text)
		}
		if err := writer.Write(escaped); err != nil {
			return fmt.Errorf("writing CSV: %w", err)
		}
	}
	writer.Flush()
	// Excel needs the mark to read UTF-8, and scripts trip on it, so plain ASCII goes without.
	if !plain {
		file.Prepend("\ufeff")
	}
	return writer.Error()
}
