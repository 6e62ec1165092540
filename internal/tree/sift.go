package tree

import (
	"iter"
	"math/bits"
)

// A Signature is a Bloom filter of what a value could be searched for by.
type Signature [signatureBits / 64]uint64

const signatureBits = 256

// Set sets one bit.
func (s *Signature) Set(bit uint8) { s[bit/64] |= 1 << (bit % 64) }

func (s *Signature) eachBit(do func(bit int)) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			do(64*i + bits.TrailingZeros64(word))
		}
	}
}

// signatures has, for each bit of a Signature, the set of a leaf's values that have it.
type signatures [signatureBits]uint32

const _ = uint32(1<<mostKeys - 1) // a leaf's values must fit

// A Sieve picks values by their signatures.
type Sieve[V any] struct {
	// Wanted has the bits that a value must have.
	Wanted Signature
	// Sign must be the same for all versions of a map, since its results are kept.
	Sign func(V) Signature
	// Visit is called for each leaf that is looked at.
	Visit func()
}

// Sift yields, in order, the values that pass a sieve and whose key is greater than key. A leaf's signatures are
// worked out when it is first sifted, and serve every version that shares it. So no Edit may still be changing the map.
func (t Map[V]) Sift(sieve Sieve[V], key string) iter.Seq[V] {
	return func(yield func(V) bool) {
		if t.root != nil {
			t.root.sift(&sieve, &key, yield)
		}
	}
}

func (n *node[V]) sift(sieve *Sieve[V], after *string, yield func(V) bool) bool {
	passed := -1
	if after != nil {
		passed, _ = n.find(*after)
	}
	if n.leaf() {
		for found := n.passing(sieve) >> (passed + 1) << (passed + 1); found != 0; found &= found - 1 {
			if !yield(n.values[bits.TrailingZeros32(found)]) {
				return false
			}
		}
		return true
	}
	if passed >= 0 && !n.children[passed].sift(sieve, after, yield) {
		return false
	}
	for _, child := range n.children[passed+1:] {
		if !child.sift(sieve, nil, yield) {
			return false
		}
	}
	return true
}

// passing returns the set of a leaf's values that pass a sieve.
func (n *node[V]) passing(sieve *Sieve[V]) uint32 {
	sieve.Visit()
	known := n.signatures.Load()
	if known == nil {
		known = new(signatures)
		for i, value := range n.values {
			signature := sieve.Sign(value)
			signature.eachBit(func(bit int) { known[bit] |= 1 << i })
		}
		n.signatures.Store(known)
	}
	found := ^uint32(0) >> (32 - len(n.values))
	sieve.Wanted.eachBit(func(bit int) { found &= known[bit] })
	return found
}
