package policy

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/grantbook/grantbook/internal/formats/textfile"
)

// Lines are put together at random, so that cuts fall into quotes, brackets, block texts and comments.
func TestPiecesGiveTheSameDocumentAsTheWhole(t *testing.T) {
	items := []string{
		"- a", "- {id: b, roles: [c]}", "- id: d\n  roles:\n  - e\n  - f", "-\n  id: g", "- ", "- - h\n  - i", "- id:", "- j\n  k", "# note", "",
		"- &x {id: l}", "- *x", "- <<: *x\n  id: m", "- &x n", "- !!str o", "- !tag p", "- |\n  - q\n\n  r", "- |+\n  s\n", "- >-\n  t",
	}
	oddities := []string{
		"  - \"u", "  - v\"", "- 'w", "- x'", "  - [y,", "  - z]", "---", "...", "\t- tab", " - shallow", "continued:", "name: |", "name: text", "users: &all",
		"roles: *all", "tests: [", "]", "  - a\u2028  - b", "%TAG !! tag:example.test,2030:\n---", "? key", ": - value", "  menu:",
	}
	random, inPieces := rand.New(rand.NewPCG(1, 2)), 0
	const files = 5000
	for range files {
		var lines []string
		for range 1 + random.IntN(3) {
			lines = append(lines, []string{"users:", "roles: # note"}[random.IntN(2)])
			indent := strings.Repeat("  ", random.IntN(3))
			for range random.IntN(7) {
				lines = append(lines, indent+strings.ReplaceAll(items[random.IntN(len(items))], "\n", "\n"+indent))
			}
		}
		for range random.IntN(3) {
			lines = slices.Insert(lines, random.IntN(len(lines)+1), oddities[random.IntN(len(oddities))])
		}
		text := []byte(strings.Join(lines, "\n"))
		got, ok := readYAMLInPieces(nil, text, random.IntN(40))
		if !ok {
			continue
		}
		inPieces++
		want, err := readYAML(nil, text)
		if err != nil || !slices.Equal(got.doc.slots, want.doc.slots) || !slices.Equal(got.doc.texts, want.doc.texts) || !maps.Equal(got.doc.names, want.doc.names) {
			t.Fatalf("%s\n got %v\nwant %v, %v", text, got.doc, want.doc, err)
		}
	}
	if inPieces < files/5 {
		t.Errorf("only %d files were read in pieces", inPieces)
	}
}

func TestAJSONFaultIsWordedAsUnmarshalDoes(t *testing.T) {
	const whole = "{\"users\": [\n{\"id\": \"é\\u00e9\", \"active\": true},\n{\"id\": -1.5e3}\n]}\n"
	for i := 1; i <= len(whole); i++ {
		for _, text := range []string{whole[:i], whole[:i] + "/" + whole[i:], whole[:i] + "}" + whole[i:]} {
			syntax, wrong := json.Unmarshal([]byte(text), new(any)).(*json.SyntaxError) //nolint:errorlint // it is never wrapped
			if !wrong {
				continue
			}
			want := fmt.Sprintf("line %d: This is not valid JSON (%v).", textfile.LineAt([]byte(text), int(syntax.Offset)-1), syntax)
			// At the end of the text, Unmarshal complains of a space that is not there.
			if got := jsonSyntaxError(nil, []byte(text)).Error(); !strings.Contains(got, want) && !strings.Contains(want, "character ' '") {
				t.Errorf("%q:\n got %s\nwant %s", text, got, want)
			}
		}
	}
}
