package tenantcache

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
)

const (
	// pastBuilders bounds the connections and memory that questions about the past take from the present.
	pastBuilders = 2
	keptPast     = 16
)

// Past returns a tenant as it stood at an instant, which is now itself from its last change on.
// Before the tenant existed, that is rbac.Empty() at revision 0.
func (c *Cache) Past(ctx context.Context, now *Snapshot, at time.Time) (then *Snapshot, err error) {
	if !at.Before(now.ChangedAt) {
		return now, nil
	}
	now = now.WithBudget(nil)
	head := store.Head{ID: now.ID, Slug: now.Slug, CreatedAt: now.CreatedAt, SlugFreedAt: now.SlugFreedAt}
	if at.Before(now.CreatedAt) {
		return &Snapshot{head, rbac.Empty()}, nil
	}
	select {
	case c.past.builders <- struct{}{}:
		defer func() { <-c.past.builders }()
	case <-ctx.Done():
		return nil, store.Unavailable(ctx.Err())
	}
	err = c.store.Read(ctx, func(reader *store.Reader) error {
		point, err := reader.PointAt(ctx, now.ID, at)
		if err != nil {
			return err
		}
		if point.Revision == 0 {
			return store.NoTenant(now.Slug) // deleted since
		}
		head.Revision, head.Mark, head.Volume, head.ChangedAt = point.Revision, point.Mark, point.Volume, point.Time
		then, err = c.rebuild(ctx, reader, now, head)
		return err
	})
	if err != nil {
		return nil, err
	}
	c.past.keep(then)
	return then, nil
}

// rebuild reaches a head from wherever is nearest: the present, a past state that is still in memory,
// a checkpoint on either side, or the beginning.
func (c *Cache) rebuild(ctx context.Context, reader *store.Reader, now *Snapshot, head store.Head) (*Snapshot, error) {
	distance := func(volume int64) int64 { return max(volume-head.Volume, head.Volume-volume) }
	near := now
	for _, s := range c.past.of(now.ID) {
		if s.Version() == head.Version() {
			return s, nil
		}
		if distance(s.Volume) < distance(near.Volume) {
			near = s
		}
	}
	before, after, err := reader.CheckpointsAround(ctx, head.ID, head.Revision)
	if err != nil {
		return nil, err
	}
	cost := func(k store.Checkpoint) int64 { return k.Size + distance(k.Volume) }
	start := store.Checkpoint{} // the beginning
	for _, k := range []store.Checkpoint{before, after} {
		if cost(k) < cost(start) {
			start = k
		}
	}
	if distance(near.Volume) <= cost(start) {
		related, err := reader.Has(ctx, head.ID, near.Version())
		if err != nil {
			return nil, err
		}
		if related {
			return replay(ctx, reader, near.State.Edit(), near.Revision, head)
		}
	}
	draft := rbac.Empty().Edit()
	if start.Revision > 0 {
		entries, err := reader.CheckpointEntries(ctx, head.ID, start.Revision)
		if err != nil {
			return nil, err
		}
		draft.Replay(&rbac.Change{After: entries})
	}
	return replay(ctx, reader, draft, start.Revision, head)
}

// pastStates keeps the last few states that were rebuilt, since questions about one instant come in runs.
type pastStates struct {
	budget   int64
	builders chan struct{}

	mu     sync.Mutex
	recent []*Snapshot // newest first
}

func (p *pastStates) of(id store.TenantID) []*Snapshot {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(p.recent), func(s *Snapshot) bool { return s.ID != id })
}

func (p *pastStates) keep(newest *Snapshot) {
	p.mu.Lock()
	defer p.mu.Unlock()
	kept, bytes := []*Snapshot{newest}, estimateBytes(newest.State)
	for _, s := range p.recent {
		if s == newest {
			continue
		}
		if bytes += estimateBytes(s.State); bytes > p.budget || len(kept) == keptPast {
			break
		}
		kept = append(kept, s)
	}
	p.recent = kept
}

func (p *pastStates) forget(slug string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.recent = slices.DeleteFunc(p.recent, func(s *Snapshot) bool { return s.Slug == slug })
}
