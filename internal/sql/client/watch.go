package client

import (
	"context"
	"net"
	"sync/atomic"
)

// A watchingDialer tells of a connection that is lost. The driver queues no message for
// one that ends before a reply begins, so a reader of its queue would wait for ever.
type watchingDialer struct {
	net.Dialer
	onLoss atomic.Pointer[func()]
}

func (d *watchingDialer) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := d.Dialer.DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	return watchedConn{conn, d}, nil
}

// watch calls lost whenever a read fails, until stop is called.
func (d *watchingDialer) watch(lost func()) (stop func()) {
	d.onLoss.Store(&lost)
	return func() { d.onLoss.Store(nil) }
}

type watchedConn struct {
	net.Conn
	dialer *watchingDialer
}

func (c watchedConn) Read(buffer []byte) (int, error) {
	n, err := c.Conn.Read(buffer)
	lost := c.dialer.onLoss.Load()
	if err != nil && lost != nil {
		(*lost)()
	}
	return n, err
}
