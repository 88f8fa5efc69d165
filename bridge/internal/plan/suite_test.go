//go:build cgo

package plan_test

import (
	"database/sql"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

// start returns a configured server that has the test tables, and a connection to it.
func start(t *testing.T, mode servertest.Mode) (*servertest.Server, *sql.Conn) {
	f := newFixture(t)
	server := servertest.Start(t, mode, servertest.Options{Functions: bridge.FunctionOptions{Library: bridge.LibraryOptions{Dir: f.library.Dir()}}})
	conn := server.Conn(t)
	for _, batch := range append(f.tables(t, f.catalogue()), configure) {
		mustAsk(t, conn, batch)
	}
	return server, conn
}

func eachBackend(t *testing.T, run func(t *testing.T, server *servertest.Server, conn *sql.Conn)) {
	for _, mode := range []servertest.Mode{servertest.Embedded, servertest.Proxied, servertest.Postgres} {
		t.Run(string(mode), func(t *testing.T) {
			server, conn := start(t, mode)
			run(t, server, conn)
		})
	}
}

// tidy removes what a case may have left in the session.
func tidy(t *testing.T, conn *sql.Conn) {
	batch := "SET NOCOUNT OFF; SET ROWCOUNT 0; IF @@TRANCOUNT > 0 ROLLBACK"
	for _, table := range []string{"#fitted", "#copy", "#spec", "#stored"} {
		batch += "; IF OBJECT_ID('tempdb.." + table + "') IS NOT NULL DROP TABLE " + table
	}
	mustAsk(t, conn, batch)
}

func TestSuite(t *testing.T) {
	expectationsStale := *update
	eachBackend(t, func(t *testing.T, server *servertest.Server, conn *sql.Conn) {
		defer func() { expectationsStale = false }() // the first back end writes them, and the others are checked
		mustAsk(t, conn, "SELECT PhotoZSQL.Util.ShowPlan(1)")
		eachCase(t, "suite/*.txt", func(t *testing.T, c *testCase) {
			if expectationsStale {
				oracle := ask(t.Context(), conn, expand(c.oracle, true), c.ordered)
				tidy(t, conn)
				if oracle.failed {
					t.Fatalf("the batch without calls fails:\n%s", oracle.output)
				}
				c.expected = oracle.output
			}
			before := server.Functions.Stats().Galaxies
			got := ask(t.Context(), conn, expand(c.sql, false), c.ordered)
			tidy(t, conn)
			if got.output != c.expected {
				t.Fatalf("%s\ngot:\n%s\nwant:\n%s\n%s", c.sql, got.output, c.expected, strings.Join(got.messages, "\n"))
			}
			if fits := server.Functions.Stats().Galaxies - before; c.fits >= 0 && fits != c.fits {
				t.Errorf("fitted %d galaxies, want %d", fits, c.fits)
			}
			checkNoTempTables(t, conn)
		})
	})
}

// TestPlans keeps plans and refusals as golden files, so that a change of the planner is a readable diff.
func TestPlans(t *testing.T) {
	_, conn := start(t, servertest.Embedded)
	mustAsk(t, conn, "SELECT PhotoZSQL.Util.ShowPlan(1)")
	eachCase(t, "plans/*.txt", func(t *testing.T, c *testCase) {
		a := ask(t.Context(), conn, expand(c.sql, false), false)
		tidy(t, conn)
		var lines []string
		for _, line := range append(a.messages, strings.Split(a.output, "\n")...) {
			if strings.HasPrefix(line, "plan: ") && !a.failed || strings.HasPrefix(line, "error ") {
				lines = append(lines, line)
			}
		}
		got := strings.Join(lines, "\n")
		if *update {
			c.expected = got
		}
		if got != c.expected || got == "" {
			t.Errorf("%s\ngot:\n%s\nwant:\n%s", c.sql, got, c.expected)
		}
		checkNoTempTables(t, conn)
	})
}
