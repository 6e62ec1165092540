package tenantcache

import (
	"math"
	"sync"

	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/work"
)

// checkpointGap is the volume of history after which a state is worth a checkpoint. It grows with
// the state, so that checkpoints take room in proportion to the log, and replaying from one costs
// less than reading it.
func checkpointGap(s *Snapshot) int64 { return max(4096, int64(s.State.Size())/2) }

// checkpointQueue holds the newest state of each tenant that may be due a checkpoint.
type checkpointQueue struct {
	mu   sync.Mutex
	due  map[*slot]*Snapshot
	wake chan struct{}
}

func (q *checkpointQueue) offer(r *slot, s *Snapshot) {
	// A volume below the last checkpoint's means that a backup was restored.
	if since := s.Volume - r.checkpointed.Load(); since >= 0 && since < checkpointGap(s) {
		return
	}
	q.mu.Lock()
	q.due[r] = s
	q.mu.Unlock()
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

func (q *checkpointQueue) take() (*slot, *Snapshot) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for r, s := range q.due {
		delete(q.due, r)
		return r, s
	}
	return nil, nil
}

func (c *Cache) takeCheckpoints() {
	for {
		select {
		case <-c.checkpoints.wake:
		case <-c.life.Done():
			return
		}
		for r, s := c.checkpoints.take(); r != nil && c.life.Err() == nil; r, s = c.checkpoints.take() {
			// The next commit tries again, and until then the past is only slower.
			if err := c.checkpoint(r, s); err != nil && c.life.Err() == nil {
				c.options.Log.Warn("could not save a checkpoint", "tenant", s.Slug, "cause", cause(err))
			}
		}
	}
}

// checkpoint saves a state, unless this replica or another has saved one recently enough.
func (c *Cache) checkpoint(r *slot, s *Snapshot) error {
	var last store.Checkpoint
	err := c.store.Read(c.life, func(reader *store.Reader) (err error) {
		last, _, err = reader.CheckpointsAround(c.life, s.ID, math.MaxInt64)
		return err
	})
	if err != nil {
		return err
	}
	if s.Volume-last.Volume >= checkpointGap(s) {
		if err := c.save(s); err != nil {
			return err
		}
		c.checkpointsTaken.Add(1)
		last.Volume = s.Volume
	}
	r.checkpointed.Store(last.Volume)
	return nil
}

func (c *Cache) save(s *Snapshot) (err error) {
	j := newJob(c.life, c.options.Turns, c.checkpointLanes, s.Slug)
	defer j.end()
	defer work.Catch(&err)
	if err := j.grow(int64(s.State.Size())); err != nil { // there is a place, since checkpoints are saved one at a time
		return err
	}
	return c.store.SaveCheckpoint(j, s.Head, s.State.WithBudget(j.Budget))
}
