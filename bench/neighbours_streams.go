package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/coder/websocket"
)

// subscriptionsPerSocket is the default of --max-subscriptions.
const subscriptionsPerSocket = 100

// holdSubscriptions has some people try to open so many subscriptions between them, which last until ctx
// ends. Each stops at the first limit that waiting does not lift. It returns the outcomes.
func holdSubscriptions(ctx context.Context, server *process, people, subscriptions int) (map[string]int, error) {
	outcomes := map[string]int{}
	for person := range people {
		token := subscribedShape.token(fmt.Sprintf("user%d", person))
		for left := max(subscriptions/people, 1); left > 0; {
			opened, limit, err := openSocket(ctx, server, token, min(left, subscriptionsPerSocket))
			if err != nil {
				return nil, err
			}
			outcomes["open"] += opened
			if left -= opened; limit != "" {
				outcomes[limit] += left
				break
			}
		}
	}
	if outcomes["open"] == 0 {
		return nil, fmt.Errorf("no subscription was opened: %s", describeOutcomes(outcomes))
	}
	return outcomes, nil
}

// openSocket subscribes on one websocket, and returns the name of the limit that stopped it, if one did.
func openSocket(ctx context.Context, server *process, token []string, subscriptions int) (opened int, limit string, err error) {
	conn, _, err := websocket.Dial(ctx, "ws://"+server.endpoint.Host+"/graphql", &websocket.DialOptions{Subprotocols: []string{"graphql-transport-ws"}})
	if err != nil {
		return 0, "", err
	}
	context.AfterFunc(ctx, func() { _ = conn.CloseNow() })
	conn.SetReadLimit(-1)
	exchange := func(format string, args ...any) ([]byte, error) {
		if err := conn.Write(ctx, websocket.MessageText, fmt.Appendf(nil, format, args...)); err != nil {
			return nil, err
		}
		_, reply, err := conn.Read(ctx)
		return reply, err
	}
	_, err = exchange(`{"type":"connection_init","payload":{"Authorization":%q}}`, token[0])
	if closed, ok := errors.AsType[websocket.CloseError](err); ok && (closed.Code == 4429 || closed.Code == websocket.StatusTryAgainLater) {
		time.Sleep(refusalPause)
		return 0, "", nil // over the person's rate
	}
	for err == nil && limit == "" && opened < subscriptions {
		var reply []byte
		if reply, err = exchange(`{"type":"subscribe","id":"%d","payload":%s}`, time.Now().UnixNano(), subscriptionBody); err != nil {
			break
		}
		if bytes.Contains(reply, []byte(`"permissionKeys":["action0"`)) {
			opened++
		} else if name := limitName.FindSubmatch(reply); name == nil {
			err = fmt.Errorf("a wrong event: %.500s", reply)
		} else if isAdmissionLimit(string(name[1])) {
			time.Sleep(refusalPause)
		} else {
			limit = string(name[1])
		}
	}
	go discardEvents(ctx, conn)
	return opened, limit, err
}

func discardEvents(ctx context.Context, conn *websocket.Conn) {
	for {
		_, event, err := conn.Reader(ctx)
		if err != nil {
			return
		}
		_, _ = io.Copy(io.Discard, event)
	}
}
