package main

import (
	"bytes"
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const connections = 16

// load is one kind of request to one server, and what its turns have measured.
type load struct {
	query
	server *process
	users  []*user

	// These have an element for each turn.
	rates         []float64
	p99s, slowest []time.Duration

	answers int
	cpu     time.Duration
}

// A sender gives a load one turn, which lasts as long as the function runs.
type sender func(ctx context.Context, while func() error) error

func lasting(length time.Duration) func() error {
	return func() error {
		time.Sleep(length)
		return nil
	}
}

// warm asks once as every user.
func (l *load) warm(ctx context.Context) error {
	return each(ctx, l.users, connections, func(u *user, answer *bytes.Buffer) error { return l.ask(ctx, l.server, u, answer) })
}

func (r *run) sender(ctx context.Context, l *load) (sender, error) {
	if err := l.warm(ctx); err != nil || !r.wrk {
		return l.turn, err
	}
	w, err := r.underWrk(l)
	return w.turn, err
}

// compare lets the loads take turns, so that whatever else the machine does falls on all of them alike.
// The order keeps reversing, so that none is always first.
func (r *run) compare(ctx context.Context, loads ...*load) error {
	for _, l := range loads {
		if err := l.warm(ctx); err != nil {
			return err
		}
	}
	if r.wrk {
		return r.compareUnderWrk(ctx, loads)
	}
	loads = slices.Clone(loads)
	for range r.rounds {
		for _, l := range loads {
			if err := l.turn(ctx, lasting(r.round)); err != nil {
				return err
			}
		}
		slices.Reverse(loads)
	}
	return nil
}

// turn sends requests with Go's client, and checks every answer.
func (l *load) turn(ctx context.Context, while func() error) error {
	var mu sync.Mutex
	var all []time.Duration
	var failed error
	ended := make(chan struct{})
	cpu, began := l.server.cpu(), time.Now()
	go func() {
		defer close(ended)
		failed = while()
	}()
	err := together(connections, func() error {
		latencies, err := timeUntil(ended, 0, l.asker(ctx))
		mu.Lock()
		defer mu.Unlock()
		all = append(all, latencies...)
		return err
	})
	<-ended
	if err = cmp.Or(failed, err); err == nil {
		l.record(len(all), time.Since(began), quantile(all, 0.99), slices.Max(all), l.server.cpu()-cpu)
	}
	return err
}

// asker returns what asks as a random user, and checks the answer.
func (l *load) asker(ctx context.Context) func() error {
	var answer bytes.Buffer
	return func() error { return l.ask(ctx, l.server, l.users[rand.IntN(len(l.users))], &answer) }
}

// timeUntil times do at least once, and again after each gap until the channel is closed.
func timeUntil(ended <-chan struct{}, gap time.Duration, do func() error) (took []time.Duration, err error) {
	for {
		began := time.Now()
		if err := do(); err != nil {
			return nil, err
		}
		took = append(took, time.Since(began))
		if gap > 0 {
			select {
			case <-ended:
			case <-time.After(gap):
			}
		}
		select {
		case <-ended:
			return took, nil
		default:
		}
	}
}

// sample times do again and again while another function runs.
func sample(gap time.Duration, do, while func() error) (took []time.Duration, err error) {
	ended := make(chan struct{})
	var group sync.WaitGroup
	group.Go(func() { took, err = timeUntil(ended, gap, do) })
	failed := while()
	close(ended)
	group.Wait()
	return took, cmp.Or(failed, err)
}

func (l *load) record(answers int, took, p99, slowest, cpu time.Duration) {
	l.rates, l.p99s, l.slowest = append(l.rates, float64(answers)/took.Seconds()), append(l.p99s, p99), append(l.slowest, slowest)
	l.answers += answers
	l.cpu += cpu
}

// ratios returns, for each round, this load's rate divided by the other's.
func (l *load) ratios(other *load) []float64 {
	ratios := make([]float64, len(l.rates))
	for i := range ratios {
		ratios[i] = l.rates[i] / other.rates[i]
	}
	return ratios
}

func (l *load) against(other *load) float64 { return median(l.ratios(other)) }

func (l *load) cpuMicros() float64 { return l.cpu.Seconds() * 1e6 / float64(l.answers) }

// each calls do for every item, on some workers that have a buffer each.
func each[T any](ctx context.Context, items []T, workers int, do func(T, *bytes.Buffer) error) error {
	var taken atomic.Int64
	return together(workers, func() error {
		var buffer bytes.Buffer
		for i := taken.Add(1); i <= int64(len(items)) && ctx.Err() == nil; i = taken.Add(1) {
			if err := do(items[i-1], &buffer); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}

func together(workers int, work func() error) error {
	errs := make([]error, workers)
	var group sync.WaitGroup
	for i := range errs {
		group.Go(func() { errs[i] = work() })
	}
	group.Wait()
	return cmp.Or(errs...)
}
