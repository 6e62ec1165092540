package importer

import (
	"regexp"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/formats/textfile"
)

var (
	// limitingText matches what people write to narrow or to end access.
	limitingText = regexp.MustCompile(`\b(only|except|unless|until|never|not|own|temporar\w*|expir\w*|revoke\w*|removed?|disabled|suspended|left|` +
		`leavers?|former|inactive|resigned|terminated|denied|forbidden|no access|max|up to|nur|eigene)\b`)
	// legend matches a mark for yes, and the meaning that a text gives it.
	legend        = regexp.MustCompile(`(?:^|[\s(,;:])["'“‘]?(x|✓|✔|✅|☑)["'”’]?(?:\s*(?:=|:|→|->)|\s+(?:[-–—]|means|marks|indicates|denotes|is)\s)\s*([^,;.|/=]+)`)
	legendSaysNo  = regexp.MustCompile(`^(\w+ ){0,3}(no|not|none|never|cannot|can't|den(y|ied)|forbidden|prohibited|blocked|disallowed|excluded|revoked|nein|nicht|kein\w*|verboten|non|interdit)\b`)
	legendSaysYes = regexp.MustCompile(`^(yes|allow(ed)?|granted|permitted|(has |full )?access)\W*$`)
)

func (r *run) readsAsLimit(text string) bool {
	r.spend(len(text) * textfile.StepsPerMatchedByte) // the pattern is a slow one
	return textfile.Find(r.d.Budget(), limitingText, strings.NewReader(fold.Text(text))) != nil
}

// warnOfLimit points out a text that was not read as data, if it reads like a condition.
func (r *run) warnOfLimit(line int, text string) {
	if r.readsAsLimit(text) {
		r.warn("Line %d reads like a condition, but it limits nobody: %s. Say it in the table's cells, or remove the rows that it is about.", line, apperr.Quote(apperr.Clip(text, 100)))
	}
}

// surroundingTexts lists the texts around the table: the rows above its header, and a page's prose.
func (r *run) surroundingTexts() (surroundingTexts []sheet.SurroundingText) {
	for _, row := range r.table.Rows[:r.table.Header] {
		var text strings.Builder
		for _, cell := range row.Cells {
			// A legend often has the mark in one cell and its meaning in the next.
			separator := ", "
			if _, isMark := styleOf(cell.Text); isMark {
				separator = " = "
			}
			text.WriteString(cell.Text + separator)
		}
		surroundingTexts = append(surroundingTexts, sheet.SurroundingText{Line: row.Line, Text: strings.TrimRight(text.String(), ",= ")})
	}
	return append(surroundingTexts, r.table.SurroundingTexts...)
}

// checkLegend refuses a text that says that a mark, which the sheet uses for yes, means no.
func (m *markReader) checkLegend(around sheet.SurroundingText) {
	m.spend(stepsPerCell + len(around.Text)*textfile.StepsPerMatchedByte)
	for _, match := range legend.FindAllStringSubmatch(fold.Text(around.Text), -1) {
		text, meaning := apperr.Quote(apperr.Clip(around.Text, 100)), strings.TrimSpace(match[2])
		switch style := marks[match[1]]; {
		case m.text[style] == "" || legendSaysYes.MatchString(meaning):
		case legendSaysNo.MatchString(meaning):
			m.fault(place{line: around.Line}, "This line says %s, but an import reads %s as yes. Mark what is allowed, leave a cell empty for no, and remove the legend.", text, match[1])
			return
		default:
			m.warn("Line %d explains a mark: %s. Whatever it says, %s was read as a full yes.", around.Line, text, match[1])
		}
	}
}
