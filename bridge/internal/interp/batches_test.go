package interp_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/golang-sql/sqlexp"
	mssql "github.com/microsoft/go-mssqldb"

	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

// Each case in testdata is "=== name", batches with GO between them, "---", and
// what a client sees: rows with | between their cells, messages and errors.

// intercepted makes a proxy interpret a batch instead of relaying it. The call is never made.
const intercepted = "\n;RETURN DECLARE @unused int = PhotoZSQL.Config.RemoveInitialization()"

func runCases(t *testing.T, server *servertest.Server, suffix string) {
	files, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range strings.Split(string(data), "=== ")[1:] {
			name, rest, _ := strings.Cut(c, "\n")
			batches, want, _ := strings.Cut(rest, "\n---\n")
			t.Run(name, func(t *testing.T) {
				conn := server.Conn(t)
				var seen []string
				for batch := range strings.SplitSeq(batches, "\nGO\n") {
					seen = append(seen, transcript(t, conn, batch+suffix)...)
				}
				if got, want := strings.Join(seen, "\n"), strings.TrimSpace(want); got != want {
					t.Errorf("got\n%s\nwant\n%s", got, want)
				}
			})
		}
	}
}

func transcript(t *testing.T, conn *sql.Conn, batch string) (seen []string) {
	const statementTerminated = "The statement has been terminated." // which only a SQL Server says
	queue := &sqlexp.ReturnMessage{}
	rows, err := conn.QueryContext(t.Context(), batch+" ", queue) // the driver would call a lone word as a procedure
	if err != nil {
		t.Fatal(err)
	}
	defer rows.Close()
	for more := true; more; {
		switch m := queue.Message(t.Context()).(type) {
		case sqlexp.MsgNotice:
			if text := m.Message.String(); text != statementTerminated && !strings.Contains(text, library.StandInNotice) {
				seen = append(seen, "message: "+text)
			}
		case sqlexp.MsgError:
			failure, is := errors.AsType[mssql.Error](m.Error)
			if !is {
				t.Fatal(m.Error)
			}
			t.Log(failure.Message)
			seen = append(seen, fmt.Sprintf("error %d, line %d", failure.Number, failure.LineNo))
		case sqlexp.MsgNext:
			for rows.Next() {
				line, err := servertest.ScanLine(rows)
				if err != nil {
					t.Fatal(err)
				}
				seen = append(seen, line)
			}
		case sqlexp.MsgNextResultSet:
			more = rows.NextResultSet()
		}
	}
	return seen
}

func TestBatches(t *testing.T) {
	servertest.Each(t, servertest.Options{}, func(t *testing.T, server *servertest.Server) {
		runCases(t, server, intercepted)
		if server.Upstream != nil {
			t.Run("only batches with calls", func(t *testing.T) { runCases(t, server, "") })
		}
	})
}

func TestBatchesOnPostgres(t *testing.T) {
	runCases(t, servertest.Start(t, servertest.Postgres, servertest.Options{}), "")
}

func TestCancelledLoopLeavesTheConnectionUsable(t *testing.T) {
	servertest.Each(t, servertest.Options{}, func(t *testing.T, server *servertest.Server) {
		conn := server.Conn(t)
		servertest.Text(t, conn, "CREATE TABLE #kept (a int)")
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		queue := &sqlexp.ReturnMessage{}
		const table = "OBJECT_ID('tempdb..#photozsql_variable1_')"
		const endless = "DECLARE @t TABLE (a int) IF " + table + " IS NOT NULL INSERT #kept VALUES (1) " +
			"RAISERROR ('looping', 0, 1) WITH NOWAIT WHILE 1 = 1 CONTINUE"
		rows, err := conn.QueryContext(ctx, endless+intercepted, queue)
		if err != nil {
			t.Fatal(err)
		}
		for looping := false; !looping; {
			_, looping = queue.Message(ctx).(sqlexp.MsgNotice)
		}
		cancel()
		rows.Close()
		if got := servertest.Text(t, conn, "SELECT a, "+table+" FROM #kept"); got != "1|NULL" {
			t.Errorf("got %s", got)
		}
	})
}
