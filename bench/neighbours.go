package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// quietSize is the tenants that only check. There are enough for none to reach a rate limit.
var quietSize = size{tenants: 10, users: 100}

// onlyErrors keeps the server from logging each client that disconnects.
const onlyErrors = "--log-level=error"

func (r *run) chooseCases(names string) error {
	r.cases = nil
	for name := range strings.SplitSeq(names, ",") {
		i := slices.IndexFunc(heavyCases, func(c heavyCase) bool { return c.name == name })
		if i < 0 {
			return fmt.Errorf("no case is named %q: choose from %s", name, joined(len(heavyCases), func(i int) string { return heavyCases[i].name }))
		}
		r.cases = append(r.cases, heavyCases[i])
	}
	return nil
}

// neighbourhood is one server, with the quiet tenants and the busy ones.
type neighbourhood struct {
	*run
	in     *installation
	server *process
	scale  scale
}

// measureNeighbours has one tenant send each heavy case, and measures what the others' checks lose by it.
func (r *run) measureNeighbours(ctx context.Context, base *installation) error {
	in, err := r.install(ctx, base.kind, quietSize)
	if err != nil {
		return err
	}
	defer in.remove()
	server, err := in.serve(ctx, onlyErrors)
	if err != nil {
		return err
	}
	defer server.stop()
	n := neighbourhood{run: r, in: in, server: server, scale: scale(r.base.tenants*r.base.users) / 10_000}
	built := map[string]bool{}
	for _, c := range r.cases {
		if !built[c.shape.slug] {
			if err := c.shape.build(ctx, server, n.scale); err != nil {
				return err
			}
			if err := in.vacuum(ctx); err != nil {
				return err
			}
			built[c.shape.slug] = true
		}
		if err := n.measure(ctx, c); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	peak, err := server.peakMiB(ctx)
	r.report.figure("peak memory over these cases", "%.0f MiB", peak)
	return err
}

func (n neighbourhood) measure(ctx context.Context, c heavyCase) (err error) {
	if c.overBudget {
		// A user takes several times this much.
		if n.server, err = n.in.serve(ctx, onlyErrors, "--memory-budget", strconv.Itoa(max(100*n.scale.of(largeUsers), 4<<20))); err != nil {
			return err
		}
		defer n.server.stop()
	}
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	client := newBusyClient(c, n.server, n.scale)
	if _, err := n.server.getAs(ctx, client.tokens[0], "/graphql?query={me{id}}"); err != nil { // loads the tenant
		return err
	}
	checks := &load{query: checkQuery, server: n.server, users: n.in.users}
	send, err := n.sender(ctx, checks)
	if err != nil {
		return err
	}
	n.server.settle(n.round)
	if err := send(ctx, lasting(2*n.round)); err != nil {
		return err
	}

	var held map[string]int
	if c.subscribers > 0 {
		if held, err = holdSubscriptions(ctx, n.server, min(c.subscribers, n.scale.of(subscribedPeople)), n.scale.of(3000)); err != nil {
			return err
		}
	}
	if err := n.sendOnce(ctx, client); err != nil {
		return err
	}
	if held != nil {
		n.report.figure("  its subscriptions", "%s", describeOutcomes(held))
	}
	n.server.settle(n.round)
	var writes []time.Duration
	err = send(ctx, func() (err error) {
		repeat := func() error { return client.repeat(ctx, 3*n.round) }
		if !c.writes {
			return repeat()
		}
		writes, err = sample(50*time.Millisecond, func() error { return n.write(ctx) }, repeat)
		return err
	})
	if err != nil {
		return err
	}
	share := checks.rates[1] / checks.rates[0]
	n.report.figure(fmt.Sprintf("  from %d connections", busyConnections), "%s", describeOutcomes(client.outcomes))
	n.report.target("  others' checks", "40% or more", share >= 0.4, "%.0f%%  %.0f/s of %.0f/s", 100*share, checks.rates[1], checks.rates[0])
	n.report.target("  their slowest", "100 ms or less", checks.slowest[1] <= 100*time.Millisecond,
		"%.0f ms, p99 %.1f ms; when quiet, %.0f ms", millis(checks.slowest[1]), millis(checks.p99s[1]), millis(checks.slowest[0]))
	if c.writes {
		n.report.figure("  another's writes", "median %.0f ms, slowest %.0f ms", millis(median(writes)), millis(slices.Max(writes)))
	}
	return nil
}

// sendOnce times the case on an idle server.
func (n neighbourhood) sendOnce(ctx context.Context, client *busyClient) error {
	outcome, took, err := client.send(ctx, 0)
	switch {
	case err != nil:
		return err
	case client.leaveAfter > 0:
		cpu := n.server.cpu()
		n.server.settle(n.round)
		cpu = n.server.cpu() - cpu
		n.report.target(client.name, "100 ms or less", cpu <= 100*time.Millisecond,
			"%s after %.0f ms; then %.0f ms of server CPU", outcome, millis(took), millis(cpu))
	case client.file:
		n.report.target(client.name, answered, outcome == answered, "%s in %.1f s", outcome, took.Seconds())
	default:
		n.report.target(client.name, "under 1 s", took < time.Second && (outcome == answered || client.many), "%s in %.0f ms", outcome, millis(took))
	}
	return nil
}

// write changes a quiet tenant, in a way that changes none of its answers.
func (n neighbourhood) write(ctx context.Context) error {
	t := n.in.tenants[0]
	return n.server.mutate(ctx, t.admin(), `mutation($id: ID!, $name: String) { updateUser(input: {id: $id, name: $name}) { change { changed } } }`,
		map[string]any{"id": t.users[0].id, "name": rand.Text()})
}
