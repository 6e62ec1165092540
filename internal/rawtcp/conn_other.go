//go:build !linux || !(amd64 || arm64)

package rawtcp

import "net"

// Conn returns conn as it is, on this platform.
func Conn(conn net.Conn) net.Conn { return conn }
