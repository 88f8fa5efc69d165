package fdw_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/photozsql/photozsql/cmd/photozsql/internal/fdw"
	"github.com/photozsql/photozsql/cmd/photozsql/internal/fitcall"
	"github.com/photozsql/photozsql/internal/survey/photometry"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/pgtest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

const firstID = 1237648720693755900

// setUp makes 300 galaxies whose colours vary from row to row.
var setUp = fmt.Sprintf(`
	SELECT PhotoZSQL.Config.SetupTemplateList_URL('511-541', 1.0, 0.001, 1.001, 0.01, 0, 11)
	EXEC('CREATE SCHEMA DR12')
	SELECT CAST(%d AS bigint) + value AS objID, CAST(19.5 + value / 150.0 AS real) AS dered_u, CAST(18 + value / 250.0 AS real) AS dered_g,
		CAST(17.3 AS real) AS dered_r, CAST(16.9 AS real) AS dered_i, CAST(16.6 AS real) AS dered_z, 0.06e0 AS modelMagErr_u,
		0.02e0 AS modelMagErr_g, 0.01e0 AS modelMagErr_r, 0.01e0 AS modelMagErr_i, 0.02e0 AS modelMagErr_z
	INTO DR12.Galaxy FROM GENERATE_SERIES(1, 300)`, firstID)

const typesQuery = `SELECT CAST(1 AS bit) AS b, CAST(0.1 AS real) AS r, 1.25 AS d, 0x01FF AS x, N'Süd''s \ €' AS [Odd "name],
	CAST('2020-01-02 03:04:05' AS datetime) AS dt, CAST('2020-01-02' AS date) AS dy, 18446744073709551615 AS wide -- a comment`

func TestForeignTables(t *testing.T) {
	pg := pgtest.Start(t)
	pg.NeedExtension(t, "tds_fdw")
	for _, mode := range []servertest.Mode{servertest.Embedded, servertest.Proxied, servertest.Postgres} {
		t.Run(string(mode), func(t *testing.T) {
			server := servertest.Start(t, mode, servertest.Options{})
			servertest.Text(t, server.Conn(t), setUp)
			tables, err := tablesOf(t, server, "DR12.Galaxy", photometry.Mapping{Softening: 0.01})
			if err != nil {
				t.Fatal(err)
			}
			script, err := fdw.Script(t.Context(), fdw.Options{
				Server: server.URL(), Name: "photozsql", Schema: "photoz", Imports: []string{"DR12"},
				Tables: append(tables, fdw.Table{Name: "types", Query: typesQuery}),
			})
			if err != nil {
				t.Fatal(err)
			}
			// From the second back end on, this replaces the first one's set-up.
			if err := fdw.Apply(t.Context(), pg.LoginURL(pgtest.Superuser), script); err != nil {
				t.Fatal(err)
			}
			defer pg.Exec(t, pgtest.Superuser, "DROP SCHEMA dr12 CASCADE")
			checkQueries(t, pg, server, tables[0].Query)
			checkLostParameter(t, pg)
		})
	}
}

func checkQueries(t *testing.T, pg *pgtest.Server, server *servertest.Server, redshifts string) {
	direct := func(from, to int) string {
		return servertest.Text(t, server.Conn(t), fmt.Sprintf("%s WHERE objID BETWEEN %d AND %d ORDER BY objID", redshifts, firstID+from, firstID+to))
	}
	for _, c := range []struct {
		sql, want string
		fitted    int64
	}{
		{fmt.Sprintf("SELECT * FROM photoz.galaxy_redshift WHERE objid = %d", firstID+7), direct(7, 7), 1},
		{"CREATE TEMP TABLE copy AS SELECT * FROM photoz.galaxy_redshift; SELECT * FROM copy ORDER BY 1", direct(1, 300), 300},
		{fmt.Sprintf(`CREATE TEMP TABLE mine AS SELECT %d + n AS id FROM generate_series(11, 13) n;
			SELECT id, redshiftml FROM mine JOIN photoz.galaxy_summary ON objid = id WHERE objid BETWEEN %d AND %d ORDER BY 1`,
			firstID, firstID+1, firstID+20), direct(11, 13), 20},
		{fmt.Sprintf("SELECT count(*), round(sum(probability)::numeric, 6) FROM photoz.galaxy_posterior WHERE objid <= %d", firstID+2), "202|2.000000", 2},
		{"EXPLAIN SELECT * FROM photoz.galaxy_summary; SELECT 1", "1", 0},
		{`SELECT count(*), max("objID"), min(dered_r) FROM dr12."Galaxy"`, fmt.Sprintf("300|%d|17.3", firstID+300), 0},
		{`SELECT b, r, d, x, "odd ""name", dt, dy::date, wide FROM photoz.types`, `1|0.1|1.25|\x01ff|Süd's \ €|2020-01-02 03:04:05|2020-01-02|18446744073709551615`, 0},
	} {
		before := server.Functions.Stats().Galaxies
		if got := pg.Exec(t, pgtest.Superuser, c.sql); got != c.want {
			t.Errorf("%s\ngives %.300s\nwant  %.300s", c.sql, got, c.want)
		}
		if fitted := server.Functions.Stats().Galaxies - before; fitted != c.fitted {
			t.Errorf("%s\nfitted %d galaxies, want %d", c.sql, fitted, c.fitted)
		}
	}
	if plan := pg.Exec(t, pgtest.Superuser, "EXPLAIN SELECT * FROM photoz.galaxy_redshift"); strings.Contains(plan, "rows=1 ") {
		t.Errorf("PostgreSQL got no estimate of the rows:\n%s", plan)
	}
}

// tds_fdw cannot send a run-time value. That must be an error, and not an empty result.
func checkLostParameter(t *testing.T, pg *pgtest.Server) {
	conn, err := pgconn.Connect(t.Context(), pg.LoginURL(pgtest.Superuser))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())
	results, err := conn.Exec(t.Context(), fmt.Sprintf("SELECT * FROM photoz.galaxy_redshift WHERE objid = (SELECT %d)", firstID+1)).ReadAll()
	if err == nil && len(results[0].Rows) != 1 {
		t.Errorf("got %d rows and no error", len(results[0].Rows))
	}
}

func tablesOf(t *testing.T, server *servertest.Server, table string, m photometry.Mapping) ([]fdw.Table, error) {
	sample, err := fitcall.Sample(t.Context(), server.URL(), table)
	if err != nil {
		return nil, err
	}
	binding, err := photometry.Resolve(sample, librarytest.Builtin(t), m)
	if err != nil {
		return nil, err
	}
	return fdw.Catalogue{Table: table, Keep: []string{"objID"}, Binding: &binding}.Tables()
}

func TestCatalogueRefusesBadNames(t *testing.T) {
	if _, err := (fdw.Catalogue{Table: "t; DROP TABLE t"}).Tables(); err == nil || !strings.Contains(err.Error(), "not a table name") {
		t.Errorf("error %v", err)
	}
}

func TestCatalogueQuotesNames(t *testing.T) {
	binding := photometry.Binding{DustColumn: "ebv", Readings: []photometry.Reading{
		{Filter: "https://x/f?id=it's", Value: "f]1", Error: "e1"}, {Filter: "LSST/g", Value: "f2", Error: "e2"},
	}}
	tables, err := fdw.Catalogue{Table: "[my cat]", Keep: []string{"id", " r]a"}, Binding: &binding}.Tables()
	if err != nil || tables[0].Name != "my cat_redshift" {
		t.Fatal(tables, err)
	}
	for _, part := range []string{"SELECT g.[id], g.[r]]a], ", "g.[f]]1]", "N'https://x/f?id=it''s|LSST/g'", "g.[ebv]", " FROM [my cat] AS g"} {
		if !strings.Contains(tables[0].Query, part) {
			t.Errorf("no %q in %s", part, tables[0].Query)
		}
	}
}

func TestBandsAreThoseOfFit(t *testing.T) {
	server := servertest.Start(t, servertest.Embedded, servertest.Options{})
	conn := server.Conn(t)
	servertest.Text(t, conn, setUp)
	// The columns m and f are g as magnitudes and fluxes, and mA and fA are those behind 2.5 mag of dust.
	servertest.Text(t, conn, `SELECT objID, 2.5e0 AS A, dered_r AS r, 0.01e0 AS R_ERR, dered_i AS i, 0.02e0 AS e,
		CAST(dered_g AS float) AS m, CAST(dered_g AS float) + 2.5e0 AS mA, 25e0 - dered_g AS f, (25e0 - dered_g) / 10 AS fA, 0.002e0 AS eA
		INTO dusty FROM DR12.Galaxy`)
	redshifts := func(fluxes bool, bands ...string) string {
		t.Helper()
		unit := map[bool]string{true: "cgs"}[fluxes]
		tables, err := tablesOf(t, server, "dusty", photometry.Mapping{Unit: unit, Bands: append(bands, "17=i,e")})
		if err != nil {
			t.Fatal(err)
		}
		return servertest.Text(t, conn, tables[0].Query+" ORDER BY objID")
	}
	for _, c := range []struct {
		fluxes                    bool
		clear, dusty, uncorrected string
	}{
		{false, "15=m,e", "15=mA,e,A", "15=mA,e"},
		{true, "15=f,e", "15=fA,eA,A", "15=fA,eA"},
	} {
		want := redshifts(c.fluxes, c.clear, "16=r,R_ERR")
		if got := redshifts(c.fluxes, c.dusty, "16=r"); got != want {
			t.Errorf("%s gives\n%.200s\nwant\n%.200s", c.dusty, got, want)
		}
		if redshifts(c.fluxes, c.uncorrected, "16=r") == want {
			t.Errorf("%s: the dust makes no difference", c.uncorrected)
		}
	}
}
