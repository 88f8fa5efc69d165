package postgres_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	mssql "github.com/microsoft/go-mssqldb"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/pgtest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/postgres"
)

// archive is what a PostgreSQL archive might hold, made without our help.
const archive = `
	CREATE SCHEMA "DR12";
	CREATE TABLE "DR12".galaxy AS SELECT n::bigint AS "objID", (19.5 + n / 100.0)::real AS dered_u, (18 + n / 200.0)::real AS dered_g,
		17.3::real AS dered_r, 16.9::real AS dered_i, 16.6::real AS dered_z, 0.06::real AS modelmagerr_u, 0.02::real AS modelmagerr_g,
		0.01::real AS modelmagerr_r, 0.01::real AS modelmagerr_i, 0.02::real AS modelmagerr_z FROM generate_series(1, 150) n;
	CREATE TABLE results (id bigint PRIMARY KEY, z float8 CHECK (id <> 140));
	CREATE TABLE secrets (n int)`

const fit = `PhotoZSQL.[Compute].PhotoZMinChiSqr_ID(SqlArray.FloatArrayMax.Vector_5(dered_u, dered_g, dered_r, dered_i, dered_z),
	SqlArray.FloatArrayMax.Vector_5(modelMagErr_u, modelMagErr_g, modelMagErr_r, modelMagErr_i, modelMagErr_z),
	1, SqlArray.IntArrayMax.Vector_5(14, 15, 16, 17, 18), 0.0, 0, 0.01)`

type fixture struct {
	pg     *pgtest.Server
	server *servertest.Server
}

func TestOnServer(t *testing.T) {
	pg := pgtest.Start(t)
	pg.Exec(t, pgtest.User, archive)
	pg.Exec(t, pgtest.Superuser, "CREATE ROLE reader LOGIN PASSWORD '"+pgtest.Password+"'")
	f := fixture{pg, servertest.OnPostgres(t, pg, servertest.Options{})}
	t.Run("appendix", f.appendix) // which also configures the rest
	t.Run("names", f.names)
	t.Run("types", f.types)
	t.Run("arrays", f.arrays)
	t.Run("logins", f.logins)
	t.Run("privileges", f.privileges)
	t.Run("constraint", f.constraint)
	t.Run("cancel", f.cancel)
	t.Run("standby", f.standby)
	t.Run("lost connection", f.lostConnection)
	t.Run("crash", f.crash)
}

func expect(t *testing.T, q servertest.Querier, batch, want string) {
	t.Helper()
	if got := servertest.Text(t, q, batch); got != want {
		t.Errorf("%s\ngives %.500s\nwant  %.500s", batch, got, want)
	}
}

func expectError(t *testing.T, q servertest.Querier, batch string, number int32, words string) {
	t.Helper()
	_, err := servertest.Rows(t.Context(), q, batch)
	var sent mssql.Error
	if !errors.As(err, &sent) || sent.Number != number || !strings.Contains(sent.Message, words) {
		t.Errorf("%s\ngives error %d (%v), want %d with %q", batch, sent.Number, err, number, words)
	}
}

func (f fixture) expectNoResults(t *testing.T) {
	t.Helper()
	if got := f.pg.Exec(t, pgtest.User, "SELECT count(*) FROM results"); got != "0" {
		t.Errorf("%s rows were written", got)
	}
}

// await waits until a query of the server's activity finds something.
func (f fixture) await(t *testing.T, sql string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); f.pg.Exec(t, pgtest.Superuser, sql) == ""; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never happened: " + sql)
		}
	}
}

func (f fixture) appendix(t *testing.T) {
	conn := f.server.Conn(t)
	expect(t, conn, appendix.Configure, "0\n0\n0\n641")
	for _, batch := range []string{appendix.MaximumLikelihood, appendix.Bayesian} {
		if rows := strings.Split(servertest.Text(t, conn, batch), "\n"); len(rows) != 100 || !strings.HasPrefix(rows[0], "1|0.") {
			t.Errorf("%d rows, the first %q", len(rows), rows[0])
		}
	}
}

func (f fixture) names(t *testing.T) {
	f.pg.Exec(t, pgtest.User, `CREATE TABLE "Twin" AS SELECT 1 AS "Z", 2 AS z; CREATE TABLE twin AS SELECT 3 AS "Ärger"`)
	conn := f.server.Conn(t)
	expect(t, conn, "SELECT MAX(OBJID) FROM sky.dr12.GALAXY", "150")
	expect(t, conn, "SELECT Z, z FROM dbo.Twin; SELECT äRGER FROM [public].twin", "1|2\n3")
	expectError(t, conn, "SELECT * FROM TWIN", 208, "ambiguous")
	expect(t, conn, "SELECT SCHEMA_NAME(), DB_NAME(), COLUMN_NAME FROM INFORMATION_SCHEMA.KEY_COLUMN_USAGE WHERE TABLE_NAME = 'results'", "public|sky|id")
}

func (f fixture) types(t *testing.T) {
	f.pg.Exec(t, pgtest.User, `CREATE TYPE kind AS ENUM ('star', 'galaxy'); CREATE DOMAIN angle AS numeric(7,4);
		CREATE TABLE kinds (id int GENERATED ALWAYS AS IDENTITY, ok bool, k kind, u uuid, at timestamptz, c char(3), v varchar(4), j jsonb, ra angle, n numeric, f float8);
		CREATE TABLE tiny AS SELECT 1e-30::numeric AS flux`)
	conn := f.server.Conn(t)
	expect(t, conn, `INSERT kinds VALUES (1, 'star', '6f9619ff-8b86-d011-b42d-00c04fc964ff', '2020-01-02 05:00 +02:00', 'a', N'Süd', '[1]', 1.5, 18446744073709551615, 2)`, "")
	if got, want := f.pg.Exec(t, pgtest.User, "UPDATE kinds SET f = 'NaN'; SET TimeZone = 'UTC'; SELECT * FROM kinds"),
		"1|t|star|6f9619ff-8b86-d011-b42d-00c04fc964ff|2020-01-02 03:00:00+00|a  |Süd|[1]|1.5000|18446744073709551615.000000000000000|NaN"; got != want {
		t.Errorf("PostgreSQL holds %s, want %s", got, want)
	}
	expect(t, conn, "SELECT ok, k, CAST(u AS char(36)), at, c, v, j, ra, n, f FROM kinds WHERE ok = 1 AND k = 'STAR'",
		"true|star|6F9619FF-8B86-D011-B42D-00C04FC964FF|2020-01-02T03:00:00Z|a  |Süd|[1]|1.5000|18446744073709551615.000000000000000|NULL")
	expect(t, conn, "SELECT STRING_AGG(DATA_TYPE, ' ') WITHIN GROUP (ORDER BY ORDINAL_POSITION) FROM INFORMATION_SCHEMA.COLUMNS WHERE TABLE_NAME = 'kinds'",
		"int bit nvarchar uniqueidentifier datetimeoffset nchar nvarchar nvarchar numeric numeric float")
	expectError(t, conn, "SELECT flux FROM tiny", 8115, "float8")
}

func (f fixture) arrays(t *testing.T) {
	f.pg.Exec(t, pgtest.User, `CREATE TABLE packed AS SELECT "objID", ARRAY[dered_u, dered_g, dered_r, dered_i, dered_z, NULL]::float8[] AS mags,
		ARRAY[modelmagerr_u, modelmagerr_g, modelmagerr_r, modelmagerr_i, modelmagerr_z, 1] AS errors, ARRAY[14, 15, 16, 17, 18, 54] AS filters,
		'{}'::int[] AS empty, NULL::int[] AS absent FROM "DR12".galaxy`)
	conn := f.server.Conn(t)
	want := servertest.Text(t, conn, "SELECT objID, "+fit+" FROM DR12.Galaxy ORDER BY 1")
	const packed = "PhotoZSQL.[Compute].PhotoZMinChiSqr_ID(mags, errors, 1, filters, 0.0, 0, 0.01)"
	expect(t, conn, "SELECT objID, "+packed+" FROM packed ORDER BY 1", want)
	expect(t, conn, "SELECT objID, "+packed+" FROM packed WHERE "+packed+" >= 0 ORDER BY 1", want)
	expect(t, conn, "SELECT TOP 1 SqlArray.IntArrayMax.ToString(filters), SqlArray.IntArrayMax.TotalLength(empty), absent FROM packed", "[14,15,16,17,18,54]|0|NULL")
}

func (f fixture) logins(t *testing.T) {
	expectError(t, f.server.As(pgtest.User, "wrong").DB(t), "SELECT 1", 18456, "password authentication failed")
	expectError(t, f.server.As("nobody", pgtest.Password).DB(t), "SELECT 1", 18456, "nobody")
	t.Setenv("PGPASSWORD", pgtest.Password) // the proxy's own must not stand in for the client's
	expectError(t, servertest.OnPostgres(t, f.pg, servertest.Options{}).As(pgtest.User, "").DB(t), "SELECT 1", 18456, "Login failed")
	expectError(t, f.server.DB(t, "database=postgres"), "SELECT 1", 4060, `only "sky"`)
	expect(t, f.server.DB(t, "database=SKY"), "SELECT SUSER_SNAME()", pgtest.User)

	f.pg.Trust(t, "reader")
	expectError(t, f.server.As("reader", "anything").DB(t), "SELECT 1", 18456, "did not ask for a password")
	f.pg.Trust(t, "")
}

func (f fixture) privileges(t *testing.T) {
	f.pg.Exec(t, pgtest.User, `GRANT USAGE ON SCHEMA "DR12" TO reader; GRANT SELECT ON "DR12".galaxy, results TO reader;
		ALTER TABLE "DR12".galaxy ENABLE ROW LEVEL SECURITY; CREATE POLICY released ON "DR12".galaxy TO reader USING ("objID" <= 10)`)
	conn := f.server.As("reader", pgtest.Password).Conn(t)
	before := f.server.Functions.Stats().Galaxies
	expect(t, conn, "SELECT COUNT(*) FROM DR12.Galaxy WHERE "+fit+" >= 0", "10")
	if fitted := f.server.Functions.Stats().Galaxies - before; fitted != 10 {
		t.Errorf("fitted %d galaxies, of which the login may see 10", fitted)
	}
	expectError(t, conn, "SELECT * FROM secrets", 229, "secrets")
	expectError(t, conn, "INSERT results SELECT objID, "+fit+" FROM DR12.Galaxy", 229, "results")
	expectError(t, conn, "SELECT objID, "+fit+" AS z INTO mydb.mine FROM DR12.Galaxy", 229, "permission denied")
	expect(t, conn, "SELECT name FROM sys.tables ORDER BY 1", "galaxy\nresults")
	f.expectNoResults(t)
}

func (f fixture) constraint(t *testing.T) {
	expectError(t, f.server.Conn(t), "INSERT results SELECT objID, "+fit+" FROM DR12.Galaxy", 547, "results_id_check")
	f.expectNoResults(t)
}

const (
	endless  = "SELECT COUNT_BIG(*) FROM GENERATE_SERIES(1, 100000) a, GENERATE_SERIES(1, 100000) b WHERE a.value + b.value = 7"
	whenBusy = " FROM pg_stat_activity WHERE application_name LIKE 'photozsql%' AND state = 'active' AND query LIKE '%generate_series%'"
)

func (f fixture) cancel(t *testing.T) {
	conn := f.server.Conn(t)
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { _, err := servertest.Rows(ctx, conn, endless); ended <- err }()
	f.await(t, "SELECT 1"+whenBusy)
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
	expect(t, conn, "SELECT 1", "1")
	if f.pg.Exec(t, pgtest.Superuser, "SELECT 1"+whenBusy) != "" {
		t.Error("PostgreSQL is still running the query")
	}
}

func (f fixture) standby(t *testing.T) {
	conn := servertest.OnPostgres(t, f.pg.Standby(t), servertest.Options{}).Conn(t)
	servertest.Text(t, conn, appendix.Configure)
	expect(t, conn, appendix.MaximumLikelihood, servertest.Text(t, f.server.Conn(t), appendix.MaximumLikelihood))
	expectError(t, conn, "INSERT results VALUES (1, 0.1)", 3906, "read-only")
	expectError(t, conn, "SELECT COUNT(*) FROM DR12.Galaxy WHERE "+fit+" > 0.1", 3906, "#temp")
	expect(t, conn, "SELECT COUNT(*) FROM results", "0")
}

// interrupted runs a write, then an endless query in the same transaction, and breaks something meanwhile.
func (f fixture) interrupted(t *testing.T, breakIt func()) {
	conn := f.server.Conn(t)
	ended := make(chan error)
	go func() {
		_, err := servertest.Rows(t.Context(), conn, "BEGIN TRAN INSERT results SELECT TOP 100 objID, "+fit+" FROM DR12.Galaxy "+endless+" COMMIT")
		ended <- err
	}()
	f.await(t, "SELECT 1"+whenBusy)
	breakIt()
	var sent mssql.Error
	if err := <-ended; !errors.As(err, &sent) || !strings.Contains(sent.Message, "connection to PostgreSQL was lost") {
		t.Errorf("error %v: %s", err, sent.Message)
	}
}

func (f fixture) lostConnection(t *testing.T) {
	f.interrupted(t, func() { f.pg.Exec(t, pgtest.Superuser, "SELECT pg_terminate_backend(pid)"+whenBusy) })
	f.expectNoResults(t)
	expect(t, f.server.Conn(t), "SELECT 1", "1")
}

func (f fixture) crash(t *testing.T) {
	f.interrupted(t, f.pg.Stop)
	expectError(t, f.server.DB(t), "SELECT 1", 50000, "Cannot reach the PostgreSQL server")
}

func TestAddresses(t *testing.T) {
	t.Setenv("PGSSLMODE", "")
	for address, want := range map[string]string{
		"sqlserver://127.0.0.1":                      "error: must be a URL",
		"postgres://me:hunter2@127.0.0.1/sky":        "error: must not hold a login",
		"postgres://127.0.0.1/sky?password=hunter2":  "error: must not hold a login",
		"postgres://127.0.0.1/sky":                   "",
		"postgres://db.example/sky":                  "",
		"postgres://db.example/sky?sslmode=require":  "does not check",
		"postgres://127.0.0.1/sky?require_auth=none": "any client can log in",
	} {
		server, err := postgres.Open(postgres.Options{URL: address}) // which does not connect
		wantError := strings.HasPrefix(want, "error: ")
		var got string
		if err != nil {
			got = err.Error()
		} else {
			got = strings.Join(server.Warnings(), "\n")
		}
		if (err != nil) != wantError || (got == "") != (want == "") || !strings.Contains(got, strings.TrimPrefix(want, "error: ")) || strings.Contains(got, "hunter2") {
			t.Errorf("%s: got %q, want %q", address, got, want)
		}
	}
}

func TestLoginWithNULIsRefused(t *testing.T) {
	server, err := postgres.Open(postgres.Options{URL: "postgres://127.0.0.1/sky"})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := server.Connect(t.Context(), backend.Client{User: "a\x00b"}); err == nil || !strings.Contains(err.Error(), "plain text") {
		t.Errorf("error %v", err)
	}
}
