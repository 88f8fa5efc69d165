package client

import (
	"context"

	"github.com/golang-sql/sqlexp"
)

// inbox takes the driver's messages also while the driver is being waited for.
// Its own queue holds 15, and when that is full it stops reading rows as well.
type inbox struct {
	arriving chan sqlexp.RawMessage
	kept     []sqlexp.RawMessage
}

// newInbox reads a queue until ctx ends.
func newInbox(ctx context.Context, queue *sqlexp.ReturnMessage) *inbox {
	in := &inbox{arriving: make(chan sqlexp.RawMessage)}
	go func() {
		for {
			message := queue.Message(ctx)
			select {
			case in.arriving <- message:
			case <-ctx.Done():
				return
			}
		}
	}()
	return in
}

// next returns the next message, or nil once ctx has ended.
func (in *inbox) next(ctx context.Context) sqlexp.RawMessage {
	if len(in.kept) > 0 {
		return in.takeKept()
	}
	select {
	case message := <-in.arriving:
		return message
	case <-ctx.Done():
		return nil
	}
}

func (in *inbox) takeKept() sqlexp.RawMessage {
	message := in.kept[0]
	in.kept = in.kept[1:]
	return message
}

// during runs a call of the driver. Meanwhile it offers the messages, in order, to
// show. The first that show turns down is kept for next, with all that follow it.
func (in *inbox) during(call func(), show func(sqlexp.RawMessage) bool) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		call()
	}()
	for {
		for len(in.kept) > 0 && show(in.kept[0]) {
			in.takeKept()
		}
		select {
		case message := <-in.arriving:
			in.kept = append(in.kept, message)
		case <-done:
			return
		}
	}
}
