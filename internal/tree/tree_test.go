package tree

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

func TestTreeAgreesWithMapAndKeepsOldVersions(t *testing.T) {
	// One key past a full node, and past a full level, leaves a builder's last nodes with a single key.
	for _, built := range []int{0, 1, mostKeys + 1, mostKeys*mostKeys + 1, 2000} {
		t.Run(strconv.Itoa(built), func(t *testing.T) { checkRandomEdits(t, built) })
	}
}

func checkRandomEdits(t *testing.T, built int) {
	r := rand.New(rand.NewPCG(1, 0))
	var trees []Map[int]
	var models []map[string]int
	var builder Builder[int]
	model := map[string]int{}
	for i := range built {
		model[strconv.Itoa(i)] = 1 + i
	}
	for _, key := range slices.Sorted(maps.Keys(model)) {
		builder.Add(key, model[key])
		builder.Add(key, -1)
	}
	current := builder.Map()
	for round := range 90 {
		// It shrinks to nothing, grows, and then does both.
		e, present := new(Edit), slices.Sorted(maps.Keys(model))
		for range r.IntN([]int{4, 400}[round%2]) {
			key := strconv.Itoa(r.IntN(3000))
			if round < 30 && len(present) > 0 {
				i := max(r.IntN(2*len(present))-len(present), 0)
				key = present[len(present)-1-i]
				present = slices.DeleteFunc(present, func(k string) bool { return k == key })
			}
			if round < 30 || round >= 60 && r.IntN(2) == 0 {
				current.Remove(e, key)
				delete(model, key)
			} else {
				model[key] = 1 + r.IntN(1_000_000)
				current.Put(e, key, model[key])
			}
		}
		trees, models = append(trees, current), append(models, maps.Clone(model))
	}

	for i, tr := range trees {
		want := slices.Sorted(maps.Keys(models[i]))
		if got := slices.Collect(tr.Keys()); !slices.Equal(got, want) || tr.size != len(want) || !maps.Equal(maps.Collect(tr.All()), models[i]) {
			t.Fatalf("version %d has keys %v, want %v", i, got, want)
		}
		if tr.root != nil {
			checkShape(t, tr.root)
		}
		for range 50 {
			if key := strconv.Itoa(r.IntN(3000)); tr.Get(key) != models[i][key] {
				t.Fatalf("version %d has %d at %s, want %d", i, tr.Get(key), key, models[i][key])
			}
		}
		later := maps.Clone(models[i])
		maps.DeleteFunc(later, func(key string, _ int) bool { return key <= "5" })
		if got := maps.Collect(tr.After("5")); !maps.Equal(got, later) {
			t.Fatalf("version %d after 5 is %v, want %v", i, got, later)
		}

		j := r.IntN(len(trees))
		var got, wanted [][2]int
		for was, is := range Differences(tr, trees[j]) {
			got = append(got, [2]int{was, is})
		}
		for _, key := range slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(want, maps.Keys(models[j]))))) {
			if models[i][key] != models[j][key] {
				wanted = append(wanted, [2]int{models[i][key], models[j][key]})
			}
		}
		if !slices.Equal(got, wanted) {
			t.Fatalf("differences of versions %d and %d are %v, want %v", i, j, got, wanted)
		}
	}
}

func checkShape(t *testing.T, n *node[int]) (height int) {
	t.Helper()
	if len(n.keys) == 0 || len(n.keys) > mostKeys || len(n.keys) != len(n.values)+len(n.children) {
		t.Fatalf("a node has %d keys, %d values and %d children", len(n.keys), len(n.values), len(n.children))
	}
	for i, child := range n.children {
		below := checkShape(t, child)
		if child.keys[0] != n.keys[i] || i > 0 && below+1 != height {
			t.Fatalf("the child at %s starts at %s, and is %d high in a node of %d", n.keys[i], child.keys[0], below, height)
		}
		height = below + 1
	}
	return height
}

// The shared leaves are emptied of their values, so that a look at one panics.
func TestDifferencesSkipsWhatIsShared(t *testing.T) {
	var old Map[int]
	e := new(Edit)
	for i := range 20_000 {
		old.Put(e, strconv.Itoa(i), 1)
	}
	now := old
	e = new(Edit)
	now.Put(e, "5000a", 2)
	now.Remove(e, "0")
	visits := map[*node[int]]int{}
	var visit func(n *node[int])
	visit = func(n *node[int]) {
		if visits[n]++; visits[n] == 2 {
			n.values = nil
		}
		for _, child := range n.children {
			visit(child)
		}
	}
	visit(old.root)
	visit(now.root)
	if got, want := maps.Collect(Differences(old, now)), map[int]int{1: 0, 0: 2}; !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
