package policy

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/grantbook/grantbook/internal/work"
)

// The YAML library builds a whole document's tree before it returns any of it, which for 100,000 users is
// 300 MiB. So a long section is handed to it as several documents, cut between two items.
//
// The cuts are guessed from the indentation, and the parser confirms them: a new document inside quotes or
// brackets is an error, and anywhere else it shows in the shape of the piece before it.

// pieceSize is how many bytes are parsed at once.
const pieceSize = 32 << 10

// pieceStart starts a new document, and puts the parser back in a section.
const pieceStart = "---\ncontinued:\n"

// A cut is the start of a line with an item of a section.
type cut struct{ offset, indent int }

// readYAMLInPieces returns what readYAML would. It gives up on a text that it cannot cut, or that has a fault.
func readYAMLInPieces(budget *work.Budget, text []byte, size int) (root node, ok bool) {
	cuts := findCuts(budget, text, size)
	if len(cuts) == 0 {
		return node{}, false
	}
	r := newYAMLReader(budget)
	decoder := r.decoder(withPieceStarts(text, cuts))
	var section node // the list that the last cut went through
	for i := range len(cuts) + 1 {
		var piece yaml.Node
		if decoder.Decode(&piece) != nil || i < len(cuts) && !endsInSection(piece.Content[0], cuts[i]) {
			return node{}, false
		}
		fields := piece.Content[0].Content
		if r.inserted = i * strings.Count(pieceStart, "\n"); i == 0 {
			root = r.open(piece.Content[0])
		} else if len(fields) >= 2 && fields[0].Value == "continued" {
			r.copy(fields[1].Content...)
			r.close(section)
			fields = fields[2:]
		} else {
			return node{}, false
		}
		if last := len(fields) - 1; last > 0 && i < len(cuts) {
			r.copy(fields[:last]...)
			section = r.open(fields[last])
			r.copy(fields[last].Content...)
		} else {
			r.copy(fields...)
		}
	}
	r.close(root)
	return root, errors.Is(decoder.Decode(new(yaml.Node)), io.EOF)
}

// endsInSection reports whether the item after a cut belongs to the list with which a piece ends.
func endsInSection(top *yaml.Node, c cut) bool {
	isBlock := func(n *yaml.Node, kind yaml.Kind, indent int) bool {
		return n.Kind == kind && n.Style == 0 && n.Anchor == "" && n.Column == indent+1
	}
	return isBlock(top, yaml.MappingNode, 0) && isBlock(top.Content[len(top.Content)-1], yaml.SequenceNode, c.indent)
}

// findCuts finds items, about size bytes apart, of the lists that start below an unindented line.
func findCuts(budget *work.Budget, text []byte, size int) (cuts []cut) {
	const awaited, none = -1, -2
	dashes, start, offset := none, 0, 0 // dashes is how far the section's items are indented
	for line := range bytes.Lines(text) {
		budget.Spend(4 + len(line)/32)
		rest := bytes.TrimLeft(line, " ")
		indent, isItem := len(line)-len(rest), bytes.HasPrefix(rest, []byte("- ")) || string(rest) == "-\n"
		switch {
		case len(rest) == 0 || rest[0] == '\n' || rest[0] == '#':
		case isItem && dashes == awaited:
			dashes = indent
		case isItem && indent == dashes && offset-start >= size:
			cuts, start = append(cuts, cut{offset, indent}), offset
		case indent == 0 && !isItem:
			dashes = awaited
		case dashes == awaited:
			dashes = none
		}
		// A directive holds for one document only.
		if offset += len(line); bytes.Contains(line, []byte("%TAG")) {
			return nil
		}
	}
	return cuts
}

func withPieceStarts(text []byte, cuts []cut) io.Reader {
	var parts []io.Reader
	start := 0
	for _, c := range cuts {
		parts, start = append(parts, bytes.NewReader(text[start:c.offset]), strings.NewReader(pieceStart)), c.offset
	}
	return io.MultiReader(append(parts, bytes.NewReader(text[start:]))...)
}
