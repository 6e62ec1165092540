package model

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/work"
)

// defaultFirst repeats the schema's default, for a client that sends an explicit null.
const defaultFirst = 50

// Page is a checked request for one page of one list.
type Page struct {
	list  string
	First int
	// After is the sort key that the page starts after, or "" for the beginning.
	After string
}

// NewPage checks a field's `first` and `after`. Cursors are good only for the list of that name.
func NewPage(list string, first *int, after *string, most int) (Page, error) {
	page := Page{list: list, First: min(defaultFirst, most)}
	if first != nil {
		page.First = *first
	}
	if page.First < 0 {
		return page, apperr.Invalidf("first", "\"first\" is %d. Give a page size from 0 to %d.", page.First, most)
	}
	if page.First > most {
		err := apperr.Limitf("max-page-size",
			"\"first\" is %d, and a page holds at most %d. Ask for the rest with \"after\", or have the operator raise --max-page-size.", page.First, most)
		err.Field = "first"
		return page, err
	}
	var err error
	if after != nil && *after != "" {
		page.After, err = decodeCursor(list, *after)
	}
	return page, err
}

// Connection is one page of a list, in the form that Relay clients expect.
type Connection[T any] struct {
	Nodes []T

	page  Page
	keys  []string
	more  bool
	total func() int
}

// Edge is a node with its cursor.
type Edge[T any] struct {
	Node   T
	Cursor string
}

// PageInfo says where a page is in its list.
type PageInfo struct {
	HasNextPage, HasPreviousPage bool
	StartCursor, EndCursor       *string
}

// List describes how the items of a list become the nodes of its pages.
type List[I, T any] struct {
	// Key is never empty, and grows along the list.
	Key  func(I) string
	Node func(I) T
}

// Take makes a page of items that start after page.After already. It reads one more than it needs,
// and total is called only when totalCount is selected.
func (l List[I, T]) Take(page Page, items iter.Seq[I], total func() int) *Connection[T] {
	c := &Connection[T]{page: page, total: total}
	for item := range items {
		if c.more = len(c.Nodes) == page.First; c.more {
			break
		}
		c.Nodes, c.keys = append(c.Nodes, l.Node(item)), append(c.keys, l.Key(item))
	}
	return c
}

// Of makes a page of exactly these items, for a list that has no total.
func (l List[I, T]) Of(page Page, items []I, more bool) *Connection[T] {
	return &Connection[T]{Nodes: Each(items, l.Node), page: page, keys: Each(items, l.Key), more: more}
}

// Seek makes a page of a list that can be read from any key on.
func (l List[I, T]) Seek(page Page, from func(after string) iter.Seq[I]) *Connection[T] {
	c := l.Take(page, from(page.After), nil)
	c.total = sync.OnceValue(func() (n int) {
		counted := ""
		if page.After == "" && len(c.keys) > 0 { // what the first page has passed need not be read again
			n, counted = len(c.keys), c.keys[len(c.keys)-1]
		}
		if page.After != "" || c.more {
			for range from(counted) {
				n++
			}
		}
		return n
	})
	return c
}

// What Paginate takes for each item, in the steps of package work.
const stepsPerKey = 30

// Paginate makes a page of a list that comes in any order. It keeps and sorts only what may be on the page.
func (l List[I, T]) Paginate(budget *work.Budget, page Page, items iter.Seq[I]) *Connection[T] {
	type keyed struct {
		key  string
		item I
	}
	var least []keyed
	total, wanted, cut := 0, page.First+1, false
	keepLeast := func() {
		budget.Spend(stepsPerKey * len(least))
		slices.SortFunc(least, func(a, b keyed) int { return strings.Compare(a.key, b.key) })
		if len(least) > wanted {
			least, cut = least[:wanted], true
		}
	}
	for item := range work.Each(budget, stepsPerKey, items) {
		total++
		if key := l.Key(item); key > page.After && (!cut || key < least[wanted-1].key) {
			if least = append(least, keyed{key, item}); len(least) == 2*wanted {
				keepLeast()
			}
		}
	}
	keepLeast()
	return l.Take(page, func(yield func(I) bool) {
		for _, k := range least {
			if !yield(k.item) {
				return
			}
		}
	}, func() int { return total })
}

// Edges pairs the nodes with their cursors.
func (c *Connection[T]) Edges() []*Edge[T] {
	edges := make([]*Edge[T], len(c.Nodes))
	for i, node := range c.Nodes {
		edges[i] = &Edge[T]{node, encodeCursor(c.page.list, c.keys[i])}
	}
	return edges
}

// PageInfo says where the page is.
func (c *Connection[T]) PageInfo() *PageInfo {
	info := &PageInfo{HasNextPage: c.more, HasPreviousPage: c.page.After != ""}
	if n := len(c.keys); n > 0 {
		info.StartCursor, info.EndCursor = new(encodeCursor(c.page.list, c.keys[0])), new(encodeCursor(c.page.list, c.keys[n-1]))
	}
	return info
}

// TotalCount counts the nodes on all pages.
func (c *Connection[T]) TotalCount() int { return c.total() }

// sortKey joins the parts of a key. No part has a NUL, so keys sort as their parts do.
func sortKey(parts ...string) string { return strings.Join(parts, keySeparator) }

const keySeparator = "\x00"

func soonestFirst(t time.Time) string { return fmt.Sprintf("%016x", t.UnixMicro()) }

func newestFirst(t time.Time) string { return fmt.Sprintf("%016x", math.MaxInt64-t.UnixMicro()) }
