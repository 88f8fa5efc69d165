package bridge

import (
	"cmp"
	"errors"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const serverName = "photozsql"

// response is an interp.Sink that writes to a client. It holds each DONE back,
// because only the last of a response may lack the bit that says more follows.
// The writer's errors are sticky, so each method checks only its last write.
type response struct {
	out         *tds.Writer
	environment *environment
	inProcedure bool
	held        tds.Done // its Token is 0 when there is none
	lastError   int32
}

func (r *response) releaseDone() {
	if r.held.Token != 0 {
		r.held.Status |= tds.DoneMore
		_ = r.out.Done(r.held)
		r.held = tds.Done{}
	}
}

// advance writes what must come before the next token.
func (r *response) advance() {
	r.releaseDone()
	r.writeChanges(r.environment.take())
}

func (r *response) writeChanges(changes []pendingChange) {
	for _, pending := range changes {
		if pending.encoded != nil {
			_ = r.out.Raw(pending.encoded)
		} else {
			_ = r.out.EnvChange(pending.change)
		}
	}
}

func (r *response) hold(done tds.Done) error {
	r.advance()
	r.held = done
	if done.Token == 0 {
		r.held.Token = tds.TokenDone
		if r.inProcedure {
			r.held.Token = tds.TokenDoneInProc
		}
	}
	return r.out.Err()
}

func (r *response) Columns(columns []tds.Column) error {
	r.advance()
	return r.out.Columns(columns)
}

func (r *response) Row(row tds.Row) error { return r.out.Row(row) }

func (r *response) Done(done backend.Done) error {
	token := tds.Done{Command: done.Command, RowCount: done.RowCount}
	if done.Counted {
		token.Status = tds.DoneCount
	}
	return r.hold(token)
}

func (r *response) Message(message *sqltype.Message) error {
	r.advance()
	sent := *message
	sent.Server = cmp.Or(sent.Server, serverName)
	sent.Line = max(sent.Line, 1)
	if sent.IsError() {
		r.lastError = sent.Number
	}
	return r.out.Message(&sent)
}

func (r *response) Failed(message *sqltype.Message) error {
	_ = r.Message(message)
	status := tds.DoneError
	if message.Class >= fatalClass {
		status |= tds.DoneFatal
	}
	return r.hold(tds.Done{Status: status})
}

// Flush sends what has been written so far, for RAISERROR ... WITH NOWAIT.
func (r *response) Flush() error { return r.out.Flush() }

// finish ends the message, with these bits on its last DONE.
func (r *response) finish(status uint16) error {
	changes := r.environment.take()
	if len(changes) > 0 || r.held.Token == tds.TokenDoneInProc {
		r.releaseDone()
	}
	r.writeChanges(changes)
	last := r.held
	last.Token = cmp.Or(last.Token, tds.TokenDone)
	last.Status = last.Status&^tds.DoneMore | status
	r.held = tds.Done{}
	_ = r.out.Done(last)
	return r.out.End()
}

func asMessage(err error) *sqltype.Message {
	if message, ok := errors.AsType[*sqltype.Message](err); ok {
		return message
	}
	return sqltype.Errorf(sqltype.NumberGeneral, "%v", err)
}
