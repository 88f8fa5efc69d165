package bridge

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"runtime/debug"
	"sync"
	"time"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/quota"
	"github.com/photozsql/photozsql/tds"
)

var errClientGone = errors.New("the client has gone")

// connection is one client and its session on the back end.
type connection struct {
	server *Server
	raw    net.Conn
	log    *slog.Logger
	ctx    context.Context
	cancel context.CancelCauseFunc

	// Fixed by the login.
	wire    *tds.Conn
	version tds.Version
	client  backend.Client
	relay   backend.Relay // the session, if it is one
	quota   *quota.Session

	environment environment
	turn        *turn // nil without MARS
	// These belong to whichever request has the turn.
	session backend.Session
	runner  *runner

	mu       sync.Mutex
	requests int // in progress
	draining bool
}

func newConnection(s *Server, raw net.Conn) *connection {
	c := &connection{server: s, raw: raw, log: s.log.With("client", raw.RemoteAddr().String())}
	c.ctx, c.cancel = context.WithCancelCause(context.Background())
	return c
}

func (c *connection) serve() {
	defer c.survivePanic(nil)
	defer c.close()
	// Whatever ends the connection, a client that does not read cannot hold it up.
	stopDeadline := context.AfterFunc(c.ctx, func() {
		_ = c.raw.SetDeadline(time.Now().Add(parting))
	})
	defer stopDeadline()
	h, err := c.logIn()
	if err != nil {
		level := slog.LevelWarn
		if errors.Is(err, io.EOF) { // a health check, or a probe for encryption
			level = slog.LevelDebug
		}
		c.log.Log(c.ctx, level, "login failed", "error", err)
		return
	}
	c.log.Debug("logged in", "app", c.client.App, "encrypted", h.encrypted, "mars", h.mars)
	if c.relay != nil { // a closed connection stops a query at once, where an ATTENTION may not be answered
		stopClosing := context.AfterFunc(c.ctx, func() {
			time.AfterFunc(parting, func() { c.relay.Close() })
		})
		defer stopClosing()
	}
	if h.mars && c.version.AtLeast(tds.Version72) {
		err = c.serveMARS(h.stream)
	} else {
		err = newChannel(c, c.wire, nil).serve()
	}
	if errors.Is(err, io.EOF) || errors.Is(err, net.ErrClosed) || errors.Is(err, errClientGone) {
		c.log.Debug("disconnected")
	} else {
		c.log.Warn("connection ended", "error", err)
	}
}

// survivePanic, when deferred, confines a panic to this connection.
func (c *connection) survivePanic(err *error) {
	if cause := recover(); cause != nil {
		c.log.Error("panic", "cause", cause, "stack", string(debug.Stack()))
		if err != nil {
			*err = fatalf("An internal error ended the connection. The server's log has the details.")
		}
	}
}

func (c *connection) close() {
	defer c.cancel(errClientGone)
	defer c.quota.Close()
	c.raw.Close()
	c.closeSession()
}

func (c *connection) openSession(ctx context.Context) error {
	session, err := c.server.options.Backend.Connect(ctx, c.client)
	if err != nil {
		return err
	}
	c.session = session
	if relay, ok := session.(backend.Relay); ok {
		c.relay = relay
	}
	if c.quota == nil {
		client := c.client
		if c.relay != nil { // whose KILL takes its own numbers
			client.ID = c.relay.Greeting().SPID
		}
		c.quota = c.server.openQuota(client, c.kill)
	}
	c.forget()
	return nil
}

// kill stops the running request with cause as its error, and closes the connection.
func (c *connection) kill(cause error) {
	c.cancel(cause)
	c.drain()
}

func (c *connection) closeSession() {
	if c.session == nil {
		return
	}
	if err := c.session.Close(); err != nil && !errors.Is(err, net.ErrClosed) {
		c.log.Warn("closing the back end's session", "error", err)
	}
	c.session = nil
}

// forget starts our own part of the session afresh.
func (c *connection) forget() {
	c.runner = newRunner(c.session, c.server.functionsFor(c.client.User), c.server.options)
	c.server.limit(c.runner, c.quota)
	c.confine()
}

// reset gives a pooled connection's next user a clean session, on a back end that is not a relay.
func (c *connection) reset(ctx context.Context, bits tds.Status) error {
	if keeps := bits&tds.StatusReset == 0 && c.environment.inTransaction(); !keeps {
		c.closeSession()
		c.environment.note(backend.Change{Kind: backend.TransactionRolledBack})
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), c.server.options.Limits.LoginTime)
		defer cancel()
		if err := c.openSession(ctx); err != nil {
			return fatalf("The connection could not be reset: %v", err)
		}
	}
	c.environment.add(pendingChange{change: tds.EnvChange{Kind: tds.EnvResetDone}})
	return nil
}

// enter counts a request in, unless the server is draining.
func (c *connection) enter() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.draining {
		c.requests++
	}
	return !c.draining
}

func (c *connection) leave() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.requests--
	c.closeIfDrained()
}

func (c *connection) drain() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.draining = true
	c.closeIfDrained()
}

func (c *connection) closeIfDrained() {
	if c.draining && c.requests == 0 {
		c.cancel(errShutdown)
		c.raw.Close()
	}
}
