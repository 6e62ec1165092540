package httpapi_test

import (
	"bufio"
	"io"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/grantbook/grantbook/internal/app"
)

func quickHeartbeat(c *app.Config) { c.Heartbeat, c.ClientTimeout = 20*time.Millisecond, time.Second }

func TestAnIdleEventStreamGetsHeartbeatsAndStillEvents(t *testing.T) {
	s := startShop(t, quickHeartbeat)
	response := open(t, post, s.URL+"/graphql", s.As("shop", "ana").Token, strings.NewReader(query(myKeys)), "Accept", "text/event-stream")
	defer response.Body.Close()
	lines := bufio.NewScanner(response.Body)
	await := func(prefix string) {
		t.Helper()
		for lines.Scan() {
			if strings.HasPrefix(lines.Text(), prefix) {
				return
			}
		}
		t.Fatalf("the stream ended before %q: %v", prefix, lines.Err())
	}
	await("data: ")
	for range 3 {
		await(":")
	}
	s.As("shop", "root").Must(`mutation { setOverride(input: {user: "ana", permission: "read", effect: DENY}) { change { changed } } }`)
	await(`data: {"data":` + keys(""))
}

func TestTheHeartbeatDropsOnlyAWebsocketThatDoesNotAnswer(t *testing.T) {
	s := startShop(t, quickHeartbeat)
	// A client answers pings while it reads.
	listening := connect(t, s, s.As("shop", "ana"))
	replies := make(chan message)
	go func() {
		m, _ := listening.receive()
		replies <- m
	}()
	deaf := connect(t, s, s.As("shop", "ana"))
	deaf.subscribe("1", myKeys)
	deaf.expect("next")

	awaitMetric(t, s, "grantbook_websockets 1")
	awaitMetric(t, s, "grantbook_subscriptions 0")
	if listening.send(`{"type": "ping"}`); (<-replies).Type != "pong" {
		t.Error("the socket that answered was dropped")
	}
}

func TestAnIdleWebsocketClosesWhenItsUserIsGone(t *testing.T) {
	s := startShop(t, quickHeartbeat, func(c *app.Config) { c.ClientTimeout = time.Minute })
	k := connect(t, s, s.As("shop", "ana"))
	s.As("shop", "root").Must(`mutation { deleteUser(input: {id: "ana"}) { change { changed } } }`)
	k.expectClose(4403, "FORBIDDEN")
}

func TestTheHeartbeatBringsNobodyBack(t *testing.T) {
	s := startShop(t, quickHeartbeat, func(c *app.Config) { c.ClientTimeout, c.AutoProvision = time.Minute, "blank" })
	k := connect(t, s, s.As("shop", "ana"))
	s.As("shop", "root").Must(`mutation { deleteUser(input: {id: "ana"}) { change { changed } } }`)
	k.expectClose(4403, "FORBIDDEN")

	k = connect(t, s, s.As("shop", "root"))
	s.Operator().Must(`mutation { deleteTenant(input: {slug: "shop"}) { change { changed } } }`)
	k.expectClose(4403, "FORBIDDEN")
	s.Operator().Must("{ tenants { nodes { slug } } }").Is(`{"tenants": {"nodes": []}}`)
}

// The answer is more than the connection's buffers hold, and the reader pauses for longer than a ping
// or a small message may take.
func TestNothingThatWaitsBehindALargeAnswerDropsItsReader(t *testing.T) {
	s := startShop(t, quickHeartbeat)
	root := s.As("shop", "root")
	root.Apply("permissions:\n" + numbered(1000, "  - {key: p%d, description: "+strings.Repeat("x", 900)+"}\n"))
	k := connect(t, s, root)
	k.conn.SetReadLimit(-1)
	k.subscribe("1", "{ permissions { "+aliases(16, "description")+"} }")
	_, answer, err := k.conn.Reader(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	k.send(`{"type": "ping"}`)
	time.Sleep(1500 * time.Millisecond)
	if size, err := io.Copy(io.Discard, answer); err != nil || size < 14_000_000 {
		t.Fatalf("after %d bytes: %v", size, err)
	}
	first, _ := k.receive()
	second, err := k.receive()
	if both := first.Type + " " + second.Type; both != "pong complete" && both != "complete pong" {
		t.Errorf("then came %q: %v", both, err)
	}
}

// These answers fit in the connection's buffers, where a ping waits behind them all.
func TestAPingWaitsForTheAnswersBeforeIt(t *testing.T) {
	s := startShop(t, quickHeartbeat)
	root := s.As("shop", "root")
	root.Apply("permissions:\n" + numbered(120, "  - {key: p%d, description: "+strings.Repeat("x", 900)+"}\n"))
	k := connect(t, s, root)
	const answers = 20
	for i := range answers {
		k.subscribe(strconv.Itoa(i), "{ permissions { description } }")
	}
	time.Sleep(2 * time.Second)
	for range 2 * answers {
		if _, err := k.receive(); err != nil {
			t.Fatal(err)
		}
	}
	k.send(`{"type": "ping"}`)
	k.expect("pong")
}
