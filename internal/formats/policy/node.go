package policy

import (
	"iter"

	"github.com/grantbook/grantbook/internal/work"
)

// stepsPerNode is what it takes to visit a node and make something of it.
const stepsPerNode = 12

// A document is a parsed file: each value with its spelling and position. It is kept until the change has been
// made, to place faults, and takes 16 bytes for a value where a tree of yaml.Node takes 200.
type document struct {
	// slots has the values in the order of the file, each list or mapping before what is in it.
	slots []slot
	// texts has each scalar's text once.
	texts []string
	// names has the tags that are written out, and the names of aliases, by slot.
	names  map[int32]string
	budget *work.Budget
}

type slot struct {
	line, column int32
	// link is a scalar's place in texts, the slot after a list or mapping, or the slot of an alias's anchor.
	link  int32
	kind  nodeKind
	flags nodeFlags
}

type nodeKind uint8

const (
	scalarNode nodeKind = iota
	listNode
	mappingNode
	aliasNode
)

type nodeFlags uint8

const (
	styled   nodeFlags = 1 << iota // has quotes, a tag or a block's mark
	tagged                         // has a tag other than !!str
	null                           // YAML takes it for null
	mergeKey                       // is <<
	anchored
)

// A node is one value of a document. The zero node stands for one that is absent.
type node struct {
	doc *document
	at  int32
}

func (n node) absent() bool              { return n.doc == nil }
func (n node) slot() *slot               { return &n.doc.slots[n.at] }
func (n node) kind() nodeKind            { return n.slot().kind }
func (n node) is(flag nodeFlags) bool    { return n.slot().flags&flag != 0 }
func (n node) line() int                 { return int(n.slot().line) }
func (n node) place() (line, column int) { return n.line(), int(n.slot().column) }

// text is empty unless the node is a scalar.
func (n node) text() string {
	if n.kind() != scalarNode {
		return ""
	}
	return n.doc.texts[n.slot().link]
}

// resolve returns what an alias stands for, and any other node as it is.
func (n node) resolve() node {
	if n.kind() == aliasNode {
		n.at = n.slot().link
	}
	return n
}

func (n node) isBlank() bool { return n.resolve().is(null) && n.resolve().text() == "" }

// next returns the node after this one and all that is in it.
func (n node) next() node {
	n.doc.budget.Spend(stepsPerNode)
	if s := n.slot(); s.kind == listNode || s.kind == mappingNode {
		return node{n.doc, s.link}
	}
	return node{n.doc, n.at + 1}
}

// items yields a list's items, or a mapping's names and values in turn. An absent node has none.
func (n node) items() iter.Seq[node] {
	return func(yield func(node) bool) {
		if n.absent() {
			return
		}
		for item, end := (node{n.doc, n.at + 1}), n.next(); item != end && yield(item); {
			item = item.next()
		}
	}
}

// fields yields a mapping's names with their values.
func (n node) fields() iter.Seq2[node, node] {
	return func(yield func(name, value node) bool) {
		for name, end := (node{n.doc, n.at + 1}), n.next(); name != end; {
			value := name.next()
			if !yield(name, value) {
				return
			}
			name = value.next()
		}
	}
}

// A builder fills a document in the order of the file.
type builder struct {
	*document
	known map[string]int32
}

func newBuilder(budget *work.Budget) *builder {
	return &builder{&document{names: map[int32]string{}, budget: budget}, map[string]int32{}}
}

func (b *builder) root() node { return node{b.document, 0} }

// add appends a node. A list or a mapping has what is added after it, until it is closed.
func (b *builder) add(kind nodeKind, flags nodeFlags, line, column int, text string) node {
	b.budget.Spend(stepsPerNode)
	s := slot{line: int32(line), column: int32(column), kind: kind, flags: flags}
	if kind == scalarNode {
		var known bool
		if s.link, known = b.known[text]; !known {
			s.link = int32(len(b.texts))
			b.known[text], b.texts = s.link, work.Append(b.texts, text)
		}
	}
	b.slots = work.Append(b.slots, s)
	return node{b.document, int32(len(b.slots) - 1)}
}

func (b *builder) close(n node) { n.slot().link = int32(len(b.slots)) }
