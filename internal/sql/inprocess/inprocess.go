// Package inprocess connects a front end to a server in the same program, with no socket.
package inprocess

import (
	"context"
	"errors"
	"io"
	"net"
	"sync"
	"sync/atomic"
)

// Conn is the server's end of a connection. It counts as encrypted, since nothing leaves the process.
type Conn struct {
	net.Conn
	// ReadOnly has the server refuse what could change a table or anything that sessions share.
	// The session's Config calls then work on a copy of the configuration.
	ReadOnly bool
	// UnusedConfig is set by the server while that copy has a change that no fit has used.
	UnusedConfig atomic.Bool

	client string
}

type address string

func (address) Network() string  { return "pipe" }
func (a address) String() string { return string(a) }

// RemoteAddr names the front end's own client, for the server's log.
func (c *Conn) RemoteAddr() net.Addr { return address(c.client) }

func (c *Conn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	return n, asSocketError(err)
}

func (c *Conn) Write(p []byte) (int, error) {
	n, err := c.Conn.Write(p)
	return n, asSocketError(err)
}

func asSocketError(err error) error {
	if errors.Is(err, io.ErrClosedPipe) {
		return net.ErrClosed
	}
	return err
}

// Listener is a net.Listener that only Dial can reach.
type Listener struct {
	dialled chan *Conn
	closed  chan struct{}
	closing sync.Once
}

// Listen returns a listener for a server to serve.
func Listen() *Listener {
	return &Listener{dialled: make(chan *Conn), closed: make(chan struct{})}
}

// Dial connects on behalf of a client, and returns both ends. It fails with net.ErrClosed once the listener is closed.
func (l *Listener) Dial(ctx context.Context, client string, readOnly bool) (net.Conn, *Conn, error) {
	near, far := net.Pipe()
	server := &Conn{Conn: far, ReadOnly: readOnly, client: client}
	select {
	case l.dialled <- server:
		return near, server, nil
	case <-l.closed:
		return nil, nil, net.ErrClosed
	case <-ctx.Done():
		return nil, nil, context.Cause(ctx)
	}
}

// Accept implements net.Listener.
func (l *Listener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.dialled:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

// Close implements net.Listener.
func (l *Listener) Close() error {
	l.closing.Do(func() { close(l.closed) })
	return nil
}

// Addr is a local address. The front end must itself check who can reach it.
func (l *Listener) Addr() net.Addr { return &net.UnixAddr{Net: "unix", Name: "in-process"} }
