package httpapi

import (
	"context"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/grantbook/grantbook/internal/apperr"
)

// A backlog is what has been written to a client, and is not known to have been read.
type backlog struct {
	mu sync.Mutex
	// readBy is when the slowest client that is allowed will have read it all, and given the sum of
	// the time that was ever added.
	readBy time.Time
	given  time.Duration
}

// add allows more time, and returns the sum so far and what is left of it.
func (b *backlog) add(more time.Duration) (given, left time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	left = max(time.Until(b.readBy), 0) + more
	b.readBy, b.given = time.Now().Add(left), b.given+more
	return b.given, left
}

// readUpTo takes back the time for all that had been written when the sum was given.
func (b *backlog) readUpTo(given time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.readBy = time.Now().Add(min(time.Until(b.readBy), b.given-given))
}

// write closes the connection if the client does not take the message in time.
func (k *socket) write(data []byte) error {
	k.writing.Lock()
	defer k.writing.Unlock()
	timeout := k.server.config.ClientTimeout
	reading := timeout / writeStep * time.Duration(len(data))
	k.backlog.add(reading)
	ctx, cancel := context.WithTimeout(k.ctx, timeout+reading)
	defer cancel()
	err := k.conn.Write(ctx, websocket.MessageText, data)
	if err != nil {
		_ = k.conn.CloseNow()
	}
	return err
}

// beat drops a client that no longer answers, and closes an idle socket whose token has ended.
func (k *socket) beat() {
	config := &k.server.config
	time.AfterFunc(config.Heartbeat, func() {
		if !k.answers() {
			_ = k.conn.CloseNow()
			return
		}
		if k.idle() {
			err := k.stillAdmitted()
			if code := apperr.CodeOf(err); code == apperr.Unauthenticated || code == apperr.Forbidden || code == apperr.NotFound {
				k.turnAway(k.server.reason(k.ctx, err))
				return
			}
		}
		k.beat()
	})
}

// answers pings the client. A ping waits behind the messages before it, so it proves nothing while
// one is being written, or may still be being read.
func (k *socket) answers() bool {
	if !k.writing.TryLock() {
		return k.ctx.Err() == nil
	}
	given, left := k.backlog.add(0)
	k.writing.Unlock()
	ctx, cancel := context.WithTimeout(k.ctx, left+max(k.server.config.Heartbeat, k.server.config.ClientTimeout))
	defer cancel()
	if k.conn.Ping(ctx) == nil {
		k.backlog.readUpTo(given)
		return true
	}
	_, left = k.backlog.add(0) // a message may have got in ahead of the ping
	return k.ctx.Err() == nil && (left > 0 || k.queued.Load())
}

func (k *socket) stillAdmitted() error {
	ctx, cancel := context.WithTimeout(k.ctx, k.server.config.ClientTimeout)
	defer cancel()
	credential, err := k.server.verify(ctx, k.given)
	if err != nil {
		return err
	}
	_, err = k.server.config.Service.Reopen(ctx, credential, k.given.tenant)
	return err
}
