// Package tree is a persistent sorted map. It knows nothing of what it holds.
package tree

import (
	"iter"
	"strings"
	"sync/atomic"
)

// Map is a persistent sorted map (a B+ tree). A change copies one path and shares the rest,
// so that a write costs about the same in a tenant of any size, and two revisions can be compared
// by looking only at what they do not share. The zero value is empty.
type Map[V any] struct {
	root *node[V]
	size int
}

// A node is never empty. A leaf has a value for each key. Any other node has a child for each, whose
// least key it is. All leaves are at the same depth.
type node[V any] struct {
	keys     []string
	values   []V
	children []*node[V]
	edit     *Edit
	// signatures is nil until a leaf is sifted.
	signatures atomic.Pointer[signatures]
}

// A node with more keys than mostKeys is split, and one that falls below fewestKeys joins a neighbour.
const (
	mostKeys   = 32
	fewestKeys = mostKeys / 4
)

func (n *node[V]) leaf() bool { return n.children == nil }

// find returns the place of the last key that is not greater than key, or -1, and whether it is that key.
func (n *node[V]) find(key string) (i int, exact bool) {
	first, end := 0, len(n.keys)
	for first < end {
		middle := (first + end) / 2
		switch order := strings.Compare(key, n.keys[middle]); {
		case order == 0:
			return middle, true
		case order < 0:
			end = middle
		default:
			first = middle + 1
		}
	}
	return first - 1, false
}

// Set is a Map of keys alone.
type Set = Map[struct{}]

// Len counts the pairs.
func (t Map[V]) Len() int { return t.size }

// Same reports whether two maps are one version. Equal maps that were built apart are not.
func (t Map[V]) Same(other Map[V]) bool { return t.root == other.root }

// AnyKey returns one of the keys of a map that is not empty.
func (t Map[V]) AnyKey() string { return t.root.keys[0] }

// Lookup returns a key's value, and whether it has one.
func (t Map[V]) Lookup(key string) (value V, ok bool) {
	for n := t.root; n != nil; {
		i, exact := n.find(key)
		if n.leaf() && exact {
			return n.values[i], true
		}
		if n.leaf() || i < 0 {
			break
		}
		n = n.children[i]
	}
	return value, false
}

// Get returns a key's value, or the zero value.
func (t Map[V]) Get(key string) V {
	value, _ := t.Lookup(key)
	return value
}

// Has reports whether a key is present.
func (t Map[V]) Has(key string) bool {
	_, ok := t.Lookup(key)
	return ok
}

// All yields every pair, in key order.
func (t Map[V]) All() iter.Seq2[string, V] {
	return func(yield func(string, V) bool) { t.root.walk(nil, yield) }
}

// After yields the pairs whose key is greater than key, in order.
func (t Map[V]) After(key string) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) { t.root.walk(&key, yield) }
}

// Keys yields the keys, in order.
func (t Map[V]) Keys() iter.Seq[string] {
	return func(yield func(string) bool) {
		t.root.walk(nil, func(key string, _ V) bool { return yield(key) })
	}
}

// KeysAfter yields the keys that are greater than key, in order.
func (t Map[V]) KeysAfter(key string) iter.Seq[string] {
	return func(yield func(string) bool) { t.After(key)(func(key string, _ V) bool { return yield(key) }) }
}

// Values yields the values, in key order.
func (t Map[V]) Values() iter.Seq[V] {
	return func(yield func(V) bool) {
		t.root.walk(nil, func(_ string, value V) bool { return yield(value) })
	}
}

func (n *node[V]) walk(after *string, yield func(string, V) bool) bool {
	if n == nil {
		return true
	}
	passed := -1
	if after != nil {
		passed, _ = n.find(*after)
	}
	if !n.leaf() && passed >= 0 && !n.children[passed].walk(after, yield) {
		return false
	}
	for i := passed + 1; i < len(n.keys); i++ {
		if n.leaf() && !yield(n.keys[i], n.values[i]) || !n.leaf() && !n.children[i].walk(nil, yield) {
			return false
		}
	}
	return true
}
