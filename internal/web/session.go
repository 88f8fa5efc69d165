package web

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"

	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// A receiver takes the results of a script. An error from it cancels the script.
type receiver interface {
	begin(columns []tds.Column) error
	// row is valid only during the call.
	row(row tds.Row) error
	message(text string) error
}

// run runs a script in a session of its own, up to the end of the first batch that has an error.
func (s *Server) run(ctx context.Context, q *request, script string, to receiver) error {
	tooLong := refusalf(http.StatusGatewayTimeout, "The request was cancelled because it ran for longer than the limit of %v. "+
		"The server's administrator sets it with %s.", s.options.Timeout, s.options.Spell(setting.HTTPTimeout.To("")))
	ctx, cancel := context.WithTimeoutCause(ctx, s.options.Timeout, tooLong)
	defer cancel()
	batches, err := tsql.SplitScript(script)
	if err != nil {
		return refusalf(http.StatusBadRequest, "%v.", err)
	}
	pipe, far, err := s.sessions.Dial(ctx, q.client, q.readOnly)
	if err != nil {
		return refusalf(http.StatusServiceUnavailable, "The server is shutting down.")
	}
	defer pipe.Close()
	defer context.AfterFunc(ctx, func() { pipe.Close() })() // which cancels the statement, as for any client

	conn := &session{wire: tds.NewConn(pipe), version: tds.Version74}
	err = conn.logIn(q)
	if err == nil {
		err = conn.runBatches(batches, to)
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.ErrClosedPipe):
		return refusalf(http.StatusServiceUnavailable, "The connection to the database ended before the result did.")
	case err == nil && far.UnusedConfig.Load():
		return &failure{status: http.StatusForbidden, Number: sqltype.NumberReadOnlyDatabase, Text: "By GET a Config call holds only for its own request, " +
			"and nothing in this one used it. Send the query in the same request, or change the shared configuration by POST."}
	}
	return err
}

// session is the client's end of a TDS connection.
type session struct {
	wire        *tds.Conn
	version     tds.Version
	transaction uint64 // SQL Server wants each request to name the open one
}

func (c *session) logIn(q *request) error {
	const usualFlags, ansiDefaults = 0xE0, 0x03 // OptionFlags1 and 2, as drivers send them
	host, _, _ := net.SplitHostPort(q.client)
	login := tds.Login{
		Version: c.version, PacketSize: tds.MaxSecurePacketSize, Options: [24]byte{12: usualFlags, 13: ansiDefaults},
		User: q.login.Name, Password: tds.NewPassword(q.login.Password), Host: host, App: "photozsql HTTP",
	}
	if err := c.wire.WriteMessage(tds.PacketLogin, login.Encode()); err != nil {
		return err
	}
	err := c.readResponse(discard{}, 0)
	if f, ok := errors.AsType[*failure](err); ok {
		f.Line = 0
	}
	return err
}

func (c *session) runBatches(batches []tsql.Batch, to receiver) error {
	for _, batch := range batches {
		for range batch.Repeats {
			out := tds.NewWriter(c.wire, c.version)
			out.BeginRequest(tds.PacketBatch, 0, c.transaction)
			if err := errors.Join(out.Text(batch.SQL), out.End()); err != nil {
				return err
			}
			if err := c.readResponse(to, int32(batch.Line)); err != nil {
				return err
			}
		}
	}
	return nil
}

// readResponse returns the first SQL error. It reads on after one, so that what the batch changes does not depend on timing.
func (c *session) readResponse(to receiver, firstLine int32) error {
	var first *failure
	in := tds.NewReader(c.wire, c.version)
	in.Begin(tds.PacketResponse)
	for {
		token, err := in.Next()
		switch {
		case err != nil && first != nil:
			return first
		case errors.Is(err, io.EOF) && in.Done.Token != 0 && in.Done.Status&tds.DoneMore == 0:
			return nil
		case err != nil:
			return err
		}
		switch token {
		case tds.TokenRow:
			err = to.row(in.Row)
		case tds.TokenColumns:
			err = to.begin(in.Columns)
		case tds.TokenInfo:
			err = to.message(in.Message.Text)
		case tds.TokenError:
			if first == nil {
				first = sqlFailure(in.Message)
				first.Line += firstLine - 1
				to = discard{}
			}
		case tds.TokenLoginAck:
			c.version = in.LoginAck.Version
			in.Version = c.version
		case tds.TokenEnvChange:
			err = c.follow(in.Env)
		}
		if err != nil {
			return err
		}
	}
}

func (c *session) follow(change tds.EnvChange) (err error) {
	switch change.Kind {
	case tds.EnvPacketSize:
		c.wire.PacketSize, err = change.PacketSize()
	case tds.EnvBegin:
		c.transaction = change.Transaction
	case tds.EnvCommit, tds.EnvRollback, tds.EnvTransactionEnded:
		c.transaction = 0
	}
	return err
}

type discard struct{}

func (discard) begin([]tds.Column) error { return nil }
func (discard) row(tds.Row) error        { return nil }
func (discard) message(string) error     { return nil }
