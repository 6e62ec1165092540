package tenantcache

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/work"
)

// loadVolume is what a load costs apart from its entries, counted in entries.
const loadVolume = 500

// A refresh is one read of a tenant's present state, which all who need it wait for.
type refresh struct {
	began    int64
	done     chan struct{}
	snapshot *Snapshot
	err      error
}

// stateAt returns the state at a version that was read after arrived, or a state read later still.
func (c *Cache) stateAt(ctx context.Context, r *slot, version store.Version, arrived int64) (*Snapshot, error) {
	for {
		if held := r.current.Load(); held != nil && held.Version() == version {
			if c.options.MaxStaleness > 0 {
				held.confirm(arrived)
			}
			return held.Snapshot, nil
		}
		f := c.startRefresh(r)
		work.From(ctx).Yield()
		select {
		case <-f.done:
		case <-ctx.Done():
			return nil, store.Unavailable(ctx.Err())
		}
		switch {
		case f.began > arrived, apperr.CodeOf(f.err) == apperr.Unavailable:
			return f.snapshot, f.err
		case f.err == nil && f.snapshot.Version() == version:
			return f.snapshot, nil
		}
		// That refresh began before the call, and may have missed a commit. The next cannot.
	}
}

// startRefresh returns the refresh that is under way, or starts one.
func (c *Cache) startRefresh(r *slot) *refresh {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.refresh == nil {
		r.refresh = &refresh{began: clock(), done: make(chan struct{})}
		go c.runRefresh(r, r.refresh) // not on the caller's context, since others wait for it too
	}
	return r.refresh
}

func (c *Cache) runRefresh(r *slot, f *refresh) {
	var base *cached
	f.err = func() (err error) {
		defer func() {
			// No request's handler is above this goroutine, and one tenant's rows must not end the process.
			if fault := recover(); fault != nil {
				err = &apperr.Error{Code: apperr.Internal, Cause: fmt.Errorf("%v\n%s", fault, debug.Stack()),
					Message: "The tenant could not be loaded. Ask the operator to look in the server's log."}
			}
		}()
		j := newJob(c.life, c.options.Turns, c.loadLanes, r.slug)
		defer j.end()
		return j.read(c.store, func(reader *store.Reader) error {
			base = r.current.Load()
			head, err := reader.Head(j, r.slug)
			if err == nil {
				f.snapshot, err = c.catchUpOrLoad(j, reader, base, head)
			}
			return err
		})
	}()
	if f.err == nil {
		c.tenants.keep(r, base, f.snapshot, f.began)
	} else if apperr.CodeOf(f.err) == apperr.NotFound {
		c.tenants.remove(r.slug)
	}
	r.mu.Lock()
	r.refresh = nil
	r.mu.Unlock()
	close(f.done)
}

// catchUpOrLoad returns the state at head: by replaying what followed base, if that is a part of the same
// history and the shorter way, and otherwise by loading it.
func (c *Cache) catchUpOrLoad(j *job, reader *store.Reader, base *cached, head store.Head) (*Snapshot, error) {
	if base != nil && base.Version() == head.Version() {
		return base.Snapshot, nil
	}
	if base != nil && base.ID == head.ID && base.Revision < head.Revision && head.Volume-base.Volume <= int64(base.State.Size())+loadVolume {
		related, err := reader.Has(j, head.ID, base.Version())
		if err != nil {
			return nil, err
		}
		if related {
			if err := j.grow(head.Volume - base.Volume); err != nil {
				return nil, err
			}
			c.catchUps.Add(1)
			return replay(j, reader, base.State, base.Revision, head)
		}
	}
	loader := rbac.NewLoader(j.Budget)
	err := reader.Load(j, head.ID, func(batch *rbac.Entries) error {
		loader.Add(batch)
		return j.grow(int64(batch.Len()))
	})
	if err != nil {
		return nil, err
	}
	c.loads.Add(1)
	return &Snapshot{head, loader.State().WithBudget(nil)}, nil
}

// replay takes a state that stands at one revision to another, forwards or backwards.
func replay(j *job, reader *store.Reader, state *rbac.State, from int64, to store.Head) (*Snapshot, error) {
	draft := state.WithBudget(j.Budget).Edit()
	if err := reader.Walk(j, to.ID, from, to.Revision, draft.Replay); err != nil {
		return nil, err
	}
	return &Snapshot{to, draft.Trusted().WithBudget(nil)}, nil
}

// cause returns what the log should show of an error: the driver's words, if it has them.
func cause(err error) error { return cmp.Or(errors.Unwrap(err), err) }
