package tenantcache

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// lru holds the tenants that are in memory, and evicts the least recently used to stay in budget. A large
// tenant takes seconds to load again, and has the room of thousands of small ones, so neither sort may push
// the other out:
//
//   - Large tenants are evicted for one another, when they alone pass the budget.
//   - Small ones share what the large ones leave, and at least a quarter of the budget.
//   - The last one used of each sort stays, whatever its size.
type lru struct {
	budget int64
	bySlug sync.Map // slug → *slot

	mu                      sync.Mutex // orders all that changes what is held
	count, bytes, evictions atomic.Int64
	// excess is how far past the budget these rules let the tenants go, as of the last eviction. It
	// saves each write a look at every tenant.
	excess int64
}

const (
	// A tenant is large when it has more than this part of the budget, and of the largest tenant.
	largeShare = 8
	// A tenant that has not been used for this long is evicted like a small one.
	longUnused = time.Hour
)

// A slot is one slug's place in memory.
type slot struct {
	slug    string
	current atomic.Pointer[cached]
	used    atomic.Int64
	// invalidated is when the poll last found a version that was not held. It is kept here, so that a
	// refresh that began earlier and ends later cannot undo it.
	invalidated atomic.Int64
	// checkpointed is the volume at the tenant's last checkpoint, as far as is known here.
	checkpointed atomic.Int64

	mu      sync.Mutex
	refresh *refresh
}

// cached is a snapshot in memory.
type cached struct {
	*Snapshot
	bytes int64
	// confirmed is a time since which this state, or one before it, is known to have been current.
	confirmed atomic.Int64
}

func (c *cached) confirm(at int64) {
	if at > c.confirmed.Load() {
		c.confirmed.Store(at) // a lost race leaves an earlier time, which is also true
	}
}

// touch notes a use, coarsely, so that cores do not fight over the memory of a busy tenant.
func (r *slot) touch(now int64) {
	if now-r.used.Load() > int64(time.Millisecond) {
		r.used.Store(now)
	}
}

func (l *lru) find(slug string) *slot {
	found, _ := l.bySlug.Load(slug)
	r, _ := found.(*slot)
	return r
}

func (l *lru) findOrAdd(slug string) *slot {
	for {
		if r := l.find(slug); r != nil {
			return r
		}
		own := strings.Clone(slug) // the caller's may be a part of something large
		l.bySlug.LoadOrStore(own, &slot{slug: own})
	}
}

func (l *lru) all() (list []*slot) {
	l.bySlug.Range(func(_, value any) bool {
		if r, ok := value.(*slot); ok {
			list = append(list, r)
		}
		return true
	})
	return list
}

// keep holds a snapshot that was found to succeed base, or was just committed. Where something else
// has replaced base since, the higher revision stays.
func (l *lru) keep(r *slot, base *cached, s *Snapshot, confirmed int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.find(r.slug) != r {
		return // evicted or deleted meanwhile
	}
	next := &cached{Snapshot: s, bytes: estimateBytes(s.State)}
	next.confirm(confirmed)
	if old := r.current.Load(); old == nil {
		l.count.Add(1)
	} else {
		if old != base && old.ID == s.ID && old.Revision >= s.Revision {
			return
		}
		if old.ID == s.ID {
			next.confirm(old.confirmed.Load())
		} else {
			r.checkpointed.Store(0)
		}
		l.bytes.Add(-old.bytes)
	}
	r.current.Store(next)
	if l.bytes.Add(next.bytes) > l.budget+l.excess {
		l.evict(r)
	}
}

type candidate struct {
	*slot
	bytes, lastUsed int64
}

func (l *lru) evict(newest *slot) {
	var all, large, small []candidate
	now, largest := clock(), l.budget
	for _, r := range l.all() {
		if held := r.current.Load(); held != nil {
			c := candidate{r, held.bytes, min(r.used.Load(), now-1)}
			if r == newest {
				c.lastUsed = now
			}
			all, largest = append(all, c), max(largest, c.bytes)
		}
	}
	slices.SortFunc(all, func(a, b candidate) int { return cmp.Compare(a.lastUsed, b.lastUsed) })
	for _, c := range all {
		if c.bytes > largest/largeShare && now-c.lastUsed < int64(longUnused) {
			large = append(large, c)
		} else {
			small = append(small, c)
		}
	}
	largeBytes := l.trim(large, l.budget, l.budget)
	// Small ones free a tenth of their room more than they must, so that this seldom runs.
	room := max(l.budget-largeBytes, l.budget/4)
	l.trim(small, room, room-room/10)
	if l.excess = 0; len(small) > 0 {
		l.excess = largeBytes + room - l.budget
	}
}

// trim evicts the first of some tenants if they take more than their room, down to a goal or to the last of
// them. It returns what the rest take.
func (l *lru) trim(tenants []candidate, room, goal int64) (bytes int64) {
	for _, c := range tenants {
		bytes += c.bytes
	}
	for over := bytes > room; over && bytes > goal && len(tenants) > 1; tenants = tenants[1:] {
		l.drop(tenants[0].slot)
		l.evictions.Add(1)
		bytes -= tenants[0].bytes
	}
	return bytes
}

func (l *lru) remove(slug string) {
	if r := l.find(slug); r != nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.drop(r)
		l.excess = 0
	}
}

func (l *lru) drop(r *slot) {
	l.bySlug.CompareAndDelete(r.slug, r)
	if old := r.current.Swap(nil); old != nil {
		l.count.Add(-1)
		l.bytes.Add(-old.bytes)
	}
}
