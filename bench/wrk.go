package main

import (
	"bufio"
	"bytes"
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

// wrkSender sends a load with wrk, which leaves the server more of the machine than Go's client does. wrk checks
// only that an answer has no errors, so Go's client goes on checking a sample against the model.
func (r *run) wrkSender(l *load) (sender, error) {
	directory, err := os.MkdirTemp(r.directory, "wrk-")
	if err != nil {
		return nil, err
	}
	var lines bytes.Buffer
	for _, u := range l.users {
		fmt.Fprintf(&lines, "%s\t%s\n", u.authorization[0], l.body())
	}
	script, requests := filepath.Join(directory, "wrk.lua"), filepath.Join(directory, "requests")
	if err := errors.Join(os.WriteFile(script, wrkScript, 0o600), os.WriteFile(requests, lines.Bytes(), 0o600)); err != nil {
		return nil, err
	}
	return func(ctx context.Context, while func() error) error {
		command := exec.CommandContext(ctx, "wrk", "--threads", "1", "--connections", strconv.Itoa(connections),
			"--duration", "10m", "--timeout", "1m", "--script", script, l.server.endpoint.String(), "--", requests)
		var sampled []time.Duration
		var cpu time.Duration
		out, err := runWrk(command, func() (err error) {
			cpu = l.server.cpu()
			sampled, err = sample(samplePause, l.asker(ctx), while)
			return err
		})
		if err != nil {
			return err
		}
		var answers, failures int
		var took, p99, slowest time.Duration
		_, result, _ := strings.Cut(out, "result:")
		if _, err := fmt.Sscan(result, &answers, &failures, &took, &p99, &slowest); err != nil {
			return fmt.Errorf("reading wrk's result: %w\n%s", err, out)
		}
		if failures > 0 {
			return fmt.Errorf("%s: %d requests failed under wrk, and %d were answered", l.name, failures, answers)
		}
		// wrk forgets a request that is still waiting when it ends, and the sample does not.
		slowest = max(slowest*time.Microsecond, slices.Max(sampled))
		l.record(answers+len(sampled), took*time.Microsecond, p99*time.Microsecond, slowest, l.server.cpu()-cpu)
		return nil
	}, nil
}

// runWrk lets wrk send while a function runs, and returns what it prints.
func runWrk(command *exec.Cmd, while func() error) (string, error) {
	pipe, err := command.StdoutPipe()
	command.Stderr = os.Stderr
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return "", fmt.Errorf("running wrk (install it, or use -wrk=false): %w", err)
	}
	out := bufio.NewReader(pipe)
	if _, err = out.ReadString('\n'); err == nil { // the script says that it has begun
		err = while()
	}
	_ = command.Process.Signal(os.Interrupt) // wrk then reports on the time that it ran
	rest, _ := io.ReadAll(out)
	if failed := command.Wait(); failed != nil {
		return "", fmt.Errorf("running wrk: %w\n%s", failed, rest)
	}
	return string(rest), err
}
