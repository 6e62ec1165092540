package rbac

import (
	"iter"
	mathbits "math/bits"
)

// bits is a set of permission ids.
type bits []uint64

func (b bits) has(id int) bool { return id>>6 < len(b) && b[id>>6]&(1<<(id&63)) != 0 }

func (b *bits) set(id int) {
	b.grow(id>>6 + 1)
	(*b)[id>>6] |= 1 << (id & 63)
}

func (b *bits) add(other bits) {
	b.grow(len(other))
	for i, word := range other {
		(*b)[i] |= word
	}
}

// keep removes the ids that the other set lacks.
func (b *bits) keep(other bits) {
	*b = (*b)[:min(len(*b), len(other))]
	for i := range *b {
		(*b)[i] &= other[i]
	}
}

// meets reports whether two sets have an id in common.
func (b bits) meets(other bits) bool {
	for i := range min(len(b), len(other)) {
		if b[i]&other[i] != 0 {
			return true
		}
	}
	return false
}

func (b *bits) grow(words int) {
	if words > len(*b) {
		*b = append(*b, make(bits, words-len(*b))...)
	}
}

// ids yields the set's ids, from the lowest.
func (b bits) ids() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range b {
			for ; word != 0; word &= word - 1 {
				if !yield(i<<6 + mathbits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

func (b bits) count() (n int) {
	for _, word := range b {
		n += mathbits.OnesCount64(word)
	}
	return n
}
