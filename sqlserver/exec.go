package sqlserver

import (
	"context"
	"fmt"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// readBackColumn marks the result that holds @@ROWCOUNT and the variables.
const (
	readBackColumn = "photozsql:read back"
	readBackSQL    = "SELECT @@ROWCOUNT AS [" + readBackColumn + "]"
)

// Exec sends the statement as a batch, not through sp_executesql, where a #temp
// table or a SET would not outlive it.
func (s *session) Exec(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	prefix, err := declarations(statement.Variables)
	if err != nil {
		return err
	}
	e := execution{statement: statement, sink: sink, prefixed: prefix != "", prefixLines: strings.Count(prefix, "\n")}
	sql := prefix + statement.SQL
	if statement.Assigns && len(statement.Variables) > 0 || statement.Continued != nil {
		sql += "\n;" + readBackSQL
		for _, variable := range statement.Variables {
			sql += ", " + variable.Name
		}
	}
	if err := s.batch(ctx, sql, 0, e.handle); err != nil {
		return err
	}
	if statement.Continued != nil {
		*statement.Continued = e.counted
	}
	if e.failure != nil {
		return e.failure
	}
	if !e.counted && !e.last.Counted && e.last.RowCount == 0 && writesRows(statement.SQL) {
		// Under SET NOCOUNT ON the count may be missing from the DONE.
		if err := s.batch(ctx, readBackSQL, 0, e.handleReadBackOnly); err != nil {
			return err
		}
	}
	if e.counted {
		e.last.RowCount = e.count
	}
	return sink.Done(e.last)
}

// declarations returns a DECLARE of the variables with their values.
func declarations(variables []*backend.Variable) (string, error) {
	if len(variables) == 0 {
		return "", nil
	}
	items := make([]string, len(variables))
	for i, variable := range variables {
		value := variable.Value
		items[i] = variable.Name + " " + declarable(value.Type).String()
		switch {
		case value.Null:
		case value.Type.Kind == sqltype.Variant && value.Bytes != nil:
			inner, err := tds.DecodeVariant(value.Bytes)
			if err != nil {
				return "", err
			}
			items[i] += fmt.Sprintf(" = CAST(%s AS %s)", inner.Literal(), inner.Type)
		default:
			items[i] += " = " + value.Literal()
		}
	}
	return "DECLARE " + strings.Join(items, ", ") + "; ", nil
}

// declarable returns the nearest type that a variable may have.
func declarable(t sqltype.Type) sqltype.Type {
	switch t.Kind {
	case sqltype.Unknown:
		return sqltype.Type{Kind: sqltype.Int}
	case sqltype.Text:
		return sqltype.Type{Kind: sqltype.VarChar, Length: sqltype.Max}
	case sqltype.NText:
		return sqltype.Type{Kind: sqltype.NVarChar, Length: sqltype.Max}
	case sqltype.Image, sqltype.UDT:
		return sqltype.Type{Kind: sqltype.VarBinary, Length: sqltype.Max}
	}
	column := tds.NewColumn("", t)
	return column.Type()
}

func writesRows(sql string) bool {
	lexer := tsql.NewLexer(sql)
	span, _ := lexer.Next()
	switch strings.ToUpper(span.Text(sql)) {
	case "INSERT", "UPDATE", "DELETE", "MERGE":
		return true
	case "SELECT", "WITH":
		for span, kind := lexer.Next(); kind != tsql.EOF; span, kind = lexer.Next() {
			switch strings.ToUpper(span.Text(sql)) {
			case "INTO", "INSERT", "UPDATE", "DELETE", "MERGE":
				return true
			}
		}
	}
	return false
}

// execution passes the tokens of a response to a sink.
type execution struct {
	statement   backend.Statement
	sink        backend.Sink
	prefixed    bool
	prefixLines int

	// The latest DONE is held back, since it may be the DECLARE's, and since
	// the statement's own must be dropped if it fails.
	last     backend.Done
	lastOwed bool // it is passed on even if another follows
	failure  *sqltype.Message

	inResult, inReadBack bool
	rows                 int64
	counted              bool
	count                int64
}

func (e *execution) handle(token tds.Token, in *tds.Reader) error {
	switch {
	case token == tds.TokenRow && !e.inReadBack:
		e.rows++
		return e.sink.Row(in.Row)
	case token == tds.TokenError || token == tds.TokenInfo:
		return e.message(in.Message)
	case e.inReadBack || token == tds.TokenColumns && isReadBack(in.Columns):
		return e.handleReadBackOnly(token, in)
	case token == tds.TokenColumns:
		if err := e.payDone(); err != nil {
			return err
		}
		e.inResult = true
		e.rows = 0
		return e.sink.Columns(in.Columns)
	case token.IsDone():
		return e.done(in.Done)
	}
	return nil
}

func (e *execution) payDone() error {
	if !e.lastOwed {
		return nil
	}
	e.lastOwed = false
	return e.sink.Done(e.last)
}

func (e *execution) done(done tds.Done) error {
	if done.Status&tds.DoneError != 0 && e.failure == nil {
		e.failure = sqltype.Errorf(sqltype.NumberGeneral, "The upstream SQL Server reported that the statement failed, but not why.")
	}
	counted := done.Status&tds.DoneCount != 0
	if e.lastOwed && !counted && !e.inResult {
		return nil // the end of a procedure leaves the count of its last statement
	}
	err := e.payDone()
	e.last = backend.Done{Command: done.Command, RowCount: done.RowCount, Counted: counted}
	if e.inResult {
		e.last.RowCount = e.rows
	}
	e.lastOwed = e.inResult || counted && (done.Token == tds.TokenDoneInProc || !e.prefixed)
	e.inResult = false
	return err
}

func (e *execution) message(m *sqltype.Message) error {
	if m.Procedure == "" && !e.statement.Dynamic {
		first := int32(max(e.statement.Line, 1))
		m.Line = first + max(m.Line-1-int32(e.prefixLines), 0)
	}
	if m.IsError() {
		m, e.failure = e.failure, m
		if m == nil {
			return nil
		}
	}
	return e.sink.Message(m)
}

func isReadBack(columns []tds.Column) bool {
	return len(columns) > 0 && columns[0].Name == readBackColumn
}

func (e *execution) handleReadBackOnly(token tds.Token, in *tds.Reader) (err error) {
	if token == tds.TokenColumns {
		e.inReadBack = isReadBack(in.Columns)
	}
	if token != tds.TokenRow || !e.inReadBack {
		return nil
	}
	e.count, err = in.Columns[0].Int(in.Row[0])
	if err != nil {
		return err
	}
	e.counted = true
	for i, variable := range e.statement.Variables[:min(len(in.Row)-1, len(e.statement.Variables))] {
		if err := assign(variable, &in.Columns[i+1], in.Row[i+1]); err != nil {
			return err
		}
	}
	return nil
}

func assign(variable *backend.Variable, column *tds.Column, cell []byte) error {
	value, err := column.Decode(cell)
	if err == nil {
		value, err = sqltype.Convert(value, variable.Value.Type)
	}
	if err == nil {
		variable.Value = value
	}
	return err
}
