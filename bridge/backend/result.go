package backend

import (
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Result is a Sink that keeps the last result set of a statement in memory.
type Result struct {
	Header   []tds.Column
	Rows     tds.RowBuffer
	End      Done
	Messages []*sqltype.Message
}

// Columns implements Sink.
func (r *Result) Columns(columns []tds.Column) error {
	r.Header = columns
	r.Rows.Reset()
	return nil
}

// Row implements Sink.
func (r *Result) Row(row tds.Row) error {
	r.Rows.AppendRow(row)
	return nil
}

// Done implements Sink.
func (r *Result) Done(done Done) error {
	r.End = done
	return nil
}

// Message implements Sink.
func (r *Result) Message(message *sqltype.Message) error {
	r.Messages = append(r.Messages, message)
	return nil
}
