package store

import (
	"io"

	"github.com/grantbook/grantbook/internal/work"
)

// What the store's work takes, in the steps of package work.
const (
	stepsPerRow      = work.Microsecond
	stepsPerJSONByte = 1
	// mostUnmetered is how many bytes of JSON pass between two spends, at most.
	mostUnmetered = 64 << 10
)

// A meteredReader spends for decoding what is read from it.
type meteredReader struct {
	budget *work.Budget
	from   io.Reader
}

func (r meteredReader) Read(p []byte) (int, error) {
	n, err := r.from.Read(p[:min(len(p), mostUnmetered)])
	r.budget.Spend(stepsPerJSONByte * n)
	return n, err
}

// A meteredWriter spends for encoding what is written to it.
type meteredWriter struct {
	budget *work.Budget
	to     io.Writer
}

func (w meteredWriter) Write(p []byte) (int, error) {
	w.budget.Spend(stepsPerJSONByte * len(p))
	return w.to.Write(p)
}
