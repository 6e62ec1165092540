package tenantcache

import (
	"context"
	"errors"
	"math"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/work"
)

// A job is a load, a catch-up or a rebuilding of the past. No request's limit applies to it, so its size
// decides how it shares the server. A small one runs at once. A larger one runs in turns with other heavy
// work, and needs one of a few places for jobs of its size, which bounds the connections that they hold.
type job struct {
	// The budget has no limit. It is also the job's context.
	*work.Budget
	slug string
	// lanes has those that the job has not reached yet.
	lanes            []lane
	entries          int64
	leave, endUrgent func()
}

// The sizes of jobs, in entries. A small one takes some 15 ms at most.
const (
	smallJob  = 10_000
	mediumJob = 100_000
)

// A lane has the places for jobs of more than so many entries.
type lane struct {
	above int64
	gate  *work.Gate
}

func newLane(above int64, places int) lane {
	return lane{above, work.NewGate(places, 1, math.MaxInt32)}
}

var errNoPlace = &apperr.Error{Code: apperr.Internal, Message: "The job has to wait for a place."}

// newJob starts a job, which must be ended. Without turns and lanes, it never waits.
func newJob(ctx context.Context, turns *work.Turns, lanes []lane, slug string) *job {
	j := &job{Budget: work.NewBudget(ctx, turns, 0), slug: slug, lanes: lanes, leave: func() {}}
	j.SetTenant(slug)
	j.endUrgent = j.Urgent()
	return j
}

func (j *job) end() {
	j.leave()
	j.Close()
}

// grow counts entries that the job is about to handle. Its error must be passed on to read.
func (j *job) grow(entries int64) error {
	j.entries += entries
	if !j.outgrown() {
		return nil
	}
	now, cancel := context.WithCancel(j)
	cancel()
	if j.changeLane(now) != nil {
		return errNoPlace
	}
	return nil
}

func (j *job) outgrown() bool { return len(j.lanes) > 0 && j.entries > j.lanes[0].above }

// changeLane gives up the job's place, and waits for one that suits its size. It takes one that is free
// even if ctx has ended.
func (j *job) changeLane(ctx context.Context) error {
	for len(j.lanes) > 1 && j.entries > j.lanes[1].above {
		j.lanes = j.lanes[1:]
	}
	j.leave()
	j.leave = func() {}
	leave, err := j.Enter(ctx, j.lanes[0].gate, j.slug)
	if err != nil {
		return err
	}
	if j.leave, j.lanes = leave, j.lanes[1:]; j.entries > smallJob {
		j.endUrgent()
		j.endUrgent = func() {}
	}
	return nil
}

// read runs fn in a transaction. When the job has to wait for a place, it does so without a connection, and
// then starts again.
func (j *job) read(s *store.Store, fn func(*store.Reader) error) (err error) {
	defer work.Catch(&err)
	for {
		if j.outgrown() {
			if err := j.changeLane(j); err != nil {
				return err
			}
		}
		j.entries = 0
		if err := s.Read(j, fn); !errors.Is(err, errNoPlace) {
			return err
		}
	}
}
