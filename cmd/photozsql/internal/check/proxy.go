package check

import (
	"context"
	"net"
	"sync"
	"time"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/photoz/library"
)

// A proxy is the server that photozsql serve runs, with the built-in curves.
type proxy struct {
	server    *bridge.Server
	functions *bridge.Functions
	listener  *privateListener
	served    chan error
}

func startProxy(ctx context.Context, target *Target, timeout time.Duration) (*proxy, error) {
	functions, err := bridge.NewFunctions(ctx, bridge.FunctionOptions{Library: bridge.LibraryOptions{Dir: library.Builtin, Offline: true}})
	if err != nil {
		return nil, err
	}
	server, err := bridge.NewServer(bridge.Options{Backend: target.database, Functions: functions, Limits: bridge.Limits{LoginTime: timeout}})
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	p := &proxy{server, functions, &privateListener{Listener: listener, ours: map[string]bool{}}, make(chan error, 1)}
	go func() { p.served <- server.Serve(p.listener) }()
	return p, nil
}

func (p *proxy) stop() error {
	now, cancel := context.WithCancel(context.Background())
	cancel()
	_ = p.server.Shutdown(now) // it would report only that nothing was waited for
	return <-p.served
}

// A privateListener accepts only what it has dialled itself, so that the machine's other users cannot borrow the proxy.
type privateListener struct {
	net.Listener
	mu   sync.Mutex
	ours map[string]bool // by the dialling end's address
}

// DialContext implements mssql.Dialer.
func (l *privateListener) DialContext(ctx context.Context, _, _ string) (net.Conn, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", l.Addr().String())
	if err != nil {
		return nil, err
	}
	l.ours[conn.LocalAddr().String()] = true
	return conn, nil
}

func (l *privateListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil || l.claim(conn) {
			return conn, err
		}
		conn.Close()
	}
}

func (l *privateListener) claim(conn net.Conn) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	address := conn.RemoteAddr().String()
	defer delete(l.ours, address)
	return l.ours[address]
}
