package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"
)

// measureSize measures a tenant of a million users, and the load of one of 100,000, with default settings.
func (r *run) measureSize(ctx context.Context, base *installation) error {
	in, err := r.install(ctx, base.kind, size{tenants: 1, users: 10})
	if err != nil {
		return err
	}
	defer in.remove()
	users := 100 * r.base.tenants * r.base.users
	large, err := in.addCrowd(ctx, "large", users/10)
	if err != nil {
		return err
	}
	if err := r.compareColdLoads(ctx, in, large); err != nil {
		return err
	}
	largest, err := in.addCrowd(ctx, "largest", users-1) // and the admin
	if err != nil {
		return err
	}
	return r.measureLargest(ctx, in, largest)
}

// compareColdLoads times the first check after a start, of this build and of the release in turns.
func (r *run) compareColdLoads(ctx context.Context, in *installation, c *crowd) error {
	binaries := []string{in.binary}
	if r.release != "" {
		build := exec.CommandContext(ctx, "scripts/build-release.sh", r.release)
		build.Stderr = os.Stderr
		path, err := build.Output()
		if err != nil {
			return fmt.Errorf("building the release (-release '' does without it): %w", err)
		}
		binaries = append(binaries, strings.TrimSpace(string(path)))
	}
	took := make([][]time.Duration, len(binaries))
	for range min(r.rounds, 5) {
		for i, binary := range binaries {
			server, err := (&installation{binary: binary, url: in.url}).serve(ctx)
			if err != nil {
				return err
			}
			cold, err := c.check(ctx, server)
			server.stop()
			if err != nil {
				return err
			}
			took[i] = append(took[i], cold)
		}
	}
	name, ours := fmt.Sprintf("a cold tenant of %d users", len(c.ids)), median(took[0])
	if r.release == "" {
		r.report.figure(name, "%.0f ms", millis(ours))
		return nil
	}
	theirs := median(took[1])
	r.report.target(name, "3× as fast as "+r.release, theirs >= 3*ours, "%.0f ms against %.0f ms, %.1f×", millis(ours), millis(theirs), millis(theirs)/millis(ours))
	return nil
}

func (r *run) measureLargest(ctx context.Context, in *installation, c *crowd) error {
	server, err := in.serve(ctx)
	if err != nil {
		return err
	}
	defer server.stop()
	cold, err := c.check(ctx, server)
	if err != nil {
		return err
	}
	loaded, err := server.peakMiB(ctx)
	if err != nil {
		return err
	}
	counted, err := server.metric(ctx, "grantbook_tenant_bytes")
	if err != nil {
		return err
	}
	r.report.target(fmt.Sprintf("%d users, once loaded", len(c.ids)+1), "1 GiB", loaded <= 1024,
		"peak %.0f MiB resident, %.0f MiB counted, loaded in %.1f s", loaded, counted/(1<<20), cold.Seconds())

	var slowest time.Duration
	for _, page := range consolePages {
		// A small tenant's request comes between, and neither may cost the other its place.
		if err := askCheck(ctx, server, in.users[0], new(bytes.Buffer)); err != nil {
			return err
		}
		took, err := page.open(ctx, server, c)
		if err != nil {
			return err
		}
		slowest = max(slowest, took)
		r.report.figure("  "+page.name, "%.0f ms", millis(took))
	}
	peak, err := server.peakMiB(ctx)
	if err != nil {
		return err
	}
	evictions, err := server.metric(ctx, "grantbook_tenant_evictions_total")
	if err != nil {
		return err
	}
	r.report.target("the console's pages", "each under 1 s, and no eviction", slowest < time.Second && evictions == 0,
		"slowest %.0f ms, %.0f evictions, peak %.0f MiB resident", millis(slowest), evictions, peak)
	return r.measureCheckpoint(ctx, server, c)
}

// measureCheckpoint makes the first change since the tenant was filled, after which a checkpoint is due.
func (r *run) measureCheckpoint(ctx context.Context, server *process, c *crowd) error {
	began := time.Now()
	if _, err := c.ask(ctx, server, `mutation { updateUser(input: {id: "admin", name: "Admin"}) { change { changed } } }`); err != nil {
		return err
	}
	took := time.Since(began)
	server.settle(r.round)
	peak, err := server.peakMiB(ctx)
	r.report.figure("a change, and its checkpoint", "%.0f ms; then peak %.0f MiB resident", millis(took), peak)
	return err
}
