package main

import (
	"bytes"
	"context"
	"fmt"
	"strconv"
	"time"
)

// measureCold times the first request of each tenant to a server that has just started.
func (r *run) measureCold(ctx context.Context, in *installation) error {
	server, err := in.serve(ctx)
	if err != nil {
		return err
	}
	defer server.stop()
	var took []time.Duration
	var answer bytes.Buffer
	for _, t := range in.tenants {
		began := time.Now()
		if err := askCheck(ctx, server, t.users[0], &answer); err != nil {
			return err
		}
		took = append(took, time.Since(began))
	}
	r.report.target("a cold tenant", "each under 30 ms", quantile(took, 1) < 30*time.Millisecond,
		"median %.1f ms, p99 %.1f ms, slowest %.1f ms", millis(median(took)), millis(quantile(took, 0.99)), millis(quantile(took, 1)))
	return nil
}

// measureEviction runs the workload with a budget that half of the tenants fit in.
func (r *run) measureEviction(ctx context.Context, in *installation) error {
	whole, err := in.weigh(ctx)
	if err != nil {
		return err
	}
	budget := whole / 2
	server, err := in.serve(ctx, "--memory-budget", strconv.Itoa(int(budget)))
	if err != nil {
		return err
	}
	defer server.stop()
	check := &load{query: checkQuery, server: server, users: in.users}
	if err := check.turn(ctx, lasting(3*r.round)); err != nil {
		return err
	}
	evictions, err := server.metric(ctx, "grantbook_tenant_evictions_total")
	if err != nil {
		return err
	}
	held, err := server.metric(ctx, "grantbook_tenant_bytes")
	if err != nil {
		return err
	}
	r.report.target(fmt.Sprintf("room for half (%.1f MiB)", budget/(1<<20)), "evicts and stays right", evictions > 0 && held <= budget,
		"%d right answers, %.0f/s, %.0f evictions, %.1f MiB held", check.answers, check.rates[0], evictions, held/(1<<20))
	return nil
}

// weigh returns the bytes that the server counts for all the tenants.
func (in *installation) weigh(ctx context.Context) (float64, error) {
	server, err := in.serve(ctx)
	if err != nil {
		return 0, err
	}
	defer server.stop()
	err = each(ctx, in.tenants, 2, func(t *tenant, answer *bytes.Buffer) error { return askCheck(ctx, server, t.users[0], answer) })
	if err != nil {
		return 0, err
	}
	return server.metric(ctx, "grantbook_tenant_bytes")
}
