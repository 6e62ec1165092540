package tree

import (
	"maps"
	"slices"
)

// Index maps each key to a set of others, such as a role to its members.
type Index struct{ Map[Set] }

// Add puts an item into a key's set. The empty key has none.
func (x *Index) Add(e *Edit, key, item string) {
	items := x.Get(key)
	if key != "" && !items.Has(item) {
		items.Put(e, item, struct{}{})
		x.Put(e, key, items)
	}
}

// Drop takes an item out of a key's set.
func (x *Index) Drop(e *Edit, key, item string) {
	items := x.Get(key)
	if !items.Has(item) {
		return
	}
	if items.Remove(e, item); items.size == 0 {
		x.Remove(e, key)
	} else {
		x.Put(e, key, items)
	}
}

// IndexBuilder makes an Index of items that come in ascending order. The zero value is empty.
type IndexBuilder struct{ sets map[string]*Builder[struct{}] }

// Add puts an item, which is no less than any before it, into a key's set. The empty key has none.
func (b *IndexBuilder) Add(key, item string) {
	if key == "" {
		return
	}
	set := b.sets[key]
	if set == nil {
		if b.sets == nil {
			b.sets = map[string]*Builder[struct{}]{}
		}
		set = new(Builder[struct{}])
		b.sets[key] = set
	}
	set.Add(item, struct{}{})
}

// Index returns what was added. The builder must not be used again.
func (b *IndexBuilder) Index() Index {
	var index Builder[Set]
	for _, key := range slices.Sorted(maps.Keys(b.sets)) {
		index.Add(key, b.sets[key].Map())
	}
	return Index{index.Map()}
}
