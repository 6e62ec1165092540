package policy

import (
	"bytes"
	"regexp"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/work"
)

const (
	// maxValues bounds the YAML library's tree, at some 200 bytes a value, for a file that is parsed whole.
	maxValues = 8_000_000
	// maxAliased bounds what aliases may add to the values that are written out.
	maxAliased = 1_000_000
)

// readDocument parses a file, and returns its top-level value.
func readDocument(budget *work.Budget, data []byte) (node, error) {
	text, err := textfile.Decode(budget, data)
	if err != nil {
		return node{}, err
	}
	if estimateValues(budget, text) > maxValues {
		return node{}, textfile.TooLarge("policy-values", 1, "The file has more than %d values. Split it, and apply the parts in turn.", maxValues)
	}
	// YAML is meant to include JSON, but its parser refuses tabs, surrogate pairs and long keys.
	root, ok := readJSON(budget, text)
	if ok {
		return root, nil
	}
	if root, ok = readYAMLInPieces(budget, text, pieceSize); !ok {
		root, err = readYAML(budget, text)
	}
	if err != nil && textfile.FindLine(budget, looksLikeJSON, text) > 0 {
		return node{}, jsonSyntaxError(budget, text)
	}
	if err != nil {
		return node{}, err
	}
	return root, (&aliasCounter{sizes: map[node]int{}}).bound(root)
}

var looksLikeJSON = regexp.MustCompile(`^\s*(//|/\*|\{\s*("|//|/\*))`)

// estimateValues counts the punctuation that can start a value, which costs no memory.
func estimateValues(budget *work.Budget, text []byte) (n int) {
	for _, mark := range []string{",", "[", "{", "\n", ": ", "- ", `":`} {
		budget.Spend(len(text) / 16)
		n += bytes.Count(text, []byte(mark))
	}
	return n
}

// aliasCounter measures a document as if its aliases were written out, without writing them out.
type aliasCounter struct {
	sizes map[node]int // of anchored nodes that have been walked to their end
	added int
	err   error
}

func (c *aliasCounter) bound(root node) error {
	c.size(root)
	return c.err
}

func (c *aliasCounter) size(n node) int {
	if c.err != nil {
		return 0
	}
	if n.kind() == aliasNode {
		size, finished := c.sizes[n.resolve()]
		if c.added += size; !finished {
			c.err = textfile.Refuse(apperr.Invalid, n.line(), "The alias *%s is inside its own anchor. Remove it.", n.doc.names[n.at])
		} else if c.added > maxAliased {
			c.err = textfile.TooLarge("policy-aliases", n.line(), "The file's aliases stand for more than %d values. Share permissions through a role's includes instead.", maxAliased)
		}
		return size
	}
	size := 1 + len(n.text())/64 // a long text costs as much to store as many short ones
	for child := range n.items() {
		size += c.size(child)
	}
	if n.is(anchored) {
		c.sizes[n] = size
	}
	return size
}
