package postgres_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/testutil/pgtest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/skytest"
	"github.com/photozsql/photozsql/postgres"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// countCalls hides atan2 behind a function that counts its calls.
const countCalls = `CREATE SEQUENCE calls;
	CREATE FUNCTION public.atan2(y float8, x float8) RETURNS float8 IMMUTABLE STRICT LANGUAGE plpgsql
		AS 'BEGIN RETURN pg_catalog.atan2(y, x) + 0 * nextval(''public.calls''); END';
	ALTER ROLE CURRENT_USER SET search_path = public, pg_catalog`

func TestSpatialFunctions(t *testing.T) {
	pg := pgtest.Start(t)
	pg.Exec(t, pgtest.User, countCalls)
	db, err := postgres.Open(postgres.Options{URL: pg.URL(), SpatialTable: skytest.Table})
	if err != nil {
		t.Fatal(err)
	}
	owner := servertest.Session(t, db, pgtest.User, pgtest.Password, "")
	skytest.CheckDistanceCounts(t, owner, func() string { return pg.Exec(t, pgtest.User, "SELECT nextval('calls')") })

	t.Run("an index serves", func(t *testing.T) {
		pg.Exec(t, pgtest.User, "ALTER TABLE grid ALTER dec TYPE real; CREATE INDEX strips ON grid (dec); ANALYZE")
		for _, from := range []string{"fGetNearbyObjEq(185, 0, 1)", "fGetObjFromRectEq(1, 1, 2, 2)", "mine m OUTER APPLY fGetNearestObjEq(m.ra, m.dec, 1) n"} {
			if plan := pg.Exec(t, pgtest.User, "EXPLAIN "+translation(t, owner, "SELECT objID FROM "+from)); !strings.Contains(plan, "strips") {
				t.Errorf("%s is planned as\n%s", from, plan)
			}
		}
	})
	t.Run("the caller's rights", func(t *testing.T) {
		pg.Exec(t, pgtest.Superuser, "CREATE ROLE reader LOGIN PASSWORD '"+pgtest.Password+"'")
		reader := servertest.Session(t, db, "reader", pgtest.Password, "")
		search := backend.Statement{SQL: "SELECT objID FROM dbo.fGetNearbyObjEq(185, 0, 70)"}
		var result backend.Result
		err := reader.Exec(t.Context(), search, &result)
		if message, ok := errors.AsType[*sqltype.Message](err); !ok || message.Number != sqltype.NumberPermissionDenied {
			t.Errorf("with no privilege: %v", err)
		}
		pg.Exec(t, pgtest.User, "GRANT SELECT ON grid TO reader; ALTER TABLE grid ENABLE ROW LEVEL SECURITY; CREATE POLICY north ON grid USING (dec > 0)")
		if err := reader.Exec(t.Context(), search, &result); err != nil || result.Rows.Len() != 1 {
			t.Errorf("under a policy: %d rows, %v", result.Rows.Len(), err)
		}
	})
}

// translation returns the SQL that PostgreSQL gets for a query.
func translation(t *testing.T, session backend.Session, query string) string {
	var result backend.Result
	if err := session.Exec(t.Context(), backend.Statement{SQL: "SET SHOWPLAN_ALL ON " + query + " SET SHOWPLAN_ALL OFF"}, &result); err != nil {
		t.Fatal(err)
	}
	for i, cell := range result.Rows.Row(0, nil) {
		if v, _ := result.Header[i].Decode(cell); result.Header[i].Name == "Argument" {
			return v.Text
		}
	}
	t.Fatal("the plan has no column Argument")
	return ""
}
