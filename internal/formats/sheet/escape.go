package sheet

import (
	"regexp"
	"strings"
	"unicode/utf8"
)

// A spreadsheet runs a CSV cell that starts like a formula. An apostrophe in front keeps it text.
// A text that already starts with apostrophes and then like a formula gets one more, so that
// taking one off always gives the text back.

func startsLikeFormula(text string) bool {
	rest := strings.TrimLeft(text, "' \t\r\n")
	first, _ := utf8.DecodeRuneInString(rest)
	return strings.ContainsRune("=+-@＝＋－＠", first)
}

func escape(text string) string {
	if startsLikeFormula(text) {
		return "'" + text
	}
	return text
}

func unescape(text string) string {
	if strings.HasPrefix(text, "'") && startsLikeFormula(text) {
		return Clean(text[1:])
	}
	return text
}

// quotedFormula is how people keep a CSV's leading zeros from a spreadsheet: ="007".
var quotedFormula = regexp.MustCompile(`^="([^"]*)"$`)

func unescapeCSV(text string) string {
	if strings.HasPrefix(text, `="`) {
		return Clean(quotedFormula.ReplaceAllString(text, "$1"))
	}
	return unescape(text)
}
