package emulate

import (
	"context"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// BulkLoad implements backend.Session.
func (s *Session) BulkLoad(ctx context.Context, table string, columns []tds.Column, rows backend.RowSource) (int64, error) {
	r := &request{Session: s, ctx: ctx}
	count, err := r.bulkLoad(table, columns, func() (tds.Row, error) {
		row, err := rows()
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, fromSink(err)
		}
		return row, err
	})
	if err != nil {
		return 0, unwrapSink(r.failed(err))
	}
	s.rowCount = count
	return count, nil
}

var keepNulls = regexp.MustCompile(`(?i)\bKEEP_NULLS\b`)

// announceBulk runs an INSERT BULK, whose options hold for the next load.
func (r *request) announceBulk(n *tsql.InsertBulk) error {
	_, err := r.bulkTarget(n.Table)
	r.bulkDefaults = err == nil && !keepNulls.MatchString(n.Options.Text(r.source))
	return err
}

func (r *request) bulkTarget(name *tsql.Name) (*translate.Table, error) {
	table, err := r.Find(name)
	switch {
	case err != nil:
		return nil, err
	case table == nil:
		return nil, sqltype.Errorf(sqltype.NumberInvalidObject, "Invalid object name '%s'.", translate.Dotted(name))
	case table.View || table.Virtual:
		return nil, r.unsupported("A bulk load into a view")
	}
	return table, nil
}

func (r *request) bulkLoad(tableName string, wire []tds.Column, rows backend.RowSource) (count int64, err error) {
	load := Load{Wire: wire, Rows: rows, Defaults: r.bulkDefaults}
	r.bulkDefaults = false
	name, err := parseName(tableName)
	if err != nil {
		return 0, err
	}
	load.Table, err = r.bulkTarget(name)
	if err != nil {
		return 0, err
	}
	names := make([]string, len(wire))
	for i := range wire {
		names[i] = wire[i].Name
	}
	if len(names) == 0 {
		return 0, sqltype.Errorf(sqltype.NumberBulkDataMalformed, "A bulk load must have at least one column.")
	}
	load.Columns, err = load.Table.InsertColumns(names)
	if err != nil {
		return 0, err
	}
	r.beginImplicitly(true)
	err = r.writeTo(load.Table, false, func() (err error) {
		count, err = r.conn.Append(r.ctx, converted(load))
		// A client that wants identities generated leaves the column out.
		if identity, ok := load.Table.IdentityColumn(); err == nil && ok && slices.Contains(load.Columns, identity) {
			err = r.conn.Reseed(r.ctx, load.Table)
		}
		if err == nil && load.Table.Temporary {
			err = r.conn.Analyze(r.ctx, load.Table)
		}
		return err
	})
	return count, err
}

// converted returns a load whose cells have their columns' types.
func converted(load Load) Load {
	from := load.Wire
	source := load.Rows
	load.Wire = make([]tds.Column, len(from))
	differs := make([]bool, len(from))
	anyDiffers := false
	for i, column := range load.Columns {
		load.Wire[i] = from[i]
		differs[i] = from[i].Type() != column.Type
		if differs[i] {
			load.Wire[i] = tds.NewColumn(column.Name, column.Type)
			anyDiffers = true
		}
	}
	if !anyDiffers {
		return load
	}
	var buffer tds.RowBuffer
	var out tds.Row
	load.Rows = func() (tds.Row, error) {
		row, err := source()
		if err != nil {
			return nil, err
		}
		buffer.Reset()
		for i, cell := range row {
			if !differs[i] {
				buffer.AppendCell(cell)
			} else if err := appendConverted(&buffer, &from[i], &load.Wire[i], cell); err != nil {
				return nil, err
			}
		}
		buffer.EndRow()
		out = buffer.Row(0, out[:0])
		return out, nil
	}
	return load
}

func appendConverted(buffer *tds.RowBuffer, from, to *tds.Column, cell []byte) error {
	v, err := from.Decode(cell)
	if err != nil {
		return err
	}
	stored, err := sqltype.Assign(v, to.Type())
	if err != nil {
		return err
	}
	if truncated(v, stored) {
		return sqltype.Errorf(sqltype.NumberTruncatedInColumn, "String or binary data would be truncated in column '%s'.", to.Name)
	}
	return buffer.AppendValue(to, stored)
}

// truncated reports whether storing a string or a binary value lost more than trailing spaces.
func truncated(given, stored sqltype.Value) bool {
	bothStrings := given.Type.Kind.IsString() && stored.Type.Kind.IsString()
	bothBinary := given.Type.Kind.IsBinary() && stored.Type.Kind.IsBinary()
	if !bothStrings && !bothBinary {
		return false
	}
	text := strings.TrimRight(given.Text, " ")
	return sqltype.UTF16Len(text) > sqltype.UTF16Len(stored.Text) || len(given.Bytes) > len(stored.Bytes)
}
