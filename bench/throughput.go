package main

import (
	"context"
	"fmt"
	"os"
)

func (r *run) measureThroughput(ctx context.Context, in *installation) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	baseline, err := start(ctx, self, "-bare")
	if err != nil {
		return err
	}
	defer baseline.stop()
	server, err := in.serve(ctx)
	if err != nil {
		return err
	}
	defer server.stop()

	bare := &load{query: bareQuery, server: baseline, users: in.users}
	loads := []*load{bare}
	for _, q := range r.queries {
		loads = append(loads, &load{query: q, server: server, users: in.users})
	}
	if err := r.compare(ctx, loads...); err != nil {
		return err
	}
	for _, l := range loads {
		if l.target == 0 {
			r.report.figure(l.name, "%s", l.describe(bare))
		} else {
			r.report.target(l.name, fmt.Sprintf("%.0f%% or more", l.target), 100*l.against(bare) >= l.target, "%s", l.describe(bare))
		}
	}
	peak, err := server.peakMiB(ctx)
	if err != nil {
		return err
	}
	r.report.target("peak memory", "under 150 MiB", peak < 150, "%.0f MiB", peak)
	return nil
}

func (l *load) describe(baseline *load) string {
	return fmt.Sprintf("%5.1f%%  %6.0f/s  server CPU %3.0f µs each", 100*l.against(baseline), median(l.rates), l.cpuMicros())
}

func (r *run) measureGrowth(ctx context.Context, base *installation) error {
	wide, err := r.install(ctx, base.kind, size{10 * r.base.tenants, r.base.users})
	if err != nil {
		return err
	}
	defer wide.remove()
	deep, err := r.install(ctx, base.kind, size{r.base.tenants, 10 * r.base.users})
	if err != nil {
		return err
	}
	defer deep.remove()

	var loads []*load
	for _, in := range []*installation{base, wide, deep} {
		server, err := in.serve(ctx)
		if err != nil {
			return err
		}
		defer server.stop()
		loads = append(loads, &load{query: checkQuery, server: server, users: in.users})
	}
	loads[1].name, loads[2].name = "Check, 10 times the tenants", "Check, 10 times the users"
	if err := r.compare(ctx, loads...); err != nil {
		return err
	}
	for _, grown := range loads[1:] {
		r.report.target(grown.name, "80% of the workload's or more", grown.against(loads[0]) >= 0.8, "%s", grown.describe(loads[0]))
	}
	return nil
}
