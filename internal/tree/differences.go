package tree

import (
	"iter"
	"strings"
)

// Differences yields, in key order, the old and new value of each key where they are not the same.
// A missing key has the zero value. Subtrees that the two share are skipped whole.
func Differences[V comparable](old, now Map[V]) iter.Seq2[V, V] {
	return func(yield func(V, V) bool) {
		if old.Same(now) {
			return
		}
		a, b := newCursor(old.root), newCursor(now.root)
		for !a.done() || !b.done() {
			var was, is V
			switch order := a.compare(&b); {
			case order == 0 && a.height > 0 && b.height > 0 && a.child() == b.child():
				a.advance()
				b.advance()
			case a.height > 0 && (order < 0 || order == 0 && a.height >= b.height):
				a.descend()
			case b.height > 0 && order >= 0:
				b.descend()
			case order < 0:
				was = a.take()
			case order > 0:
				is = b.take()
			default:
				was, is = a.take(), b.take()
			}
			if was != is && !yield(was, is) {
				return
			}
		}
	}
}

// A cursor is at one key of a node: at a pair if the node's height is 0, and otherwise at a whole child.
type cursor[V any] struct {
	position[V]
	height int
	above  []position[V]
}

type position[V any] struct {
	node *node[V]
	i    int
}

func newCursor[V any](root *node[V]) cursor[V] {
	c := cursor[V]{position: position[V]{node: root}}
	for n := root; n != nil && !n.leaf(); n = n.children[0] {
		c.height++
	}
	c.above = make([]position[V], 0, c.height)
	return c
}

func (c *cursor[V]) done() bool { return c.node == nil }

// compare orders two cursors by their next keys. One that is done comes last.
func (c *cursor[V]) compare(other *cursor[V]) int {
	switch {
	case c.done():
		return 1
	case other.done():
		return -1
	default:
		return strings.Compare(c.node.keys[c.i], other.node.keys[other.i])
	}
}

func (c *cursor[V]) child() *node[V] { return c.node.children[c.i] }

func (c *cursor[V]) descend() {
	c.above = append(c.above, c.position)
	c.position, c.height = position[V]{node: c.child()}, c.height-1
}

func (c *cursor[V]) take() V {
	value := c.node.values[c.i]
	c.advance()
	return value
}

func (c *cursor[V]) advance() {
	for c.i++; c.i == len(c.node.keys); c.i++ {
		if len(c.above) == 0 {
			c.node = nil
			return
		}
		last := len(c.above) - 1
		c.position, c.above, c.height = c.above[last], c.above[:last], c.height+1
	}
}
