package app

import (
	"crypto/tls"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"
)

// certificate follows a pair of PEM files, so that a renewal needs no restart.
type certificate struct {
	certFile, keyFile string
	log               *slog.Logger

	mu       sync.Mutex
	current  *tls.Certificate
	modified [2]time.Time
	// failed says that the files could not be loaded. A new owner or mode may mend that at the same times.
	failed bool
}

// loadCertificate returns nil when no file is named.
func loadCertificate(certFile, keyFile string, log *slog.Logger) (*certificate, error) {
	if certFile == "" {
		return nil, nil
	}
	c := &certificate{certFile: certFile, keyFile: keyFile, log: log}
	if err := c.refresh(); err != nil {
		return nil, fmt.Errorf("reading --tls-cert and --tls-key, which must be a matching pair of PEM files: %w", err)
	}
	return c, nil
}

func (c *certificate) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	was := c.modified
	if err := c.refresh(); err != nil && c.modified != was {
		// A renewal may have written one file and not yet the other.
		c.log.Warn("keeping the last TLS certificate, since the files have changed and cannot be read", "cause", err)
	}
	return c.current, nil
}

func (c *certificate) refresh() error {
	var modified [2]time.Time
	for i, name := range []string{c.certFile, c.keyFile} {
		if info, err := os.Stat(name); err == nil {
			modified[i] = info.ModTime()
		}
	}
	if c.current != nil && modified == c.modified && !c.failed {
		return nil
	}
	c.modified = modified
	pair, err := tls.LoadX509KeyPair(c.certFile, c.keyFile)
	if c.failed = err != nil; !c.failed {
		c.current = &pair
	}
	return err
}
