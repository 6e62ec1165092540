package sheet

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/work"
)

const noBreakSpace = 0xa0

// separatorHint is the first line with which a CSV tells Excel its delimiter.
var separatorHint = regexp.MustCompile(`^"?(?i:sep)=([,;\t|])"?[,;\t ]*\n`)

func readText(data []byte, options Options) (*Table, error) {
	table := &Table{}
	text, err := table.decode(options.Budget, data)
	if err != nil {
		return nil, err
	}
	if textfile.Find(options.Budget, startsLikeJSON, strings.NewReader(text)) != nil {
		err = table.readJSON(options.Budget, text, options.Sheet)
		table.Header = findHeader(table.Rows[:min(1, len(table.Rows))], options.IsHeader)
		return table, err
	}
	delimited := chooseDelimiter(text, options)
	if tables, others := markdownTables(options.Budget, text, options.IsHeader); len(tables) > 0 && !delimited.quotes(tables[0].header.Line, options.IsHeader) {
		return table, table.readMarkdown(options.Budget, text, tables, others, options.Sheet)
	}
	if options.Sheet != "" {
		return nil, apperr.Invalidf("sheet", "The file is text, which has no sheets. Leave the sheet out.")
	}
	if table.Rows, err = delimited.rows(math.MaxInt); err != nil {
		return nil, err
	}
	table.Header = findHeader(table.Rows, options.IsHeader)
	return table, nil
}

func chooseDelimiter(text string, options Options) scanner {
	start, delimiters := scanner{text: text, line: 1, comments: options.Comments, budget: options.Budget}, ",;\t|"
	if hint := separatorHint.FindStringSubmatch(text); hint != nil {
		start.text, start.line, delimiters = text[len(hint[0]):], 2, hint[1]
	}
	// The right delimiter is the one that makes the widest header.
	best, widest := start, -1
	for _, delimiter := range []byte(delimiters) {
		start.delimiter = delimiter
		trial, width := start, 0
		rows, _ := trial.rows(headerSearch) // a fault is reported below, if this delimiter is the one
		if header := findHeader(rows, options.IsHeader); header >= 0 {
			width = len(rows[header].Cells)
		}
		if width > widest {
			best, widest = start, width
		}
	}
	return best
}

// quotes reports whether the text is a delimited table that has a line inside one of its cells, as
// when a description contains Markdown. It leaves the scanner where it was.
func (s *scanner) quotes(line int, isHeader func(Row) bool) bool {
	trial := *s
	rows, err := trial.rows(line)
	return err == nil && findHeader(rows, isHeader) >= 0 && !slices.ContainsFunc(rows, func(r Row) bool { return r.Line == line })
}

// decode takes what is not Unicode for Windows-1252, which is what Excel's plain "CSV" is in the
// West. It is a guess, so a note shows the first text that depends on it.
func (t *Table) decode(budget *work.Budget, data []byte) (string, error) {
	text, err := textfile.Unicode(budget, data)
	if err != nil || utf8.Valid(text) {
		return string(text), err
	}
	var decoded strings.Builder
	accents := 0 // in a row; no Western word has as many as a word in another script has letters
	for i, b := range text {
		budget.Spend(2)
		if accents++; b < utf8.RuneSelf || b == noBreakSpace {
			accents = 0
		}
		r := charmap.Windows1252.DecodeByte(b)
		if _, size := utf8.DecodeRune(text[i:]); size > 1 || accents > 3 || r == utf8.RuneError || r >= 0x80 && r < 0xa0 {
			return "", textfile.Refuse(apperr.Invalid, textfile.LineAt(text, i), "The file is neither all UTF-8 nor all Windows-1252. Save it as \"CSV UTF-8\".")
		}
		decoded.WriteRune(r)
	}
	line := textfile.LineAt(text, bytes.IndexFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }))
	t.Notes.Notef("The file is not UTF-8, so it was read as Windows-1252. If line %d should not read %s, save it as \"CSV UTF-8\".",
		line, apperr.Quote(strings.SplitN(decoded.String(), "\n", line+1)[line-1]))
	return decoded.String(), nil
}

// A scanner splits delimited text. encoding/csv is either too strict for hand-made files (padding
// around quotes, 5" pipe) or, when lazy, lets an unclosed quote swallow the rows after it.
type scanner struct {
	text      string
	delimiter byte
	comments  bool
	line      int
	budget    *work.Budget
}

// rows reads up to most rows that are not empty. It returns those before a fault with the fault.
func (s *scanner) rows(most int) (rows []Row, err error) {
	// No more than a row for each 16 bytes is made room for, since a file may be mostly empty lines.
	rows = make([]Row, 0, min(most, strings.Count(s.text, "\n")+1, len(s.text)/16))
	s.budget.Spend(len(s.text) / 64)
	var row Row
	for cells := 0; s.text != "" && len(rows) < most; s.line++ {
		s.budget.Spend(stepsPerCell)
		if s.comments && strings.HasPrefix(strings.TrimLeft(s.text, " \t"), "#") {
			_, s.text, _ = strings.Cut(s.text, "\n")
			continue
		}
		row = Row{s.line, row.Cells[:0]}
		for column, more := 1, true; more; column++ {
			text, err := s.field()
			if err != nil {
				return rows, err
			}
			s.budget.Spend(stepsPerCell + len(text)/4)
			if text = unescapeCSV(Clean(text)); text != "" {
				if cells++; cells > maxCells || column > maxColumns {
					return rows, tooManyCells(s.line)
				}
				row.Cells = append(row.Cells, Cell{Column: column, Text: text})
			}
			more = s.text != "" && s.text[0] == s.delimiter
			s.text = s.text[min(1, len(s.text)):]
		}
		if len(row.Cells) > 0 {
			rows = append(rows, Row{row.Line, slices.Clone(row.Cells)})
		}
	}
	return rows, nil
}

// field reads up to the next delimiter or line end.
func (s *scanner) field() (string, error) {
	text := s.bare(true)
	if !strings.HasPrefix(s.text, `"`) {
		return text, nil
	}
	end := 1
	for {
		s.budget.Spend(1)
		next := strings.IndexByte(s.text[end:], '"')
		if next < 0 {
			return "", textfile.Refuse(apperr.Invalid, s.line, `A cell starts with a quote (") that is never closed. Close it, or remove it.`)
		}
		if end += next + 1; !strings.HasPrefix(s.text[end:], `"`) {
			break
		}
		end++
	}
	text, s.text = s.text[1:end-1], s.text[end:]
	if Clean(s.bare(false)) != "" {
		return "", textfile.Refuse(apperr.Invalid, s.line, `A cell starts with a quote (") but does not end with one. Close it, and write each quote inside it twice.`)
	}
	s.line += strings.Count(text, "\n")
	return strings.ReplaceAll(text, `""`, `"`), nil
}

// bare reads unquoted text. With untilQuote it stops at a quote that only padding precedes.
func (s *scanner) bare(untilQuote bool) string {
	end := 0
	for ; end < len(s.text) && s.text[end] != s.delimiter && s.text[end] != '\n'; end++ {
		if untilQuote && s.text[end] == '"' {
			if Clean(s.text[:end]) == "" {
				break
			}
			untilQuote = false
		}
	}
	text := s.text[:end]
	s.text = s.text[end:]
	return text
}
