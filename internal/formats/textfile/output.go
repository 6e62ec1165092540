package textfile

import (
	"bytes"
	"encoding/base64"
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/work"
)

const minChunk, maxChunk = 4 << 10, 1 << 20

// Output is a file that is being written. It grows by chunks, where a bytes.Buffer would copy itself,
// and hold up to three times the file while it does.
type Output struct {
	budget *work.Budget
	chunks [][]byte
	size   int
}

// NewOutput starts an empty file. The budget may be nil.
func NewOutput(budget *work.Budget) *Output { return &Output{budget: budget} }

// Write never fails.
func (o *Output) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		if last := len(o.chunks) - 1; last < 0 || len(o.chunks[last]) == cap(o.chunks[last]) {
			o.chunks = append(o.chunks, make([]byte, 0, min(max(o.size/8, minChunk), maxChunk)))
		}
		chunk := &o.chunks[len(o.chunks)-1]
		n := min(len(rest), cap(*chunk)-len(*chunk))
		*chunk, rest, o.size = append(*chunk, rest[:n]...), rest[n:], o.size+n
	}
	return len(p), nil
}

// Prepend puts a text before all that has been written.
func (o *Output) Prepend(text string) {
	o.chunks, o.size = slices.Insert(o.chunks, 0, []byte(text)), o.size+len(text)
}

// Bytes returns the file.
func (o *Output) Bytes() []byte { return bytes.Join(o.chunks, nil) }

// Base64 returns the file in standard base64.
func (o *Output) Base64() string {
	var text strings.Builder
	text.Grow(base64.StdEncoding.EncodedLen(o.size))
	encoder := base64.NewEncoder(base64.StdEncoding, &text)
	for _, chunk := range o.chunks {
		o.budget.Spend(len(chunk) / 4)
		_, _ = encoder.Write(chunk) // a strings.Builder takes everything
	}
	_ = encoder.Close()
	return text.String()
}
