package httpapi_test

import (
	"bufio"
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
