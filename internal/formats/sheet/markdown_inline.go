package sheet

import (
	"html"
	"regexp"
	"strings"

	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/work"
)

var (
	struckThrough = regexp.MustCompile(`(?i)~~.+~~|(^|[ |])~[^ ~|]([^~|]*[^ ~|])?~($|[ |])|<(s|del|strike)>`)

	// literal matches what is not markup: a code span, or a character after a backslash.
	literal   = regexp.MustCompile("``(.+?)``|`([^`]+)`|\\\\([[:punct:]])")
	link      = regexp.MustCompile(`\[([^\]]+)\]\([^)]*\)|<([^<> ]+@[^<> ]+)>`)
	lineBreak = regexp.MustCompile(`(?i)<br ?/?>`)
	styleTag  = regexp.MustCompile(`(?i)</?(b|i|em|strong|code|kbd|center)>`)
	// Marks count only around words, so that read_own_bids and bid.*.read stay as they are.
	emphasis = []*regexp.Regexp{
		regexp.MustCompile(`(^|\s)\*{1,3}([^*\s](?:[^*]*[^*\s])?)\*{1,3}($|[\s,;:])`),
		regexp.MustCompile(`(^|\s)_{1,3}([^_\s](?:.*?[^_\s])??)_{1,3}($|[\s,;:])`),
	}
	// shortcodes are GitHub's names for emoji. Its :x: is a red cross, and so the opposite of x.
	shortcodes = map[string]string{
		":white_check_mark:": "✅", ":heavy_check_mark:": "✔", ":ballot_box_with_check:": "☑", ":x:": "❌", ":no_entry:": "⛔", ":no_entry_sign:": "🚫",
	}
)

// maxMarkedUp is the longest text whose markup is read, since a pattern cannot be stopped half way. A longer one,
// such as an embedded image, is no key, name or description.
const maxMarkedUp = 32 << 10

// plainText returns what a Markdown cell shows.
func plainText(budget *work.Budget, cell string) string {
	budget.Spend(stepsPerCell + len(cell)/4)
	cell = Clean(cell)
	if emoji := shortcodes[cell]; emoji != "" {
		return emoji
	}
	if len(cell) > maxMarkedUp || !strings.ContainsAny(cell, "`\\*_[<&") {
		return cell
	}
	budget.Spend(3*work.Microsecond + 2*len(cell)*textfile.StepsPerMatchedByte)
	// As character references, literal characters pass through the steps below unharmed.
	cell = literal.ReplaceAllStringFunc(cell, func(match string) string {
		return protect.Replace(Clean(literal.ReplaceAllString(match, "$1$2$3")))
	})
	cell = styleTag.ReplaceAllString(lineBreak.ReplaceAllString(link.ReplaceAllString(cell, "$1$2"), "\n"), "")
	for _, marks := range emphasis {
		for range 2 { // neighbours share the space between them
			cell = marks.ReplaceAllString(cell, "$1$2$3")
		}
	}
	return Clean(reference.ReplaceAllStringFunc(cell, html.UnescapeString))
}

var (
	protect   = strings.NewReplacer("&", "&amp;", "*", "&#42;", "_", "&#95;", "[", "&#91;", "<", "&lt;")
	reference = regexp.MustCompile(`&#?\w+;`)
)
