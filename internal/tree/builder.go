package tree

import "slices"

// Builder makes a Map of pairs that come in key order, without searching and with full nodes. The zero
// value is empty.
type Builder[V any] struct {
	leaves []*node[V]
	size   int
}

// Add appends a pair whose key is no less than any before it. Of pairs with one key, the first stays.
func (b *Builder[V]) Add(key string, value V) {
	if b.size == 0 {
		b.leaves = []*node[V]{{}}
	}
	last := b.leaves[len(b.leaves)-1]
	if b.size > 0 && key <= last.keys[len(last.keys)-1] {
		if key != last.keys[len(last.keys)-1] {
			panic("tree: a builder's keys are out of order")
		}
		return
	}
	if len(last.keys) == mostKeys {
		last = &node[V]{keys: make([]string, 0, mostKeys), values: make([]V, 0, mostKeys)}
		b.leaves = append(b.leaves, last)
	}
	last.keys, last.values = append(last.keys, key), append(last.values, value)
	b.size++
}

// Map returns what was added. The builder must not be used again.
func (b *Builder[V]) Map() Map[V] {
	if b.size == 0 {
		return Map[V]{}
	}
	level := b.leaves
	for len(level) > 1 {
		var above []*node[V]
		for children := range slices.Chunk(level, mostKeys) {
			parent := &node[V]{keys: make([]string, len(children)), children: slices.Clone(children)}
			for i, child := range children {
				parent.keys[i] = child.keys[0]
			}
			above = append(above, parent)
		}
		level = above
	}
	return Map[V]{level[0], b.size}
}
