package bridge_test

import (
	"database/sql"
	"strings"
	"testing"

	mssql "github.com/microsoft/go-mssqldb"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
)

const script = "SELECT PhotoZSQL.Admin.ConfigScript()"

func TestFunctionsCanBeCalledAsProcedures(t *testing.T) {
	servertest.Each(t, servertest.Options{}, func(t *testing.T, server *servertest.Server) {
		conn := server.Conn(t)
		call := func(name string, args ...any) mssql.ReturnStatus {
			t.Helper()
			var status mssql.ReturnStatus
			if _, err := conn.ExecContext(t.Context(), name, append(args, &status)...); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			return status
		}
		call("PhotoZSQL.Config.AddMissingValueSpecifier", -71.0)
		call("[Config].[AddMissingValueSpecifier]", sql.Named("aMissingValue", -72.0))
		call("EXEC Config.AddMissingValueSpecifier @value = -73")
		for _, value := range []string{"-71", "-72", "-73"} {
			if got := servertest.Text(t, conn, script); !strings.Contains(got, value) {
				t.Errorf("%s is not in %s", value, got)
			}
		}
		var templates []byte
		if err := conn.QueryRowContext(t.Context(), "SELECT SqlArray.IntArrayMax.Vector_2(511, 700)").Scan(&templates); err != nil {
			t.Fatal(err)
		}
		count := call("PhotoZSQL.Config.SetupTemplateList_ID", sql.Named("luminosityStepNumber", 1), sql.Named("redshiftTo", 0.75),
			sql.Named("redshiftFrom", 0.25), sql.Named("redshiftStep", 0.125), sql.Named("templateIDList", templates),
			sql.Named("logarithmicRedshiftSteps", false), sql.Named("fluxMultiplier", 1.0))
		if got := servertest.Text(t, conn, script); count != 2 || !strings.Contains(got, "0.25, 0.75, 0.125") {
			t.Errorf("got %d templates, and %s", count, got)
		}

		peer := tdstest.LogIn(t, server.Addr)
		for want, rpc := range map[string][]byte{
			"[4,5]":        tdstest.Call("SqlArray.IntArrayMax.ToString", append([]byte{0, 0, 0xA5, 20, 0, 20, 0}, 0, 0x13, 0, 0, 2, 0, 0, 0, 2, 0, 0, 0, 4, 0, 0, 0, 5, 0, 0, 0)),
			"Did you mean": tdstest.Call("PhotoZSQL.Config.SetupFlatPrio"),
			"insufficient": tdstest.Call("PhotoZSQL.Compute.PhotoZMinChiSqr_ID", tdstest.Int(1)),
		} {
			if got := peer.RPC(rpc); !strings.Contains(got, want) {
				t.Errorf("got %s, want %s", got, want)
			}
		}
		if got := peer.Batch("EXEC PhotoZSQL.Config.AddMissingValueSpecifier @other = 1"); !strings.Contains(got, "@other is not a parameter") {
			t.Errorf("an unknown name gave %s", got)
		}
	})
}

func TestAResetByNameResetsBothSides(t *testing.T) {
	options := servertest.Options{Functions: bridge.FunctionOptions{Scope: bridge.ScopeSession}}
	servertest.Each(t, options, func(t *testing.T, server *servertest.Server) {
		conn := server.Conn(t)
		for _, reset := range []string{"sp_reset_connection", "EXEC sys.sp_reset_connection"} {
			servertest.Text(t, conn, "CREATE TABLE #left (a int); SET ROWCOUNT 1; SELECT PhotoZSQL.Config.AddMissingValueSpecifier(-77)")
			if _, err := conn.ExecContext(t.Context(), reset); err != nil {
				t.Fatal(err)
			}
			got := servertest.Text(t, conn, "SELECT OBJECT_ID('tempdb..#left'); SELECT "+same("value")+" + 0 FROM GENERATE_SERIES(1, 2) ORDER BY 1")
			if config := servertest.Text(t, conn, script); got != "NULL\n1\n2" || strings.Contains(config, "-77") {
				t.Errorf("after %s: %q, and %s", reset, got, config)
			}
		}
	})
}
