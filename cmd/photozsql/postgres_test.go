package main

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/sync/errgroup"

	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/pgtest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

const (
	galaxyColumns = "(objid bigint, u real, g real, r real, i real, z real, err real)"
	resultColumns = "(objid bigint, redshift float8)"

	selectRedshifts = `SELECT objid, PhotoZSQL.[Compute].PhotoZMinChiSqr_URL(SqlArray.FloatArrayMax.Vector_5(u, g, r, i, z),
		SqlArray.FloatArrayMax.Vector_5(err, err, err, err, err), 1, '14|15|16|17|18', 0.0, 0, 0.01) FROM galaxy`

	// fillRange is the batch of docs/postgres.md.
	fillRange = `SET XACT_ABORT ON
		BEGIN TRAN
		DELETE photoz WHERE objid >= @from AND objid < @to
		INSERT photoz ` + selectRedshifts + ` WHERE objid >= @from AND objid < @to
		COMMIT`
)

// shard makes tables whose IDs under 1000 are on the first server, and the rest on the second.
func shard(t *testing.T) (first, second *pgtest.Server) {
	first, second = pgtest.Start(t), pgtest.Start(t)
	first.NeedExtension(t, "postgres_fdw")
	second.Exec(t, pgtest.User, "CREATE TABLE galaxy_2 "+galaxyColumns+"; CREATE TABLE photoz_2 "+resultColumns+"; CREATE UNIQUE INDEX ON photoz_2 (objid)")
	first.Exec(t, pgtest.Superuser, fmt.Sprintf(`CREATE EXTENSION postgres_fdw;
		CREATE SERVER second FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '%s', port '%s', dbname '%s', fetch_size '10000', batch_size '100');
		GRANT USAGE ON FOREIGN SERVER second TO %s; CREATE USER MAPPING FOR %[4]s SERVER second OPTIONS (user '%[4]s', password '%s')`,
		second.Host, second.Port, pgtest.Database, pgtest.User, pgtest.Password))
	for table, columns := range map[string]string{"galaxy": galaxyColumns, "photoz": resultColumns} {
		first.Exec(t, pgtest.User, fmt.Sprintf(`CREATE TABLE %s %s PARTITION BY RANGE (objid);
			CREATE TABLE %[1]s_1 PARTITION OF %[1]s FOR VALUES FROM (0) TO (1000);
			CREATE FOREIGN TABLE %[1]s_2 PARTITION OF %[1]s FOR VALUES FROM (1000) TO (2000) SERVER second`, table, columns))
	}
	first.Exec(t, pgtest.User, `INSERT INTO galaxy SELECT n, 19.5 + n % 97 / 50.0, 18 + n % 89 / 80.0, 17.3, 16.9 - n % 7 / 30.0, 16.6, 0.02 FROM generate_series(0, 1999) n`)
	return first, second
}

func TestTwoProxiesFillAShardedTable(t *testing.T) {
	first, second := shard(t)
	initFile := tempFile(t, "init.sql", appendix.Configure)
	startProxy := func() (*exec.Cmd, *servertest.Server) {
		process, address := startProcess(t, "--postgres", first.URL(), "--init", initFile)
		return process, &servertest.Server{Addr: address, User: pgtest.User, Password: pgtest.Password}
	}
	fill := func(proxy *servertest.Server, from int) func() error {
		conn := proxy.Conn(t)
		return func() error {
			_, err := servertest.Rows(t.Context(), conn, fmt.Sprintf("DECLARE @from bigint = %d, @to bigint = %d\n", from, from+1000)+fillRange)
			return err
		}
	}
	_, steady := startProxy()
	process, doomed := startProxy()
	want := servertest.Text(t, steady.Conn(t), selectRedshifts+" ORDER BY objid")
	if rows := strings.Count(want, "|0."); rows < 1900 {
		t.Fatalf("a single run gives only %d redshifts", rows)
	}

	// An uncommitted row with the range's last ID holds up the second proxy in the middle of its write.
	blocker, err := pgconn.Connect(t.Context(), second.LoginURL(pgtest.User))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := blocker.Exec(t.Context(), "BEGIN; INSERT INTO photoz_2 VALUES (1999, 0)").ReadAll(); err != nil {
		t.Fatal(err)
	}
	var completes, dies errgroup.Group
	completes.Go(fill(steady, 0))
	dies.Go(fill(doomed, 1000))
	awaitSessions(t, second, "wait_event_type = 'Lock'", "1")
	if err := process.Process.Kill(); err != nil || dies.Wait() == nil || completes.Wait() != nil {
		t.Fatalf("kill: %v; the killed proxy's range: %v; the other range: %v", err, dies.Wait(), completes.Wait())
	}
	blocker.Close(t.Context())
	awaitSessions(t, second, "backend_xid IS NOT NULL", "0")
	if got := first.Exec(t, pgtest.User, "SELECT count(*), max(objid) FROM photoz"); got != "1000|999" {
		t.Errorf("after the kill the table has count|max %s", got)
	}

	_, replacement := startProxy()
	completes.Go(fill(replacement, 1000))
	completes.Go(fill(steady, 0)) // running a finished range again does no harm
	if err := completes.Wait(); err != nil {
		t.Fatal(err)
	}
	if got := first.Exec(t, pgtest.User, "SELECT * FROM photoz ORDER BY objid"); got != want {
		t.Errorf("the table differs from a single run:\n%.200s\nwant\n%.200s", got, want)
	}
	if got := second.Exec(t, pgtest.User, "SELECT count(*) FROM photoz_2"); got != "1000" {
		t.Errorf("the second server holds %s results", got)
	}
	t.Run("fdw", func(t *testing.T) { testFDWCommand(t, second, steady, want) })
}

func awaitSessions(t *testing.T, pg *pgtest.Server, condition, count string) {
	t.Helper()
	sql := "SELECT count(*) FROM pg_stat_activity WHERE " + condition
	for deadline := time.Now().Add(time.Minute); pg.Exec(t, pgtest.Superuser, sql) != count; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%s never gave %s", sql, count)
		}
	}
}

func testFDWCommand(t *testing.T, pg *pgtest.Server, proxy *servertest.Server, want string) {
	pg.NeedExtension(t, "tds_fdw")
	args := []string{"fdw", "--server", proxy.URL(), "galaxy"}
	for i, band := range "ugriz" {
		args = append(args, "--band", fmt.Sprintf("%d=%c,err", 14+i, band))
	}
	script, _ := mustRun(t, args...)
	psql := exec.Command(testenv.Program(t, "psql"), "--no-psqlrc", "--quiet", "--no-align", "--tuples-only", pg.LoginURL(pgtest.Superuser))
	psql.Stdin = strings.NewReader(script + "SELECT * FROM photoz.galaxy_redshift ORDER BY objid;")
	if got, err := psql.Output(); err != nil || strings.TrimSpace(string(got)) != want {
		t.Errorf("psql prints %.200s, %v", got, err)
	}
	mustRun(t, append(args, "--schema", "applied", "--apply", pg.LoginURL(pgtest.Superuser))...)
	if got := pg.Exec(t, pgtest.Superuser, "SELECT count(*) FROM applied.galaxy_posterior WHERE objid = 5"); got != "101" {
		t.Errorf("%s rows of posterior", got)
	}
	mustFail(t, `no column of errors for "u"`, "fdw", "--server", proxy.URL(), "galaxy")
	mustFail(t, "must be one SELECT", "fdw", "--server", proxy.URL(), "--query", "x=DELETE galaxy")
	mustFail(t, "give one catalogue", "fdw")
}
