// Package rawtcp reads and writes TCP sockets without telling Go's scheduler of each call.
//
// Go's sockets never block in the kernel, yet package net announces every read and write as a call
// that might. Under load the runtime's monitor thread then wakes thousands of times a second, to hand
// the processor of such a call to another thread. That costs a tenth of a server's time. Waiting for a
// socket, deadlines and closing are still package net's.
//
// An announced call is also what rouses that thread once the process has been idle. Without one it
// sleeps until the next timer, and preempts nobody meanwhile. The server's poll for changes is such a
// timer, several times a second.
package rawtcp

import "net"

// Listener returns a listener whose connections have passed through Conn.
func Listener(l net.Listener) net.Listener { return listener{l} }

type listener struct{ net.Listener }

func (l listener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return Conn(conn), nil
}
