package bridge_test

import (
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	mssql "github.com/microsoft/go-mssqldb"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var (
	call, text, number = tdstest.Call, tdstest.Text, tdstest.Int
	outputPattern      = regexp.MustCompile(`output =(\d+)`)
)

func handleIn(t *testing.T, response string) []byte {
	t.Helper()
	match := outputPattern.FindStringSubmatch(response)
	if match == nil {
		t.Fatalf("no handle in: %s", response)
	}
	handle, _ := strconv.Atoi(match[1])
	return number(int32(handle))
}

func TestPreparedStatements(t *testing.T) {
	eachMode(t, bridge.Options{}, func(t *testing.T, s *servertest.Server) {
		client := tdstest.LogIn(t, s.Addr)
		prepared := client.RPC(call("sp_prepare", tdstest.Output(), text("@a int"), text("SELECT "+same("@a")+" AS n"), number(1)))
		wantPart(t, prepared, "columns n int; doneinproc 0x1 0; status 0")
		ours := handleIn(t, prepared)
		theirs := handleIn(t, client.RPC(call("sp_prepexec", tdstest.Output(), text("@a int"), text("SELECT -@a AS m"), number(1))))

		result := func(column string, value int, more int) string {
			return fmt.Sprintf("columns %s int; row %d; doneinproc 0x11 1; status 0; doneproc %#x 0", column, value, more)
		}
		wantText(t, client.RPC(call("sp_execute", theirs, number(2)), call("sp_execute", ours, number(3)), call("sys.sp_execute", theirs, number(4))),
			result("m", -2, 1)+"; "+result("n", 3, 1)+"; "+result("m", -4, 0))
		wantPart(t, client.RPC(call("sp_execute", ours), call("sp_execute", ours, number(5))), "message 8178", "doneproc 0x3 0; "+result("n", 5, 0))
		wantText(t, client.RPC(call("sp_unprepare", ours)), "status 0; doneproc 0x0 0")
		wantPart(t, client.RPC(call("sp_execute", ours, number(3))), "message 8179")
		wantPart(t, client.RPC(call("sp_execute", theirs, number(6))), "row -6")

		wantPart(t, client.RPC(call("sp_prepexec", tdstest.Output(), text("@a int, @b int OUTPUT"), text("SET @b = 1 + "+same("@a")), number(8), tdstest.Output())), "output =9")
		wantPart(t, client.RPC(call("sp_prepare", tdstest.Output(), text(""), text("SELECT "+same("1")+" FROM"))), "message 102")
		wantPart(t, client.RPC(call("sp_cursoropen", tdstest.Output(), text("SELECT "+same("1")))), "server cursor")
		wantPart(t, client.RPC(call("no_such_procedure", number(1))), "message 2812")
	})
}

func TestPreparedStatementsInBatches(t *testing.T) {
	eachMode(t, bridge.Options{}, func(t *testing.T, s *servertest.Server) {
		conn := s.Conn(t)
		handle := servertest.Text(t, conn, "DECLARE @h int; EXEC sp_prepare @h OUTPUT, N'@a int', "+tsql.QuoteString("SELECT "+same("@a"))+"; SELECT @h")
		wantText(t, servertest.Text(t, conn, "EXEC sp_execute "+handle+", 4; EXEC sp_execute "+handle+", 5; EXEC sp_unprepare "+handle), "4\n5")
		wantText(t, servertest.Text(t, conn, "EXEC (@p1)", "SELECT "+same("6")), "6")
	})
}

func TestBoundAndOutputParameters(t *testing.T) {
	servertest.Each(t, servertest.Options{}, func(t *testing.T, s *servertest.Server) {
		var n int64
		word, long, when := "in", strings.Repeat("é'\n", 5000), time.Date(2017, 1, 31, 12, 0, 0, 0, time.UTC)
		got := servertest.Text(t, s.Conn(t),
			"SELECT @n = "+same("value")+", @word = @word + N'★' FROM (VALUES (@first)) AS v(value); SELECT @long, @null, @flag, @ratio, YEAR(@when), DATALENGTH(@blob)",
			sql.Named("first", 7), sql.Named("n", sql.Out{Dest: &n}), sql.Named("word", sql.Out{Dest: (*mssql.NVarCharMax)(&word)}), sql.Named("long", long),
			sql.Named("null", nil), sql.Named("flag", true), sql.Named("ratio", -0.1), sql.Named("when", when), sql.Named("blob", make([]byte, 20000)))
		wantText(t, fmt.Sprint(n, " ", word, " ", got), "7 in★ "+long+"|NULL|true|-0.1|2017|20000")
	})
}

func TestColumnsSurviveNextToACall(t *testing.T) {
	values := [][2]string{
		{"bit", "1"}, {"tinyint", "255"}, {"smallint", "-32768"}, {"bigint", "1237645879551066262"}, {"real", "0.1"}, {"float", "1e-300"},
		{"numeric(38,10)", "-1234567890123456789012345678.0123456789"}, {"money", "-12.3456"}, {"char(4)", "'é'"}, {"varchar(8)", "''"},
		{"nvarchar(8)", "N'★😀'"}, {"varbinary(4)", "0x00FF"}, {"uniqueidentifier", "'00112233-4455-6677-8899-AABBCCDDEEFF'"},
		{"date", "'0001-01-01'"}, {"time(3)", "'23:59:59.999'"}, {"datetime", "'1753-01-01T00:00:00.003'"}, {"datetime2(6)", "'2017-01-31T12:00:00.123456'"},
		{"nvarchar(max)", "REPLICATE(CAST(N'★' AS nvarchar(max)), 300000)"}, {"varbinary(max)", "0x" + strings.Repeat("AB", 20000)},
	}
	var definitions, literals []string
	for i, v := range values {
		definitions, literals = append(definitions, fmt.Sprintf("c%d %s NULL", i, v[0])), append(literals, v[1])
	}
	servertest.Each(t, servertest.Options{}, func(t *testing.T, s *servertest.Server) {
		conn := s.Conn(t)
		servertest.Text(t, conn, "CREATE TABLE t (id int NOT NULL, "+strings.Join(definitions, ", ")+"); INSERT t VALUES (1, "+strings.Join(literals, ", ")+"); INSERT t (id) VALUES (2)")
		want := servertest.Text(t, conn, "SELECT t.*, id FROM t ORDER BY t.id")
		wantPart(t, want, "|1237645879551066262|", "|★😀|", "\n2|NULL|")
		wantText(t, servertest.Text(t, conn, "SELECT t.*, "+same("id")+" FROM t ORDER BY t.id"), want)
		wantText(t, servertest.Text(t, conn, "SELECT t.*, id FROM t WHERE "+same("id")+" > 0 ORDER BY t.id"), want)
	})
}

func TestDescribingAndDryRunsChangeNothing(t *testing.T) {
	eachMode(t, bridge.Options{}, func(t *testing.T, s *servertest.Server) {
		client := tdstest.LogIn(t, s.Addr)
		client.Batch("CREATE TABLE t (id int, z float); INSERT t VALUES (1, NULL)")
		batch := "SELECT id, " + fit("id") + " AS z FROM t; " + configure("0.05") + "; INSERT t SELECT id, " + fit("id") + " FROM t"
		described := []string{"row 0|1|id|1|56|int|4|10|0|", "row 0|2|z|1|62|float|8|53|0|"}
		wantPart(t, client.RPC(call("sp_describe_first_result_set", text(batch))), described...)
		wantPart(t, client.Batch("EXEC sys.sp_describe_first_result_set @params = NULL, @tsql = "+tsql.QuoteString(batch)), described...)
		wantPart(t, client.RPC(call("sp_describe_first_result_set", text("SELECT "+same("a")+" FROM missing"))), "message 208")
		wantPart(t, client.RPC(call("sp_describe_undeclared_parameters", text("SELECT PhotoZSQL.Config.AddMissingValueSpecifier(@v), @w, @x"), text("@w int"))),
			"row 1|@v|62|float|", "row 2|@x|231|nvarchar(4000)|")
		for _, option := range []string{"PARSEONLY", "FMTONLY", "NOEXEC", "SHOWPLAN_ALL"} {
			client.Batch("SET " + option + " ON")
			for _, response := range []string{client.Batch(batch), client.RPC(call("sp_executesql", text(batch)))} {
				if strings.Contains(response, "message") || strings.Contains(response, "columns id int, z float") != (option == "FMTONLY") {
					t.Errorf("under %s: %.500s", option, response)
				}
			}
			client.Batch("SET " + option + " OFF")
		}
		if fitted := s.Functions.Stats().Galaxies; fitted != 0 {
			t.Errorf("%d galaxies were fitted", fitted)
		}
		wantPart(t, client.Batch("SELECT COUNT(*), "+fit("1")+" FROM t"), "row 1|-9997")
	})
}

func TestErrorsKeepTheirLines(t *testing.T) {
	servertest.Each(t, servertest.Options{}, func(t *testing.T, s *servertest.Server) {
		_, err := s.Conn(t).ExecContext(t.Context(), "DECLARE @a varchar(9) = 'x\ny'\nDECLARE @b int = "+same("1")+"\n\nSELECT @a FROM missing")
		if failure, ok := errors.AsType[mssql.Error](err); !ok || failure.LineNo != 5 {
			t.Errorf("got %#v, want an error on line 5", err)
		}
	})
}

func TestBulkLoad(t *testing.T) {
	servertest.Each(t, servertest.Options{}, func(t *testing.T, s *servertest.Server) {
		conn := s.Conn(t)
		servertest.Text(t, conn, "CREATE TABLE t (id bigint PRIMARY KEY, skipped int, name nvarchar(max), z float)")
		load := func(first, last int) error {
			statement, err := conn.PrepareContext(t.Context(), mssql.CopyIn("t", mssql.BulkOptions{}, "z", "id", "name"))
			if err != nil {
				return err
			}
			defer statement.Close()
			for id := first; id >= last && err == nil; id-- {
				_, err = statement.Exec(0.5, id, sql.NullString{String: "★", Valid: id%2 == 0})
			}
			if err == nil {
				_, err = statement.Exec()
			}
			return err
		}
		if err := load(5000, 1); err != nil {
			t.Fatal(err)
		}
		if load(9000, 5000) == nil {
			t.Error("a repeated key was loaded")
		}
		wantText(t, servertest.Text(t, conn, "SELECT COUNT(*), SUM(id), COUNT(skipped), COUNT(name), MAX(name), SUM(z) FROM t"), "5000|12502500|0|2500|★|2500")
	})
}

func TestWhatSqlBulkCopyAsks(t *testing.T) {
	client := tdstest.LogIn(t, plainServer(t, bridge.Options{}).Addr)
	client.Batch("CREATE TABLE t (a int, b varchar(5))")
	wantPart(t, client.Batch("select @@trancount; SET FMTONLY ON select * from t SET FMTONLY OFF exec ..sp_tablecollations_100 N'.[t]'"),
		"row 1|a|NULL|NULL; row 2|b|0x0904D00034|SQL_Latin1_General_CP1_CI_AS;")
	wantText(t, client.Batch("insert bulk t ([a] Int, [b] VarChar(5) COLLATE SQL_Latin1_General_CP1_CI_AS) with (TABLOCK)"), "done 0x0 0")
}

func TestWithdrawnRequestsDoNothing(t *testing.T) {
	eachMode(t, bridge.Options{}, func(t *testing.T, s *servertest.Server) {
		client := tdstest.LogIn(t, s.Addr)
		client.Batch("CREATE TABLE t (a int)")
		w := tds.NewWriter(client.Conn, tds.Version74)
		w.BeginRequest(tds.PacketBatch, 0, 0)
		_, _ = w.Text("INSERT t VALUES (1)"), w.Withdraw()
		wantText(t, client.Read(), "done 0x2 0")

		client.Batch("INSERT BULK t (a int)")
		w.Begin(tds.PacketBulkLoad, 0)
		_ = w.Columns([]tds.Column{tds.NewColumn("a", sqltype.Type{Kind: sqltype.Int})})
		for range 5000 {
			_ = w.Row(tds.Row{{1, 0, 0, 0}})
		}
		_, _ = w.Done(tds.Done{Token: tds.TokenDone}), w.Withdraw()
		wantText(t, client.Read(), "done 0x2 0")
		wantPart(t, client.Batch("SELECT COUNT(*) FROM t"), "row 0;")
	})
}
