package bridge

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/quota"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const (
	firstSPID = 51 // SQL Server keeps the lower ones for itself
	lastSPID  = 32767

	// spareSockets is how many clients may be logging in, or be told that the
	// server is full, beyond the limit on connections.
	spareSockets = 256
	// parting is how long a client has to take its last message.
	parting = 2 * time.Second
)

var errShutdown = fatalf("The server is shutting down.")

// Server serves TDS clients.
type Server struct {
	options  Options
	upstream backend.Upstream // nil unless the back end is one
	tls      *tls.Config
	log      *slog.Logger
	quotas   *quota.Server
	running  sync.WaitGroup

	mu          sync.Mutex
	draining    bool
	listeners   map[net.Listener]struct{}
	connections map[*connection]struct{}
	spids       map[uint16]struct{} // of the connections that are past the limit's gate
	latestSPID  uint16
}

// NewServer returns a server that is not yet listening. The back end stays the caller's to close.
func NewServer(options Options) (*Server, error) {
	if options.Backend == nil {
		return nil, errors.New("a server needs a back end")
	}
	options.Limits = options.Limits.withDefaults()
	if options.Limits.Connections > lastSPID-firstSPID {
		return nil, errors.New("TDS allows at most 32716 connections")
	}
	if l := options.Limits; min(l.Galaxies, l.StagingBytes, l.ServerStagingBytes, int64(l.LoginStatements)) < 0 {
		return nil, errors.New("a quota cannot be negative")
	}
	if options.Log == nil {
		options.Log = slog.New(slog.DiscardHandler)
	}
	if options.Certificate == nil {
		certificate, err := SelfSignedCertificate()
		if err != nil {
			return nil, err
		}
		options.Certificate = &certificate
	}
	s := &Server{
		options: options, log: options.Log, quotas: quota.NewServer(options.Limits.quotas()),
		tls:       &tls.Config{Certificates: []tls.Certificate{*options.Certificate}, MinVersion: tls.VersionTLS12},
		listeners: map[net.Listener]struct{}{}, connections: map[*connection]struct{}{}, spids: map[uint16]struct{}{},
	}
	s.upstream, _ = options.Backend.(backend.Upstream)
	return s, nil
}

// Serve accepts clients until Shutdown, and then returns nil. It closes the listener.
// It returns at once if [Options.CheckAddress] refuses the listener's address.
func (s *Server) Serve(listener net.Listener) error {
	const pause = 100 * time.Millisecond
	defer listener.Close()
	if err := s.options.CheckAddress(listener.Addr()); err != nil {
		return err
	}
	s.mu.Lock()
	s.listeners[listener] = struct{}{}
	s.mu.Unlock()
	for !s.isDraining() {
		raw, err := listener.Accept()
		switch {
		case err == nil:
			s.accept(raw)
		case s.isDraining():
		case errors.Is(err, net.ErrClosed):
			return err
		default: // most likely out of file descriptors, which passes
			s.log.Warn("cannot accept a connection", "error", err)
			time.Sleep(pause)
		}
	}
	return nil
}

func (s *Server) isDraining() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.draining
}

func (s *Server) accept(raw net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.draining || len(s.connections) >= s.options.Limits.Connections+spareSockets {
		raw.Close()
		return
	}
	c := newConnection(s, raw)
	s.connections[c] = struct{}{}
	s.running.Go(func() {
		c.serve()
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.connections, c)
		delete(s.spids, c.client.ID)
	})
}

// admit gives a connection its SPID, unless the server is full.
func (s *Server) admit() (uint16, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if limit := s.options.Limits.Connections; len(s.spids) >= limit {
		refusal := fatalf("Could not connect because the maximum number of %d user connections has already been reached.", limit)
		refusal.Number = sqltype.NumberTooManyConnections
		return 0, refusal
	}
	for taken := true; taken; _, taken = s.spids[s.latestSPID] {
		s.latestSPID = max(s.latestSPID%lastSPID+1, firstSPID)
	}
	s.spids[s.latestSPID] = struct{}{}
	return s.latestSPID, nil
}

// Shutdown stops accepting clients, and closes each connection once it has no
// request in progress. When ctx ends it cancels those that remain, telling
// their clients why, and returns ctx's error. No goroutine outlives it.
func (s *Server) Shutdown(ctx context.Context) error {
	s.mu.Lock()
	s.draining = true
	for listener := range s.listeners {
		listener.Close()
	}
	s.mu.Unlock()
	s.eachConnection((*connection).drain)
	stop := context.AfterFunc(ctx, func() {
		s.eachConnection(func(c *connection) { c.cancel(errShutdown) })
	})
	s.running.Wait()
	if !stop() {
		return ctx.Err()
	}
	return nil
}

func (s *Server) eachConnection(f func(*connection)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for c := range s.connections {
		f(c)
	}
}

const fatalClass = 20

// fatalf returns an error that ends the connection.
func fatalf(format string, args ...any) *sqltype.Message {
	message := sqltype.Errorf(sqltype.NumberGeneral, format, args...)
	message.Class = fatalClass
	return message
}
