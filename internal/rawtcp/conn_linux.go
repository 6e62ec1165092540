//go:build amd64 || arm64

package rawtcp

import (
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"syscall"
	"unsafe"
)

// Conn returns a connection that behaves as conn does. One that is not TCP is returned as it is.
func Conn(conn net.Conn) net.Conn {
	tcp, ok := conn.(*net.TCPConn)
	if !ok {
		return conn
	}
	raw, err := tcp.SyscallConn()
	if err != nil {
		return conn
	}
	c := &rawConn{TCPConn: tcp}
	c.in.await, c.in.attempt = raw.Read, c.in.receive
	c.out.await, c.out.attempt = raw.Write, c.out.send
	return c
}

type rawConn struct {
	*net.TCPConn
	in, out direction
}

func (c *rawConn) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return c.TCPConn.Read(p)
	}
	n, err := c.in.transfer(p)
	if n == 0 && err == nil {
		return 0, io.EOF
	}
	return n, c.explain("read", err)
}

func (c *rawConn) Write(p []byte) (int, error) {
	n, err := c.out.transfer(p)
	return n, c.explain("write", err)
}

// explain gives an error the form that package net would have, which net/http goes by.
func (c *rawConn) explain(op string, err error) error {
	if err == nil {
		return nil
	}
	if waiting, ok := errors.AsType[*net.OpError](err); ok {
		waiting.Op = op // net/http ends a read with a deadline after every request
		return waiting
	}
	return &net.OpError{Op: op, Net: "tcp", Source: c.LocalAddr(), Addr: c.RemoteAddr(), Err: os.NewSyscallError(op, err)}
}

// A direction is the reading or the writing side of a socket. It holds the call that is under way,
// so that a call allocates nothing.
type direction struct {
	// await calls attempt whenever the socket may be ready, until that returns true.
	await   func(attempt func(fd uintptr) bool) error
	attempt func(fd uintptr) bool

	mu    sync.Mutex
	data  []byte
	done  int
	errno syscall.Errno
}

func (d *direction) transfer(data []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.data, d.done, d.errno = data, 0, 0
	err := d.await(d.attempt)
	d.data = nil
	if err == nil && d.errno != 0 {
		err = d.errno
	}
	return d.done, err
}

func (d *direction) receive(fd uintptr) bool {
	d.call(syscall.SYS_RECVFROM, fd, 0)
	return d.errno != syscall.EAGAIN
}

func (d *direction) send(fd uintptr) bool {
	for d.errno = 0; d.errno == 0 && d.done < len(d.data); {
		d.call(syscall.SYS_SENDTO, fd, syscall.MSG_NOSIGNAL)
	}
	return d.errno != syscall.EAGAIN
}

// mostAtOnce keeps one call short, since the garbage collector has to wait for it.
const mostAtOnce = 256 << 10

// call moves some of the rest of the data, which must not be empty.
func (d *direction) call(trap, fd, flags uintptr) {
	rest := d.data[d.done:min(len(d.data), d.done+mostAtOnce)]
	for {
		n, _, errno := syscall.RawSyscall6(trap, fd, uintptr(unsafe.Pointer(&rest[0])), uintptr(len(rest)), flags|syscall.MSG_DONTWAIT, 0, 0)
		if errno == 0 {
			d.done += int(n)
		}
		if d.errno = errno; errno != syscall.EINTR {
			return
		}
	}
}
