package policy

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/work"
)

const (
	nullTag          = "!!null"
	stepsPerYAMLByte = 12
)

// yamlReader copies the library's nodes into a document.
type yamlReader struct {
	*builder
	anchors map[*yaml.Node]node
	// inserted counts the lines that the parser has been given and that are not in the file.
	inserted int
}

func newYAMLReader(budget *work.Budget) *yamlReader {
	return &yamlReader{builder: newBuilder(budget), anchors: map[*yaml.Node]node{}}
}

// decoder relies on the library to recover only from its own panics, so that the budget can stop it.
func (r *yamlReader) decoder(text io.Reader) *yaml.Decoder {
	return yaml.NewDecoder(textfile.Metered(r.budget, stepsPerYAMLByte, text))
}

// readYAML parses the whole text at once.
func readYAML(budget *work.Budget, text []byte) (node, error) {
	r := newYAMLReader(budget)
	for decoder := r.decoder(bytes.NewReader(text)); ; {
		var parsed yaml.Node
		err := decoder.Decode(&parsed)
		switch {
		case errors.Is(err, io.EOF) && len(r.slots) == 0:
			return node{}, textfile.Refuse(apperr.Invalid, 1, "The file is empty. A policy has sections such as permissions, roles and users.")
		case errors.Is(err, io.EOF):
			return r.root(), nil
		case err != nil:
			return node{}, yamlSyntaxError(budget, text, err)
		case isBlankYAML(parsed.Content[0]):
		case len(r.slots) > 0:
			return node{}, textfile.Refuse(apperr.Invalid, parsed.Line, "A second YAML document starts here, and a policy is one document. Join them, or apply them as two files.")
		default:
			r.copy(parsed.Content[0])
		}
	}
}

func isBlankYAML(n *yaml.Node) bool {
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	return n.Tag == nullTag && n.Value == ""
}

func (r *yamlReader) copy(from ...*yaml.Node) {
	for _, source := range from {
		if n := r.open(source); n.kind() == listNode || n.kind() == mappingNode {
			r.copy(source.Content...)
			r.close(n)
		}
	}
}

// open adds a node without what is in it.
func (r *yamlReader) open(source *yaml.Node) node {
	n := r.add(kindOfYAML(source), flagsOfYAML(source), source.Line-r.inserted, source.Column, source.Value)
	if n.is(tagged) {
		r.names[n.at] = source.Tag
	}
	if n.is(anchored) {
		r.anchors[source] = n
	}
	if n.kind() == aliasNode {
		// An anchor in an earlier, blank document is not in ours. Its aliases then stand for the root, and are refused.
		n.slot().link, r.names[n.at] = r.anchors[source.Alias].at, source.Value
	}
	return n
}

func kindOfYAML(n *yaml.Node) nodeKind {
	switch n.Kind {
	case yaml.SequenceNode:
		return listNode
	case yaml.MappingNode:
		return mappingNode
	case yaml.AliasNode:
		return aliasNode
	default:
		return scalarNode
	}
}

func flagsOfYAML(n *yaml.Node) (flags nodeFlags) {
	set := func(flag nodeFlags, when bool) {
		if when {
			flags |= flag
		}
	}
	set(styled, n.Style != 0)
	set(tagged, n.Style&yaml.TaggedStyle != 0 && n.Tag != "!!str")
	set(null, n.Tag == nullTag)
	set(mergeKey, n.Tag == "!!merge")
	set(anchored, n.Anchor != "")
	return flags
}

var (
	yamlPosition  = regexp.MustCompile(`^line (\d+): `)
	unknownAnchor = regexp.MustCompile(`^unknown anchor '(.*)' referenced`)
	unprintable   = regexp.MustCompile(`[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x{84}\x{86}-\x{9f}\x{fffe}\x{ffff}]`)
)

// commonMistakes are what typing and pasting do to YAML. The parser's own words do not name them.
var commonMistakes = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{regexp.MustCompile(`(?m)^ *\t[ \t]*[^\s#]`), "Indent with spaces, not tabs."},
	{regexp.MustCompile(`(?m)(^ *|[:-])\x{a0}`), "Replace the no-break space with an ordinary one."},
	{regexp.MustCompile("(?m)^```"), "Remove the Markdown fences (```) around the file."},
}

// yamlSyntaxError gives the parser's complaint a line, which some of them lack, and a way out.
func yamlSyntaxError(budget *work.Budget, text []byte, err error) error {
	line, problem, advice := 1, strings.TrimPrefix(err.Error(), "yaml: "), "Check the indentation, brackets and quotes from here on."
	if m := yamlPosition.FindStringSubmatch(problem); m != nil {
		line, _ = strconv.Atoi(m[1])
		problem = problem[len(m[0]):]
	}
	if m := unknownAnchor.FindStringSubmatch(problem); m != nil {
		line = textfile.LineAt(text, max(0, bytes.Index(text, []byte("*"+m[1]))))
		advice = "A value that starts with * is an alias: define its anchor above it. Keys have no wildcards."
	} else if at := textfile.FindLine(budget, unprintable, text); at > 0 {
		line, advice = at, "Remove the control character."
	}
	for _, slip := range commonMistakes {
		if at := textfile.FindLine(budget, slip.pattern, text); at > 0 && abs(at-line) <= 2 {
			line, advice = at, slip.advice
		}
	}
	return textfile.Refuse(apperr.Invalid, line, "This is not valid YAML (%s). %s", problem, advice)
}

func abs(n int) int { return max(n, -n) }
