//go:build cgo

package plan_test

import (
	"database/sql"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

// Each view is made twice: in the proxy, and in the database from the stored answers. $db. stands for either.
var viewDefinitions = []string{
	"VIEW $db.Fits AS SELECT id, field, $z(g) AS zphot -- a comment\nFROM galaxy AS g",
	"VIEW $db.Wide AS SELECT $z(g) AS zphot, g.* FROM galaxy AS g WHERE id > 2",
	"VIEW $db.Named (n, a, b) AS SELECT id, $z(g), $soft(g) FROM galaxy AS g",
	"VIEW $db.South AS SELECT * FROM $db.Fits WHERE field = 'south'",
	"VIEW $db.Brightest AS SELECT TOP 3 id, $z(g) AS zphot FROM galaxy AS g ORDER BY id DESC",
	"VIEW $db.Distant AS SELECT id FROM galaxy AS g WHERE $z(g) > 0.4",
	"VIEW $db.Curves AS SELECT g.id, p.* FROM galaxy AS g CROSS APPLY $pz(g) AS p",
	"VIEW $db.Weighted AS SELECT g.id, Redshift, Redshift * Probability AS w FROM galaxy AS g CROSS APPLY $pz(g) AS p",
}

var functionDefinitions = []string{
	"FUNCTION $db.fOne(@id int = 4) RETURNS TABLE AS RETURN (SELECT id, $z(g) AS zphot FROM galaxy AS g WHERE id = @id)",
	"FUNCTION $db.fTwice(@id int) RETURNS TABLE RETURN SELECT * FROM $db.fOne(2 * @id)",
}

type viewCase struct {
	sql, oracle string // the oracle is sql on the database's views, unless it is given
	fits        int64  // -1 for any number
	staged      bool
}

var viewCases = []viewCase{
	{sql: "SELECT * FROM $db.Fits", fits: 12},
	{sql: "SELECT * FROM $db.Fits WITH (NOLOCK) WHERE id = 5", fits: 1},
	{sql: "SELECT TOP 2 zphot AS best, id FROM $db.Fits ORDER BY id", fits: 2},
	{sql: "SELECT COUNT(*) FROM $db.Fits", fits: 0},
	{sql: "SELECT * FROM $db.Fits AS f JOIN spec AS g ON g.galaxy = f.id WHERE class = 'QSO'", fits: 2},
	{sql: "SELECT s.id, zphot FROM spec AS s, $db.Fits AS f WHERE s.galaxy = f.id AND s.id = 4", fits: 1},
	{sql: "SELECT a.zphot, b.zphot FROM $db.Fits AS a JOIN $db.Fits AS b ON b.id = a.id + 1 WHERE a.id = 1", fits: 2},
	{sql: "SELECT s.id, f.zphot FROM spec AS s LEFT JOIN $db.Fits AS f ON f.id = s.galaxy", fits: -1, staged: true},
	{sql: "SELECT id FROM $db.Fits WHERE zphot > 0.3 AND field = 'north'", fits: 4, staged: true},
	{sql: "SELECT TOP 3 * FROM $db.Fits ORDER BY zphot DESC, id", fits: 12, staged: true},
	{sql: "SELECT id FROM spec WHERE galaxy IN (SELECT id FROM $db.Distant)", fits: 12, staged: true},
	{sql: "SELECT * FROM $db.Wide WHERE id < 5", fits: 2},
	{sql: "SELECT b, n, a FROM $db.Named WHERE n = 2", fits: 2},
	{sql: "SELECT * FROM $db.South WHERE id < 4", fits: 2},
	{sql: "SELECT * FROM $db.Brightest WHERE id <> 11", fits: 2},
	{sql: "SELECT * FROM $db.Curves WHERE id = 2", fits: 1},
	{sql: "SELECT c.id FROM $db.Curves AS c JOIN spec ON galaxy = c.id WHERE class = 'QSO'", fits: 2},
	{sql: "SELECT id, COUNT(*) FROM $db.Curves WHERE id < 3 GROUP BY id", fits: 2, staged: true},
	{sql: "SELECT id, Redshift FROM $db.Curves WHERE id = 2 AND Probability > 0.5", fits: 1, staged: true},
	{sql: "SELECT id, Redshift FROM $db.Weighted WHERE id = 2", fits: 1, staged: true},
	{sql: "SELECT $db.Fits.zphot, $db.Fits.* FROM $db.Fits WHERE $db.Fits.id = 1", oracle: "SELECT zphot, * FROM $db.Fits WHERE id = 1", fits: -1},
	{sql: "DECLARE @id int = 3 SELECT * FROM $db.fOne(@id + 0.9)", oracle: "SELECT id, zphot FROM $db.Fits WHERE id = 3", fits: 1},
	{sql: "SELECT * FROM $db.fOne(DEFAULT)", oracle: "SELECT id, zphot FROM $db.Fits WHERE id = 4", fits: 1},
	{sql: "SELECT * FROM $db.fTwice(1 + 2)", oracle: "SELECT id, zphot FROM $db.Fits WHERE id = 6", fits: 1},
	// The caller's g and id must not be taken for the function's.
	{
		sql:    "SELECT g.id, f.zphot FROM spec AS g CROSS APPLY $db.fOne(g.id + 1) AS f",
		oracle: "SELECT g.id, f.zphot FROM spec AS g JOIN $db.Fits AS f ON f.id = g.id + 1", fits: 8,
	},
	{
		sql:    "SELECT b.name, f.zphot FROM bin AS b CROSS APPLY $db.fOne(id + 1) AS f",
		oracle: "SELECT b.name, f.zphot FROM bin AS b JOIN $db.Fits AS f ON f.id = b.id + 1", fits: 4,
	},
}

func inProxy(sql string) string {
	return expand(strings.ReplaceAll(sql, "$db.", "PhotoZSQL.dbo."), false)
}

func inDatabase(sql string) string { return expand(strings.ReplaceAll(sql, "$db.", "dbo."), true) }

func TestViewsAnswerAsTheDatabasesOwn(t *testing.T) {
	eachBackend(t, func(t *testing.T, server *servertest.Server, conn *sql.Conn) {
		for _, definition := range viewDefinitions {
			mustAsk(t, conn, inDatabase("CREATE "+definition))
		}
		for _, definition := range slices.Concat(viewDefinitions, functionDefinitions) {
			if err := server.Init(t.Context(), inProxy("CREATE "+definition)); err != nil {
				t.Fatal(definition, err)
			}
		}
		mustAsk(t, conn, "SELECT PhotoZSQL.Util.ShowPlan(1)")
		for _, c := range viewCases {
			oracle := c.oracle
			if oracle == "" {
				oracle = c.sql
			}
			want := ask(t.Context(), conn, inDatabase(oracle), false)
			before := server.Functions.Stats().Galaxies
			got := ask(t.Context(), conn, inProxy(c.sql), false)
			plan := strings.Join(got.messages, "\n")
			if got.output != want.output || want.failed {
				t.Errorf("%s\ngot:\n%s\nwant:\n%s\n%s", c.sql, got.output, want.output, plan)
			}
			if fits := server.Functions.Stats().Galaxies - before; c.fits >= 0 && fits != c.fits {
				t.Errorf("%s: fitted %d galaxies, want %d", c.sql, fits, c.fits)
			}
			if staged := strings.Contains(plan, "#_pz"); staged != c.staged {
				t.Errorf("%s: staged is %v:\n%s", c.sql, staged, plan)
			}
		}
	})
}
