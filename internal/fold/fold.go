// Package fold decides when two texts count as the same for a person: in a search, and when a new
// key could be mistaken for another. It knows nothing of rules, and no decision uses it.
//
// The console folds its own searches in web/src/text/fold.ts. Both are tested against
// testdata/search.json.
package fold

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Text returns the form in which a search compares texts. It ignores case, accents, Unicode form,
// invisible characters and padding: " WEISS" and "Weiß" give "weiss", and "Łukasz" gives "lukasz".
func Text(text string) string {
	if printableASCII(text) {
		return normalize(text)
	}
	return string(appendText(nil, nil, text))
}

// Appearance returns a form that two texts share when they look the same. It ignores Unicode form,
// invisible characters and padding as Text does, and reads a Cyrillic or Greek letter as the Latin
// one of the same shape. Case and accents can be seen, so they stay.
func Appearance(text string) string {
	return fold(text, func(ascii string) string { return ascii }, plainShapes)
}

// Compose returns a text in the one form in which free text is stored, Unicode's NFC. Unlike
// folding, it loses nothing.
func Compose(text string) string { return norm.NFC.String(text) }

// fold drops what cannot be seen, passes the rest through ascii if it is all ASCII and through
// other if not, and returns the result composed and without padding.
func fold(text string, ascii, other func(string) string) string {
	if printableASCII(text) {
		return unpad(ascii(text))
	}
	return unpad(Compose(other(strings.Map(visible, text))))
}

func printableASCII(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}

// visible drops an invisible character, and replaces a space, hyphen or apostrophe with ASCII's.
func visible(r rune) rune {
	switch {
	case ' ' <= r && r <= '~':
		return r
	case unicode.IsSpace(r) || r == brailleBlank:
		return ' '
	case unicode.In(r, unicode.Cc, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point):
		return -1
	case strings.ContainsRune(hyphens, r):
		return '-'
	case strings.ContainsRune(apostrophes, r):
		return '\''
	default:
		return r
	}
}

// unpad trims spaces, and leaves one where there are several, as a web page does.
func unpad(text string) string {
	if strings.Contains(text, "  ") {
		return strings.Join(strings.Fields(text), " ")
	}
	return strings.Trim(text, " ")
}

// caseFolder can be shared: unlike the other casers, it keeps no state.
var caseFolder = cases.Fold()

// baseLetters reduces each letter to its lower-case form without accents.
func baseLetters(text string) string {
	var out strings.Builder
	out.Grow(len(text))
	for _, r := range caseFolder.String(norm.NFKD.String(text)) {
		switch {
		case r < utf8.RuneSelf:
			out.WriteByte(byte(r))
		case unicode.Is(accents, r):
		case spellings[r] != "":
			out.WriteString(spellings[r])
		default:
			out.WriteRune(unicode.ToLower(r)) // case folding leaves Cherokee in either case
		}
	}
	return out.String()
}

// plainShapes replaces each character with the plainest one of the same shape.
func plainShapes(text string) string {
	var out strings.Builder
	out.Grow(len(text))
	for _, r := range text {
		form := norm.NFKD
		if unicode.In(r, unicode.No, unicode.Lm, unicode.So) {
			form = norm.NFD // nobody takes m² for m2, or ™ for TM
		}
		for _, part := range form.String(string(r)) {
			if latin, ok := homoglyphs[part]; ok {
				part = latin
			}
			out.WriteRune(part)
		}
	}
	return out.String()
}
