package textfile

import (
	"bytes"
	"io"
	"regexp"

	"github.com/grantbook/grantbook/internal/work"
)

// StepsPerMatchedByte is what a regular expression takes for one byte of a text.
const StepsPerMatchedByte = 8

// readSize keeps what a parser does between two reads to a few milliseconds.
const readSize = 16 << 10

// Metered returns a reader that spends so many steps on each byte before it hands it over. That is how a
// library's parser takes turns and stops.
func Metered(budget *work.Budget, stepsPerByte int, source io.Reader) io.Reader {
	return &meteredReader{budget, stepsPerByte, source}
}

type meteredReader struct {
	budget       *work.Budget
	stepsPerByte int
	source       io.Reader
}

func (r *meteredReader) Read(p []byte) (int, error) {
	n, err := r.source.Read(p[:min(len(p), readSize)])
	r.budget.Spend(n * r.stepsPerByte)
	return n, err
}

// Find returns the start and end of a pattern's first match in a text that may be long, or nil.
func Find(budget *work.Budget, pattern *regexp.Regexp, text io.RuneReader) []int {
	return pattern.FindReaderIndex(&meteredRunes{budget, text})
}

// FindLine returns the line of a pattern's first match, or 0.
func FindLine(budget *work.Budget, pattern *regexp.Regexp, text []byte) int {
	if at := Find(budget, pattern, bytes.NewReader(text)); at != nil {
		return LineAt(text, at[0])
	}
	return 0
}

type meteredRunes struct {
	budget *work.Budget
	source io.RuneReader
}

func (r *meteredRunes) ReadRune() (rune, int, error) {
	r.budget.Spend(StepsPerMatchedByte)
	return r.source.ReadRune()
}
