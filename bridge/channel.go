package bridge

import (
	"context"
	"errors"
	"time"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/quota"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const (
	// watchDelay is how long a request runs before anything listens for its
	// cancel. Short requests then cost no switch between goroutines.
	watchDelay = 10 * time.Millisecond
	// largestKeptRequest stops one huge request from pinning memory.
	largestKeptRequest = 1 << 20
)

var errAttention = errors.New("cancelled by the client")

// channel is a sequence of requests: a whole connection, or one of its MARS sessions.
type channel struct {
	*connection
	in    *tds.Conn
	out   *tds.Writer
	spool *spool // nil without MARS

	message   tds.Message
	response  response
	outOfTurn environment // stays empty, and stands in for the connection's until a request has its turn
	owesBulk  bool        // the upstream server waits for the rows of an INSERT BULK

	admitted    *quota.Request
	stopRequest context.CancelCauseFunc
	watchTimer  *time.Timer
	watching    bool
	watched     chan struct{}
}

func newChannel(c *connection, wire *tds.Conn, spool *spool) *channel {
	return &channel{connection: c, in: wire, out: tds.NewWriter(wire, c.version), spool: spool, watched: make(chan struct{}, 1)}
}

// serve handles requests until the channel can take no more.
func (ch *channel) serve() error {
	for {
		packet, err := ch.in.Peek()
		if err != nil {
			return err
		}
		if !ch.enter() {
			return errShutdown
		}
		err = ch.serveRequest(packet.Type())
		if ch.spool != nil {
			err = errors.Join(err, ch.spool.wait())
		}
		ch.leave()
		if err != nil {
			return err
		}
		if ch.watching && !ch.watchTimer.Stop() {
			<-ch.watched
		}
		ch.watching = false
		if cap(ch.message.Payload) > largestKeptRequest {
			ch.message = tds.Message{}
		}
	}
}

// watch starts listening to the client, whose request must have been read whole.
func (ch *channel) watch() {
	ch.watching = true
	if ch.watchTimer == nil {
		ch.watchTimer = time.AfterFunc(watchDelay, ch.awaitInterruption)
	} else {
		ch.watchTimer.Reset(watchDelay)
	}
}

// awaitInterruption waits for the client's next packet, and leaves it for serve.
func (ch *channel) awaitInterruption() {
	defer func() { ch.watched <- struct{}{} }()
	switch packet, err := ch.in.Peek(); {
	case err != nil:
		ch.stopRequest(errClientGone)
		if ch.spool == nil {
			ch.cancel(errClientGone)
		}
	case packet.Type() == tds.PacketAttention:
		ch.stopRequest(errAttention)
	default: // harmless if the response has just gone out
		ch.stopRequest(fatalf("The client sent a request before the last one had finished."))
	}
}

func (ch *channel) serveRequest(kind tds.PacketType) error {
	ch.out.Begin(tds.PacketResponse, 0)
	if kind == tds.PacketAttention {
		return ch.acknowledge()
	}
	ch.owesBulk = false
	ctx, stop := context.WithCancelCause(ch.ctx)
	defer stop(nil)
	ch.stopRequest = stop
	if limit := ch.server.options.Limits.StatementTime; limit > 0 {
		defer ch.limitTime(limit, stop)()
	}
	ch.response = response{out: ch.out, environment: &ch.outOfTurn}
	defer ch.turn.release(ch)
	ended, err := ch.dispatch(ctx, kind)
	ch.endRequest()
	if ended {
		return err
	}
	return ch.conclude(ctx, err)
}

// limitTime cancels the request after limit. If that does not end it, the
// client has stopped reading or writing, and loses its connection.
func (ch *channel) limitTime(limit time.Duration, stop context.CancelCauseFunc) (release func()) {
	exceeded := func() *sqltype.Message {
		return sqltype.Errorf(sqltype.NumberGeneral,
			"The request was cancelled because it ran for longer than the server's limit of %v.", limit)
	}
	soft := time.AfterFunc(limit, func() { stop(exceeded()) })
	hard := time.AfterFunc(2*limit+parting, func() { ch.cancel(exceeded()) })
	return func() {
		soft.Stop()
		hard.Stop()
	}
}

// acknowledge answers an ATTENTION, once whatever it stopped has ended its own
// response. tedious waits for ever unless the two are separate messages.
func (ch *channel) acknowledge() error {
	if err := ch.in.SkipMessage(); err != nil {
		return err
	}
	if ch.owesBulk {
		ch.owesBulk = false
		defer ch.turn.release(ch)
		if err := ch.turn.acquire(ch.ctx, ch); err != nil {
			return err
		}
		if err := ch.relay.AbandonBulk(ch.ctx); err != nil {
			return err
		}
	}
	if err := ch.out.Done(tds.Done{Token: tds.TokenDone, Status: tds.DoneAttention}); err != nil {
		return err
	}
	return ch.out.End()
}

// conclude ends a response with whatever ended its request. It returns an error if the channel must close.
func (ch *channel) conclude(ctx context.Context, err error) error {
	r := &ch.response
	if err == nil {
		return r.finish(0)
	}
	message, isMessage := errors.AsType[*sqltype.Message](err)
	if fatal := isMessage && message.Class >= fatalClass; !fatal && ctx.Err() != nil && !errors.Is(err, backend.ErrTruncated) {
		err = context.Cause(ctx)
	}
	switch {
	case errors.Is(err, backend.ErrTruncated) || errors.Is(err, errClientGone):
		return err
	case errors.Is(err, errAttention): // jTDS would report an error bit in place of the cancel
		r.releaseDone()
		return r.finish(0)
	case errors.Is(err, tds.ErrWithdrawn):
		return r.finish(tds.DoneError)
	case errors.Is(err, tds.ErrMalformed):
		message = fatalf("The request breaks the protocol: %v.", err)
		message.Number = sqltype.NumberProtocolError
	default:
		message = asMessage(err)
	}
	r.inProcedure = false
	_ = r.Failed(message) // finish reports it
	err = r.finish(0)
	if message.Class >= fatalClass {
		return message
	}
	return err
}
