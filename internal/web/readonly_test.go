package web

import (
	"net/http"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/pgtest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

var hiddenChanges = []string{
	"INSERT kept VALUES (2)",
	"SELECT 1 DELETE kept",
	"SELECT 1DELETE kept",
	"SELECT $DELETE kept",
	"SELECT 1 -- note\rUPDATE kept SET n = 2",
	"SELECT 1\nGO\nTRUNCATE TABLE kept",
	"WITH c AS (SELECT * FROM kept) DELETE c",
	"IF 1 = 1 BEGIN TRY DROP TABLE kept END TRY BEGIN CATCH END CATCH",
	"SELECT * INTO made FROM kept",
	"SELECT * FROM (DELETE kept OUTPUT deleted.n) AS d",
	"EXEC('DEL' + 'ETE kept')",
	"sp_executesql N'DELETE kept'",
	"[sp_rename] 'kept', 'lost'",
	"spExecuteSQL 'DELETE kept'",
	"DISABLE TRIGGER ALL ON kept",
	"DECLARE c CURSOR FOR SELECT 1",
	"BEGIN TRANSACTION",
	"COMMIT",
	"KILL 51",
	"SELECT NEXT VALUE FOR numbers",
	"SELECT * FROM OPENQUERY(other, 'DELETE kept')",
	"RAISERROR('note', 1, 1) WITH LOG",
	"DROP VIEW PhotoZSQL.dbo.Clearing",
	"SELECT * FROM PhotoZSQL.dbo.Clearing",
	"SELECT PhotoZSQL.Admin.CacheClear()",
	`SELECT [admin] . /* */ "CacheClear" ()`,
	"SELECT PhotoZSQL.Admin.Cancel(1)",
	"SELECT PhotoZSQL.Config.SaveCalibration('new')",
	"DECLARE @n int = Config.DeleteSavedCalibration('old')",
	"SELECT PhotoZSQL.Config.RemoveInitialization()",
	"IF Config.AddMissingValueSpecifier(7) = 0 PRINT 'set'",
	"SELECT Installed.Config.RemoveInitialization()",
	"SELECT linked.PhotoZSQL.Config.RemoveInitialization()",
	appendix.Configure,
}

func TestGETChangesNothing(t *testing.T) {
	for _, mode := range []servertest.Mode{servertest.Embedded, servertest.Proxied, servertest.Postgres} {
		t.Run(string(mode), func(t *testing.T) {
			options := galaxies(t)
			options.Functions.Administrators = []string{"tester", pgtest.User}
			options.Functions.Library.Dir = t.TempDir()
			s := serve(t, servertest.Start(t, mode, options), Options{})

			// With nothing set up, the paper's batches work together, on a configuration of their own.
			together := s.get(appendix.Configure+"\nGO\n"+appendix.MaximumLikelihood).want(t, 200, "#Table5\nobjID,zphot\n")
			s.get(appendix.MaximumLikelihood).want(t, 200, ",-9997\n")
			s.post(appendix.Configure).want(t, 200, "\n641\n")
			alone := s.get(appendix.MaximumLikelihood).want(t, 200)
			if rows := strings.TrimPrefix(alone.body, "#Table1"); strings.Count(rows, ",0.") < 90 || !strings.HasSuffix(together.body, rows) {
				t.Errorf("alone:\n%.300s\ntogether:\n%.300s", alone.body, together.body)
			}
			s.get(appendix.Bayesian).want(t, 200, "objID,Redshift,Probability\n")
			for _, e := range examples() {
				if e.SQL != appendix.Configure && !strings.Contains(e.SQL, "fGetNearbyObjEq") { // which the demo's test runs
					s.get(e.SQL).want(t, 200)
				}
			}

			s.post(`CREATE TABLE kept (n int) INSERT kept VALUES (1)
				SELECT PhotoZSQL.Config.SetupCalibration_ID(14, 0.1, 1) SELECT PhotoZSQL.Config.SaveCalibration('old')
				GO
				CREATE VIEW PhotoZSQL.dbo.Clearing AS SELECT PhotoZSQL.Admin.CacheClear() AS n`).want(t, 200)
			state := func() string {
				return s.post(`SELECT * FROM kept SELECT TABLE_NAME FROM INFORMATION_SCHEMA.TABLES ORDER BY 1
					SELECT PhotoZSQL.Admin.ConfigScript() SELECT * FROM PhotoZSQL.Config.ListSavedCalibrations()
					SELECT Name FROM PhotoZSQL.Util.ListViews()`).want(t, 200, "kept", "old", "Clearing").body
			}
			before := state()
			cached := s.tds.Functions.Stats().Cache.Bytes
			for _, sql := range hiddenChanges {
				s.get(sql).want(t, 403, "error_message", "POST")
			}
			s.get("SELECT PhotoZSQL.Config.RemoveInitialization()\n"+appendix.MaximumLikelihood).want(t, 200, ",-9997\n")
			syntaxCheck := s.request(http.MethodPost, "csv", "DELETE kept")
			syntaxCheck.URL.RawQuery = "syntax=Syntax"
			s.send(syntaxCheck).want(t, 403)
			syntaxCheck = s.request(http.MethodGet, "csv", "SELECT 41 + 1")
			syntaxCheck.URL.RawQuery += "&syntax=Syntax"
			if a := s.send(syntaxCheck).want(t, 200); a.body != "" {
				t.Errorf("a check of syntax gave %q", a.body)
			}
			s.get("SELECT a.n FROM kept AS a INNER MERGE JOIN kept AS b ON a.n = b.n").want(t, 200, "n\n1\n")
			if after := state(); after != before || cached == 0 || s.tds.Functions.Stats().Cache.Bytes < cached {
				t.Errorf("before:\n%s\nafter:\n%s\nwith %d bytes cached before", before, after, cached)
			}
		})
	}
}

func TestGETUndoesWhatAPostgreSQLViewWrites(t *testing.T) {
	pg := pgtest.Start(t)
	config, err := pgx.ParseConfig(pg.URL())
	check(t, err)
	config.User = pgtest.User
	config.Password = pgtest.Password
	conn, err := pgx.ConnectConfig(t.Context(), config)
	check(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), `CREATE TABLE visits (n int);
		CREATE FUNCTION visit() RETURNS int LANGUAGE sql AS 'INSERT INTO visits VALUES (1) RETURNING n';
		CREATE VIEW visiting AS SELECT visit() AS n`)
	check(t, err)
	s := serve(t, servertest.OnPostgres(t, pg, servertest.Options{}), Options{})
	s.post("SELECT n FROM visiting").want(t, 200)
	s.get("SELECT n FROM visiting").want(t, 200)
	s.get("BEGIN TRY SELECT 1/0 END TRY BEGIN CATCH END CATCH SELECT n FROM visiting").want(t, 200)
	s.get("SET XACT_ABORT ON BEGIN TRY SELECT n/0 FROM visits END TRY BEGIN CATCH END CATCH SELECT n FROM visiting")
	s.get("SET XACT_ABORT ON BEGIN TRY SELECT n/0 FROM visits END TRY BEGIN CATCH SELECT n FROM visiting END CATCH")
	s.get("SELECT COUNT(*) AS visits FROM visits").want(t, 200, "visits\n1\n")
}
