package httpapi

import (
	"context"
	"time"

	"github.com/coder/websocket"

	"github.com/grantbook/grantbook/internal/rbac"
)

// write closes the connection if the client does not take the message in time.
func (k *socket) write(data []byte) error {
	k.writing.Lock()
	defer k.writing.Unlock()
	deadline := time.Now().Add(k.server.config.ClientTimeout * time.Duration(1+len(data)/writeStep))
	if len(data) >= writeStep {
		k.readBy.Store(new(deadline))
	}
	ctx, cancel := context.WithDeadline(k.ctx, deadline)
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
			if code := rbac.CodeOf(err); code == rbac.Unauthenticated || code == rbac.Forbidden || code == rbac.NotFound {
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
	k.writing.Unlock()
	ctx, cancel := context.WithTimeout(k.ctx, max(k.server.config.Heartbeat, k.server.config.ClientTimeout))
	defer cancel()
	if k.conn.Ping(ctx) == nil {
		return true
	}
	readBy := k.readBy.Load()
	return k.ctx.Err() == nil && readBy != nil && time.Now().Before(*readBy)
}

func (k *socket) stillAdmitted() error {
	ctx, cancel := context.WithTimeout(k.ctx, k.server.config.ClientTimeout)
	defer cancel()
	credential, err := k.server.verify(ctx, k.given)
	if err != nil {
		return err
	}
	return k.server.config.Service.StillAdmits(ctx, credential, k.given.tenant)
}
