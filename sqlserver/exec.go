package sqlserver

import (
	"context"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// Exec implements backend.Executor.
func (s *session) Exec(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	request, err := newRequest(statement)
	if err != nil {
		return err
	}
	e := execution{statement: statement, request: request, sink: sink}
	if err := s.batch(ctx, request.sql, 0, e.handle); err != nil {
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
		recount := execution{statement: backend.Statement{Own: true}, sink: &backend.Result{}}
		if err := s.batch(ctx, readBackSQL, 0, recount.handle); err != nil {
			return err
		}
		e.last.RowCount = recount.count
	}
	if e.counted {
		e.last.RowCount = e.count
	}
	return sink.Done(e.last)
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
