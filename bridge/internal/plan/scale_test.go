//go:build cgo

package plan_test

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

// makeMany repeats the 12 galaxies 12^power times, with a new key n from 0.
func makeMany(t *testing.T, conn *sql.Conn, power int) {
	key, from := "g.id - 1", "galaxy g"
	for i := range power {
		key, from = fmt.Sprintf("(%s) * 12 + t%d.id - 1", key, i), fmt.Sprintf("%s CROSS JOIN galaxy t%d", from, i)
	}
	mustAsk(t, conn, "SELECT "+key+" AS n, g.* INTO many FROM "+from)
}

func checkAgainstStored(t *testing.T, conn *sql.Conn, query string) {
	t.Helper()
	if got, want := mustAsk(t, conn, expand(query, false)), mustAsk(t, conn, expand(query, true)); got != want {
		t.Errorf("%s\ngot:\n%.300s\nwant:\n%.300s", query, got, want)
	}
}

func TestManyRows(t *testing.T) {
	eachBackend(t, func(t *testing.T, server *servertest.Server, conn *sql.Conn) {
		makeMany(t, conn, 3)
		t.Run("a stream keeps its order", func(t *testing.T) {
			checkAgainstStored(t, conn, "SELECT n, $z(m) FROM many m ORDER BY n % 7, n")
		})
		t.Run("results past the spool's memory", func(t *testing.T) {
			checkAgainstStored(t, conn, "SELECT COUNT(*), ROUND(SUM(n * Redshift * Probability), 1) FROM many m CROSS APPLY $pz(m) pz")
		})
		t.Run("an update of repeated arguments", func(t *testing.T) {
			mustAsk(t, conn, expand("UPDATE many SET ml_soft = $z()", false))
			if got := servertest.Text(t, conn, "SELECT COUNT(*) FROM many WHERE ml_soft = ml"); got != "20736" {
				t.Errorf("%s rows are right", got)
			}
		})
		for _, c := range []struct {
			query          string
			rows, mostFits int64
		}{
			{"SELECT TOP 10 n FROM many m WHERE $z(m) > -5", 10, 1020},
			{"SELECT TOP 10 n FROM (SELECT n, $z(m) AS zphot FROM many m) t WHERE zphot > -5", 10, 1020},
			{"SELECT TOP 10 n FROM many m CROSS APPLY $pz(m) pz WHERE Probability >= 0", 10, 1020},
			{"SELECT TOP 30 n, Redshift FROM many m CROSS APPLY $pz(m) pz", 30, 30},
			// The parts grow until they have enough rows, or are the whole table.
			{"SELECT TOP 15 n FROM many m WHERE n % 1000 + $z(m) * 0 = 999", 15, 2 * 20736},
			{"SELECT TOP 50 n FROM many m WHERE n % 1000 + $z(m) * 0 = 999", 20, 2 * 20736},
		} {
			before := server.Functions.Stats().Galaxies
			rows := strings.Count(mustAsk(t, conn, expand(c.query, false)), "\n")
			if fits := server.Functions.Stats().Galaxies - before; int64(rows) != c.rows || fits > c.mostFits {
				t.Errorf("%s: %d rows from %d fits, want %d from at most %d", c.query, rows, fits, c.rows, c.mostFits)
			}
		}
		checkNoTempTables(t, conn)
	})
}

// whileFitting calls interrupt once the server has begun to fit.
func whileFitting(t *testing.T, server *servertest.Server, interrupt func()) {
	before := server.Functions.Stats().Galaxies
	go func() {
		for server.Functions.Stats().Galaxies == before && t.Context().Err() == nil {
			time.Sleep(time.Millisecond)
		}
		interrupt()
	}()
}

func TestInterruptedWriteLeavesNothing(t *testing.T) {
	eachBackend(t, func(t *testing.T, server *servertest.Server, conn *sql.Conn) {
		makeMany(t, conn, 3)
		mustAsk(t, conn, "CREATE TABLE stored (n int, z float, p float)")
		insert := expand("INSERT stored SELECT n, Redshift, Probability FROM bin a CROSS JOIN bin b CROSS JOIN many m CROSS APPLY $pz(m) pz", false)
		checkEmpty := func(t *testing.T) {
			checkNoTempTables(t, conn)
			if got := servertest.Text(t, conn, "SELECT COUNT(*) FROM stored"); got != "0" {
				t.Errorf("%s rows were written", got)
			}
		}
		t.Run("cancel", func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			whileFitting(t, server, cancel)
			if _, err := conn.ExecContext(ctx, insert); err == nil {
				t.Fatal("the insert was not cancelled")
			}
			checkEmpty(t)
		})
		t.Run("error in a transaction", func(t *testing.T) {
			mustAsk(t, conn, "BEGIN TRAN; INSERT stored VALUES (1, 1, 1)")
			if a := ask(t.Context(), conn, expand("INSERT stored SELECT id, 1 / ($z(g) + 4), 0 FROM galaxy g", false), true); !strings.Contains(a.output, "8134") {
				t.Errorf("got %q, want a division by zero", a.output)
			}
			mustAsk(t, conn, "IF @@TRANCOUNT > 0 ROLLBACK")
			checkEmpty(t)
		})
		t.Run("dropped connection", func(t *testing.T) {
			dialer := &cuttableDialer{}
			other := dialer.connect(t, server)
			whileFitting(t, server, dialer.cut)
			if _, err := other.ExecContext(t.Context(), insert); err == nil {
				t.Fatal("the insert was not interrupted")
			}
			for giveUp := time.Now().Add(time.Minute); servertest.Text(t, conn, "SELECT COUNT(*) FROM PhotoZSQL.Admin.Statements()") != "0"; {
				if time.Now().After(giveUp) {
					t.Fatal("the statement outlives its connection")
				}
				time.Sleep(5 * time.Millisecond)
			}
			checkEmpty(t)
		})
	})
}

func TestConfigCallsRunInOrderAndOnlyWhenReached(t *testing.T) {
	eachBackend(t, checkConfigCalls)
}

func checkConfigCalls(t *testing.T, _ *servertest.Server, conn *sql.Conn) {
	const add = "PhotoZSQL.Config.AddMissingValueSpecifier"
	for _, c := range []struct{ batch, declared string }{
		{"SELECT " + add + "(101), " + add + "(102)", "101 102"},
		{"SELECT " + add + "(101 + 0 * " + add + "(100)), " + add + "(102)", "100 101 102"},
		{"SELECT CASE WHEN 1 = 0 THEN " + add + "(101) ELSE " + add + "(102) END", "102"},
		{"SELECT " + add + "(101) WHERE 1 = 0", ""},
		{"SELECT " + add + "(101) FROM galaxy WHERE id < 0", ""},
		{"SELECT " + add + "(100 + id) FROM galaxy WHERE id < 4 ORDER BY id DESC", "103 102 101"},
		{"SELECT SUM(" + add + "(100 + id)) FROM galaxy g WHERE id > 9 AND $z(g) < 0", "111"},
		{"DECLARE @status int = 5 EXEC @status = " + add + " 101 IF @status = 0 EXECUTE " + add + " 102", "101 102"},
		{"SET FMTONLY ON SELECT " + add + "(101) SET FMTONLY OFF", ""},
	} {
		mustAsk(t, conn, "SELECT PhotoZSQL.Config.ClearMissingValueSpecifiers()")
		mustAsk(t, conn, expand(c.batch, false))
		var declared []string
		for _, call := range strings.Split(servertest.Text(t, conn, "SELECT PhotoZSQL.Admin.ConfigScript()"), add+"(")[1:] {
			declared = append(declared, call[:3])
		}
		if got := strings.Join(declared, " "); got != c.declared {
			t.Errorf("%s declared %q, want %q", c.batch, got, c.declared)
		}
	}
}
