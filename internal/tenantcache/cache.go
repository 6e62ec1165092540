// Package tenantcache keeps tenants' states in memory, and never passes an old one off as current.
//
// Before it returns a state, it compares that state's revision and mark with the database's, by a
// read that started after the call. What is cached therefore only ever saves work: losing it, or
// caching the wrong thing, makes no answer wrong. It knows nothing of callers, decisions or SQL.
package tenantcache

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/work"
)

// DefaultMemoryBudget is the budget when Options gives none. It holds a tenant of a million users, and nearly as much again.
const DefaultMemoryBudget = 1 << 30

// Snapshot is a tenant at one commit. It never changes.
type Snapshot struct {
	store.Head
	State *rbac.State
}

// WithBudget returns the snapshot with a state that spends from a budget. The cache keeps none that does.
func (s *Snapshot) WithBudget(b *work.Budget) *Snapshot {
	if s.State == nil || s.State.Budget() == b {
		return s
	}
	return &Snapshot{s.Head, s.State.WithBudget(b)}
}

// Options tunes a Cache. The zero value is never stale.
type Options struct {
	// MaxStaleness is how long after the database confirmed a state it may be used without asking again.
	MaxStaleness time.Duration
	// MemoryBudget is about how many bytes of states to keep. See lru for when it is passed.
	MemoryBudget int64
	// Turns is where large loads and other background work take turns with heavy requests. It may be nil.
	Turns *work.Turns
	Log   *slog.Logger
}

// Stats describes a Cache. All but the first three only ever rise.
type Stats struct {
	// Tenants are in memory, and take about Bytes. Watched tenants have a subscriber.
	Tenants, Bytes, Watched int64
	// Requests counts the calls that needed a read of the database, and Reads the reads that they shared.
	Requests, Reads, FailedReads int64
	// Loads read a whole tenant; CatchUps replayed only what had changed.
	Loads, CatchUps, Evictions, Checkpoints int64
}

// Cache gives out snapshots. Any number of goroutines may use it.
type Cache struct {
	store   *store.Store
	options Options

	versions      *sharedRead[store.Version]
	backendTokens *sharedRead[*store.BackendToken]
	recentTokens  sync.Map // hash → *recentToken, only with MaxStaleness
	tenants       lru
	past          pastStates
	watchers      watchers
	checkpoints   checkpointQueue
	// Together the lanes have fewer places than the store has connections.
	loadLanes, pastLanes, checkpointLanes []lane

	loads, catchUps, checkpointsTaken atomic.Int64

	// life ends with Close, and with it all work in the background.
	life       context.Context
	end        context.CancelFunc
	background sync.WaitGroup
}

// New makes a Cache, which must be closed before its store.
func New(s *store.Store, options Options) *Cache {
	options.MemoryBudget = cmp.Or(max(options.MemoryBudget, 0), DefaultMemoryBudget)
	options.Log = cmp.Or(options.Log, slog.New(slog.DiscardHandler))
	c := &Cache{
		store: s, options: options,
		versions:      newSharedRead(s.Versions, options.Log),
		backendTokens: newSharedRead(s.FindBackendTokens, options.Log),
		tenants:       lru{budget: options.MemoryBudget},
		past:          pastStates{budget: options.MemoryBudget / 4},
		watchers:      watchers{tenants: map[string]*watched{}},
		checkpoints:   checkpointQueue{due: map[*slot]*Snapshot{}, wake: make(chan struct{}, 1)},

		loadLanes: []lane{newLane(smallJob, 2), newLane(mediumJob, 2)},
		// Anyone who may read the log can ask for any number of these, so even small ones need a place.
		pastLanes:       []lane{newLane(-1, 2), newLane(smallJob, 1), newLane(mediumJob, 1)},
		checkpointLanes: []lane{newLane(smallJob, 1)},
	}
	c.life, c.end = context.WithCancel(context.Background())
	c.background.Go(func() { c.every(pollInterval, c.poll) })
	c.background.Go(c.takeCheckpoints)
	if options.MaxStaleness > 0 {
		c.background.Go(func() { c.every(max(options.MaxStaleness/10, pollInterval), c.confirmAll) })
	}
	return c
}

// Close stops the work in the background.
func (c *Cache) Close() {
	c.end()
	c.background.Wait()
}

// Stats returns the figures as they stand.
func (c *Cache) Stats() Stats {
	return Stats{
		Tenants: c.tenants.count.Load(), Bytes: c.tenants.bytes.Load(), Watched: int64(c.watchers.count()),
		Requests:    c.versions.requests.Load() + c.backendTokens.requests.Load(),
		Reads:       c.versions.reads.Load() + c.backendTokens.reads.Load(),
		FailedReads: c.versions.failures.Load() + c.backendTokens.failures.Load(),
		Loads:       c.loads.Load(), CatchUps: c.catchUps.Load(), Evictions: c.tenants.evictions.Load(),
		Checkpoints: c.checkpointsTaken.Load(),
	}
}

// Get returns a tenant's state, as current as a read that started after the call, or at most
// MaxStaleness before it; NOT_FOUND for an unknown slug.
func (c *Cache) Get(ctx context.Context, slug string) (*Snapshot, error) {
	arrived := clock()
	if c.options.MaxStaleness > 0 {
		if r := c.tenants.find(slug); r != nil {
			if held := r.current.Load(); held != nil && held.confirmed.Load() > r.invalidated.Load() && c.recent(held.confirmed.Load(), arrived) {
				r.touch(arrived)
				return held.Snapshot, nil
			}
		}
	}
	return c.read(ctx, slug, arrived)
}

// Latest returns a tenant's state as of a read that started after the call, whatever staleness is
// allowed; NOT_FOUND if it has been deleted.
func (c *Cache) Latest(ctx context.Context, known *Snapshot) (*Snapshot, error) {
	latest, err := c.read(ctx, known.Slug, clock())
	if err == nil && latest.ID != known.ID {
		return nil, store.NoTenant(known.Slug)
	}
	return latest, err
}

func (c *Cache) read(ctx context.Context, slug string, arrived int64) (*Snapshot, error) {
	version, exists, err := c.versions.get(ctx, slug)
	if err != nil {
		return nil, err
	}
	if !exists {
		c.tenants.remove(slug)
		return nil, store.NoTenant(slug)
	}
	r := c.tenants.findOrAdd(slug)
	r.touch(arrived)
	return c.stateAt(ctx, r, version, arrived)
}

// Locked returns the state at exactly tx.Head(). It reads only through tx, and waits for no turn.
func (c *Cache) Locked(ctx context.Context, tx *store.Tx) (_ *Snapshot, err error) {
	head := tx.Head()
	r := c.tenants.findOrAdd(head.Slug)
	r.touch(clock())
	base := r.current.Load()
	if base != nil && base.Version() == head.Version() {
		return base.Snapshot, nil
	}
	j := newJob(ctx, nil, nil, head.Slug)
	defer j.end()
	defer work.Catch(&err)
	snapshot, err := c.catchUpOrLoad(j, tx.Reader, base, head)
	if err != nil {
		return nil, err
	}
	c.tenants.keep(r, base, snapshot, never)
	return snapshot, nil
}

// Committed takes the state that this process has just committed, so that it need not be read back.
func (c *Cache) Committed(s *Snapshot) {
	s = s.WithBudget(nil)
	r := c.tenants.findOrAdd(s.Slug)
	r.touch(clock())
	c.tenants.keep(r, nil, s, never)
	c.watchers.wake(s.Slug, s.Version())
	c.checkpoints.offer(r, s)
}

// Forget drops a tenant that this process has deleted.
func (c *Cache) Forget(slug string) {
	c.tenants.remove(slug)
	c.past.forget(slug)
	c.watchers.wake(slug, absent)
}

func (c *Cache) every(interval time.Duration, do func()) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			do()
		case <-c.life.Done():
			return
		}
	}
}

var started = time.Now()

// never is before any reading of the clock.
const never = 0

// clock orders events in this process: it is monotonic, in nanoseconds.
func clock() int64 { return int64(time.Since(started)) + 1 }
