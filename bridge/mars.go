package bridge

import (
	"context"
	"errors"
	"io"
	"net"
	"sync"
	"sync/atomic"

	"github.com/photozsql/photozsql/tds"
)

const maxMARSSessions = 256

// serveMARS gives each session a channel. The back end sees an ordinary connection.
func (c *connection) serveMARS(stream net.Conn) error {
	c.turn = newTurn(c.server.options.Limits.SpoolBytes)
	var sessions sync.WaitGroup
	var open atomic.Int32
	err := tds.NewMux(stream).Serve(func(session *tds.MuxSession) error {
		if open.Add(1) > maxMARSSessions {
			return errors.New("the client opened too many MARS sessions")
		}
		sessions.Go(func() {
			defer open.Add(-1)
			c.serveMARSSession(session)
		})
		return nil
	})
	c.cancel(errClientGone)
	c.raw.Close()
	sessions.Wait()
	if cause := context.Cause(c.ctx); !errors.Is(cause, errClientGone) {
		return cause
	}
	return err
}

func (c *connection) serveMARSSession(session *tds.MuxSession) {
	spool := newSpool(c.turn, session)
	defer spool.close()
	wire := tds.NewConn(struct {
		io.Reader
		io.Writer
	}{session, spool})
	wire.PacketSize = c.wire.PacketSize
	wire.SPID = c.wire.SPID
	if err := newChannel(c, wire, spool).serve(); !session.Closed() || isFatal(err) {
		c.cancel(err)
		c.raw.Close()
	}
}

func isFatal(err error) bool { return asMessage(err).Class >= fatalClass }

// turn lets one MARS session at a time use the back end. Its methods do nothing on nil.
type turn struct {
	mu        sync.Mutex // also guards the connection's spools
	changed   *sync.Cond
	holder    *channel
	waiting   int
	spoolRoom int64
}

func newTurn(spoolBytes int64) *turn {
	t := &turn{spoolRoom: spoolBytes}
	t.changed = sync.NewCond(&t.mu)
	return t
}

func (t *turn) acquire(ctx context.Context, ch *channel) error {
	if t == nil {
		return nil
	}
	defer context.AfterFunc(ctx, func() { t.update(func() {}) })()
	t.mu.Lock()
	defer t.mu.Unlock()
	t.waiting++
	t.changed.Broadcast()
	for t.holder != nil && ctx.Err() == nil {
		t.changed.Wait()
	}
	t.waiting--
	if t.holder != nil {
		return ctx.Err()
	}
	t.holder = ch
	return nil
}

func (t *turn) release(ch *channel) {
	if t != nil {
		t.update(func() {
			if t.holder == ch {
				t.holder = nil
			}
		})
	}
}

func (t *turn) update(change func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	change()
	t.changed.Broadcast()
}
