package app

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/grantbook/grantbook/internal/rawtcp"
)

// Serve answers on listener until ctx ends. Then it ends the streams, and lets the requests in
// flight finish for up to ShutdownTimeout.
func (a *App) Serve(ctx context.Context, listener net.Listener) error {
	listener = rawtcp.Listener(listener)
	var unused unusedConnections
	server := &http.Server{
		Handler:   a.Handler,
		ConnState: unused.track,
		// The handler extends this while a body keeps coming, and times its own writes.
		ReadHeaderTimeout: a.config.ClientTimeout,
		ReadTimeout:       a.config.ClientTimeout,
		// Longer than load balancers keep a connection, so that it is they who close it.
		IdleTimeout: 11 * time.Minute,
		// Room for a query that is too long to arrive by GET, percent-encoded, and be told so.
		MaxHeaderBytes: 4*a.config.Limits.QuerySize + 64<<10,
		HTTP2:          &http.HTTP2Config{WriteByteTimeout: a.config.ClientTimeout},
		// Failed handshakes and the like, which anyone can cause.
		ErrorLog: slog.NewLogLogger(a.config.Log.Handler(), slog.LevelDebug),
	}
	stopped := make(chan error, 1)
	go func() {
		if a.certificate == nil {
			stopped <- server.Serve(listener)
			return
		}
		server.TLSConfig = &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: a.certificate.get}
		stopped <- server.ServeTLS(listener, "", "")
	}()
	select {
	case err := <-stopped:
		return err
	case <-ctx.Done():
	}

	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), a.config.ShutdownTimeout)
	defer cancel()
	defer time.AfterFunc(250*time.Millisecond, unused.close).Stop()
	drained := make(chan error, 1)
	go func() { drained <- a.api.Drain(grace) }()
	err := errors.Join(server.Shutdown(grace), <-drained)
	if served := <-stopped; !errors.Is(served, http.ErrServerClosed) {
		err = errors.Join(err, served)
	}
	if errors.Is(err, context.DeadlineExceeded) {
		a.config.Log.Warn("cutting off requests that outlasted --shutdown-timeout", "timeout", a.config.ShutdownTimeout)
		return server.Close()
	}
	return err
}

// unusedConnections have sent no request yet. Browsers open such connections ahead of need, and
// Shutdown would wait five seconds for each.
type unusedConnections struct{ all sync.Map }

func (u *unusedConnections) track(conn net.Conn, state http.ConnState) {
	if state == http.StateNew {
		u.all.Store(conn, nil)
	} else if state != http.StateIdle {
		u.all.Delete(conn)
	}
}

func (u *unusedConnections) close() {
	for conn := range u.all.Range {
		_ = conn.(net.Conn).Close()
	}
}
