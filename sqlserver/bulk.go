package sqlserver

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// BulkLoad sends rows in the table's own column types, since SQL Server refuses
// a load whose metadata differs even in nullability.
func (s *session) BulkLoad(ctx context.Context, table string, columns []tds.Column, rows backend.RowSource) (int64, error) {
	targets, err := s.bulkTargets(ctx, table, columns)
	if err != nil {
		return 0, err
	}
	items := make([]string, len(targets))
	for i := range targets {
		items[i] = tsql.QuoteName(columns[i].Name) + " " + targets[i].Type().String()
	}
	insert := fmt.Sprintf("INSERT BULK %s (%s) WITH (KEEP_NULLS)", table, strings.Join(items, ", "))
	// Once the server has taken INSERT BULK it must get a load, so a cancel gives that a moment to end.
	uncancelled, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	defer afterGrace(ctx, stop)()
	if err := s.batch(uncancelled, insert, 0, firstError); err != nil {
		return 0, errors.Join(ctx.Err(), err)
	}
	load := bulkLoad{sources: columns, targets: targets, rows: rows, scratch: strings.HasPrefix(strings.TrimPrefix(table, "["), "#")}
	err = s.roundTrip(uncancelled, func(x *exchange) error { return load.send(ctx, x) }, firstError)
	if s.lost == nil && (load.abandoned != nil || errors.Is(err, context.Canceled)) {
		err = errors.Join(load.abandoned, ctx.Err())
	}
	if err != nil {
		return 0, err
	}
	return load.count, nil
}

// afterGrace calls f shortly after ctx ends.
func afterGrace(ctx context.Context, f func()) (stop func() bool) {
	return context.AfterFunc(ctx, func() { time.AfterFunc(stopGrace, f) })
}

func (s *session) bulkTargets(ctx context.Context, table string, columns []tds.Column) ([]tds.Column, error) {
	names := make([]string, len(columns))
	for i := range columns {
		names[i] = tsql.QuoteName(columns[i].Name)
	}
	var result backend.Result
	query := fmt.Sprintf("SELECT TOP 0 %s FROM %s", strings.Join(names, ", "), table)
	if err := s.Exec(ctx, backend.Statement{SQL: query, Plans: func(*backend.Result) {}}, &result); err != nil {
		return nil, err
	}
	if len(result.Header) != len(columns) {
		return nil, fmt.Errorf("the upstream SQL Server describes %d of the %d columns of %s", len(result.Header), len(columns), table)
	}
	for i, target := range result.Header {
		if kind := target.Type().Kind; kind == sqltype.XML || kind == sqltype.UDT { // a load has no form for these
			standIn := sqltype.NewBytes(nil).Type
			if kind == sqltype.XML {
				standIn = sqltype.NewString("").Type
			}
			result.Header[i] = tds.NewColumn(target.Name, standIn)
		}
	}
	return result.Header, nil
}

type bulkLoad struct {
	sources, targets []tds.Column
	rows             backend.RowSource
	// scratch loads are ended rather than withdrawn. Withdrawing takes an ATTENTION,
	// which under XACT_ABORT rolls back the user's transaction, and Babelfish does not recover from it.
	scratch bool

	count     int64
	abandoned error
}

// send returns only a failure of the connection. Any other abandons the load.
func (l *bulkLoad) send(ctx context.Context, x *exchange) error {
	out := x.session.out
	out.Begin(tds.PacketBulkLoad, 0)
	l.abandoned = l.writeRows(ctx, out)
	if l.abandoned != nil && !l.scratch {
		x.interrupt()
		return out.Withdraw()
	}
	if err := out.Done(tds.Done{Token: tds.TokenDone}); err != nil {
		return err
	}
	return out.End()
}

func (l *bulkLoad) writeRows(ctx context.Context, out *tds.Writer) error {
	var differing []int
	for i := range l.sources {
		from := &l.sources[i]
		to := &l.targets[i]
		if from.Type() != to.Type() || from.Collation != to.Collation {
			differing = append(differing, i)
		}
	}
	var converted tds.Row
	for err := out.Columns(l.targets); ; l.count++ {
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
		var row tds.Row
		row, err = l.rows()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && differing != nil && len(row) == len(l.targets) {
			converted = append(converted[:0], row...)
			row = converted
			err = l.convert(converted, differing)
		}
		if err == nil {
			err = out.Row(row)
		}
	}
}

func (l *bulkLoad) convert(row tds.Row, columns []int) error {
	for _, i := range columns {
		value, err := l.sources[i].Decode(row[i])
		if err == nil {
			value, err = sqltype.Convert(value, l.targets[i].Type())
		}
		if err == nil {
			row[i], err = l.targets[i].Encode(value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
