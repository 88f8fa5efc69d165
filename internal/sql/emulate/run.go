package emulate

import (
	"errors"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var commands = [...]uint16{
	translate.Select: tds.CommandSelect, translate.Assign: tds.CommandSelect, translate.SelectInto: tds.CommandSelectInto,
	translate.Insert: tds.CommandInsert, translate.Update: tds.CommandUpdate, translate.Delete: tds.CommandDelete,
	translate.Define: tds.CommandCreate,
}

// errEnough stops a query at SET ROWCOUNT.
var errEnough = errors.New("enough rows")

func wireColumns(columns []translate.Column) []tds.Column {
	wire := make([]tds.Column, len(columns))
	for i, c := range columns {
		wire[i] = tds.NewColumn(c.Name, c.Type)
		if c.Numbered {
			wire[i].Flags |= tds.FlagIdentity
		}
		if c.Collation != "" {
			wire[i].Collation = wireCollation(c.Collation)
		}
	}
	return wire
}

func (r *request) translated(node tsql.Statement) error {
	_, r.dropping = node.(*tsql.Drop)
	if admit := r.options.Admit; admit != nil && !r.dropping {
		if err := admit(); err != nil {
			return err
		}
	}
	st, err := r.options.Dialect.Translate(node, r.source, r)
	switch {
	case err != nil:
		return err
	case r.settings.dryRun():
		return r.describe(st, node)
	case r.dropping && r.tx.doomed():
		return r.finish(tds.CommandDrop, r.dropWhileDoomed(st))
	}
	r.beginImplicitly(r.usesTables)
	var rows int64
	switch st.Verb {
	case translate.Select:
		err = r.read(func() (err error) { rows, err = r.stream(st); return err })
	case translate.Assign:
		rows, err = r.assign(st)
	default:
		rows, err = r.change(st)
	}
	if err != nil || st.Verb == translate.Define {
		return r.finish(tds.CommandCreate, err)
	}
	return r.counted(commands[st.Verb], rows)
}

// stream sends a statement's rows to the sink.
func (r *request) stream(st *translate.Statement) (rows int64, err error) {
	columns := wireColumns(st.Columns)
	shown := len(columns)
	if st.Identity {
		shown--
	}
	if shown > 0 {
		if err := r.sink.Columns(columns[:shown:shown]); err != nil {
			return 0, fromSink(err)
		}
	}
	var identity []byte
	err = r.conn.Query(r.ctx, st.SQL, columns, func(row tds.Row) error {
		rows++
		if st.Identity {
			identity = append(identity[:0], row[shown]...)
		}
		if shown == 0 {
			return nil
		}
		if err := r.sink.Row(row[:shown]); err != nil {
			return fromSink(err)
		}
		if rows == r.settings.rowLimit {
			return errEnough
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		return rows, nil
	}
	if err == nil && identity != nil {
		err = r.noteIdentity(&columns[shown], identity)
	}
	return rows, err
}

func (s *Session) noteIdentity(column *tds.Column, cell []byte) error {
	v, err := column.Decode(cell)
	if err == nil {
		s.identity, err = sqltype.Convert(v, typeIdentity)
	}
	return err
}

// change runs a statement that writes or defines.
func (r *request) change(st *translate.Statement) (rows int64, err error) {
	if st.SQL == "" && len(st.Setup) == 0 {
		return 0, nil
	}
	if st.SQL != "" && r.settings.rowLimit > 0 {
		return 0, r.unsupported("A write under SET ROWCOUNT")
	}
	defines := st.Verb == translate.Define || st.Verb == translate.SelectInto
	run := func() (err error) {
		if err := r.setUp(st); err != nil {
			return err
		}
		switch {
		case st.Columns != nil:
			rows, err = r.stream(st)
		case st.SQL != "":
			rows, err = r.conn.Exec(r.ctx, st.SQL)
		}
		if err == nil && st.Verb == translate.Insert && r.InsertsIdentity(st.Target) {
			err = r.conn.Reseed(r.ctx, st.Target)
		}
		if err == nil && st.Verb == translate.SelectInto && st.Target.Temporary {
			err = r.conn.Analyze(r.ctx, st.Target)
		}
		return err
	}
	if st.Target != nil {
		err = r.writeTo(st.Target, defines, run)
	} else {
		err = r.write(st.Dropped, defines, run)
	}
	if err == nil && defines {
		r.noteTemps(st)
	}
	return rows, err
}

func (r *request) setUp(st *translate.Statement) error {
	if t := st.Target; t != nil && t.Schema == personalSchema && st.Verb != translate.Insert {
		if err := r.ensureSchema(t.Schema); err != nil {
			return err
		}
	}
	for _, sql := range st.Setup {
		if _, err := r.conn.Exec(r.ctx, sql); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) noteTemps(st *translate.Statement) {
	if t := st.Target; t != nil && t.Temporary {
		s.temps[strings.ToLower(t.Name)] = t
	}
	for _, t := range st.Dropped {
		if s.InsertsIdentity(t) {
			s.identityInsert = nil
		}
		if t.Temporary {
			delete(s.temps, strings.ToLower(t.Name))
			s.tx.forget(t)
		}
	}
}

// collect keeps a query's rows: all of them, or just the last.
func (r *request) collect(st *translate.Statement, all bool) (result backend.Result, rows int64, err error) {
	result.Header = wireColumns(st.Columns)
	err = r.read(func() error {
		return r.conn.Query(r.ctx, st.SQL, result.Header, func(row tds.Row) error {
			if !all {
				result.Rows.Reset()
			}
			if result.Rows.Size() > maxAssignedBytes {
				return r.unsupported("Accumulating a variable over more than 64 MiB of rows")
			}
			result.Rows.AppendRow(row)
			rows++
			if rows == r.settings.rowLimit {
				return errEnough
			}
			return nil
		})
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return result, rows, err
}

const maxAssignedBytes = 64 << 20

func decodeRow(result *backend.Result, i int) (values []sqltype.Value, err error) {
	values = make([]sqltype.Value, len(result.Header))
	for j, cell := range result.Rows.Row(i, nil) {
		values[j], err = result.Header[j].Decode(cell)
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

// assign runs SELECT @variable = ...
func (r *request) assign(st *translate.Statement) (int64, error) {
	accumulates := false
	for _, a := range st.Assignments {
		accumulates = accumulates || a.Value != nil
	}
	result, rows, err := r.collect(st, accumulates)
	if err != nil {
		return 0, err
	}
	for i := range result.Rows.Len() {
		row, err := decodeRow(&result, i)
		if err != nil {
			return 0, err
		}
		for _, a := range st.Assignments {
			if err := r.assignOne(a, row); err != nil {
				return 0, err
			}
		}
	}
	return rows, nil
}

func (r *request) assignOne(a translate.Assignment, row []sqltype.Value) error {
	variable := r.variable(a.Variable)
	if variable == nil {
		return sqltype.Errorf(sqltype.NumberIncorrectSyntax, "Incorrect syntax near '%s'.", a.Variable)
	}
	value, err := r.assignedValue(a, row)
	if err == nil {
		value, err = sqltype.Assign(value, variable.Value.Type)
	}
	if err == nil {
		variable.Value = value
	}
	return err
}

func (r *request) assignedValue(a translate.Assignment, row []sqltype.Value) (sqltype.Value, error) {
	if a.Value == nil {
		return row[a.Inputs[0].Column], nil
	}
	st, err := r.options.Dialect.Evaluate(a, row, r.source, r)
	if err != nil {
		return sqltype.Value{}, err
	}
	if st.Constant != nil {
		return *st.Constant, r.ctx.Err()
	}
	result, _, err := r.collect(st, false)
	if err == nil {
		row, err = decodeRow(&result, 0)
	}
	if err != nil {
		return sqltype.Value{}, err
	}
	return row[0], nil
}

func (r *request) variable(name string) *backend.Variable {
	for _, v := range r.variables {
		if strings.EqualFold(v.Name, name) {
			return v
		}
	}
	return nil
}
