package rbac

import (
	"hash/maphash"
	"runtime"
	"slices"
	"strings"
	"sync"
	"weak"
)

// A decision does little but look things up, so with many tenants its time is that of fetching
// memory. This file and gist.go keep what it reads small enough for the processor's cache. They
// decide nothing.

var seed = maphash.MakeSeed()

// slotsFor returns a power of two that leaves most slots free.
func slotsFor(items int) int {
	slots := 4
	for slots < 3*items {
		slots *= 2
	}
	return slots
}

// A directory finds a key's place in a list. It never changes and knows nothing but the keys, so
// tenants that have the same ones, as those of one template mostly do, share it.
type directory struct {
	keys  []string
	slots []uint32 // 0 is free, and n is the place n-1
}

// directories holds those that are in use, by the hash of their keys.
var directories sync.Map // uint64 → weak.Pointer[directory]

// directoryOf returns the directory of keys that are all different.
func directoryOf(keys []string) *directory {
	text := strings.Join(keys, "")
	hash := maphash.String(seed, text)
	if known, ok := directories.Load(hash); ok {
		if d := known.(weak.Pointer[directory]).Value(); d != nil && slices.Equal(d.keys, keys) {
			return d
		}
	}
	d := &directory{keys: make([]string, len(keys)), slots: make([]uint32, slotsFor(len(keys)))}
	for i, key := range keys {
		d.keys[i], text = text[:len(key)], text[len(key):] // side by side in memory
		*d.slot(key) = uint32(i + 1)                       //nolint:gosec // no catalog has four billion entries
	}
	entry := weak.Make(d)
	directories.Store(hash, entry)
	runtime.AddCleanup(d, func(hash uint64) { directories.CompareAndDelete(hash, entry) }, hash)
	return d
}

// slot returns where a key is, or where it would go.
func (d *directory) slot(key string) *uint32 {
	for i, mask := maphash.String(seed, key), uint64(len(d.slots)-1); ; i++ {
		if slot := &d.slots[i&mask]; *slot == 0 || d.keys[*slot-1] == key {
			return slot
		}
	}
}

// place returns -1 for a key that is not in the list.
func (d *directory) place(key string) int { return int(*d.slot(key)) - 1 }
