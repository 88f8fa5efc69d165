package bridge_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func eachWithViews(t *testing.T, test func(*testing.T, *servertest.Server)) {
	functions := bridge.FunctionOptions{Administrators: []string{"ops"}, DatabaseNames: []string{"Photo-z", "Old"}}
	t.Setenv("PHOTOZSQL_TEST_SQLSERVER", "") // which would have no such login
	servertest.Each(t, servertest.Options{Functions: functions}, test)
}

const listViews = "SELECT Name, Kind FROM PhotoZSQL.Util.ListViews()"

func TestViewsAreCreatedAlteredAndDropped(t *testing.T) {
	eachWithViews(t, func(t *testing.T, s *servertest.Server) {
		ops := s.As("ops", "secret").Conn(t)
		user := s.Conn(t)
		servertest.Text(t, ops, "CREATE VIEW PhotoZSQL.dbo.V AS SELECT "+same("1")+" AS n;")
		servertest.Text(t, ops, "create function [Photo-z].dbo.[it's]]](@s varchar(9) = 'a''b') returns table as return select @s + '\\\\\n\n' AS s")
		wantText(t, servertest.Text(t, user, "SELECT * FROM photozsql..v; SELECT * FROM Old.dbo.[it's]]](DEFAULT);"+listViews), "1\na'b\\\n\nit's]|function\nV|view")
		wantText(t, servertest.Text(t, user, "IF EXISTS (SELECT * FROM PhotoZSQL.dbo.V WHERE n = @p1) SELECT 'yes'", 1), "yes")

		servertest.Text(t, ops, "ALTER VIEW PhotoZSQL.dbo.V AS SELECT 2 AS n")
		for _, batch := range []string{"SET NOEXEC ON", "DROP VIEW PhotoZSQL.dbo.V", "SET NOEXEC OFF"} {
			servertest.Text(t, ops, batch)
		}
		wantText(t, servertest.Text(t, user, "SELECT n INTO #t FROM PhotoZSQL.dbo.V; SELECT * FROM #t"), "2")

		const all = "SELECT * FROM PhotoZSQL.Util.ListViews(); SELECT * FROM PhotoZSQL.dbo.[it's]]]('c')"
		before := servertest.Text(t, user, all)
		script := servertest.Text(t, user, "SELECT PhotoZSQL.Admin.ConfigScript()")
		servertest.Text(t, ops, "DROP VIEW IF EXISTS PhotoZSQL.dbo.V, PhotoZSQL.dbo.Never; DROP FUNCTION PhotoZSQL.dbo.[it's]]]")
		wantText(t, servertest.Text(t, user, listViews), "")
		if err := s.Init(t.Context(), script); err != nil {
			t.Fatal(err)
		}
		wantText(t, servertest.Text(t, user, all), before)
	})
}

func TestViewRefusals(t *testing.T) {
	eachWithViews(t, func(t *testing.T, s *servertest.Server) {
		ops := s.As("ops", "secret").Conn(t)
		servertest.Text(t, ops, "SELECT 1 AS n INTO t")
		servertest.Text(t, ops, "CREATE VIEW PhotoZSQL.dbo.V AS SELECT "+same("n")+" AS n FROM t")
		servertest.Text(t, ops, "CREATE FUNCTION PhotoZSQL.dbo.F(@n int) RETURNS TABLE AS RETURN SELECT @n AS n")
		for _, batch := range []string{"CREATE VIEW PhotoZSQL.dbo.W AS SELECT 1 AS n", "ALTER VIEW Old.dbo.V AS SELECT 2 AS n", "DROP FUNCTION PhotoZSQL.dbo.F"} {
			_, err := servertest.Rows(t.Context(), s.Conn(t), batch)
			wantNumber(t, batch, err, sqltype.NumberDatabasePermissionDenied)
		}
		for batch, number := range map[string]int32{
			"CREATE VIEW $V AS SELECT 1 AS n":                              sqltype.NumberObjectExists,
			"ALTER VIEW $W AS SELECT 1 AS n":                               sqltype.NumberInvalidObject,
			"ALTER VIEW $V AS SELECT * FROM $V":                            sqltype.NumberNestingLevelExceeded,
			"ALTER VIEW $V AS SELECT a.n FROM $V AS a, $V AS b, $V AS c":   sqltype.NumberStatementTooComplex,
			"ALTER VIEW $V AS SELECT @x AS n":                              sqltype.NumberUndeclaredVariable,
			"ALTER VIEW $V AS SELECT 1":                                    sqltype.NumberUnnamedColumn,
			"ALTER VIEW $V AS SELECT n FROM t ORDER BY n":                  sqltype.NumberOrderByInSubquery,
			"ALTER VIEW $V AS SELECT 1 AS n DROP TABLE t":                  sqltype.NumberUnsupported,
			"ALTER VIEW $V AS WITH c AS (SELECT 1 AS n) SELECT * FROM c":   sqltype.NumberUnsupported,
			"ALTER VIEW $V AS SELECT PhotoZSQL.[Compute].Fit(1) AS n":      sqltype.NumberUnknownFunction,
			"ALTER VIEW $V AS SELECT * FROM [Compute].PhotoZSummary_ID(1)": sqltype.NumberTooFewArguments,
			"CREATE FUNCTION $G() RETURNS int AS BEGIN RETURN 1 END":       sqltype.NumberIncorrectSyntax,
			"DROP VIEW $V, $W":                                             sqltype.NumberCannotDrop,
			"DROP VIEW $F":                                                 sqltype.NumberWrongDropKind,
			"DROP VIEW $V, other":                                          sqltype.NumberUnsupported,
			"SELECT * FROM $F":                                             sqltype.NumberTooFewArguments,
			"SELECT * FROM $F(1, 2)":                                       sqltype.NumberTooManyArguments,
			"SELECT * FROM $V WITH (UPDLOCK)":                              sqltype.NumberUnsupported,
			"WITH t AS (SELECT 5 AS n) SELECT * FROM $V":                   sqltype.NumberUnsupported,
			"INSERT $V VALUES (1)":                                         sqltype.NumberUnsupported,
			"DELETE v FROM $V AS v":                                        sqltype.NumberUnsupported,
			"CREATE VIEW dbo.W AS SELECT * FROM $V":                        sqltype.NumberUnsupported,
		} {
			_, err := servertest.Rows(t.Context(), ops, strings.ReplaceAll(batch, "$", "PhotoZSQL.dbo."))
			wantNumber(t, batch, err, number)
		}
		wantText(t, servertest.Text(t, ops, listViews+"; SELECT * FROM PhotoZSQL.dbo.V"), "F|function\nV|view\n1")
		_, err := servertest.Rows(t.Context(), ops, "CREATE VIEW dbo.W AS SELECT "+same("1")+" AS n")
		wantError(t, err, "naming it PhotoZSQL.dbo.Name")
	})
}

func TestDatabaseNames(t *testing.T) {
	eachWithViews(t, func(t *testing.T, s *servertest.Server) {
		conn := s.Conn(t)
		wantText(t, servertest.Text(t, conn, strings.Replace(configure("0.01"), "PhotoZSQL", "[photo-Z]", 1)), "3")
		wantText(t, servertest.Text(t, conn, "SELECT "+strings.Replace(fit("1"), "PhotoZSQL", "Old", 1)), servertest.Text(t, conn, "SELECT "+fit("1")))
		_, err := servertest.Rows(t.Context(), conn, "SELECT Old.Config.SetupFlatPrio()")
		wantError(t, err, "Did you mean")
		if _, err := servertest.Rows(t.Context(), conn, "SELECT Other.Config.SetupFlatPrior()"); err == nil {
			t.Error("any database name is taken for ours")
		}
	})
}

func TestBadFunctionOptions(t *testing.T) {
	for _, options := range []bridge.FunctionOptions{
		{DatabaseNames: []string{""}}, {DatabaseNames: []string{"sqlarray"}}, {DatabaseNames: []string{"[a]"}},
		{Wrappers: []string{""}}, {Wrappers: []string{"p:"}}, {Wrappers: []string{"p:0"}}, {Wrappers: []string{"p:1:2:3"}},
		{Wrappers: []string{"p q"}}, {Wrappers: []string{"p", "dbo.P"}},
	} {
		options.Library.Dir = "builtin"
		if _, err := bridge.NewFunctions(t.Context(), options); err == nil {
			t.Error("accepted:", fmt.Sprint(options.DatabaseNames, options.Wrappers))
		}
	}
}
