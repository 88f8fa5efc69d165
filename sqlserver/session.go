package sqlserver

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const fatalClass = 20

// stopGrace lets a statement that its sink has stopped end by itself. That is
// gentler than an ATTENTION, which rolls the transaction back under XACT_ABORT.
const stopGrace = 100 * time.Millisecond

// session is a backend.Relay.
type session struct {
	raw           net.Conn
	conn          *tds.Conn
	in            *tds.Reader
	out           *tds.Writer
	greeting      backend.Greeting
	notify        func(backend.Change)
	cancelTimeout time.Duration

	transaction uint64
	lost        *sqltype.Message
}

func (s *session) Greeting() backend.Greeting { return s.greeting }

func (s *session) Close() error { return s.raw.Close() }

// lose gives up the connection, and returns the error of every call from now on.
func (s *session) lose(cause error) error {
	s.Close()
	switch {
	case s.lost != nil:
	case errors.Is(cause, os.ErrDeadlineExceeded):
		s.lost = fatalf("The upstream SQL Server did not acknowledge a cancel within %v, so its connection was dropped.", s.cancelTimeout)
	case errors.Is(cause, io.EOF) || errors.Is(cause, io.ErrUnexpectedEOF):
		s.lost = fatalf("The upstream SQL Server closed the connection.")
	default:
		s.lost = fatalf("The connection to the upstream SQL Server was lost: %v.", cause)
	}
	return s.lost
}

// exchange is one request and its response. It sends at most one ATTENTION, and
// only between the end of the one and the end of the other.
type exchange struct {
	session     *session
	stop        func() bool
	interrupted atomic.Bool

	mu                        sync.Mutex
	sent, attention, finished bool
}

func (s *session) begin(ctx context.Context) (*exchange, error) {
	if s.lost != nil {
		return nil, s.lost
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	x := &exchange{session: s}
	x.stop = context.AfterFunc(ctx, x.interrupt)
	return x, nil
}

func (x *exchange) interrupt() {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.finished || x.interrupted.Swap(true) {
		return
	}
	_ = x.session.raw.SetDeadline(time.Now().Add(x.session.cancelTimeout)) // fails only once closed
	x.attend()
}

func (x *exchange) attend() {
	if x.sent && x.interrupted.Load() {
		x.attention = true
		_ = x.session.conn.WriteMessage(tds.PacketAttention, nil) // the reader meets the same failure
	}
}

func (x *exchange) requestSent() {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.sent = true
	x.attend()
}

// responseEnded reports whether an ATTENTION was sent. None is after it.
func (x *exchange) responseEnded() (attention bool) {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.finished = true
	return x.attention
}

func (x *exchange) end() {
	x.stop()
	x.responseEnded()
	if x.interrupted.Load() {
		_ = x.session.raw.SetDeadline(time.Time{})
	}
}

// tokenHandler is given each token of a response, except environment changes.
type tokenHandler func(tds.Token, *tds.Reader) error

// roundTrip sends the request that send writes, and reads the whole response
// whatever happens. It returns the first error of handle, or else ctx's if that cut the response short.
func (s *session) roundTrip(ctx context.Context, send func(*exchange) error, handle tokenHandler) error {
	x, err := s.begin(ctx)
	if err != nil {
		return err
	}
	defer x.end()
	if err := send(x); err != nil {
		return s.lose(err)
	}
	x.requestSent()
	r := responseReader{exchange: x, handle: handle}
	defer r.stopTimer()
	for more := true; more; more = x.responseEnded() && !r.acknowledged {
		if err := r.readMessage(); err != nil {
			lost := s.lose(err)
			if r.fatal != nil {
				return r.fatal
			}
			return lost
		}
	}
	if r.failed == nil && x.interrupted.Load() {
		return ctx.Err()
	}
	return r.failed
}

type responseReader struct {
	*exchange
	handle       tokenHandler
	failed       error
	fatal        *sqltype.Message // why the server is about to close the connection
	acknowledged bool
	timer        *time.Timer
}

func (r *responseReader) stopTimer() {
	if r.timer != nil {
		r.timer.Stop()
	}
}

func (r *responseReader) readMessage() error {
	in := r.session.in
	in.Begin(tds.PacketResponse)
	for previous := tds.Token(0); ; {
		token, err := in.Next()
		switch {
		case errors.Is(err, io.EOF) && (previous.IsDone() || r.interrupted.Load()):
			return nil
		case errors.Is(err, io.EOF):
			return errors.New("a response ended without a DONE")
		case err != nil:
			return err
		case token == tds.TokenEnvChange:
			r.session.environmentChanged()
		case token.IsDone() && in.Done.Status&tds.DoneAttention != 0:
			r.acknowledged = true
			if !r.interrupted.Load() {
				return errors.New("it cancelled a request unasked")
			}
		case token == tds.TokenError && in.Message.Class >= fatalClass:
			r.fatal = cmp.Or(r.fatal, in.Message)
			r.failed = r.fatal
		case r.failed == nil && !r.interrupted.Load():
			r.failed = r.handle(token, in)
			if r.failed != nil {
				r.timer = time.AfterFunc(stopGrace, r.interrupt)
			}
		}
		previous = token
	}
}

func (s *session) environmentChanged() {
	switch change := s.in.Env; change.Kind {
	case tds.EnvBegin, tds.EnvEnlist:
		s.transaction = change.Transaction
	case tds.EnvCommit, tds.EnvRollback, tds.EnvDefect, tds.EnvTransactionEnded:
		s.transaction = 0
	}
	s.notify(backend.Change{Kind: backend.Relayed, Token: bytes.Clone(s.in.Encoded)})
}

// batch runs SQL of our own in the client's transaction.
func (s *session) batch(ctx context.Context, sql string, reset tds.Status, handle tokenHandler) error {
	return s.roundTrip(ctx, func(*exchange) error {
		s.out.BeginRequest(tds.PacketBatch, reset, s.transaction)
		if err := s.out.Text(sql); err != nil {
			return err
		}
		return s.out.End()
	}, handle)
}

// firstError is a tokenHandler for a request that returns nothing of interest.
func firstError(token tds.Token, in *tds.Reader) error {
	if token == tds.TokenError {
		return in.Message
	}
	return nil
}
