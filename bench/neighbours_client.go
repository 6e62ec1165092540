package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	busyConnections = 8
	// refusalPause keeps a client that is over its rate from spinning, on the cores that it shares with the server.
	refusalPause = 10 * time.Millisecond
)

// The outcomes of a request, beside the name of a limit.
const (
	answered     = "answered"
	disconnected = "disconnected"
)

var (
	errorCode = regexp.MustCompile(`"code":"(\w+)"`)
	limitName = regexp.MustCompile(`"limit":"([\w-]+)"`)
)

// busyClient sends one case's requests.
type busyClient struct {
	heavyCase
	server *process
	body   bodies
	tokens [busyConnections][]string
	// done counts each connection's requests that were not refused.
	done [busyConnections]int

	mu       sync.Mutex
	outcomes map[string]int
}

func newBusyClient(c heavyCase, server *process, by scale) *busyClient {
	client := &busyClient{heavyCase: c, server: server, body: c.bodies(by), outcomes: map[string]int{}}
	for i := range client.tokens {
		client.tokens[i] = c.shape.token(strings.ReplaceAll(c.caller, "#", strconv.Itoa(i)))
	}
	return client
}

// send returns the outcome of one request. Any but the right answer, a limit or its own leaving is an error.
func (c *busyClient) send(ctx context.Context, connection int) (outcome string, took time.Duration, err error) {
	body := c.body(connection, c.done[connection])
	ctx, leave := context.WithTimeout(ctx, c.patience())
	defer leave()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.server.endpoint.String(), bytes.NewReader(body))
	if err != nil {
		return "", 0, err
	}
	request.Header = http.Header{"Authorization": c.tokens[connection], "Content-Type": jsonType}
	began := time.Now()
	var answer []byte
	response, err := c.server.client.Do(request)
	if err == nil {
		answer, err = io.ReadAll(response.Body)
		_ = response.Body.Close()
	}
	took = time.Since(began)
	switch {
	case err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded):
		return disconnected, took, nil
	case err != nil:
		return "", took, err
	}
	if outcome, err = outcomeOf(answer, c.want); outcome == answered {
		c.done[connection]++
	}
	return outcome, took, err
}

func outcomeOf(answer []byte, want string) (string, error) {
	outcome := answered
	if bytes.HasPrefix(answer, []byte(`{"errors"`)) {
		for _, code := range errorCode.FindAllSubmatch(answer, -1) {
			if code := string(code[1]); code != "LIMIT" && code != "NOT_FOUND" {
				return "", fmt.Errorf("an unexpected %s: %.500s", code, answer)
			}
		}
		if limit := limitName.FindSubmatch(answer); limit != nil {
			outcome = string(limit[1])
		}
	}
	if outcome == answered && !bytes.Contains(answer, []byte(want)) {
		return "", fmt.Errorf("a wrong answer, without %s: %.500s", want, answer)
	}
	return outcome, nil
}

// repeat sends from every connection for at least so long, and until one request has run its course.
// It then disconnects those that are left.
func (c *busyClient) repeat(ctx context.Context, length time.Duration) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	began := time.Now()
	errs := make([]error, busyConnections)
	var group sync.WaitGroup
	for connection := range busyConnections {
		group.Go(func() {
			defer stop()
			for {
				outcome, _, err := c.send(ctx, connection)
				if ctx.Err() != nil || err != nil {
					if ctx.Err() == nil {
						errs[connection] = err
					}
					return
				}
				c.count(outcome)
				if isAdmissionLimit(outcome) {
					time.Sleep(refusalPause)
				} else if time.Since(began) >= length {
					return
				}
			}
		})
	}
	group.Wait()
	return errors.Join(errs...)
}

// isAdmissionLimit says whether a request was refused for when it came, and not for what it asked.
func isAdmissionLimit(outcome string) bool {
	return strings.HasSuffix(outcome, "rate-limit") || outcome == "max-queue"
}

func (c *busyClient) count(outcome string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.outcomes[outcome]++
}

func describeOutcomes(outcomes map[string]int) string {
	names := slices.Sorted(maps.Keys(outcomes))
	return joined(len(names), func(i int) string { return fmt.Sprintf("%d %s", outcomes[names[i]], names[i]) })
}
