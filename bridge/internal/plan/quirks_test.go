//go:build cgo

package plan_test

import (
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

// These tests run in front of our imitation of SQL Server, and compare with the same batches over stored results.

func startOnQuirks(t *testing.T, quirks servertest.Quirks) (*servertest.Server, *sql.Conn) {
	f := newFixture(t)
	server := servertest.OnQuirks(t, quirks, servertest.Options{Functions: bridge.FunctionOptions{Library: bridge.LibraryOptions{Dir: f.library.Dir()}}})
	conn := server.Conn(t)
	for _, batch := range append(f.tables(t, f.catalogue()), configure) {
		mustAsk(t, conn, batch)
	}
	return server, conn
}

// agrees runs a batch with calls, and the oracle, which by default is the same batch over stored results.
func agrees(t *testing.T, conn *sql.Conn, batch string, oracle ...string) {
	t.Helper()
	want := ask(t.Context(), conn, expand(append(oracle, batch)[0], true), false)
	tidy(t, conn)
	got := ask(t.Context(), conn, expand(batch, false), false)
	tidy(t, conn)
	if want.failed || got.output != want.output {
		t.Errorf("%.500s\ngot:\n%.600s\nwant:\n%.600s", batch, got.output, want.output)
	}
}

func gives(t *testing.T, conn *sql.Conn, batch, want string) {
	t.Helper()
	rows, err := servertest.Rows(t.Context(), conn, expand(batch, false))
	if got := strings.Join(rows, "\n"); err != nil || got != want {
		t.Errorf("%.500s\ngot %.300q, %v; want %.300q", batch, got, err, want)
	}
}

// eachPlan has a query for each kind of plan.
var eachPlan = []string{
	"SELECT id, $z(g) AS v FROM galaxy g",
	"SELECT id, p.* FROM galaxy g CROSS APPLY $pz(g) p WHERE id < 3",
	"SELECT id FROM galaxy g WHERE $z(g) > 0.35",
	"SELECT id, (SELECT TOP 1 Redshift FROM $pz(g) p ORDER BY Probability DESC) AS v FROM galaxy g",
	"SELECT s.id, (SELECT MAX($z(g)) FROM galaxy g WHERE g.id <= s.galaxy) AS v FROM spec s",
	"SELECT * INTO #copy FROM galaxy\nUPDATE c SET zspec = $z(c) FROM #copy c WHERE id > 2\nSELECT @@ROWCOUNT AS n\nSELECT id, zspec FROM #copy",
	"DECLARE @v float; SELECT @v = MAX($z(g)) FROM galaxy g; SET @v += (SELECT MIN($z(g)) FROM galaxy g WHERE id < 4); SELECT @v AS v",
}

func TestTopStaysAboveWhatMayAggregate(t *testing.T) {
	server, conn := startOnQuirks(t, servertest.Quirks{})
	for _, query := range []string{
		"SELECT TOP 1 dbo.MyAvg($z(g)) AS v FROM galaxy g",
		"SELECT TOP 1 dbo.Unlisted($z(g)) AS v FROM galaxy g",
		"SELECT TOP 1 APPROX_PERCENTILE_CONT(0.5) WITHIN GROUP (ORDER BY $z(g)) AS v FROM galaxy g",
		"SELECT TOP 1 dbo.MyAvg(p.Redshift * p.Probability) AS v FROM galaxy g CROSS APPLY $pz(g) p",
		"SELECT field, dbo.MyAvg($z(g)) AS v FROM galaxy g GROUP BY field",
		"SELECT CASE WHEN COUNT(*) > 1 THEN dbo.MyAvg($z(g)) END AS v FROM galaxy g",
	} {
		agrees(t, conn, query)
	}
	for _, items := range []string{"dbo.MyAbs($z(g))", "id, dbo.MyAbs($z(g))"} {
		before := server.Functions.Stats().Galaxies
		mustAsk(t, conn, expand("SELECT TOP 2 "+items+" FROM galaxy g ORDER BY g.id", false))
		if fits := server.Functions.Stats().Galaxies - before; fits != 2 {
			t.Errorf("TOP 2 %s fitted %d galaxies", items, fits)
		}
	}
}

func TestTextSizeCutsOnlyWhatTheClientReads(t *testing.T) {
	_, conn := startOnQuirks(t, servertest.Quirks{})
	mustAsk(t, conn, expand("SELECT id, ml, $values(g) AS vs, $errors(g) AS es INTO arrays FROM galaxy g WHERE id < 10", false))
	mustAsk(t, conn, "SET TEXTSIZE 20")
	const (
		fit  = "PhotoZSQL.[Compute].PhotoZMinChiSqr_ID(vs, es, 1, $filters, 0, 0, 0.01)"
		long = "DECLARE @s varchar(max) = REPLICATE('x', 5000), @n int, @f varbinary(max) = $filters; "
	)
	for _, query := range []string{
		"SELECT id, CAST(REPLICATE('n', 50) AS nvarchar(max)) AS note, %s AS v FROM arrays",
		"SELECT id FROM arrays WHERE %s > 0.35",
		"SELECT * INTO #copy FROM arrays\nUPDATE #copy SET ml = -%s\nSELECT id, ml FROM #copy",
	} {
		agrees(t, conn, fmt.Sprintf(query, fit), fmt.Sprintf(query, "ml"))
	}
	gives(t, conn, long+"SELECT @n = LEN(@s) FROM bin; SELECT @n, LEN(@s), DATALENGTH(@f)", "5000|5000|32")
	gives(t, conn, long+"SELECT @s = @s + name FROM bin WHERE id = 1; SELECT LEN(@s)", "5005")
	gives(t, conn, long+"SET @s = (SELECT CONCAT(@s, @@TEXTSIZE) FROM bin WHERE id = 1); SELECT LEN(@s), RIGHT(@s, 3)", "5002|x20")
	gives(t, conn, long+"SELECT @s", strings.Repeat("x", 20))
	gives(t, conn, "SELECT SqlArray.FloatArrayMax.TotalLength((SELECT vs FROM arrays WHERE id = 1)), @@TEXTSIZE", "5|20")
}

func TestBrowseModeChangesNoResult(t *testing.T) {
	_, conn := startOnQuirks(t, servertest.Quirks{})
	for _, query := range eachPlan {
		agrees(t, conn, "SET NO_BROWSETABLE ON\n"+query+"\nSET NO_BROWSETABLE OFF", query)
	}
}

func TestExecutionPlansFollowTheRows(t *testing.T) {
	_, conn := startOnQuirks(t, servertest.Quirks{})
	for _, option := range []string{"XML", "PROFILE"} {
		for _, query := range eachPlan {
			want := mustAsk(t, conn, expand(query, false))
			tidy(t, conn)
			got := mustAsk(t, conn, expand("SET STATISTICS "+option+" ON\n"+query+"\nSET STATISTICS "+option+" OFF", false))
			tidy(t, conn)
			var rows []string
			plans := 0
			for line := range strings.SplitSeq(got, "\n") {
				if strings.HasPrefix(line, "plan") {
					plans++
					rows = rows[:len(rows)-1] // its header
				} else {
					rows = append(rows, line)
				}
			}
			if plans == 0 || !sameLines(rows, strings.Split(want, "\n")) {
				t.Errorf("%s under %s\ngot:\n%.600s\nwant plans, and:\n%.600s", query, option, got, want)
			}
		}
	}
}

func sameLines(a, b []string) bool {
	return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

func TestDynamicSQLEndsItsContext(t *testing.T) {
	_, conn := startOnQuirks(t, servertest.Quirks{})
	dynamic := func(sql string) string {
		return "EXEC sp_executesql N'DECLARE @f varbinary(max) = $filters; " + strings.ReplaceAll(sql, "'", "''") + "'; "
	}
	const user = "SELECT USER_NAME(); "
	gives(t, conn, dynamic("EXECUTE AS USER = 'a'; EXECUTE AS USER = 'b'; "+user)+user, "b\ntester")
	gives(t, conn, "EXECUTE AS USER = 'a'; "+dynamic("EXECUTE AS USER = 'b'; REVERT; REVERT")+user+"REVERT; "+user, "a\ntester")
	gives(t, conn, "BEGIN TRY "+dynamic("EXECUTE AS USER = 'a'; THROW 50000, 'x', 1")+"END TRY BEGIN CATCH END CATCH "+user, "tester")
	gives(t, conn, dynamic("SET IDENTITY_INSERT a ON")+"SET IDENTITY_INSERT b ON; SELECT 1", "1")
	mustAsk(t, conn, expand(dynamic("SET IDENTITY_INSERT b OFF; SET IDENTITY_INSERT a ON"), false))
	if a := ask(t.Context(), conn, "SET IDENTITY_INSERT c ON", false); !strings.Contains(a.output, "already ON for table 'b'") {
		t.Errorf("the caller's IDENTITY_INSERT did not come back: %q", a.output)
	}
}

func TestDynamicSQLRestoresTheIsolationThatADriverChose(t *testing.T) {
	_, conn := startOnQuirks(t, servertest.Quirks{})
	tx := must(conn.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelSerializable}))
	defer func() { _ = tx.Rollback() }()
	got := servertest.Text(t, tx, expand("EXEC ('DECLARE @f varbinary(max) = $filters; SET TRANSACTION ISOLATION LEVEL READ COMMITTED');"+
		"SELECT transaction_isolation_level FROM sys.dm_exec_sessions WHERE session_id = @@SPID", false))
	if got != "4" {
		t.Errorf("the level became %s", got)
	}
}

func TestCaseCanTellNamesApart(t *testing.T) {
	_, conn := startOnQuirks(t, servertest.Quirks{CaseSensitive: true})
	mustAsk(t, conn, "SELECT id, u, g, r, i, z, err, ml, 13 - id AS R INTO cased FROM galaxy")
	mustAsk(t, conn, "SELECT id, 0.01e0 AS r, 0.5e0 AS R INTO softening FROM galaxy")
	const from = " FROM galaxy g JOIN softening s ON s.id = g.id"
	agrees(t, conn, "SELECT g.id, $ml(g, s.r) - $ml(g, s.R) AS v"+from, "SELECT g.id, ml - ml_soft AS v"+from)
	agrees(t, conn, "SELECT TOP 2 id AS r, $z(g) + 0 AS v FROM cased g ORDER BY R")
	agrees(t, conn, "SELECT COUNT(*) AS n, $z(g) AS v FROM galaxy g GROUP BY $z(g) having count(*) > 0")
}

func TestPlansRunInASnapshotTransaction(t *testing.T) {
	_, conn := startOnQuirks(t, servertest.Quirks{})
	for _, query := range eachPlan {
		agrees(t, conn, "SET TRANSACTION ISOLATION LEVEL SNAPSHOT; BEGIN TRAN\n"+query+"\nCOMMIT")
	}
}

func TestALoginMayReadOnlySomeColumns(t *testing.T) {
	server, _ := startOnQuirks(t, servertest.Quirks{Denied: "zspec"})
	conn := server.As("guest", "secret").Conn(t)
	agrees(t, conn, "SELECT id, $z(g) AS zspec FROM galaxy g WHERE $z(g) > 0.35")
	agrees(t, conn, "SET ROWCOUNT 2; SELECT id, ml FROM galaxy g WHERE $z(g) > 0.35 ORDER BY id")
	agrees(t, conn, "SET XACT_ABORT ON; BEGIN TRAN; SELECT id FROM galaxy g WHERE $z(g) > 0.35; SELECT @@TRANCOUNT AS n")
	if a := ask(t.Context(), conn, expand("SELECT g.zspec FROM galaxy g WHERE $z(g) > 0.35", false), false); !strings.HasPrefix(a.output, "error 230") {
		t.Errorf("the denied column gave %s", a.output)
	}
}

func TestOurTextHasTheDatabasesCollation(t *testing.T) {
	_, conn := startOnQuirks(t, servertest.Quirks{OtherTempCollation: true})
	gives(t, conn, "SELECT COUNT(*) FROM bin b JOIN PhotoZSQL.Util.ListFilters() f ON f.Name = CONCAT('toy/901', b.id)", "4")
	gives(t, conn, "DECLARE @f varbinary(max) = $filters; DECLARE @t TABLE (name varchar(10)); INSERT @t VALUES ('far');"+
		"SELECT b.id FROM bin b JOIN @t t ON t.name = b.name", "3")
}

func TestStagingKeepsWithinWhatATableCanBe(t *testing.T) {
	_, conn := startOnQuirks(t, servertest.Quirks{})
	mustAsk(t, conn, "SELECT *, CAST(id AS binary(8)) AS version1, CAST(-id AS binary(8)) AS version2, 'a  ' AS label,"+
		"CAST(id AS varbinary(max)) AS shape INTO versioned FROM galaxy")
	agrees(t, conn, "SELECT CAST(version1 AS int) AS a, CAST(version2 AS int) AS b FROM versioned g WHERE $z(g) > 0.35")
	agrees(t, conn, "SELECT CAST(shape AS int) AS a FROM versioned g WHERE $z(g) > 0.35")
	agrees(t, conn, "SET ANSI_PADDING OFF; SELECT label + '.' AS a FROM versioned g WHERE $z(g) > 0.35; SET ANSI_PADDING ON")

	var columns []string
	for i := range 520 {
		columns = append(columns, fmt.Sprint("c", i, " int"))
	}
	mustAsk(t, conn, "CREATE TABLE wide ("+strings.Join(columns, ", ")+")")
	a := ask(t.Context(), conn, expand("SELECT a.*, b.* FROM wide a, wide b, galaxy g WHERE $z(g) > 0", false), false)
	if !strings.HasPrefix(a.output, "error 50001") || !strings.Contains(a.output, "Select fewer columns") {
		t.Errorf("over 1,024 columns gave %.300s", a.output)
	}
}
