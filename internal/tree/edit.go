package tree

import "slices"

// Edit marks what one writer made. Nobody else has seen those parts, so it changes them in place.
type Edit struct{ _ byte }

// Put adds or replaces a pair.
func (t *Map[V]) Put(e *Edit, key string, value V) {
	if t.root == nil {
		t.root, t.size = &node[V]{keys: []string{key}, values: []V{value}, edit: e}, 1
		return
	}
	t.root = t.root.editable(e)
	if t.root.put(e, key, value) {
		t.size++
	}
	if len(t.root.keys) > mostKeys {
		t.root = &node[V]{keys: []string{t.root.keys[0]}, children: []*node[V]{t.root}, edit: e}
		t.root.split(e, 0)
	}
}

// Remove takes a key away, if it is present.
func (t *Map[V]) Remove(e *Edit, key string) {
	if !t.Has(key) {
		return
	}
	if t.size--; t.size == 0 {
		t.root = nil
		return
	}
	t.root = t.root.editable(e)
	t.root.remove(e, key)
	for len(t.root.children) == 1 {
		t.root = t.root.children[0]
	}
}

// put changes an editable node, which may then have a key too many.
func (n *node[V]) put(e *Edit, key string, value V) (added bool) {
	i, exact := n.find(key)
	switch {
	case !n.leaf():
		i = max(i, 0)
		n.children[i] = n.children[i].editable(e)
		added = n.children[i].put(e, key, value)
		n.mend(e, i)
		return added
	case exact:
		n.values[i] = value
	default:
		n.keys, n.values = slices.Insert(n.keys, i+1, key), slices.Insert(n.values, i+1, value)
	}
	return !exact
}

// remove changes an editable node that has the key, and may then be empty.
func (n *node[V]) remove(e *Edit, key string) {
	i, _ := n.find(key)
	if n.leaf() {
		n.keys, n.values = slices.Delete(n.keys, i, i+1), slices.Delete(n.values, i, i+1)
		return
	}
	child := n.children[i].editable(e)
	n.children[i] = child
	child.remove(e, key)
	switch {
	case len(child.keys) == 0:
		n.dropChild(i)
	case len(child.keys) < fewestKeys && len(n.children) > 1:
		n.join(e, max(i-1, 0))
	default:
		n.mend(e, i)
	}
}

// mend notes the least key of a child that has changed, and splits the child if it is too large.
func (n *node[V]) mend(e *Edit, i int) {
	n.keys[i] = n.children[i].keys[0]
	if len(n.children[i].keys) > mostKeys {
		n.split(e, i)
	}
}

func (n *node[V]) split(e *Edit, i int) {
	child := n.children[i]
	half := len(child.keys) / 2
	right := child.part(e, half, len(child.keys), 0)
	n.children[i] = child.part(e, 0, half, 0)
	n.keys, n.children = slices.Insert(n.keys, i+1, right.keys[0]), slices.Insert(n.children, i+1, right)
}

// join makes one child of two neighbours, or shares their keys out evenly.
func (n *node[V]) join(e *Edit, i int) {
	a, b := n.children[i], n.children[i+1]
	n.children[i] = &node[V]{keys: slices.Concat(a.keys, b.keys), values: slices.Concat(a.values, b.values), children: slices.Concat(a.children, b.children), edit: e}
	n.dropChild(i + 1)
	n.mend(e, i)
}

func (n *node[V]) dropChild(i int) {
	n.keys, n.children = slices.Delete(n.keys, i, i+1), slices.Delete(n.children, i, i+1)
}

func (n *node[V]) editable(e *Edit) *node[V] {
	if n.edit == e {
		return n
	}
	return n.part(e, 0, len(n.keys), 1)
}

// part copies a range of a node, with room for some more keys.
func (n *node[V]) part(e *Edit, first, end, room int) *node[V] {
	part := &node[V]{keys: withRoom(n.keys[first:end], room), edit: e}
	if n.leaf() {
		part.values = withRoom(n.values[first:end], room)
	} else {
		part.children = withRoom(n.children[first:end], room)
	}
	return part
}

func withRoom[E any](list []E, room int) []E { return append(make([]E, 0, len(list)+room), list...) }
