package emulate

import (
	"context"
	"errors"
	"fmt"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// ErrOtherOrigin reports a table that exists already, and was not imported from the same content.
var ErrOtherOrigin = errors.New("the table exists, with another origin")

// A Source is the content of a table that is imported.
type Source interface {
	Columns() []translate.Column
	// Next returns a value for each column, valid until the next call, or io.EOF.
	Next() ([]sqltype.Value, error)
	// Position names the row last read.
	Position() string
}

// Import makes a table, and its schema. The origin identifies the content, if anything can.
// A table of the same origin is kept as it is, without a call of open, and any other table
// of that name is an error, so no work is overwritten.
func (s *Session) Import(ctx context.Context, tableName, origin string, open func() (Source, error)) error {
	r := &request{Session: s, ctx: ctx}
	name, err := importedName(tableName)
	if err != nil {
		return err
	}
	switch existing, err := r.lookUp(name); {
	case err != nil:
		return err
	case existing != nil && origin != "" && existing.Origin == origin:
		return nil
	case existing != nil:
		return ErrOtherOrigin
	}
	source, err := open()
	if err != nil {
		return err
	}
	return r.write(nil, true, func() error { return r.createFrom(source, name, origin) })
}

func importedName(text string) (*tsql.Name, error) {
	name, err := parseName(text)
	if err != nil || isTemporary(name) || len(name.Parts) > 2 {
		return nil, fmt.Errorf("%q is not a table name such as DR12.Galaxy", text)
	}
	return name, nil
}

func (r *request) placeWithSchema(name *tsql.Name) (*translate.Table, error) {
	if schema, _ := r.schemaOf(name); schema != "" {
		if err := r.ensureSchema(schema); err != nil {
			return nil, err
		}
	}
	return r.Place(name)
}

func (r *request) createFrom(source Source, name *tsql.Name, origin string) error {
	table, err := r.placeWithSchema(name)
	if err != nil {
		return err
	}
	table.Columns = source.Columns()
	create, err := r.options.Dialect.Create(table)
	if err == nil {
		err = r.setUp(create)
	}
	if err != nil {
		return err
	}
	rows := &sourceRows{source: source, wire: wireColumns(table.Columns), longest: make([]int, len(table.Columns))}
	if _, err := r.conn.Append(r.ctx, Load{Table: table, Columns: table.Columns, Wire: rows.wire, Rows: rows.next}); err != nil {
		return err
	}
	// Clients fetch (max) values one by one, so only text that needs it keeps that type.
	for i, c := range table.Columns {
		if limit := c.Type.Kind.MaxLength(); c.Type.Kind.IsString() && rows.longest[i] <= limit {
			table.Columns[i].Type.Length = int32(limit)
		}
	}
	table.Origin = origin
	_, err = r.conn.Exec(r.ctx, r.options.Dialect.Remember(table))
	return err
}

// sourceRows encodes a source's rows for a bulk load.
type sourceRows struct {
	source  Source
	wire    []tds.Column
	buffer  tds.RowBuffer
	row     tds.Row
	longest []int // bytes of text, by column
}

func (s *sourceRows) next() (tds.Row, error) {
	values, err := s.source.Next()
	if err != nil {
		return nil, err
	}
	s.buffer.Reset()
	for i := range values {
		s.longest[i] = max(s.longest[i], len(values[i].Text))
		if err := s.buffer.AppendValue(&s.wire[i], values[i]); err != nil {
			return nil, fmt.Errorf("%s, column %s: %w", s.source.Position(), s.source.Columns()[i].Name, err)
		}
	}
	s.buffer.EndRow()
	s.row = s.buffer.Row(0, s.row[:0])
	return s.row, nil
}
