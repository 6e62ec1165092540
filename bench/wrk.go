package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

//go:embed wrk.lua
var wrkScript []byte

// samplePause is the time between two of the requests that Go's client sends beside wrk.
const samplePause = 50 * time.Millisecond

// A wrkLoad sends a load with wrk, which leaves the server more of the machine than Go's client does. wrk checks
// only that an answer has no errors, so Go's client goes on checking a sample against the model.
type wrkLoad struct {
	*load
	script, requests string

	// These are of the wrk that is running.
	command *exec.Cmd
	out     *bufio.Reader
	used    time.Duration
	sampled []time.Duration
}

func (r *run) underWrk(l *load) (*wrkLoad, error) {
	directory, err := os.MkdirTemp(r.directory, "wrk-")
	if err != nil {
		return nil, err
	}
	var lines bytes.Buffer
	for _, u := range l.users {
		fmt.Fprintf(&lines, "%s\t%s\n", u.authorization[0], l.body())
	}
	w := &wrkLoad{load: l, script: filepath.Join(directory, "wrk.lua"), requests: filepath.Join(directory, "requests")}
	return w, errors.Join(os.WriteFile(w.script, wrkScript, 0o600), os.WriteFile(w.requests, lines.Bytes(), 0o600))
}

// turn is a sender.
func (w *wrkLoad) turn(ctx context.Context, while func() error) error {
	if err := w.start(ctx); err != nil {
		return err
	}
	failed := w.sample(ctx, while)
	return cmp.Or(failed, w.end(0))
}

// start returns when wrk is sending. Unless it fails, end must follow.
func (w *wrkLoad) start(ctx context.Context) error {
	w.command = exec.CommandContext(ctx, "wrk", "--threads", "1", "--connections", strconv.Itoa(connections),
		"--duration", "10m", "--timeout", "1m", "--script", w.script, w.server.endpoint.String(), "--", w.requests)
	pipe, err := w.command.StdoutPipe()
	w.command.Stderr = os.Stderr
	if err == nil {
		err = w.command.Start()
	}
	if err != nil {
		return fmt.Errorf("running wrk (install it, or use -wrk=false): %w", err)
	}
	w.out = bufio.NewReader(pipe)
	if _, err := w.out.ReadString('\n'); err != nil { // the script says that it has begun
		return fmt.Errorf("running wrk: %w", cmp.Or(w.command.Wait(), err))
	}
	w.used, w.sampled = 0, nil
	return nil
}

func (w *wrkLoad) sample(ctx context.Context, while func() error) error {
	before := w.server.cpu()
	took, err := sample(samplePause, w.asker(ctx), while)
	w.used, w.sampled = w.used+w.server.cpu()-before, append(w.sampled, took...)
	return err
}

// end stops wrk and records its turn, which lasted so long or, with zero, as long as wrk ran.
func (w *wrkLoad) end(lasted time.Duration) error {
	out := w.interrupt()
	if err := w.command.Wait(); err != nil {
		return fmt.Errorf("running wrk: %w\n%s", err, out)
	}
	var answers, failures int
	var ran, p99, slowest time.Duration
	_, result, _ := strings.Cut(string(out), "result:")
	if _, err := fmt.Sscan(result, &answers, &failures, &ran, &p99, &slowest); err != nil {
		return fmt.Errorf("reading wrk's result: %w\n%s", err, out)
	}
	if failures > 0 {
		return fmt.Errorf("%s: %d requests failed under wrk, and %d were answered", w.name, failures, answers)
	}
	// wrk forgets a request that is still waiting when it ends, and the sample does not.
	slowest = slices.Max(append(w.sampled, slowest*time.Microsecond))
	w.record(answers+len(w.sampled), cmp.Or(lasted, ran*time.Microsecond), p99*time.Microsecond, slowest, w.used)
	return nil
}

// interrupt has wrk report, and returns what it prints. It repeats the signal, since after a pause the first
// may reach another thread than the one that waits for it.
func (w *wrkLoad) interrupt() (out []byte) {
	_, _ = sample(10*time.Millisecond, func() error {
		return errors.Join(w.command.Process.Signal(os.Interrupt), resume(w.command.Process))
	}, func() (err error) {
		out, err = io.ReadAll(w.out)
		return err
	})
	return out // if it is cut short, it has no result
}
