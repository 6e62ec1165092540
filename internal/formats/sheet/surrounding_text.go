package sheet

import (
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/work"
)

// A SurroundingText is a text around a table, which is not read as data but may say how the table is meant.
type SurroundingText struct {
	Line int
	Text string
}

// readProse keeps the lines of a page that are in no table, and warns of comments in the rows that were read.
func (t *Table) readProse(budget *work.Budget, text string) {
	read := make([]bool, strings.Count(text, "\n")+2)
	for _, row := range t.Rows {
		read[row.Line] = true
	}
	for i, line := range strings.Split(text, "\n") {
		budget.Spend(stepsPerCell + len(line)/4)
		line = Clean(strings.TrimLeft(Clean(line), "> "))
		switch start := strings.Index(line, "<!--"); {
		case read[i+1] && start >= 0:
			t.Notes.Warnf("The comment on line %d was skipped, so it limits nobody: %s.", i+1, apperr.Quote(apperr.Clip(line[start:], 100)))
		case read[i+1] || line == "" || isRuled(line) || strings.HasPrefix(line, "|") || strings.HasPrefix(line, "```"):
		default:
			t.SurroundingTexts = append(t.SurroundingTexts, SurroundingText{i + 1, plainText(budget, line)})
		}
	}
	if len(t.SurroundingTexts) > 0 {
		t.Notes.Notef("The text around the table, from line %d on, was skipped.", t.SurroundingTexts[0].Line)
	}
}

// warnOfComments quotes the comments on a sheet's cells, which often narrow a mark.
func (w *workbook) warnOfComments(t *Table, name string) {
	comments, err := w.GetComments(name)
	if err != nil {
		t.Notes.Warnf("The comments on the sheet's cells could not be read, so they limit nobody.")
	}
	for _, comment := range comments {
		w.budget.Spend(work.Microsecond)
		var text strings.Builder
		text.WriteString(comment.Text)
		for _, run := range comment.Paragraph {
			text.WriteString(run.Text)
		}
		t.Notes.Warnf("The comment on cell %.10s was skipped, so it limits nobody: %s.", comment.Cell, apperr.Quote(apperr.Clip(Clean(text.String()), 100)))
	}
}
