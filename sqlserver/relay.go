package sqlserver

import (
	"context"
	"errors"
	"fmt"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds"
)

// Relayed responses are never parsed. The one thing in them that our own
// requests need, the transaction descriptor, comes back with the client's next request.

func (s *session) Adopt(ctx context.Context, request tds.Request) error {
	s.transaction = request.Transaction
	if request.Status&tds.StatusAnyReset == 0 {
		return nil
	}
	// Nothing may cancel a reset: the next user of a pooled connection would inherit the last one's state.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.cancelTimeout)
	defer cancel()
	if err := s.batch(ctx, "DECLARE @reset int", request.Status, firstError); err != nil {
		return s.lose(fmt.Errorf("resetting it: %w", err))
	}
	if request.Status&tds.StatusReset != 0 {
		s.transaction = 0
	}
	return nil
}

func (s *session) Call(ctx context.Context, call tds.Call, handle func(tds.Token, *tds.Reader) error) error {
	return s.roundTrip(ctx, func(*exchange) error {
		s.out.BeginRequest(tds.PacketRPC, 0, s.transaction)
		if err := s.out.Raw(call.Encoded); err != nil {
			return err
		}
		return s.out.End()
	}, handle)
}

func (s *session) Forward(ctx context.Context, request tds.Request, to *tds.Writer) error {
	x, err := s.begin(ctx)
	if err != nil {
		return errors.Join(s.Adopt(ctx, request), err)
	}
	defer x.end()
	s.out.Begin(request.Type, request.Status)
	if err := s.out.Raw(request.Payload); err != nil {
		return s.lose(err)
	}
	if err := s.out.End(); err != nil {
		return s.lose(err)
	}
	return x.copyResponse(ctx, to)
}

func (s *session) ForwardBulk(ctx context.Context, from *tds.Conn, read func(), to *tds.Writer) error {
	x, err := s.begin(ctx)
	if err != nil {
		return errors.Join(err, from.SkipMessage())
	}
	defer x.end()
	for last := false; !last; {
		packets, final, err := from.ReadPackets()
		if err != nil {
			return errors.Join(backend.ErrTruncated, s.lose(err)) // closing makes the server roll the load back
		}
		last = final.Last()
		if s.lost == nil {
			if err := s.conn.WritePackets(packets); err != nil {
				_ = s.lose(err) // the client hears of it once it has finished sending
			}
		}
	}
	read()
	if s.lost != nil {
		return s.lost
	}
	return x.copyResponse(ctx, to)
}

func (s *session) AbandonBulk(ctx context.Context) error {
	return s.roundTrip(ctx, func(x *exchange) error {
		x.interrupt()
		return nil
	}, firstError)
}

func (x *exchange) copyResponse(ctx context.Context, to *tds.Writer) error {
	x.requestSent()
	for {
		packets, final, err := x.readPackets()
		if err != nil {
			return x.truncate(err, to.Started())
		}
		if final.Last() && x.responseEnded() || !final.Last() && x.interrupted.Load() {
			return x.copyInterrupted(ctx, packets, to)
		}
		last := final.Last()
		if err := to.Packets(packets); last {
			return err
		} else if err != nil {
			x.interrupt()
		}
	}
}

func (x *exchange) readPackets() ([]byte, tds.Packet, error) {
	packets, final, err := x.session.conn.ReadPackets()
	if err == nil && final.Type() != tds.PacketResponse {
		err = fmt.Errorf("%w: a response of packet type %d", tds.ErrMalformed, final.Type())
	}
	return packets, final, err
}

func (x *exchange) truncate(cause error, midway bool) error {
	if lost := x.session.lose(cause); !midway {
		return lost
	}
	return errors.Join(backend.ErrTruncated, x.session.lost)
}

// copyInterrupted copies the rest of a response after an ATTENTION, and leaves
// it open for the caller to say why it ended. Whatever DONE the server ends it
// with must not pass as final, since the rows before it may be incomplete.
func (x *exchange) copyInterrupted(ctx context.Context, packets []byte, to *tds.Writer) error {
	version := x.session.greeting.Version
	tail, err := x.drain(packets, to)
	done, whole := tds.ParseDone(tail, version)
	for last := done; err == nil && last.Status&tds.DoneAttention == 0; {
		var next []byte
		next, err = x.drain(nil, nil)
		last, _ = tds.ParseDone(next, version)
	}
	switch {
	case err != nil:
		return x.truncate(err, true)
	case !whole: // the final DONE had begun before the ATTENTION
		if err := to.Raw(tail); err != nil {
			return err
		}
		return to.End()
	case done.Status&tds.DoneAttention == 0:
		done.Status |= tds.DoneMore
		_ = to.Done(done) // to.Err has it
	}
	return errors.Join(ctx.Err(), to.Err())
}

// drain reads to the end of a message, starting with packets. It returns the
// bytes in which a final DONE would lie, and copies those before them, if to is set.
func (x *exchange) drain(packets []byte, to *tds.Writer) (tail []byte, err error) {
	size := x.session.greeting.Version.DoneSize()
	for {
		for packet := range tds.EachPacket(packets) {
			tail = append(tail, packet.Payload()...)
			before := max(len(tail)-size, 0)
			if to != nil {
				_ = to.Raw(tail[:before]) // a client that has gone must not stop the draining
			}
			tail = append(tail[:0], tail[before:]...)
			if packet.Last() {
				return tail, nil
			}
		}
		packets, _, err = x.readPackets()
		if err != nil {
			return nil, err
		}
	}
}
