//go:build cgo

package embedded

import (
	"context"
	"errors"
	"io"
	"strconv"
	"strings"
	"time"

	duckdb "github.com/duckdb/duckdb-go-bindings"

	"github.com/photozsql/photozsql/internal/sql/emulate"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// flushBytes bounds the rows that wait in the appender.
const flushBytes = 32 << 20

// chunkWriter fills DuckDB's column vectors from TDS rows.
type chunkWriter struct {
	wire     []tds.Column
	vectors  []vector
	appender duckdb.Appender
	chunk    duckdb.DataChunk
	waiting  int // bytes
}

// Append feeds an INSERT through DuckDB's appender, so defaults, identities and constraints all apply.
func (c *conn) Append(ctx context.Context, load emulate.Load) (count int64, err error) {
	if err := c.awaitLeftover(ctx); err != nil {
		return 0, err
	}
	defaults, err := c.defaults(ctx, load)
	if err != nil {
		return 0, err
	}
	defer c.interruptAfter(ctx, 0)()
	w := &chunkWriter{wire: load.Wire, vectors: make([]vector, len(load.Columns))}
	types := make([]duckdb.LogicalType, len(load.Columns))
	names := make([]string, len(load.Columns))
	values := make([]string, len(load.Columns))
	for i, column := range load.Columns {
		w.vectors[i].layout = layoutOf(column.Type)
		names[i] = "c" + strconv.Itoa(i)
		values[i] = names[i]
		if defaults[i] != "" {
			values[i] = "COALESCE(" + names[i] + ", " + defaults[i] + ")"
		}
		types[i] = w.vectors[i].logicalType()
		defer duckdb.DestroyLogicalType(&types[i])
	}
	insert, generated := translate.DuckDB.InsertInto(load.Table, load.Columns)
	insert += " SELECT " + strings.Join(append(values, generated...), ", ") + " FROM appended_data"
	defer duckdb.AppenderDestroy(&w.appender)
	if duckdb.AppenderCreateQuery(c.handle, insert, types, "appended_data", names, &w.appender) == duckdb.StateError {
		return 0, w.failure(ctx)
	}
	defer duckdb.AppenderClear(w.appender) // destroying it would write what a failure left behind
	w.chunk = duckdb.CreateDataChunk(types)
	defer duckdb.DestroyDataChunk(&w.chunk)
	for more := true; more; {
		rows, err := w.fill(load.Rows)
		more = !errors.Is(err, io.EOF)
		if more && err != nil {
			return 0, err
		}
		if err := w.send(ctx, rows, !more); err != nil {
			return 0, err
		}
		count += int64(rows)
	}
	return count, nil
}

// defaults returns the SQL that replaces a NULL in each loaded column, or nothing.
func (c *conn) defaults(ctx context.Context, load emulate.Load) ([]string, error) {
	if !load.Defaults {
		return load.ByColumn(nil), nil
	}
	rows, err := c.strings(ctx, 2, `SELECT column_name, "default" FROM (DESCRIBE `+load.Table.SQL+`)`)
	return load.ByColumn(rows), err
}

func (l layout) logicalType() duckdb.LogicalType {
	if l.id == duckdb.TypeDecimal {
		return duckdb.CreateDecimalType(l.precision, l.scale)
	}
	return duckdb.CreateLogicalType(l.id)
}

func (w *chunkWriter) failure(ctx context.Context) error {
	data := duckdb.AppenderErrorData(w.appender)
	defer duckdb.DestroyErrorData(&data)
	return failure(ctx, duckdb.ErrorDataMessage(data))
}

// fill reads rows until the chunk is full or the source fails or ends.
func (w *chunkWriter) fill(source func() (tds.Row, error)) (rows int, err error) {
	capacity := int(duckdb.VectorSize())
	duckdb.DataChunkReset(w.chunk)
	for i := range w.vectors {
		handle := duckdb.DataChunkGetVector(w.chunk, duckdb.IdxT(i))
		duckdb.VectorEnsureValidityWritable(handle)
		w.vectors[i].attach(handle, capacity)
	}
	for ; rows < capacity && w.waiting < flushBytes; rows++ {
		row, err := source()
		if err != nil {
			return rows, err
		}
		for i, cell := range row {
			w.waiting += len(cell)
			if err := w.vectors[i].set(rows, &w.wire[i], cell); err != nil {
				return rows, err
			}
		}
	}
	return rows, nil
}

func (w *chunkWriter) send(ctx context.Context, rows int, last bool) error {
	duckdb.DataChunkSetSize(w.chunk, duckdb.IdxT(rows))
	if ctx.Err() != nil || duckdb.AppendDataChunk(w.appender, w.chunk) == duckdb.StateError {
		return w.failure(ctx)
	}
	if last || w.waiting >= flushBytes {
		w.waiting = 0
		if duckdb.AppenderFlush(w.appender) == duckdb.StateError {
			return w.failure(ctx)
		}
	}
	return nil
}

func (v *vector) set(row int, column *tds.Column, cell []byte) error {
	target := v.at(row)
	switch {
	case cell == nil:
		v.valid[row>>6] &^= 1 << (row & 63)
		return nil
	case len(cell) == v.width && v.copied == v.width:
		copy(target, cell)
		return nil
	}
	value, err := column.Decode(cell)
	if err != nil {
		return err
	}
	switch v.id {
	case duckdb.TypeSmallInt:
		le.PutUint16(target, uint16(value.Int))
	case duckdb.TypeVarchar:
		duckdb.VectorAssignStringElementLen(v.handle, duckdb.IdxT(row), []byte(strings.ToValidUTF8(value.Text, "\uFFFD")))
	case duckdb.TypeBlob:
		duckdb.UnsafeVectorAssignStringElementLen(v.handle, duckdb.IdxT(row), value.Bytes)
	case duckdb.TypeDecimal:
		if _, fits := sqltype.FitDecimal(value.Decimal, column.Type()); !fits {
			return sqltype.Overflow(column.Type().Kind)
		}
		putSigned(target, value.Decimal.Shift(int32(v.scale)).BigInt())
	case duckdb.TypeDate:
		le.PutUint32(target, uint32(value.Time.Unix()/secondsPerDay))
	case duckdb.TypeTime:
		le.PutUint64(target, uint64(value.Time.Sub(value.Time.Truncate(secondsPerDay*time.Second)).Microseconds()))
	case duckdb.TypeTimestamp:
		le.PutUint64(target, uint64(value.Time.UnixMicro()))
	default:
		return sqltype.Errorf(sqltype.NumberBulkDataMalformed, "A cell of column '%s' has the wrong size.", column.Name)
	}
	return nil
}
