package rawtcp_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/nettest"

	"github.com/grantbook/grantbook/internal/rawtcp"
)

func pair(wrap func(net.Conn) net.Conn) (near, far net.Conn, stop func(), err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, nil, nil, err
	}
	defer listener.Close()
	if near, err = net.Dial("tcp", listener.Addr().String()); err != nil {
		return nil, nil, nil, err
	}
	far, err = rawtcp.Listener(listener).Accept()
	return wrap(near), far, func() { _, _ = near.Close(), far.Close() }, err
}

func connected(t *testing.T, wrap func(net.Conn) net.Conn) (near, far net.Conn) {
	t.Helper()
	near, far, stop, err := pair(wrap)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return near, far
}

func TestItKeepsTheContractOfAConn(t *testing.T) {
	nettest.TestConn(t, func() (net.Conn, net.Conn, func(), error) { return pair(rawtcp.Conn) })
}

func TestAWriteLargerThanTheSocketsBuffersArrivesWhole(t *testing.T) {
	near, far := connected(t, rawtcp.Conn)
	sent := make([]byte, 16<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(sent)
	go func() {
		defer near.Close()
		if n, err := near.Write(sent); n != len(sent) || err != nil {
			t.Errorf("wrote %d bytes: %v", n, err)
		}
	}()
	if got, err := io.ReadAll(far); err != nil || !bytes.Equal(got, sent) {
		t.Errorf("read %d of %d bytes: %v", len(got), len(sent), err)
	}
}

func TestItsErrorsArePackageNets(t *testing.T) {
	read := func(c net.Conn) (int, error) { return c.Read(make([]byte, 1)) }
	write := func(c net.Conn) (int, error) { return c.Write([]byte("x")) }
	reset := func(far net.Conn) {
		_ = far.(interface{ SetLinger(int) error }).SetLinger(0)
		_ = far.Close()
	}
	for name, do := range map[string]func(near, far net.Conn) (int, error){
		"the end":        func(near, far net.Conn) (int, error) { _ = far.Close(); return read(near) },
		"nothing to get": func(near, _ net.Conn) (int, error) { return near.Read(nil) },
		"nothing to put": func(near, _ net.Conn) (int, error) { return near.Write(nil) },
		"read closed":    func(near, _ net.Conn) (int, error) { _ = near.Close(); return read(near) },
		"write closed":   func(near, _ net.Conn) (int, error) { _ = near.Close(); return write(near) },
		"read late": func(near, _ net.Conn) (int, error) {
			_ = near.SetDeadline(time.Now().Add(time.Millisecond))
			return read(near)
		},
		"write late":  func(near, _ net.Conn) (int, error) { _ = near.SetDeadline(time.Unix(1, 0)); return write(near) },
		"read reset":  func(near, far net.Conn) (int, error) { reset(far); return read(near) },
		"write reset": func(near, far net.Conn) (int, error) { reset(far); _, _ = read(near); return write(near) },
	} {
		outcome := func(wrap func(net.Conn) net.Conn) string {
			near, far := connected(t, wrap)
			n, err := do(near, far)
			text := fmt.Sprintf("%d, %T: %[2]v, %[3]T", n, err, errors.Unwrap(err))
			return strings.NewReplacer(near.LocalAddr().String(), "near", near.RemoteAddr().String(), "far").Replace(text)
		}
		if got, want := outcome(rawtcp.Conn), outcome(func(c net.Conn) net.Conn { return c }); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}
