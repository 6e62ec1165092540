package tenantcache

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/work"
)

const keptPast = 16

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
	work.From(ctx).Yield()
	j := newJob(ctx, c.options.Turns, c.pastLanes, now.Slug)
	defer j.end()
	err = j.read(c.store, func(reader *store.Reader) error {
		point, err := reader.PointAt(j, now.ID, at)
		if err != nil {
			return err
		}
		if point.Revision == 0 {
			return store.NoTenant(now.Slug) // deleted since
		}
		head.Revision, head.Mark, head.Volume, head.ChangedAt = point.Revision, point.Mark, point.Volume, point.Time
		then, err = c.rebuild(j, reader, now, head)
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
func (c *Cache) rebuild(j *job, reader *store.Reader, now *Snapshot, head store.Head) (*Snapshot, error) {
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
	before, after, err := reader.CheckpointsAround(j, head.ID, head.Revision)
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
		related, err := reader.Has(j, head.ID, near.Version())
		if err != nil {
			return nil, err
		}
		if related {
			if err := j.grow(distance(near.Volume)); err != nil {
				return nil, err
			}
			return replay(j, reader, near.State, near.Revision, head)
		}
	}
	if err := j.grow(cost(start)); err != nil {
		return nil, err
	}
	loader := rbac.NewLoader(j.Budget)
	if start.Revision > 0 {
		entries, err := reader.CheckpointEntries(j, head.ID, start.Revision)
		if err != nil {
			return nil, err
		}
		loader.Add(&entries)
	}
	return replay(j, reader, loader.State(), start.Revision, head)
}

// pastStates keeps the last few states that were rebuilt, since questions about one instant come in runs.
type pastStates struct {
	budget int64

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
