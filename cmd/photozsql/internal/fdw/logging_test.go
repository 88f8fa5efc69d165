package fdw_test

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/photozsql/photozsql/cmd/photozsql/internal/fdw"
	"github.com/photozsql/photozsql/internal/testutil/pgtest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

func TestPasswordStaysOutOfTheLog(t *testing.T) {
	const password = "not-for-the-log"
	pg := pgtest.Start(t)
	pg.NeedExtension(t, "tds_fdw")
	pg.Exec(t, pgtest.Superuser, "ALTER ROLE ALL SET log_statement = 'all'; ALTER ROLE ALL SET log_min_duration_statement = 0")
	server := servertest.Start(t, servertest.Embedded, servertest.Options{}).As("ada", password)
	script, err := fdw.Script(t.Context(), fdw.Options{
		Server: server.URL(), Name: "photozsql", Schema: "photoz", Tables: []fdw.Table{{Name: "one", Query: "SELECT 1 AS n"}},
	})
	if err != nil || !strings.Contains(script, password) {
		t.Fatalf("%v\n%s", err, script)
	}
	if err := fdw.Apply(t.Context(), pg.LoginURL(pgtest.User), script); err == nil || !strings.Contains(err.Error(), "superuser") {
		t.Errorf("without rights: %v", err)
	}
	if err := fdw.Apply(t.Context(), pg.LoginURL(pgtest.Superuser), script); err != nil {
		t.Fatal(err)
	}
	pg.Exec(t, pgtest.Superuser, "CREATE VIEW dependent AS SELECT * FROM photoz.one")
	if err := fdw.Apply(t.Context(), pg.LoginURL(pgtest.Superuser), script); err == nil || !strings.Contains(err.Error(), "dependent") {
		t.Errorf("under a view: %v", err)
	}

	// As psql runs it: a statement at a time, and on past a failure that comes before the password.
	conn, err := pgconn.Connect(t.Context(), pg.LoginURL(pgtest.Superuser))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())
	for statement := range strings.SplitSeq(strings.Replace(script, "EXISTS tds_fdw", "EXISTS absent", 1), ";\n") {
		_, _ = conn.Exec(t.Context(), statement).ReadAll()
	}

	log := pg.Log(t)
	if strings.Contains(log, password) || !strings.Contains(log, "CREATE VIEW dependent") || !strings.Contains(log, "transaction is aborted") {
		t.Errorf("the log is\n%s", log)
	}
}
