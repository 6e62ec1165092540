package fold

import (
	"math/rand/v2"
	"testing"

	"github.com/grantbook/grantbook/internal/work"
)

func TestTheTablesFoldAsNormalizingDoes(t *testing.T) {
	check := func(text string) {
		if got, want := Text(text), normalize(text); got != want {
			t.Fatalf("%+q folds to %+q, want %+q", text, got, want)
		}
	}
	// Each of these combines with some character that follows it.
	before := []string{"", " ", "E", "\u1100", "\uac00", "\u304b", "\u0627", "\u09c7", "\u0dd9", "\u0415"}
	for r := range rune(0x10100) {
		check(before[r%2] + string(r) + " ")
		for _, start := range before[2:] {
			if foldingOf(r).alone && (r < 0x3400 || r > 0xd7a3) {
				check(start + string(r))
			}
		}
	}
	random, letters := rand.New(rand.NewPCG(1, 2)), []rune("aZ  \t\u00a0\u200b\u00a8ßİéΣςЙ王한\u1161\u0301\u3099\uff9e\uff76ǅ\ufdfa’😀")
	for range 20_000 {
		text := make([]rune, random.IntN(6))
		for i := range text {
			text[i] = letters[random.IntN(len(letters))]
		}
		check(string(text))
	}
	check("a\xffb")
}

func TestASearchOfNamesAllocatesNothingAndSpends(t *testing.T) {
	budget := work.NewBudget(t.Context(), nil, 0)
	search := NewSearch(budget, "ОЛЬГА")
	before := budget.Total()
	if n := testing.AllocsPerRun(10, func() { search.Finds("Ann Lee", "Núñez", "王芳", "김민준", "Ольга") }); n > 0 || budget.Total() == before {
		t.Errorf("%v allocations and %d steps", n, budget.Total()-before)
	}
}
