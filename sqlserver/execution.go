package sqlserver

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// execution passes the tokens of a response to a sink.
type execution struct {
	statement backend.Statement
	request   request
	sink      backend.Sink

	// The latest DONE is held back, since it may be the DECLARE's, and since
	// the statement's own must be dropped if it fails.
	last     backend.Done
	lastOwed bool // it is passed on even if another follows
	failure  *sqltype.Message

	inResult bool
	rows     int64
	visible  int   // columns of the result
	cut      []int // those of them that we must cut, having lifted TEXTSIZE for the others

	// aside takes the rows of a result that is not the statement's own.
	aside   func(*tds.Reader) error
	counted bool // the read-back has come, so the statement is over
	count   int64
}

func (e *execution) handle(token tds.Token, in *tds.Reader) error {
	switch {
	case token == tds.TokenRow && e.aside == nil:
		e.rows++
		return e.sink.Row(e.forClient(in))
	case token == tds.TokenRow:
		return e.aside(in)
	case token == tds.TokenError || token == tds.TokenInfo:
		return e.message(in.Message)
	case token == tds.TokenColumns:
		return e.columns(in.Columns)
	case token.IsDone() && (e.aside != nil || e.counted):
		e.aside = nil
	case token.IsDone():
		return e.done(in.Done)
	}
	return nil
}

func (e *execution) columns(columns []tds.Column) error {
	e.aside = e.readerOf(columns)
	if e.aside != nil {
		return nil
	}
	if err := e.payDone(); err != nil {
		return err
	}
	e.inResult = true
	e.rows = 0
	// Browse mode appends keys, which mean nothing without the tokens that say whose they are.
	e.visible = len(columns)
	for e.visible > 0 && columns[e.visible-1].Flags&tds.FlagHidden != 0 {
		e.visible--
	}
	e.cut = e.cut[:0]
	for i := range columns[:e.visible] {
		own := e.statement.Own || strings.HasPrefix(columns[i].Name, e.statement.OwnPrefix)
		if !own && e.statement.TextSize > 0 && obeysTextSize(columns[i].Type()) {
			e.cut = append(e.cut, i)
		}
	}
	return e.sink.Columns(columns[:e.visible])
}

func (e *execution) forClient(in *tds.Reader) tds.Row {
	for _, i := range e.cut {
		size := e.statement.TextSize
		if in.Columns[i].Type().Kind.IsUnicode() {
			size -= size % 2
		}
		if len(in.Row[i]) > size {
			in.Row[i] = in.Row[i][:size]
		}
	}
	return in.Row[:e.visible]
}

// readerOf returns nil for a result of the statement itself.
func (e *execution) readerOf(columns []tds.Column) func(*tds.Reader) error {
	switch {
	case startsWith(columns, readBackColumn):
		return e.readBack
	case startsWith(columns, longBackColumn):
		_, long := splitByLength(e.statement.Variables)
		return func(in *tds.Reader) error { return assignAll(long, in) }
	case isExecutionPlan(columns) && e.statement.Plans != nil:
		plan := &backend.Result{Header: columns}
		e.statement.Plans(plan)
		return func(in *tds.Reader) error { return plan.Row(in.Row) }
	case isExecutionPlan(columns) && (e.statement.Own || e.counted):
		return func(*tds.Reader) error { return nil }
	}
	return nil
}

// isExecutionPlan recognises the results that SET STATISTICS XML and SET STATISTICS PROFILE add.
func isExecutionPlan(columns []tds.Column) bool {
	return startsWith(columns, "Microsoft SQL Server 2005 XML Showplan") || startsWith(columns, "Rows", "Executes", "StmtText", "StmtId")
}

func startsWith(columns []tds.Column, names ...string) bool {
	return slices.EqualFunc(columns[:min(len(columns), len(names))], names, func(c tds.Column, name string) bool { return c.Name == name })
}

func (e *execution) readBack(in *tds.Reader) (err error) {
	e.count, err = in.Columns[0].Int(in.Row[0])
	if err != nil {
		return err
	}
	e.counted = true
	short, _ := splitByLength(e.statement.Variables)
	return assignAll(short, in)
}

// assignAll takes the variables' values from a row, after its first cell.
func assignAll(variables []*backend.Variable, in *tds.Reader) error {
	for i, variable := range variables[:min(len(in.Row)-1, len(variables))] {
		value, err := in.Columns[i+1].Decode(in.Row[i+1])
		if err == nil {
			value, err = sqltype.Convert(value, variable.Value.Type)
		}
		if err != nil {
			return err
		}
		variable.Value = value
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
	endsOurCall := e.request.scoped && done.Token == tds.TokenDoneProc
	if !e.inResult && (endsOurCall || e.lastOwed && !counted) {
		return nil // the end of a procedure leaves the count of its last statement
	}
	err := e.payDone()
	e.last = backend.Done{Command: done.Command, RowCount: done.RowCount, Counted: counted}
	if e.inResult {
		e.last.RowCount = e.rows
	}
	declares := e.request.declared != ""
	e.lastOwed = e.inResult || counted && !e.request.scoped && (done.Token == tds.TokenDoneInProc || !declares)
	e.inResult = false
	return err
}

func (e *execution) message(m *sqltype.Message) error {
	if m.Procedure == "" && !e.statement.Dynamic {
		first := int32(max(e.statement.Line, 1))
		m.Line = first + max(m.Line-1-int32(strings.Count(e.request.declared, "\n")), 0)
	}
	if m.IsError() {
		m, e.failure = e.failure, m
		if m == nil {
			return nil
		}
	}
	return e.sink.Message(m)
}
