package plan

import (
	"fmt"
	"strings"

	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// A staged input never passes through the proxy, so the back end measures it while it copies it.

const (
	cellBytes = 8
	// longCellBytes holds a decimal of 38 digits, or a uniqueidentifier as text.
	longCellBytes = 40
	// utf8Bytes is the most that a character takes in DuckDB or PostgreSQL.
	utf8Bytes = 4
)

// rowSize is what a staged row counts for: fixed bytes, and the T-SQL for those of each column that varies.
type rowSize struct {
	fixed   int64
	varying []string
}

func (r *run) rowSize(columns []tds.Column) rowSize {
	size := rowSize{fixed: cellBytes} // the row number
	for i := range columns {
		kind := columns[i].Type().Kind
		if kind.IsDecimal() || kind == sqltype.UniqueIdentifier || kind == sqltype.DateTimeOffset {
			size.fixed += longCellBytes
			continue
		}
		size.fixed += cellBytes
		if !kind.IsNumber() && !kind.IsTemporal() {
			size.varying = append(size.varying, r.valueBytes("_pz_in."+columns[i].Name, kind))
		}
	}
	if size.varying != nil {
		size.fixed += cellBytes // the running total
	}
	return size
}

func (r *run) valueBytes(column string, kind sqltype.Kind) string {
	if r.onSQLServer && kind == sqltype.XML { // whose stored form is its own
		column = "CAST(" + column + " AS nvarchar(max))"
	}
	if r.onSQLServer || kind.IsBinary() {
		return fmt.Sprintf("ISNULL(CAST(DATALENGTH(%s) AS bigint), 0)", column)
	}
	return fmt.Sprintf("%d * ISNULL(DATALENGTH(CAST(%s AS varchar(max))), 0)", utf8Bytes, column)
}

// sum adds terms in halves, so that a thousand of them nest only ten deep.
func sum(terms []string) string {
	if len(terms) == 1 {
		return terms[0]
	}
	half := len(terms) / 2
	return "(" + sum(terms[:half]) + " + " + sum(terms[half:]) + ")"
}

// inputCopy is a SELECT INTO that makes an input's table.
type inputCopy struct {
	table, items, from string
	columns            []tds.Column // those of items; needed only under a quota
}

const rowNumberItem = "ROW_NUMBER() OVER (ORDER BY (SELECT NULL)) AS _pz_row"

func (c inputCopy) sql(top string) string {
	return fmt.Sprintf("SELECT %s%s, %s INTO %s FROM %s", top, rowNumberItem, c.items, c.table, c.from)
}

// measuredSQL keeps a running total of bytes in _pz_bytes, and no row after the one that takes it past room.
func (c inputCopy) measuredSQL(top string, size rowSize, room int64) string {
	names := make([]string, len(c.columns))
	for i := range c.columns {
		names[i] = c.columns[i].Name
	}
	sized := fmt.Sprintf("SELECT %s%s, %d + %s AS _pz_size FROM %s", top, c.items, size.fixed, sum(size.varying), c.from)
	totalled := fmt.Sprintf("SELECT *, SUM(_pz_size) OVER (ORDER BY (SELECT NULL) ROWS UNBOUNDED PRECEDING) AS _pz_bytes FROM (%s) AS _pz_sized", sized)
	return fmt.Sprintf("SELECT %s, %s, _pz_bytes INTO %s FROM (%s) AS _pz_totalled WHERE _pz_bytes - _pz_size <= %d",
		rowNumberItem, strings.Join(names, ", "), c.table, totalled, room)
}

// copyWithinRoom makes the copy with run, which returns its rows, and counts it against the staging space.
// A copy stops one row past the statement's room, and is then refused, so no result is ever cut short.
func (r *run) copyWithinRoom(c inputCopy, run func(sql string) (int64, error)) error {
	space := r.calls.Quota()
	if space == nil {
		_, err := run(c.sql(""))
		return err
	}
	size := r.rowSize(c.columns)
	room := space.StagingRoom()
	top := fmt.Sprintf("TOP (%d) ", room/size.fixed+1)
	if size.varying == nil {
		rows, err := run(c.sql(top))
		if err != nil {
			return err
		}
		return space.Stage(rows * size.fixed)
	}
	if _, err := run(c.measuredSQL(top, size, room)); err != nil {
		return err
	}
	bytes, err := r.fetchNumber("count", "SELECT ISNULL(MAX(_pz_bytes), 0) FROM "+c.table)
	if err != nil {
		return err
	}
	return space.Stage(bytes)
}
