//go:build cgo

package plan_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/golang-sql/sqlexp"
	mssql "github.com/microsoft/go-mssqldb"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

// answer is all that a client sees of a batch.
type answer struct {
	output   string // result sets, with column names and types, and errors
	messages []string
	failed   bool
}

func ask(ctx context.Context, conn *sql.Conn, batch string, ordered bool) (a answer) {
	var lines []string
	fail := func(err error) {
		a.failed = true
		if serverError, ok := errors.AsType[mssql.Error](err); ok {
			err = fmt.Errorf("%d, line %d: %s", serverError.Number, serverError.LineNo, serverError.Message)
		}
		lines = append(lines, "error "+err.Error())
	}
	defer func() { a.output = strings.TrimSpace(strings.Join(lines, "\n")) }()
	var events sqlexp.ReturnMessage
	rows, err := conn.QueryContext(ctx, batch, &events)
	if err != nil {
		fail(err)
		return a
	}
	defer rows.Close()
	for more := true; more && ctx.Err() == nil; {
		switch event := events.Message(ctx).(type) {
		case sqlexp.MsgNotice:
			a.messages = append(a.messages, event.Message.String())
		case sqlexp.MsgError:
			fail(event.Error)
		case sqlexp.MsgNext:
			lines = append(lines, readRows(rows, ordered)...)
		case sqlexp.MsgNextResultSet:
			more = rows.NextResultSet()
		}
	}
	if err := errors.Join(rows.Err(), ctx.Err()); err != nil && !a.failed {
		fail(err)
	}
	return a
}

func readRows(rows *sql.Rows, ordered bool) (lines []string) {
	var header []string
	for _, column := range must(rows.ColumnTypes()) {
		header = append(header, "["+column.Name()+"] "+strings.ToLower(column.DatabaseTypeName()))
	}
	cells, targets := make([]any, len(header)), make([]any, len(header))
	for i := range cells {
		targets[i] = &cells[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			panic(err)
		}
		texts := make([]string, len(cells))
		for i, cell := range cells {
			switch cell := cell.(type) {
			case nil:
				texts[i] = "NULL"
			case float64:
				// Six decimals hide the order in which a back end adds up; adding 0 hides -0.
				texts[i] = fmt.Sprint(math.Round(cell*1e6)/1e6 + 0)
			case []byte:
				texts[i] = string(cell)
			default:
				texts[i] = fmt.Sprint(cell)
			}
		}
		lines = append(lines, strings.Join(texts, " | "))
	}
	if !ordered {
		slices.Sort(lines)
	}
	return append([]string{strings.Join(header, " | ")}, lines...)
}

func mustAsk(tb testing.TB, conn *sql.Conn, batch string) string {
	tb.Helper()
	a := ask(tb.Context(), conn, batch, true)
	if a.failed {
		tb.Fatalf("%.300s\n%s", batch, a.output)
	}
	return a.output
}

// checkNoTempTables asks for each name that the planner can have used in these tests.
func checkNoTempTables(tb testing.TB, conn *sql.Conn) {
	tb.Helper()
	var names []string
	for id := 1; id <= 24; id++ {
		names = append(names, fmt.Sprintf("OBJECT_ID('tempdb..#_pz_input%d'), OBJECT_ID('tempdb..#_pz_result%[1]d')", id))
	}
	_, found, _ := strings.Cut(mustAsk(tb, conn, "SELECT "+strings.Join(names, ", ")), "\n")
	if strings.Count(found, "NULL") != 2*len(names) {
		tb.Errorf("temp tables are left: %s", found)
	}
}

// cuttableDialer lets a test drop a client's connection without a word to the server.
type cuttableDialer struct{ socket net.Conn }

func (d *cuttableDialer) DialContext(ctx context.Context, network, address string) (_ net.Conn, err error) {
	d.socket, err = new(net.Dialer).DialContext(ctx, network, address)
	return d.socket, err
}

func (d *cuttableDialer) connect(t *testing.T, server *servertest.Server) *sql.Conn {
	connector := must(mssql.NewConnector(server.URL()))
	connector.Dialer = d
	db := sql.OpenDB(connector)
	conn := must(db.Conn(t.Context()))
	t.Cleanup(func() {
		conn.Close()
		db.Close()
	})
	return conn
}

func (d *cuttableDialer) cut() { d.socket.Close() }
