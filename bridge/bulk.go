package bridge

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// bulkLoad takes the rows that follow an INSERT BULK.
func (ch *channel) bulkLoad(ctx context.Context) (ended bool, err error) {
	if err := ch.takeTurn(ctx); err != nil {
		return false, errors.Join(err, readFailure(ch.in.SkipMessage()))
	}
	if ch.relay != nil {
		err = ch.relay.ForwardBulk(ctx, ch.in, ch.watch, ch.out)
		return err == nil, err
	}
	target := ch.runner.bulk
	ch.runner.bulk = nil
	load := bulkReader{in: tds.NewReader(ch.in, ch.version), finished: ch.watch}
	load.in.MaxToken = ch.server.options.Limits.RequestBytes
	load.in.Begin(tds.PacketBulkLoad)
	count, err := load.into(ctx, ch.session, target)
	if load.failure != nil {
		err = load.failure
	}
	if skipped := readFailure(load.in.Skip()); skipped != nil {
		return false, skipped
	}
	if err != nil {
		return false, err
	}
	return false, ch.response.Done(backend.Done{Command: tds.CommandBulkInsert, RowCount: count, Counted: true})
}

// bulkTarget is what an INSERT BULK names.
type bulkTarget struct {
	table     string
	columns   []string
	statement string // which has the options
}

type bulkReader struct {
	in       *tds.Reader
	finished func()
	failure  error // in reading, whatever the back end makes of it
	ended    bool
}

func (b *bulkReader) into(ctx context.Context, session backend.Session, target *bulkTarget) (int64, error) {
	if target == nil {
		return 0, sqltype.Errorf(sqltype.NumberBulkDataUnexpected, "Bulk load data was sent without an INSERT BULK statement before it.")
	}
	token, err := b.next()
	if err != nil || token != tds.TokenColumns {
		return 0, errors.Join(fmt.Errorf("%w: a bulk load does not start with its columns", tds.ErrMalformed), err)
	}
	columns := b.in.Columns
	if len(target.columns) > 0 && len(target.columns) != len(columns) {
		return 0, sqltype.Errorf(sqltype.NumberBulkColumnMismatch,
			"INSERT BULK names %d columns, but its data has %d.", len(target.columns), len(columns))
	}
	for i, name := range target.columns {
		columns[i].Name = name
	}
	if err := session.Exec(ctx, backend.Statement{SQL: target.statement, Line: 1}, new(backend.Result)); err != nil {
		return 0, err
	}
	return session.BulkLoad(ctx, target.table, columns, b.row)
}

func (b *bulkReader) next() (tds.Token, error) {
	token, err := b.in.Next()
	switch {
	case errors.Is(err, tds.ErrTooLarge):
		b.failure = tooLarge("A row of the bulk load", b.in.MaxToken)
	case !errors.Is(err, io.EOF):
		b.failure = readFailure(err)
	}
	return token, err
}

// row gives io.EOF only once the whole message is in, since its last packet may still withdraw it.
func (b *bulkReader) row() (tds.Row, error) {
	if b.ended {
		return nil, io.EOF
	}
	switch token, err := b.next(); {
	case b.failure != nil:
	case err == nil && token == tds.TokenRow:
		return b.in.Row, nil
	case err == nil && !token.IsDone():
		b.failure = fmt.Errorf("%w: token 0x%02X in a bulk load", tds.ErrMalformed, uint8(token))
	default:
		b.failure = readFailure(b.in.Skip())
	}
	if b.failure != nil {
		return nil, b.failure
	}
	b.ended = true
	b.finished()
	return nil, io.EOF
}
