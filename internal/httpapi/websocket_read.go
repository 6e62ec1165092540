package httpapi

import (
	"context"
	"io"
	"time"

	"github.com/coder/websocket"

	"github.com/grantbook/grantbook/internal/work"
)

// read waits for any time for a message to begin, but not for it to end. The message's upload must be closed,
// even unless ok.
func (k *socket) read() (m message, ok bool) {
	_, reader, err := k.conn.Reader(context.Background())
	if err != nil {
		return m, false
	}
	limit, small := k.limit.Load(), k.server.config.Body
	data, err := k.receive(reader, nil, min(limit.bytes, small)+1)
	if err == nil && int64(len(data)) > small && limit.bytes > small {
		// The rest waits with the client, and not in memory.
		if m.upload, ok = k.awaitUpload(); !ok {
			return m, k.close(websocket.StatusTryAgainLater, "LIMIT: Too many large messages are waiting. Try again, or have the operator raise --"+work.LimitQueue+".")
		}
		data, err = k.receive(reader, data, limit.bytes+1)
	}
	switch {
	case err != nil:
		return m, false
	case int64(len(data)) > limit.bytes && limit.flag == "":
		return m, k.close(websocket.StatusMessageTooBig, "LIMIT: Send connection_init first, in 32 KiB or less.")
	case int64(len(data)) > limit.bytes:
		return m, k.close(websocket.StatusMessageTooBig, "LIMIT: The message is too large. The operator can raise the limit with --"+limit.flag+".")
	}
	if m.decode(data) != nil {
		return m, k.close(closeBadRequest, "INVALID: The message is not a JSON object of graphql-transport-ws, with each name once.")
	}
	return m, true
}

func (k *socket) awaitUpload() (upload *work.Budget, ok bool) {
	k.queued.Store(true)
	defer k.queued.Store(false)
	upload = k.server.newBudget(k.server.streams.ctx)
	upload.SetTenant(k.tenant)
	return upload, upload.AwaitUpload() == nil
}

// receive adds to data until the message ends, or it has so many bytes. The client has a time-out for each writeStep.
func (k *socket) receive(reader io.Reader, data []byte, most int64) ([]byte, error) {
	timeout := k.server.config.ClientTimeout
	stalled := time.AfterFunc(timeout, func() { _ = k.conn.CloseNow() })
	defer stalled.Stop()
	for timed := len(data); int64(len(data)) < most; {
		left := int(most) - len(data)
		if len(data) == cap(data) {
			data = work.Grow(data, min(max(len(data), 512), left))
		}
		n, err := reader.Read(data[len(data):min(cap(data), len(data)+min(left, writeStep))])
		if data = data[:len(data)+n]; err == io.EOF { // one that is wrapped is the end of the connection
			break
		} else if err != nil {
			return nil, err
		}
		if len(data) >= timed+writeStep {
			timed = len(data)
			stalled.Reset(timeout)
		}
	}
	return data, nil
}
