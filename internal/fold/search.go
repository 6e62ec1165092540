package fold

import (
	"bytes"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/grantbook/grantbook/internal/work"
)

// Search finds a text in others, once both are folded.
type Search struct {
	needle []byte
	budget *work.Budget
}

// What folding takes, in the steps of package work.
const (
	bytesPerStep = 6 // by the tables
	stepsPerByte = 8 // by normalizing
)

// NewSearch makes a search that spends from a budget, which may be nil.
func NewSearch(budget *work.Budget, text string) Search {
	return Search{appendText(budget, nil, text), budget}
}

// Finds reports whether any of some texts contains the search. One that folds to nothing is in all.
func (s Search) Finds(texts ...string) bool {
	if len(s.needle) == 0 {
		return true
	}
	var buffer [128]byte
	for _, text := range texts {
		if bytes.Contains(appendText(s.budget, buffer[:0], text), s.needle) {
			return true
		}
	}
	return false
}

// Trigrams calls add with a hash of each three bytes in a row of a text, once folded. A text has all the
// hashes of any search that finds it.
func Trigrams(budget *work.Budget, text string, add func(hash uint8)) {
	var buffer [128]byte
	folded := appendText(budget, buffer[:0], text)
	budget.Spend(len(folded) / 2)
	var last uint32
	for i, c := range folded {
		if last = (last<<8 | uint32(c)) & 0xffffff; i >= 2 {
			add(uint8(last * 0x9e3779b1 >> 24))
		}
	}
}

// appendText folds a text as Text does, into a buffer that is empty. A search folds every user's name, so where
// it can, this looks each character up.
func appendText(budget *work.Budget, out []byte, text string) []byte {
	budget.Spend(2 + len(text)/bytesPerStep)
	for i := 0; i < len(text); {
		if c := lowerASCII[text[i]]; c != 0 {
			out, i = append(out, c), i+1
			continue
		}
		r, size := utf8.DecodeRuneInString(text[i:])
		folded := foldingOf(r)
		if !folded.alone {
			budget.Spend(stepsPerByte * len(text))
			return append(out[:0], normalize(text)...)
		}
		for _, c := range []byte(folded.text) {
			if c != ' ' || len(out) > 0 && out[len(out)-1] != ' ' {
				out = append(out, c)
			}
		}
		i += size
	}
	return bytes.TrimSuffix(out, []byte{' '})
}

// normalize is the definition of Text.
func normalize(text string) string { return fold(text, strings.ToLower, baseLetters) }

// lowerASCII has the characters that print, and zero for any other byte.
var lowerASCII = func() (lower [256]byte) {
	for c := byte('!'); c <= '~'; c++ {
		lower[c] = strings.ToLower(string(c))[0]
	}
	return lower
}()

// A folding is what one character folds to. It holds in any text if the character stands alone: it does not
// combine with the one before it, nor change places with it.
type folding struct {
	text  string
	alone bool
}

const blockSize = 128

// foldings has Unicode's first plane, each block worked out when it is first needed.
var foldings [0x10000 / blockSize]atomic.Pointer[[blockSize]folding]

func foldingOf(r rune) folding {
	if int(r) >= blockSize*len(foldings) || r == utf8.RuneError {
		return folding{}
	}
	block := foldings[r/blockSize].Load()
	if block == nil {
		block = new([blockSize]folding)
		standsAlone := func(text string) bool { return text == "" || norm.NFC.PropertiesString(text).BoundaryBefore() }
		for i := range rune(blockSize) {
			shown := strings.Map(visible, string(r-r%blockSize+i))
			letters := baseLetters(shown)
			block[i] = folding{Compose(letters), standsAlone(norm.NFKD.String(shown)) && standsAlone(letters)}
		}
		foldings[r/blockSize].Store(block)
	}
	return block[r%blockSize]
}
