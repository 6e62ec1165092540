// Command bench measures a real Grantbook server, in a process of its own, against a bare net/http
// handler or other builds in the same run. It checks answers against a model that shares no code with
// the server, and fails on a wrong one. A missed target is reported, and is no failure.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"
)

// run is the settings of one run, and what its parts share.
type run struct {
	parts, databases []string
	rounds           int
	round            time.Duration
	subscribers      int
	queries          []query
	cases            []heavyCase
	// wrk has wrk send the requests whose rates are compared.
	wrk bool
	// against are the binaries that the paired part compares the server with.
	against []string
	// release is the commit that the size part compares a cold load with, if any.
	release string
	// base is the workload, which only the benchmark's own test makes smaller.
	base size

	binary, directory string
	report            *report
}

// parts run on each database, in this order.
var parts = []struct {
	name    string
	measure func(*run, context.Context, *installation) error
}{
	{"throughput", (*run).measureThroughput},
	{"paired", (*run).measurePaired},
	{"growth", (*run).measureGrowth},
	{"writes", (*run).measureWrites},
	{"cold", (*run).measureCold},
	{"eviction", (*run).measureEviction},
	{"subscribers", (*run).measureSubscribers},
	{"files", (*run).measureFiles},
	{"neighbours", (*run).measureNeighbours},
	{"size", (*run).measureSize},
}

func main() {
	all := "decision"
	for _, part := range parts {
		all += "," + part.name
	}
	r := &run{base: size{tenants: 100, users: 100}, queries: queries, cases: heavyCases, report: &report{out: os.Stdout}}
	chosen := flag.String("parts", all, "what to measure")
	databases := flag.String("databases", "postgres,sqlite", "where; PostgreSQL is at the admin URL in "+postgresVariable)
	flag.IntVar(&r.rounds, "rounds", 25, "how often the loads that are compared take turns")
	flag.DurationVar(&r.round, "round", time.Second, "the length of one turn")
	flag.IntVar(&r.subscribers, "subscribers", 5000, "how many idle subscribers to open")
	flag.StringVar(&r.binary, "server", "", "a grantbook binary; the default builds this checkout")
	flag.BoolVar(&r.wrk, "wrk", true, "measure rates with wrk; with -wrk=false, Go's client sends the load and is the bottleneck")
	flag.StringVar(&r.release, "release", "bd62cda", "the commit that the size part compares a cold load with; empty for none")
	flag.Func("against", "another grantbook binary for the paired part; may be repeated", func(binary string) error {
		r.against = append(r.against, binary)
		return nil
	})
	flag.Func("queries", "what throughput and paired send (default Check,MyKeys,MyAccess,MyDetails)", r.chooseQueries)
	flag.Func("cases", "what the busy tenant of the neighbours part sends (default all)", r.chooseCases)
	bare := flag.String("bare", "", "serve the fixed reply at this address, as the benchmark has a copy of itself do")
	flag.Parse()
	r.parts, r.databases = strings.Split(*chosen, ","), strings.Split(*databases, ",")

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	var err error
	switch unknown := slices.IndexFunc(r.parts, func(p string) bool { return !slices.Contains(strings.Split(all, ","), p) }); {
	case *bare != "":
		err = serveBare(ctx, *bare)
	case unknown >= 0:
		err = fmt.Errorf("no part is named %q: choose from %s", r.parts[unknown], all)
	case r.rounds < 1 || r.round <= 0 || r.subscribers < 1:
		err = errors.New("-rounds, -round and -subscribers must be more than 0")
	case *chosen == "paired" && r.against == nil:
		err = errors.New("the paired part needs a binary to compare with: name one with -against")
	default:
		err = r.all(ctx)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (r *run) chooseQueries(names string) error {
	r.queries = nil
	for name := range strings.SplitSeq(names, ",") {
		i := slices.IndexFunc(queries, func(q query) bool { return q.name == name })
		if i < 0 {
			return fmt.Errorf("no query is named %q", name)
		}
		r.queries = append(r.queries, queries[i])
	}
	return nil
}

func (r *run) all(ctx context.Context) (err error) {
	began := time.Now()
	if r.directory, err = os.MkdirTemp("", "grantbook-bench-"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(r.directory) }()
	r.report.machine()
	if slices.Contains(r.parts, "decision") {
		r.report.heading("The decision itself")
		if err := r.measureDecision(); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(r.parts, func(p string) bool { return p != "decision" }) {
		if err := r.build(ctx); err != nil {
			return err
		}
		for _, database := range r.databases {
			if err := r.on(ctx, database); err != nil {
				return fmt.Errorf("%s: %w", database, err)
			}
		}
	}
	r.report.summary(time.Since(began))
	return nil
}

func (r *run) on(ctx context.Context, database string) error {
	if database == "postgres" && os.Getenv(postgresVariable) == "" {
		r.report.heading("PostgreSQL is skipped: " + postgresVariable + " is not set. `make bench` sets one up.")
		return nil
	}
	base, err := r.install(ctx, database, r.base)
	if err != nil {
		return err
	}
	defer base.remove()
	r.report.heading(fmt.Sprintf("%s, %d tenants × %d users, %d connections", base.title, r.base.tenants, r.base.users, connections))
	for _, part := range parts {
		if slices.Contains(r.parts, part.name) {
			if err := part.measure(r, ctx, base); err != nil {
				return fmt.Errorf("%s: %w", part.name, err)
			}
		}
	}
	return nil
}
