//go:build cgo

package plan_test

import (
	"context"
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/bridge/internal/plan"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// recorder is a back end that takes any T-SQL and has no rows. It stands in for
// SQL Server where a query has syntax that the embedded back end refuses.
type recorder struct{ statements []string }

var plannedColumn = regexp.MustCompile(`_pz_(row|a\d+|out\d+)\b`)

func (r *recorder) Exec(_ context.Context, statement backend.Statement, sink backend.Sink) error {
	sql := statement.SQL
	r.statements = append(r.statements, sql)
	names := plannedColumn.FindAllString(sql, -1)
	switch {
	case strings.HasPrefix(sql, "SELECT TOP 0 * FROM dbo.fGetNearbyObjEq"):
		names = []string{"objID", "distance"}
	case strings.HasPrefix(sql, "SELECT TOP 0 * "):
		names = []string{"objID", "ra", "dec", "position", "u", "g", "r", "i", "z", "err", "zspec", "unused"}
	}
	var columns []tds.Column
	for _, name := range names {
		columns = append(columns, tds.NewColumn(name, sqltype.Type{Kind: sqltype.Float}))
	}
	return errors.Join(sink.Columns(columns), sink.Done(backend.Done{}))
}

func (r *recorder) BulkLoad(context.Context, string, []tds.Column, backend.RowSource) (int64, error) {
	return 0, errors.New("there are no rows to load")
}

func (r *recorder) Close() error { return nil }

func TestForeignSyntaxReachesTheServerAsWritten(t *testing.T) {
	eachCase(t, "foreign.txt", func(t *testing.T, c *testCase) {
		server := &recorder{}
		executor := plan.NewExecutor(server, funcs.NewService(funcs.Options{}).NewSession("tester"), plan.Options{})
		if err := executor.Exec(t.Context(), backend.Statement{SQL: expand(c.sql, false), Line: 1}, &backend.Result{}); err != nil {
			t.Fatal(err)
		}
		got := strings.Join(server.statements, "\n")
		if *update {
			c.expected = got
		}
		if got != c.expected {
			t.Errorf("%s\ngot:\n%s\nwant:\n%s", c.sql, got, c.expected)
		}
	})
}
