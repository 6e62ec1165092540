package sheet

import (
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"
)

// A richText gathers a text from the elements of an <si> or an <is>.
type richText struct {
	text []byte
	// inText is set inside a <t>, and inGuide inside a guide to pronunciation, which is no part of the text.
	inText, inGuide bool
	struck          bool
}

func (t *richText) reset() { *t = richText{text: t.text[:0]} }

func (t *richText) observe(token xml.Token) {
	switch token := token.(type) {
	case xml.StartElement:
		t.inText, t.inGuide, t.struck = token.Name.Local == "t", t.inGuide || token.Name.Local == "rPh", t.struck || isStrike(token)
	case xml.EndElement:
		t.inText, t.inGuide = false, t.inGuide && token.Name.Local != "rPh"
	case xml.CharData:
		if t.inText && !t.inGuide {
			t.text = append(t.text, token...)
		}
	}
}

// characterCode is how a workbook writes a character that XML cannot hold, such as _x000D_.
var characterCode = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)

func (w *workbook) textOf(t *richText) string {
	text := string(t.text)
	if !strings.Contains(text, "_x") {
		return text
	}
	return characterCode.ReplaceAllStringFunc(text, func(code string) string {
		w.budget.Spend(stepsPerCell)
		character, _ := strconv.Unquote(`"\u` + code[2:6] + `"`)
		return character
	})
}

// A sharedText is one that cells refer to by number.
type sharedText struct {
	text   string
	struck bool
}

func (w *workbook) readShared() error {
	var current richText
	return w.walk(sharedTextsPart, func(token xml.Token) error {
		if end, ok := token.(xml.EndElement); ok && end.Name.Local == "si" {
			w.shared = append(w.shared, sharedText{w.textOf(&current), current.struck})
			current.reset()
		}
		current.observe(token)
		return nil
	})
}
