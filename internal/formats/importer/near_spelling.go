package importer

import (
	"hash/maphash"
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/work"
)

// normalizeKey returns a key's spelling: its folded words and numbers, with a space between them and no leading
// zeros: "Site-Manager_007" is "site manager 7".
func normalizeKey(key string) string {
	folded := fold.Text(fold.Appearance(key))
	if strings.ContainsFunc(folded, func(r rune) bool { return r > unicode.MaxASCII }) {
		folded = fold.Text(key) // in another script, the look of a letter depends on its case
	}
	out := make([]rune, 0, maxTypedLength)
	for _, r := range folded {
		last := len(out) - 1
		switch {
		case strings.ContainsRune(separators, r):
			r = ' '
		case last >= 0 && out[last] != ' ' && unicode.IsDigit(r) != unicode.IsDigit(out[last]):
			out = append(out, ' ')
		case last >= 0 && out[last] == '0' && (last == 0 || out[last-1] == ' '):
			out = out[:last]
		}
		if r != ' ' || last >= 0 && out[last] != ' ' {
			out = append(out, r)
		}
	}
	if len(out) == 0 {
		return folded
	}
	return strings.TrimSuffix(string(out), " ")
}

const separators = " ._:/-@|\\,;'"

// joinWords runs words together, but not numbers: 1.11 and 11.1 are unlike.
func joinWords(words []string) string {
	var joined strings.Builder
	for _, word := range words {
		if joined.WriteString(word); isNumber(word) {
			joined.WriteByte(' ')
		}
	}
	return joined.String()
}

// orderWords sorts the words of a spelling that has two, since with more their order tends to matter.
func orderWords(spelling string) []string {
	words := strings.Fields(spelling)
	if len(words) == 2 && !isNumber(words[0]) && !isNumber(words[1]) {
		slices.Sort(words)
	}
	return words
}

func isNumber(word string) bool { return word != "" && strings.Trim(word, "0123456789") == "" }

const (
	// minTypoWord is the shortest word in which an extra letter or a swap is taken for a typo, and
	// minWrongLetterWord the same for a wrong letter: mark and park are two words.
	minTypoWord, minWrongLetterWord = 4, 6
	// A text that is longer or has more numbers than this was made by a program, and nobody types it.
	maxTypedLength, maxTypedNumbers = 64, 2
	// maxCandidates bounds the texts that are tried for one hash.
	maxCandidates = 32
)

// A typoIndex finds the spellings that are one typo from another. Two such texts are
// equal once at most one letter is taken from each, so it holds a hash of each of those shortenings.
type typoIndex struct {
	spellings []string
	seed      maphash.Seed
	budget    *work.Budget
	// A hash table with chains, since a map of slices would take five times the memory. heads and
	// next count entries from 1.
	heads   []uint32
	entries []typoEntry
}

type typoEntry struct{ hash, spelling, next uint32 }

func newTypoIndex(budget *work.Budget, spellings []string) *typoIndex {
	x, size := &typoIndex{budget: budget, spellings: spellings, seed: maphash.MakeSeed()}, 1
	for _, text := range spellings {
		if budget.Spend(len(text)); couldBeHandTyped(text) {
			size += len(text)
		}
	}
	x.heads, x.entries = make([]uint32, size), make([]typoEntry, 0, size)
	for i, text := range spellings {
		for hash := range x.deletionHashes(text) {
			x.entries = append(x.entries, typoEntry{hash, uint32(i), *x.head(hash)})
			*x.head(hash) = uint32(len(x.entries))
		}
	}
	return x
}

func (x *typoIndex) head(hash uint32) *uint32 { return &x.heads[hash%uint32(len(x.heads))] }

// near lists the indexes of the spellings that could be a typo of text. One may come twice.
func (x *typoIndex) near(text string) iter.Seq[int] {
	return func(yield func(int) bool) {
		if len(x.entries) == 0 {
			return
		}
		for hash := range x.deletionHashes(text) {
			for next, tried := *x.head(hash), 0; next != 0 && tried < maxCandidates; tried++ {
				x.budget.Spend(stepsPerCell)
				entry := x.entries[next-1]
				if next = entry.next; entry.hash == hash && isTypo(text, x.spellings[entry.spelling]) && !yield(int(entry.spelling)) {
					return
				}
			}
		}
	}
}

// deletionHashes yields a hash of the text, and of the text without each letter of its longer words.
func (x *typoIndex) deletionHashes(text string) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		x.budget.Spend(4 * len(text))
		if !couldBeHandTyped(text) || !yield(uint32(maphash.String(x.seed, text))) {
			return
		}
		buffer, start := make([]byte, 0, len(text)), 0
		for word := range strings.SplitSeq(text, " ") {
			for i, r := range word {
				if len(word) < minTypoWord || !unicode.IsLetter(r) {
					continue
				}
				buffer = append(append(buffer[:0], text[:start+i]...), text[start+i+len(string(r)):]...)
				if !yield(uint32(maphash.Bytes(x.seed, buffer))) {
					return
				}
			}
			start += len(word) + 1
		}
	}
}

func couldBeHandTyped(text string) bool {
	numbers := 0
	for word := range strings.SplitSeq(text, " ") {
		if isNumber(word) {
			numbers++
		}
	}
	return len(text) <= maxTypedLength && numbers <= maxTypedNumbers
}

// isTypo reports whether two spellings differ in one word, by an extra letter, two swapped letters
// or a wrong one. It passes over what tells the members of a series apart: numbers, a first letter
// (jsmith, ksmith) and a wrong last letter (regiona, regionb).
func isTypo(a, b string) bool {
	wordsA, wordsB := strings.Fields(a), strings.Fields(b)
	if len(wordsA) != len(wordsB) {
		return false
	}
	var long, short []rune
	for i := range wordsA {
		if wordsA[i] == wordsB[i] {
			continue
		}
		if long != nil || isNumber(wordsA[i]) {
			return false
		}
		long, short = []rune(wordsA[i]), []rune(wordsB[i])
	}
	if len(long) < len(short) {
		long, short = short, long
	}
	at := 0
	for at < len(short) && long[at] == short[at] {
		at++
	}
	switch {
	case len(long) < minTypoWord || at == 0:
		return false
	case len(long) > len(short):
		return slices.Equal(long[at+1:], short[at:])
	case at == len(long)-1:
		return false
	case long[at] == short[at+1] && long[at+1] == short[at]:
		return slices.Equal(long[at+2:], short[at+2:])
	}
	return len(long) >= minWrongLetterWord && slices.Equal(long[at+1:], short[at+1:])
}
