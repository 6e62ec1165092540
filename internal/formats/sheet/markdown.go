package sheet

import (
	"regexp"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/work"
)

// Tables are found here and not by a Markdown library, which would drop a row's extra cells, and
// take the rows after an empty line for prose, without a word.

var (
	// ruledLine is the line below a header. The + is how psql and mysql draw it.
	ruledLine = regexp.MustCompile(`^[ \t|+]*:?-+:?([ \t]*[|+][ \t]*:?-+:?)*[ \t|+]*$`)
)

// A markdownTable is a header and its rows, as lines of the text.
type markdownTable struct {
	heading string
	header  Row
	lines   []markdownLine
}

type markdownLine struct {
	number int
	text   string
}

func isRuled(line string) bool {
	return strings.HasPrefix(strings.TrimLeft(line, " \t|+:"), "-") && strings.ContainsAny(line, "|+") && ruledLine.MatchString(line)
}

// markdownTables returns the tables that have the wanted header, and the lines of the other headers.
func markdownTables(budget *work.Budget, text string, isHeader func(Row) bool) (wanted []*markdownTable, others []int) {
	if !strings.Contains(text, "|") {
		return nil, nil
	}
	var lines []string
	for line := range strings.SplitSeq(withoutComments(budget, text), "\n") {
		budget.Spend(stepsPerCell + len(line)/16)
		lines = append(lines, Clean(strings.TrimLeft(Clean(line), "> ")))
	}
	var table *markdownTable
	heading, inTable := "", false
	for i, line := range lines {
		budget.Spend(stepsPerCell + len(line))
		switch piped := strings.Contains(line, "|"); {
		case isRuled(line):
		case piped && i+1 < len(lines) && isRuled(lines[i+1]) && (!inTable || isHeader(markdownLine{i + 1, line}.row(budget))):
			table, inTable = &markdownTable{heading: heading, header: markdownLine{i + 1, line}.row(budget)}, true
			if isHeader(table.header) {
				wanted = append(wanted, table)
			} else {
				others = append(others, i+1)
			}
		case strings.HasPrefix(line, "# ") && !piped || strings.HasPrefix(line, "##"):
			heading, inTable = plainText(budget, strings.Trim(line, "# ")), false
		case table != nil && (piped && inTable || strings.HasPrefix(line, "|")):
			table.lines, inTable = append(table.lines, markdownLine{i + 1, line}), true
		default:
			inTable = false
		}
	}
	return wanted, others
}

// withoutComments keeps only the line ends of each <!-- comment -->.
func withoutComments(budget *work.Budget, text string) string {
	var kept strings.Builder
	for {
		before, rest, _ := strings.Cut(text, "<!--")
		comment, after, closed := strings.Cut(rest, "-->")
		budget.Spend(stepsPerCell + (len(before)+len(comment))/16)
		if !closed {
			return kept.String() + text
		}
		kept.WriteString(before + strings.Repeat("\n", strings.Count(comment, "\n")))
		text = after
	}
}

// row splits a line at the pipes that have no backslash before them.
func (l markdownLine) row(budget *work.Budget) Row {
	row, text := Row{Line: l.number}, strings.TrimPrefix(l.text, "|")
	for column, start, end := 1, 0, 0; end <= len(text); end++ {
		if end < len(text) && (text[end] != '|' || end > 0 && text[end-1] == '\\') {
			continue
		}
		if cell := plainText(budget, strings.ReplaceAll(text[start:end], `\|`, "|")); cell != "" {
			row.Cells = append(row.Cells, Cell{Column: column, Text: cell})
		}
		column, start = column+1, end+1
	}
	return row
}

// readMarkdown reads the tables that have the wanted header as one, since a long matrix often has
// a table for each module.
func (t *Table) readMarkdown(budget *work.Budget, text string, tables []*markdownTable, others []int, sheet string) error {
	tables, err := t.chooseTables(budget, tables, sheet)
	if err != nil {
		return err
	}
	t.Rows = []Row{tables[0].header}
	cells := 0
	for _, table := range tables {
		previous := table.header.Line + 1
		for _, line := range table.lines {
			if line.number > previous+1 {
				t.Notes.Warnf("Line %d is cut off from the table above it, and was read as one of its rows.", line.number)
			}
			row := line.row(budget)
			if previous, cells = line.number, cells+len(row.Cells); cells > maxCells || strings.Count(line.text, "|") > maxColumns {
				return tooManyCells(line.number)
			}
			if strings.ContainsAny(line.text, "~<") && textfile.Find(budget, struckThrough, strings.NewReader(line.text)) != nil {
				return textfile.Refuse(apperr.Invalid, line.number, "This row has text that is struck through. Delete that text if it does not count, or else the marks around it.")
			}
			if len(row.Cells) > 0 {
				t.Rows = append(t.Rows, row)
			}
		}
	}
	t.readProse(budget, text)
	for _, line := range others {
		t.Notes.Warnf("The table on line %d has another kind of header, and was not read.", line)
	}
	return nil
}

func (t *Table) chooseTables(budget *work.Budget, tables []*markdownTable, sheet string) ([]*markdownTable, error) {
	headings := func() (list []string) {
		for _, table := range tables {
			list = append(list, table.heading)
		}
		return slices.Compact(list)
	}
	if all := headings(); sheet != "" {
		tables = slices.DeleteFunc(tables, func(table *markdownTable) bool {
			budget.Spend(stepsPerCell + len(table.heading) + len(sheet))
			return fold.Text(table.heading) != fold.Text(sheet)
		})
		if len(tables) == 0 {
			return nil, apperr.Invalidf("sheet", "The file has no table under the heading %s. Its tables are under %s.", apperr.Quote(sheet), apperr.QuoteAll(all))
		}
	}
	for _, table := range tables[1:] {
		if !slices.Equal(table.header.Cells, tables[0].header.Cells) {
			return nil, textfile.Refuse(apperr.Invalid, table.header.Line,
				"This table has other columns than the one on line %d. Name the heading of the one to read (--sheet on the command line), or give them the same columns.", tables[0].header.Line)
		}
	}
	if len(tables) > 1 {
		t.Notes.Warnf("%d tables, under %s, were read as one. To read only some, name their heading (--sheet on the command line).", len(tables), apperr.QuoteAll(headings()))
	}
	return tables, nil
}
