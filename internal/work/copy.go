package work

import (
	"runtime"
	"slices"
	"strings"
	"unsafe"
)

// Go cannot interrupt a copy, and one into new memory waits for the system at every page. If its allocation has
// started the collector, that holds a second core meanwhile, and on two cores no check is answered. So whatever
// may take megabytes is copied by the functions here, which can be interrupted.

const pageBytes, pieceBytes = 4 << 10, 256 << 10

// Grow is slices.Grow for a list that may be large. The room that it makes is quick to copy into.
func Grow[S ~[]E, E any](list S, more int) S {
	var zero E
	size, wanted := int(unsafe.Sizeof(zero)), len(list)+more //nolint:gosec // it reads only a size
	if wanted <= cap(list) || wanted*size <= pieceBytes {
		return slices.Grow(list, more)
	}
	grown := make(S, max(wanted, cap(list)+cap(list)/4))
	for i := 0; i < len(grown); i += max(pageBytes/size, 1) {
		grown[i] = zero
	}
	return append(grown[:0], list...)
}

// Append is append for a list that may be large.
func Append[S ~[]E, E any](list S, more ...E) S { return append(Grow(list, len(more)), more...) }

// Bytes is []byte(text) for a text that may be large.
func Bytes(text string) []byte { return append(Grow([]byte{}, len(text)), text...) }

// Text is string(data) for data that may be large.
func Text(data []byte) string {
	if len(data) <= pieceBytes {
		return string(data)
	}
	var text strings.Builder
	text.Grow(len(data))
	for piece := range slices.Chunk(data, pieceBytes) {
		text.Write(piece)
		runtime.Gosched()
	}
	return text.String()
}
