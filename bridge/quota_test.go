package bridge_test

import (
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"testing"

	mssql "github.com/microsoft/go-mssqldb"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/pgtest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func failsWith(t *testing.T, conn *sql.Conn, batch string, number int32) {
	t.Helper()
	_, err := conn.ExecContext(t.Context(), batch)
	if failure, ok := errors.AsType[mssql.Error](err); !ok || failure.Number != number {
		t.Errorf("%.200s: %v, want error %d", batch, err, number)
	}
}

// inBackground starts a batch, and gives its error when it has ended.
func inBackground(t *testing.T, conn *sql.Conn, batch string) <-chan error {
	ended := make(chan error, 1)
	go func() {
		_, err := conn.ExecContext(t.Context(), batch)
		ended <- err
	}()
	return ended
}

func awaitRequests(t *testing.T, watcher *sql.Conn, count int) {
	t.Helper()
	eventually(t, "the requests are running", func() bool {
		return servertest.Text(t, watcher, "SELECT COUNT(Seconds) FROM PhotoZSQL.Admin.Sessions()") == fmt.Sprint(count)
	})
}

var administered = bridge.FunctionOptions{Administrators: []string{pgtest.Superuser}}

func TestKill(t *testing.T) {
	for _, mode := range []servertest.Mode{servertest.Embedded, servertest.Postgres} {
		t.Run(string(mode), func(t *testing.T) {
			s := servertest.Start(t, mode, servertest.Options{Functions: administered})
			own := s.Conn(t)
			admin := s.As(pgtest.Superuser, pgtest.Password).Conn(t)
			servertest.Text(t, own, configure("0.01")+" CREATE TABLE kept (a int)")

			failsWith(t, own, "KILL "+servertest.Text(t, admin, "SELECT @@SPID"), sqltype.NumberKillDenied)
			failsWith(t, own, "KILL "+servertest.Text(t, own, "SELECT @@SPID"), sqltype.NumberKillOwnProcess)
			failsWith(t, own, "KILL 9999", sqltype.NumberInactiveProcess)
			failsWith(t, own, "KILL 99999999999999999999", sqltype.NumberInvalidSessionID)
			failsWith(t, own, "KILL 52 WITH STATUSONLY", sqltype.NumberUnsupported)
			wantText(t, servertest.Text(t, own, "SELECT SPID FROM PhotoZSQL.Admin.Sessions()"), "")

			for _, killer := range []*sql.Conn{own, admin} {
				for _, batch := range []string{
					"", // idle
					"WAITFOR DELAY '09:00'",
					"SELECT SUM(SQRT(a.value + 1.0 * b.value)) FROM GENERATE_SERIES(1, 99999) AS a CROSS JOIN GENERATE_SERIES(1, 99999) AS b",
					"SELECT " + fit("(a.value + b.value)") + " FROM GENERATE_SERIES(1, 99999) AS a CROSS JOIN GENERATE_SERIES(1, 9999) AS b",
				} {
					victim := s.Conn(t)
					spid := servertest.Text(t, victim, "BEGIN TRAN INSERT kept VALUES (1) SELECT @@SPID")
					var ended <-chan error
					if batch != "" {
						ended = inBackground(t, victim, "BEGIN TRY "+batch+" END TRY BEGIN CATCH COMMIT END CATCH")
						awaitRequests(t, own, 1)
					}
					servertest.Text(t, killer, "SET NOEXEC ON; KILL "+spid+"; SET NOEXEC OFF")
					wantText(t, servertest.Text(t, own, "SELECT SPID FROM PhotoZSQL.Admin.Sessions()"), spid)
					servertest.Text(t, killer, "DECLARE @kill varchar(20) = 'kill "+spid+";' EXEC (@kill)")
					if batch != "" {
						failure, _ := errors.AsType[mssql.Error](<-ended)
						if failure.Number != sqltype.NumberSessionKilled {
							t.Errorf("%.40s ended with %v", batch, failure)
						}
					}
					if victim.PingContext(t.Context()) == nil {
						t.Errorf("%.40s: the connection lives", batch)
					}
					eventually(t, "the session is gone", func() bool { return servertest.Text(t, own, "SELECT SPID FROM PhotoZSQL.Admin.Sessions()") == "" })
					wantText(t, servertest.Text(t, own, "SELECT COUNT(*) FROM kept"), "0")
				}
			}
		})
	}
}

func TestCancelEndsARequestAndKeepsItsConnection(t *testing.T) {
	t.Setenv("PHOTOZSQL_TEST_SQLSERVER", "")
	servertest.Each(t, servertest.Options{Functions: administered}, func(t *testing.T, s *servertest.Server) {
		victim := s.Conn(t)
		stranger := s.As("stranger", "x").Conn(t)
		servertest.Text(t, victim, configure("0.01"))
		for _, canceller := range []*sql.Conn{s.Conn(t), s.As(pgtest.Superuser, "x").Conn(t)} {
			ended := inBackground(t, victim, "WHILE 1 = 1 BEGIN TRY "+endlessBatches["streamed"].sql+" END TRY BEGIN CATCH END CATCH")
			var id string
			eventually(t, "the fit is listed", func() bool {
				id = servertest.Text(t, canceller, "SELECT ID FROM PhotoZSQL.Admin.Statements() WHERE GalaxiesFitted > 0")
				return id != ""
			})
			call := "SELECT PhotoZSQL.Admin.Cancel(" + id + ")"
			failsWith(t, stranger, call, sqltype.NumberPermissionDenied)
			wantText(t, servertest.Text(t, canceller, call), "1")
			wantError(t, <-ended, "cancelled by the login")
			wantText(t, servertest.Text(t, victim, "SELECT 7"), "7")
			failsWith(t, canceller, call, sqltype.NumberFunctionFailed)
		}
	})
}

func TestLoginAtItsLimitCanStillFreeItself(t *testing.T) {
	t.Setenv("PHOTOZSQL_TEST_SQLSERVER", "")
	options := servertest.Options{Functions: administered, Server: bridge.Options{Limits: bridge.Limits{LoginStatements: 2}}}
	servertest.Each(t, options, func(t *testing.T, s *servertest.Server) {
		third := s.Conn(t)
		admin := s.As(pgtest.Superuser, "x")
		servertest.Text(t, third, "BEGIN TRAN")
		victim := s.Conn(t)
		spid := servertest.Text(t, victim, "SELECT @@SPID")
		killed := inBackground(t, victim, "WAITFOR DELAY '09:00'")
		inBackground(t, s.Conn(t), intercepted+"WAITFOR DELAY '09:00'")
		for range 2 {
			inBackground(t, admin.Conn(t), "WAITFOR DELAY '09:00'")
		}
		awaitRequests(t, admin.Conn(t), 4)

		failsWith(t, third, "SELECT 1 + LEN('a')", sqltype.NumberRequestLimit)
		failsWith(t, s.As(strings.ToUpper(s.User), s.Password).Conn(t), "PRINT 'another spelling'", sqltype.NumberRequestLimit)
		wantText(t, servertest.Text(t, s.As("other", "x").Conn(t), "SELECT 'served'"), "served")
		wantPart(t, servertest.Text(t, third, "SELECT * FROM PhotoZSQL.Admin.Sessions()"), spid+"|tester|")
		servertest.Text(t, third, "IF @@TRANCOUNT > 0 ROLLBACK")
		servertest.Text(t, third, "KILL "+spid)
		wantError(t, <-killed)
		eventually(t, "there is room", func() bool {
			_, err := third.ExecContext(t.Context(), "SELECT 'room'")
			return err == nil
		})
	})
}

func TestQuotasRefuseAndNeverCutShort(t *testing.T) {
	t.Setenv("PHOTOZSQL_TEST_SQLSERVER", "")
	limits := bridge.Limits{Galaxies: 1000, StagingBytes: 256 << 10}
	for _, mode := range []servertest.Mode{servertest.Embedded, servertest.Proxied, servertest.Postgres} {
		t.Run(string(mode), func(t *testing.T) {
			conn := servertest.Start(t, mode, servertest.Options{Server: bridge.Options{Limits: limits}}).Conn(t)
			servertest.Text(t, conn, "SET NOCOUNT ON "+configure("0.01")+" SELECT value, 0e0 AS z INTO #t FROM GENERATE_SERIES(1, 1001)")
			fails := func(batch, want string) {
				t.Helper()
				_, err := servertest.Rows(t.Context(), conn, batch)
				wantError(t, err, want)
			}
			for _, statement := range []string{
				"SELECT " + fit("value") + " FROM #t WHERE value <= %d",
				"SELECT MAX(" + fit("value") + ") FROM #t WHERE value <= %d",
			} {
				statement = strings.Replace(statement, "% 10", "%% 10", 1)
				servertest.Text(t, conn, fmt.Sprintf(statement, 1000))
				fails(fmt.Sprintf(statement, 1001), "limit of 1000 galaxies")
			}
			fails("UPDATE #t SET z = "+strings.Replace(fit("value"), "% 10", "/ 100e0", 1), "limit of 1000 galaxies")
			wantText(t, servertest.Text(t, conn, "SELECT MAX(z) FROM #t"), "0")
			wantText(t, servertest.Text(t, conn, "SELECT TOP 3 0 * "+fit("value")+" FROM GENERATE_SERIES(1, 99999)"), "0\n0\n0")

			// Around the limit, each size gives its whole answer or the refusal.
			refusals := 0
			for _, rows := range []int{100, 8000, 10922, 10923, 16383, 16384, 16385, 16386, 40000} {
				got, err := servertest.Rows(t.Context(), conn, fmt.Sprintf("SELECT COUNT(%s) FROM GENERATE_SERIES(1, %d)", same("value"), rows))
				if err != nil {
					refusals++
					wantError(t, err, "256 KiB of staging space for one statement")
				} else {
					wantText(t, got[0], fmt.Sprint(rows))
				}
			}
			if refusals == 0 || refusals == 9 {
				t.Errorf("%d refusals", refusals)
			}
			checkWideValuesAreCounted(t, conn)
		})
	}
}

// checkWideValuesAreCounted stages 1,000 rows under a limit of 256 KiB.
func checkWideValuesAreCounted(t *testing.T, conn *sql.Conn) {
	servertest.Text(t, conn, "CREATE TABLE #xml (doc xml)")
	stage := func(value string) ([]string, error) {
		return servertest.Rows(t.Context(), conn, "SELECT COUNT(*), COUNT(wide), SUM("+same("value")+") "+
			"FROM (SELECT value, "+value+" AS wide FROM GENERATE_SERIES(1, 1000)) AS t")
	}
	for value, count := range map[string]string{
		"CAST(value AS nvarchar(4000))":                            "1000",
		"CAST(NULL AS varbinary(max))":                             "0",
		"(SELECT doc FROM #xml)":                                   "0",
		"IIF(value = 1000, REPLICATE('x', 8000), NULL)":            "1",
		"CAST(REPLICATE('x', 150 + value % 2) AS varbinary(8000))": "1000",
	} {
		got, err := stage(value)
		if err != nil {
			t.Fatalf("%s: %v", value, err)
		}
		wantText(t, got[0], "1000|"+count+"|500500")
	}
	for _, value := range []string{
		"REPLICATE('x', 300)",
		"REPLICATE(N'銀', 130)",
		"SPACE(300)",
		"CAST(value AS char(300))",
		"CAST(REPLICATE('x', 300) AS varbinary(max))",
		"IIF(value = 1, REPLICATE(CAST('x' AS varchar(max)), 300000), NULL)",
		"IIF(value = 1000, REPLICATE(CAST('x' AS varchar(max)), 300000), NULL)",
	} {
		_, err := stage(value)
		wantError(t, err, "256 KiB of staging space for one statement")
	}
}

func TestLockedConfiguration(t *testing.T) {
	for _, scope := range []bridge.Scope{bridge.ScopeGlobal, bridge.ScopeLogin, bridge.ScopeSession} {
		options := administered
		options.LockConfig = true
		options.Scope = scope
		options.Library.Dir = t.TempDir()
		s := servertest.Start(t, servertest.Embedded, servertest.Options{Functions: options})
		if err := s.Init(t.Context(), configure("0.01")+" SELECT PhotoZSQL.Config.SetupCalibration_ID(15, 0.1, 1) SELECT PhotoZSQL.Config.SaveCalibration('a')"); err != nil {
			t.Fatal(err)
		}
		user := s.Conn(t)
		if scope != bridge.ScopeGlobal { // whose configuration is nobody else's
			wantText(t, servertest.Text(t, user, configure("0.02")), "3")
			continue
		}
		state := "SELECT " + fit("1") + " SELECT PhotoZSQL.Admin.ConfigScript() SELECT Entries, Misses FROM PhotoZSQL.Admin.CacheStats()"
		before := servertest.Text(t, user, state)
		failsWith(t, user, configure("0.02"), sqltype.NumberPermissionDenied)
		for _, call := range []string{
			"RemoveInitialization()", "AddMissingValueSpecifier(-1)", "SetupFlatPrior()", "RemoveCalibration()", "LoadCalibration('a')", "Calibrate(0)",
		} {
			failsWith(t, user, "SELECT PhotoZSQL.Config."+call, sqltype.NumberPermissionDenied)
		}
		wantText(t, servertest.Text(t, user, state), before)
		wantText(t, servertest.Text(t, s.As(pgtest.Superuser, "x").Conn(t), configure("0.02")), "3")
	}
}
