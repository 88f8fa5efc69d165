package bridge_test

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	mssql "github.com/microsoft/go-mssqldb"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/golden"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// archive is a proxy in front of a database that has guarding procedures.
type archive struct {
	*servertest.Server
	database *servertest.Guarded
	conn     *sql.Conn
}

func startArchive(t *testing.T, options bridge.FunctionOptions, script string) *archive {
	database := &servertest.Guarded{Backend: servertest.Database(t, map[string]string{"DR12.Galaxy": golden.Galaxies(t)})}
	upstream := servertest.Serve(t, bridge.Options{Backend: database})
	options.Administrators = []string{upstream.User} // the site's login may be one; its users are not
	proxy := servertest.Proxy(t, tdstest.PlainURL(upstream.Addr), bridge.Options{Functions: servertest.Functions(t, options)})
	if err := proxy.Init(t.Context(), script); err != nil {
		t.Fatal(err)
	}
	a := &archive{proxy, database, proxy.Conn(t)}
	servertest.Text(t, a.conn, "SELECT * INTO dbo.Galaxy FROM DR12.Galaxy; SELECT value AS n INTO dbo.Numbers FROM GENERATE_SERIES(1, 30)")
	database.Take()
	return a
}

// A siteCall is one way in which a web site hands a query to the procedure.
type siteCall func(query string, limit int) (batch string, arguments []any)

var siteCalls = map[string]siteCall{
	"batch": func(query string, limit int) (string, []any) {
		return fmt.Sprintf("EXEC spExecuteSQL %s,'%d','web','host','::1','tool',@filter=1,@log=1", sqltype.Quote(query), limit), nil
	},
	"batch with names": func(query string, limit int) (string, []any) {
		return fmt.Sprintf("execute [dbo].[SPEXECUTESQL] @limit = %d, @CMD = N%s", limit, sqltype.Quote(query)), nil
	},
	"batch with no EXEC": func(query string, limit int) (string, []any) {
		return fmt.Sprintf("dbo.spExecuteSQL %s, %d", sqltype.Quote(query), limit), nil
	},
	"parameters": func(query string, limit int) (string, []any) {
		return "EXEC spExecuteSQL @p1, @p2, 'web'", []any{query, limit}
	},
	"RPC": func(query string, limit int) (string, []any) {
		return "spExecuteSQL", []any{query, limit}
	},
	"RPC with names": func(query string, limit int) (string, []any) {
		return "dbo.spExecuteSQL", []any{sql.Named("limit", limit), sql.Named("cmd", mssql.VarCharMax(query))}
	},
}

func (a *archive) ask(t *testing.T, call siteCall, query string, limit int) ([]string, error) {
	batch, arguments := call(query, limit)
	return servertest.Rows(t.Context(), a.conn, batch, arguments...)
}

// rows is ask for a query that must succeed, and read nothing outside the procedure.
func (a *archive) rows(t *testing.T, call siteCall, query string, limit int) []string {
	t.Helper()
	a.database.Take()
	rows, err := a.ask(t, call, query, limit)
	if err != nil {
		t.Fatalf("%.200s: %v", query, err)
	}
	if logged, outside := a.database.Take(); len(logged) == 0 || len(outside) > 0 {
		t.Errorf("%s: the procedure logged %q, and outside it ran %q", query, logged, outside)
	}
	return rows
}

func (a *archive) wantSameAsDirect(t *testing.T, query string) {
	t.Helper()
	wantText(t, strings.Join(a.rows(t, siteCalls["batch"], query, 1000), "\n"), servertest.Text(t, a.conn, query))
}

func wantNumber(t *testing.T, what string, err error, number int32) {
	t.Helper()
	if failure, ok := errors.AsType[mssql.Error](err); !ok || failure.Number != number {
		t.Errorf("%.200s: got %v, want error %d", what, err, number)
	}
}

var posteriors = strings.Replace(appendix.Bayesian, "TOP 100 ", "", 1)

func TestWrappedPaperBatches(t *testing.T) {
	a := startArchive(t, bridge.FunctionOptions{}, appendix.Configure)
	for name, call := range siteCalls {
		t.Run(name, func(t *testing.T) {
			golden.CheckRows(t, "2-maximum-likelihood.csv", a.rows(t, call, appendix.MaximumLikelihood, 500000))
			golden.CheckRows(t, "3-bayesian.csv", a.rows(t, call, appendix.Bayesian, 500000))
			golden.CheckRows(t, "3-bayesian.csv", a.rows(t, call, posteriors, 100))

			fitted := a.Functions.Stats().Galaxies
			for _, query := range []string{appendix.MaximumLikelihood, appendix.Bayesian} {
				wantText(t, fmt.Sprint(a.rows(t, call, "set parseonly on "+query, 10)), "[Syntax is OK]")
				wantText(t, fmt.Sprint(a.rows(t, call, query, 99)), "[error: at most 99 rows]")
			}
			wantText(t, fmt.Sprint(a.rows(t, call, "set parseonly on DECLARE @z float = "+fit("1")+" SELECT @z", 10)), "[Syntax is OK]")
			wantText(t, fmt.Sprint(a.Functions.Stats().Galaxies), fmt.Sprint(fitted))
			_, err := a.ask(t, call, "set parseonly on SELECT "+fit("n")+" FROM WHERE", 10)
			wantNumber(t, "a syntax check", err, sqltype.NumberSyntaxNearKeyword)
		})
	}
}

func TestWrappedRowLimit(t *testing.T) {
	a := startArchive(t, bridge.FunctionOptions{Wrappers: []string{"spRun:@sql=2:@rows=3"}}, appendix.Configure)
	twelve := sqltype.Quote(strings.Replace(posteriors, "DR12.Galaxy", "(SELECT TOP 12 * FROM DR12.Galaxy)", 1))
	const all = 12 * 101
	for arguments, want := range map[string]int{
		"":                            1000,
		", 5":                         5,
		", '102'":                     102,
		", @limit = 5000":             all,
		", 0":                         all,
		", 5, @filter = 0":            all,
		", 5, 1, 1, 1, 1, 1, 1, 1, 0": all,
	} {
		rows := strings.Split(servertest.Text(t, a.conn, "EXEC spExecuteSQL "+twelve+arguments), "\n")
		if len(rows) != want {
			t.Errorf("with the arguments %q: %d rows, want %d", arguments, len(rows), want)
		}
	}
	wantText(t, fmt.Sprint(len(a.rows(t, siteCalls["RPC"], "SELECT "+fit("n")+" FROM Numbers", 7))), "7")

	want := "before\n" + servertest.Text(t, a.conn, strings.Replace(appendix.Bayesian, "TOP 100", "TOP 3", 1)) + "\nafter"
	wantText(t, servertest.Text(t, a.conn, "EXEC spRun 'me', "+twelve+", 3"), want)
	wantText(t, servertest.Text(t, a.conn, "spRun", sql.Named("rows", 3), sql.Named("sql", posteriors)), want)
	_, err := servertest.Rows(t.Context(), a.conn, "EXEC spRun 'me', "+twelve)
	wantError(t, err, "does not know the row limit of spRun")
}

func TestWrappedQueriesGiveTheDirectAnswer(t *testing.T) {
	a := startArchive(t, bridge.FunctionOptions{}, configure("0.01"))
	for _, query := range []string{
		"SELECT " + fit("3"),
		"SELECT " + fit("(SELECT MAX(n) FROM Numbers)") + " AS z;",
		"SELECT n, 'it''s', N'--', " + fit("n") + " -- the fit\nFROM Numbers /* all */ ORDER BY n DESC",
		"SELECT n FROM Numbers WHERE n < " + same("4") + " ORDER BY n",
		"SELECT * FROM (SELECT *, " + fit("n") + " AS z FROM Numbers) AS t WHERE n > 20 ORDER BY n",
		`DECLARE @s varchar(40) = 'x'' FROM Numbers --', @n int = 2, @f real = -0.1, @none date SET @n *= 1 + 1
			SELECT TOP (@n) @s, 1-@f, @none, ` + fit("n + @n") + " FROM Numbers ORDER BY n",
		strings.Replace(appendix.Bayesian, "gal.objID,pz.*", "objID, Redshift, Probability", 1),
		"DECLARE @s nvarchar(40) = N'a;  b sp_c''\u02BC\n' SELECT @s, " + same("1"),
		"SELECT n /* within 1\u00B0 */, " + same("n") + " FROM Numbers ORDER BY n",
		"SELECT TOP 3 ID FROM PhotoZSQL.Util.ListFilters()",
	} {
		a.wantSameAsDirect(t, query)
	}
}

func TestWrappedRefusalsAreTheProcedures(t *testing.T) {
	a := startArchive(t, bridge.FunctionOptions{WrapperStaging: true}, configure("0.01"))
	for _, query := range []string{
		"DELETE Numbers WHERE " + fit("n") + " > 0",
		"DROP TABLE Numbers SELECT " + fit("1"),
		"WITH c AS (SELECT n FROM Numbers) SELECT " + fit("n") + " FROM c",
		"WITH c AS (SELECT n FROM Numbers) SELECT n FROM c WHERE " + fit("n") + " > 0",
		"CREATE VIEW PhotoZSQL.dbo.Mine AS SELECT " + fit("1") + " AS z",
		"WHILE 1 = 1 SELECT " + fit("1"),
	} {
		wantText(t, fmt.Sprint(a.rows(t, siteCalls["batch"], query, 10)), "[error: not a select]")
	}
	sorted := " n FROM Numbers ORDER BY " + fit("n")
	wantText(t, fmt.Sprint(a.rows(t, siteCalls["batch"], "SELECT TOP 11"+sorted, 10)), "[error: at most 10 rows]")
	throttled := func(query string, _ int) (string, []any) {
		return "spExecuteSQL", []any{query, sql.Named("access", "crawler")}
	}
	for _, query := range []string{appendix.Bayesian, "SELECT" + sorted, "SELECT * FROM (SELECT *, " + fit("n") + " AS z FROM Numbers) AS t"} {
		wantText(t, fmt.Sprint(a.rows(t, throttled, query, 0)), "[error: too many queries]")
	}
	for _, query := range []string{"SELECT " + fit("n") + " FROM Numbers; DROP TABLE Numbers", "SELECT n FROM Numbers WHERE n > 0 ORDER BY " + fit("(SELECT xp_a.n FROM (SELECT 1 AS n) AS [xp_a])")} {
		_, err := a.ask(t, siteCalls["RPC"], query, 10)
		if _, outside := a.database.Take(); err == nil || len(outside) > 0 {
			t.Errorf("%s passed the filter: %v, %q", query, err, outside)
		}
	}
	wantText(t, servertest.Text(t, a.conn, "SELECT COUNT(*) FROM Numbers; SELECT Name FROM PhotoZSQL.Util.ListViews()"), "30")
}

func TestWrappedTextIsAnonymous(t *testing.T) {
	a := startArchive(t, bridge.FunctionOptions{DatabaseNames: []string{"Photoz"}},
		configure("0.01")+"\nGO\nCREATE VIEW PhotoZSQL.dbo.Running AS SELECT * FROM PhotoZSQL.Admin.Statements()")
	const script = "SELECT PhotoZSQL.Admin.ConfigScript()"
	before := servertest.Text(t, a.conn, script)
	for query, number := range map[string]int32{
		appendix.Configure:                             sqltype.NumberPermissionDenied,
		script:                                         sqltype.NumberPermissionDenied,
		"SELECT Config.RemoveInitialization()":         sqltype.NumberPermissionDenied,
		"SELECT [photoz].Admin.CacheClear()":           sqltype.NumberPermissionDenied,
		"SELECT * FROM Config.ListSavedCalibrations()": sqltype.NumberPermissionDenied,
		"SELECT PhotoZSQL.Util.ShowPlan(1)":            sqltype.NumberPermissionDenied,
		"SELECT * FROM PhotoZSQL.dbo.Running":          sqltype.NumberPermissionDenied,
		"SELECT " + same("Config.SetupIGM('x')"):       sqltype.NumberPermissionDenied,

		"DECLARE @r int = PhotoZSQL.Config.RemoveInitialization() SELECT @r":                               sqltype.NumberPermissionDenied,
		"DECLARE @n int = (SELECT MAX(n) FROM Numbers) SELECT " + fit("@n"):                                sqltype.NumberUnsupported,
		"DECLARE @z float = " + fit("(SELECT MAX(n) FROM Numbers)") + " SELECT @z":                         sqltype.NumberUnsupported,
		"SELECT n FROM Numbers WHERE " + fit("n") + " > 0.1":                                               sqltype.NumberUnsupported,
		"SELECT n FROM Numbers WHERE n = " + same("(SELECT MAX(n) FROM Numbers)"):                          sqltype.NumberUnsupported,
		"DECLARE @n int " + strings.Repeat("SET @n = 1 ", 256) + "SELECT " + same("@n"):                    sqltype.NumberUnsupported,
		"SELECT " + fit("n") + " AS z INTO Copy FROM Numbers":                                              sqltype.NumberUnsupported,
		"DECLARE @s varchar(max) = REPLICATE('x', 8000) SELECT " + strings.Repeat("@s, ", 600) + same("1"): sqltype.NumberUnsupported,
	} {
		a.database.Take()
		_, err := a.ask(t, siteCalls["batch"], query, 10)
		wantNumber(t, query, err, number)
		if logged, outside := a.database.Take(); len(logged)+len(outside) > 0 {
			t.Errorf("%.200s reached the database: %.200q, %.200q", query, logged, outside)
		}
	}
	wantText(t, servertest.Text(t, a.conn, script), before)

	_, err := servertest.Rows(t.Context(), a.conn, "EXEC spExecuteSQL @p1", "SELECT @p1, "+same("1"))
	wantNumber(t, "a variable of the caller", err, sqltype.NumberUndeclaredVariable)
}

func TestWrapperStaging(t *testing.T) {
	a := startArchive(t, bridge.FunctionOptions{WrapperStaging: true}, configure("0.01"))
	for _, query := range []string{
		"SELECT %s n, " + fit("n") + " AS z FROM Numbers ORDER BY z DESC, n DESC",
		"DECLARE @low int = 3 SELECT %s COUNT(*) FROM Numbers WHERE n > @low AND " + fit("n") + " >= 0",
	} {
		want := servertest.Text(t, a.conn, strings.Replace(query, "%s", "TOP 4", 1))
		a.database.Take()
		got, err := a.ask(t, siteCalls["RPC"], strings.Replace(query, "%s", "", 1), 4)
		if err != nil {
			t.Fatal(err)
		}
		wantText(t, strings.Join(got, "\n"), want)
		logged, _ := a.database.Take()
		wantPart(t, logged[len(logged)-1], "#_pz_")
	}
	fitted := a.Functions.Stats().Galaxies
	if _, err := a.ask(t, siteCalls["RPC"], "SELECT 1 + "+fit("n")+" FROM Numbers", 4); err != nil {
		t.Fatal(err)
	}
	wantText(t, fmt.Sprint(a.Functions.Stats().Galaxies-fitted), "4")
}

func TestWrapperInABatchAndPrepared(t *testing.T) {
	a := startArchive(t, bridge.FunctionOptions{}, "")
	query := "SELECT " + same("n") + " FROM Numbers WHERE n = 5"
	wantText(t, servertest.Text(t, a.conn, "DECLARE @r int, @q varchar(max) = "+sqltype.Quote(query)+
		" BEGIN TRY EXEC @r = spExecuteSQL @q END TRY BEGIN CATCH END CATCH SELECT @r"), "5\n7")
	var status mssql.ReturnStatus
	wantText(t, servertest.Text(t, a.conn, "spExecuteSQL", query, &status), "5")
	wantText(t, fmt.Sprint(status), fmt.Sprint(servertest.GuardStatus))
	_, err := servertest.Rows(t.Context(), a.conn, "INSERT Numbers EXEC spExecuteSQL @p1", query)
	wantError(t, err, "INSERT ... EXEC cannot store")

	const firstProxyHandle = 0x70000000
	client := tdstest.LogIn(t, a.Addr)
	client.RPC(tdstest.Call("sp_prepare", tdstest.Output(), tdstest.Text("@q nvarchar(max)"), tdstest.Text("EXEC spExecuteSQL @q")))
	wantPart(t, client.RPC(tdstest.Call("sp_execute", tdstest.Int(firstProxyHandle), tdstest.Text(query))), "row 5")
	wantPart(t, client.RPC(tdstest.Call("sp_execute", tdstest.Int(firstProxyHandle), tdstest.Text("SELECT 6"))), "row 6")
}

func TestOtherProceduresDrawAHint(t *testing.T) {
	a := startArchive(t, bridge.FunctionOptions{Wrappers: []string{"none"}}, "")
	client := tdstest.LogIn(t, a.Addr)
	query := "SELECT " + same("1")
	for _, response := range []string{
		client.Batch("EXEC spExecuteSQL " + sqltype.Quote(query)),
		client.RPC(tdstest.Call("spExecuteSQL", tdstest.Text(query))),
	} {
		wantPart(t, response, "passed it on unchanged", "the list of wrappers (spExecuteSQL)")
	}
	logged, _ := a.database.Take()
	wantText(t, fmt.Sprint(logged), fmt.Sprint([]string{query, query}))
	if response := client.RPC(tdstest.Call("spExecuteSQL", tdstest.Text("SELECT 1"))); strings.Contains(response, "unchanged") {
		t.Error(response)
	}
}

func TestSkyServerScript(t *testing.T) {
	script, err := os.ReadFile("../packaging/skyserver.sql")
	if err != nil {
		t.Fatal(err)
	}
	a := startArchive(t, bridge.FunctionOptions{}, string(script))
	id := servertest.Text(t, a.conn, "SELECT MAX(objID) FROM Galaxy")
	const (
		magnitudes = "dered_u, dered_g, dered_r, dered_i, dered_z"
		errors     = "modelMagErr_u, modelMagErr_g, modelMagErr_r, modelMagErr_i, modelMagErr_z"
		results    = "Redshift, Low68, High68, Odds, Chi2, PoorFit, Status"
		arguments  = "(SqlArray.FloatArrayMax.Vector_5(" + magnitudes + "), SqlArray.FloatArrayMax.Vector_5(" + errors + "), 1, " +
			"'SDSS/u|SDSS/g|SDSS/r|SDSS/i|SDSS/z', 0, 0, 0.01) AS p"
		summary = " FROM Galaxy CROSS APPLY PhotoZSQL.[Compute].PhotoZSummary_URL" + arguments
	)
	for query, direct := range map[string]string{
		"SELECT * FROM PhotoZSQL.dbo.GalaxyPhotoz":    "SELECT objID, ra, dec, " + results + summary,
		"SELECT * FROM PhotoZSQL.dbo.GalaxyPosterior": "SELECT objID, p.* FROM Galaxy CROSS APPLY PhotoZSQL.[Compute].PhotoZBayesian_URL" + arguments,

		"SELECT p.* FROM Galaxy CROSS APPLY PhotoZSQL.dbo.fPhotoz(" + magnitudes + ", " + errors + ") AS p": "SELECT " + results + summary,
	} {
		where := " WHERE objID = " + id
		want := servertest.Text(t, a.conn, direct+where)
		fitted := a.Functions.Stats().Galaxies
		wantText(t, strings.Join(a.rows(t, siteCalls["batch"], query+where, 500000), "\n"), want)
		wantText(t, fmt.Sprint(a.Functions.Stats().Galaxies-fitted), "1")
	}
	wantText(t, fmt.Sprint(len(a.rows(t, siteCalls["RPC"], "SELECT * FROM PhotoZSQL.dbo.GalaxyPosterior", 9))), "9")
	wantText(t, servertest.Text(t, a.conn, `SELECT CASE WHEN AVG(ABS(p.Redshift - g.z_true)) < 0.1 THEN 'close' END
		FROM PhotoZSQL.dbo.GalaxyPhotoz AS p JOIN Galaxy AS g ON g.objID = p.objID`), "close")
}
