package bridge

import (
	"context"
	"errors"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/eval"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// noDatabase is the session of a script that has no login. It answers a bare
// SELECT of expressions, which is all that the planner asks of it.
type noDatabase struct{}

func (noDatabase) Exec(_ context.Context, statement backend.Statement, sink backend.Sink) error {
	statements, err := tsql.Parse(statement.SQL)
	if err != nil || len(statements) != 1 {
		return errNoDatabase()
	}
	switch s := statements[0].(type) {
	case *tsql.SetOption:
		return sink.Done(backend.Done{})
	case *tsql.SelectStatement:
		block, ok := s.Query.Body.(*tsql.Select)
		if ok && len(block.Items) > 0 && block.Top == nil && block.Items[len(block.Items)-1].End == s.Query.End {
			return selectValues(block.Items, statement.Variables, sink)
		}
	}
	return errNoDatabase()
}

func selectValues(items []*tsql.SelectItem, variables []*backend.Variable, sink backend.Sink) error {
	var columns []tds.Column
	var row tds.Row
	for _, item := range items {
		value, err := eval.Expr(item.Expr, environmentOf(variables))
		if errors.Is(err, eval.ErrNeedsBackend) || item.Variable != nil && item.Op != "=" {
			return errNoDatabase()
		}
		if err == nil && item.Variable != nil {
			err = assignTo(item.Variable, value, variables)
		} else if err == nil {
			columns = append(columns, tds.NewColumn("", value.Type))
			row = append(row, nil)
			row[len(row)-1], err = columns[len(row)-1].Encode(value)
		}
		if err != nil {
			return err
		}
	}
	if columns != nil {
		if err := sink.Columns(columns); err != nil {
			return err
		}
		if err := sink.Row(row); err != nil {
			return err
		}
	}
	return sink.Done(backend.Done{Command: tds.CommandSelect, RowCount: 1, Counted: true})
}

func (noDatabase) BulkLoad(context.Context, string, []tds.Column, backend.RowSource) (int64, error) {
	return 0, errNoDatabase()
}

func (noDatabase) Close() error { return nil }

func errNoDatabase() error {
	return sqltype.Errorf(sqltype.NumberUnsupported, "This statement needs the database, for which the server holds no login. "+
		"A start-up script can use variables, control flow and the PhotoZSQL functions.")
}
