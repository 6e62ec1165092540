package tenantcache

import (
	"maps"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/grantbook/grantbook/internal/store"
)

// pollInterval is how often watched tenants are compared with the database. Polling works through
// any pooler and on SQLite, and unlike notifications it cannot lose a change.
const pollInterval = 200 * time.Millisecond

// What a watched tenant was last seen as, when that was no commit.
var (
	unseen      = store.Version{}
	absent      = store.Version{Revision: -1}
	unreachable = store.Version{Revision: -2}
)

type watchers struct {
	mu      sync.Mutex
	tenants map[string]*watched
}

type watched struct {
	seen     store.Version
	channels map[chan struct{}]struct{}
	// waking is set while a round of signals is under way, and due when another must follow it.
	waking, due bool
}

// Watch signals when a tenant may have changed, on any replica, or has been deleted, or the database
// is lost or back. Signals merge, so a slow reader holds nobody up. Call Get after Watch, and after
// each signal.
func (c *Cache) Watch(slug string) (wake <-chan struct{}, stop func()) {
	w, channel := &c.watchers, make(chan struct{}, 1)
	w.mu.Lock()
	defer w.mu.Unlock()
	t := w.tenants[slug]
	if t == nil {
		t = &watched{seen: unseen, channels: map[chan struct{}]struct{}{}}
		if r := c.tenants.find(slug); r != nil {
			if held := r.current.Load(); held != nil {
				t.seen = held.Version()
			}
		}
		w.tenants[slug] = t
	}
	t.channels[channel] = struct{}{}
	return channel, sync.OnceFunc(func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		if delete(t.channels, channel); len(t.channels) == 0 {
			delete(w.tenants, slug)
		}
	})
}

// wake signals a tenant's watchers, unless they have been told of this version.
func (w *watchers) wake(slug string, version store.Version) {
	w.mu.Lock()
	defer w.mu.Unlock()
	t := w.tenants[slug]
	// An outage is signalled for as long as it lasts, since allowed staleness may hide its start.
	if t == nil || t.seen == version && version != unreachable {
		return
	}
	t.seen, t.due = version, true
	switch {
	case t.waking:
	case len(t.channels) <= wakeBatch:
		signal(t.takeRound())
	default:
		t.waking = true
		go w.wakeInBatches(t)
	}
}

// Thousands of subscribers who woke at once would stand in the processor's queue ahead of everyone's checks.
const (
	wakeBatch = 32
	wakePause = time.Millisecond
	// On a busy server, the pause is so many times the wait for a core, up to a bound.
	wakeBackOff, mostWakePause = 4, 10 * time.Millisecond
)

func (w *watchers) wakeInBatches(t *watched) {
	for {
		w.mu.Lock()
		round := t.takeRound()
		t.waking = round != nil
		w.mu.Unlock()
		if round == nil {
			return
		}
		for batch := range slices.Chunk(round, wakeBatch) {
			signal(batch)
			signalled := time.Now()
			runtime.Gosched()
			time.Sleep(min(wakePause+wakeBackOff*time.Since(signalled), mostWakePause))
		}
		// A tenant that changes without a pause keeps its subscribers busy for only a part of the time.
		time.Sleep(time.Duration(len(round)/wakeBatch) * wakePause)
	}
}

// takeRound returns the channels that are due a signal. It needs the lock.
func (t *watched) takeRound() []chan struct{} {
	if !t.due {
		return nil
	}
	t.due = false
	return slices.Collect(maps.Keys(t.channels))
}

func signal(channels []chan struct{}) {
	for _, channel := range channels {
		select {
		case channel <- struct{}{}:
		default:
		}
	}
}

func (w *watchers) slugs() []string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Collect(maps.Keys(w.tenants))
}

func (w *watchers) count() int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return len(w.tenants)
}

// poll reads the versions of all watched tenants together.
func (c *Cache) poll() {
	var err error
	for slugs := range slices.Chunk(c.watchers.slugs(), keysPerPoll) {
		var results []result[store.Version]
		if err == nil {
			results, err = c.versions.getAll(c.life, slugs)
		}
		for i, slug := range slugs {
			version := unreachable
			if err == nil {
				if version = results[i].value; !results[i].exists {
					version = absent
				}
				c.invalidate(slug, version) // or allowed staleness would hide the change from those woken
			}
			c.watchers.wake(slug, version)
		}
	}
}
