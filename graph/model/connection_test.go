package model

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPagesAddUpToTheList(t *testing.T) {
	random, same := rand.New(rand.NewPCG(1, 2)), func(key string) string { return key }
	list := List[string, string]{Key: same, Node: same}
	for range 200 {
		var sorted []string
		for i := range random.IntN(60) {
			sorted = append(sorted, fmt.Sprintf("%02d", i))
		}
		from := func(after string) iter.Seq[string] {
			return slices.Values(slices.DeleteFunc(slices.Clone(sorted), func(key string) bool { return key <= after }))
		}
		shuffled := slices.Clone(sorted)
		random.Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
		page := Page{First: random.IntN(8), After: []string{"", "07", "30"}[random.IntN(3)]}
		rest := slices.Collect(from(page.After))
		for name, c := range map[string]*Connection[string]{"Seek": list.Seek(page, from), "Paginate": list.Paginate(nil, page, slices.Values(shuffled))} {
			if !slices.Equal(c.Nodes, rest[:min(len(rest), page.First)]) || c.TotalCount() != len(sorted) || c.PageInfo().HasNextPage != (len(rest) > page.First) {
				t.Fatalf("%s of %d items, %+v: got %v of %d", name, len(sorted), page, c.Nodes, c.TotalCount())
			}
		}
	}
}
