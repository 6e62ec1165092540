package main

import (
	"cmp"
	"context"
	"slices"
	"time"
)

// sliceLength is how long one load has the machine before the next gets it. A shared machine's speed changes
// from one second to the next, so whole turns would each meet a different machine.
const sliceLength = 100 * time.Millisecond

func (r *run) compareUnderWrk(ctx context.Context, loads []*load) (err error) {
	senders := make([]*wrkLoad, len(loads))
	for i, l := range loads {
		if senders[i], err = r.underWrk(l); err != nil {
			return err
		}
	}
	for range r.rounds {
		if err := r.slicedRound(ctx, senders); err != nil {
			return err
		}
	}
	return nil
}

// slicedRound gives each load one turn under wrk, cut into slices that alternate. Each wrk is paused between
// its slices, so only the rate means anything, and not the latencies.
func (r *run) slicedRound(ctx context.Context, loads []*wrkLoad) (err error) {
	lasted := map[*wrkLoad]time.Duration{}
	defer func() {
		for w, length := range lasted {
			err = cmp.Or(err, w.end(length))
		}
	}()
	for _, w := range loads {
		if err := w.start(ctx); err != nil {
			return err
		}
		lasted[w] = 0
		if err := pause(w.command.Process); err != nil {
			return err
		}
	}
	for range max(r.round/sliceLength, 1) {
		for _, w := range loads {
			length, err := w.slice(ctx, min(r.round, sliceLength))
			if lasted[w] += length; err != nil {
				return err
			}
		}
		slices.Reverse(loads)
	}
	return nil
}

// slice lets a paused wrk send for about so long, and returns how long it did.
func (w *wrkLoad) slice(ctx context.Context, length time.Duration) (lasted time.Duration, err error) {
	err = w.sample(ctx, func() error {
		began := time.Now()
		if err := resume(w.command.Process); err != nil {
			return err
		}
		time.Sleep(length)
		defer func() { lasted = time.Since(began) }()
		return pause(w.command.Process)
	})
	return lasted, err
}
