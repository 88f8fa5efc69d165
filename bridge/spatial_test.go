package bridge_test

import (
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/embedded"
	"github.com/photozsql/photozsql/internal/testutil/pgtest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/postgres"
)

func TestSpatialFunctionsBesideOurs(t *testing.T) {
	t.Run("embedded", func(t *testing.T) {
		servertest.NeedEmbedded(t)
		db, err := embedded.Open(embedded.Options{SpatialTable: "Galaxy"})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { db.Close() })
		checkSpatialQueries(t, db)
	})
	t.Run("postgres", func(t *testing.T) {
		db, err := postgres.Open(postgres.Options{URL: pgtest.Start(t).URL(), SpatialTable: "Galaxy"})
		if err != nil {
			t.Fatal(err)
		}
		checkSpatialQueries(t, db)
	})
}

// checkSpatialQueries compares each query with one that picks its galaxies by number. They lie 6 arcminutes apart, with number 0 at ra = 0.
func checkSpatialQueries(t *testing.T, db backend.Backend) {
	server := servertest.Serve(t, bridge.Options{Backend: db, Functions: servertest.Functions(t, bridge.FunctionOptions{})})
	conn := server.As(pgtest.User, pgtest.Password).Conn(t)
	servertest.Text(t, conn, "SET NOCOUNT ON "+configure("0.01")+`
		SELECT value AS objID, value / 10e0 AS ra, 0e0 AS dec, CAST(NULL AS float) AS z INTO Galaxy FROM GENERATE_SERIES(0, 30)
		SELECT * INTO #mine FROM (VALUES ('a', 0.51e0, 0e0), ('b', 2.02, 0), ('c', 90, 0)) m(name, ra, dec)`)
	macros := strings.NewReplacer("$z", fit("g.objID"), "$pz", strings.Replace(fit("g.objID"), "MinChiSqr", "Bayesian", 1))
	for _, c := range [][2]string{
		{"SELECT g.objID, $z FROM Galaxy g JOIN dbo.fGetNearbyObjEq(359.99, 0, 13) n ON n.objID = g.objID ORDER BY n.distance",
			"SELECT g.objID, $z FROM Galaxy g WHERE objID <= 2 ORDER BY 1"},
		{"DECLARE @ra float = 1, @r int = 7 SELECT g.objID, $z FROM Galaxy g, fGetNearbyObjEq(@ra, 0, @r) n WHERE n.objID = g.objID AND $z > 0 ORDER BY 2, 1",
			"SELECT g.objID, $z FROM Galaxy g WHERE objID IN (9, 10, 11) ORDER BY 2, 1"},
		{"SELECT COUNT(*), MAX($z), MAX(ROUND(dbo.fDistanceArcMinEq(0, 0, ra, dec), 6)) FROM dbo.fGetObjFromRectEq(359, -1, 0.35, 1) r JOIN Galaxy g ON g.objID = r.objID",
			"SELECT 4, MAX($z), 18e0 FROM Galaxy g WHERE objID <= 3"},
		{"SELECT m.name, g.objID, CASE WHEN g.objID IS NOT NULL THEN $z END FROM #mine m OUTER APPLY dbo.fGetNearestObjEq(m.ra, m.dec, 10) g ORDER BY 3, 1",
			"SELECT name, objID, CASE WHEN g.objID IS NOT NULL THEN $z END FROM (VALUES ('a', 5), ('b', 20), ('c', NULL)) g(name, objID) ORDER BY 3, 1"},
		{"SELECT m.name, g.objID, COUNT(*), MAX(p.Probability) FROM #mine m CROSS APPLY fGetNearbyObjEq(m.ra, m.dec, 5) g CROSS APPLY $pz p GROUP BY m.name, g.objID ORDER BY 2",
			"SELECT name, objID, COUNT(*), MAX(p.Probability) FROM (VALUES ('a', 5), ('b', 20), ('b', 21)) g(name, objID) CROSS APPLY $pz p GROUP BY name, objID ORDER BY 2"},
		{"SELECT name, (SELECT MAX($z) FROM dbo.fGetNearestObjEq(m.ra, m.dec, 10) g) FROM #mine m WHERE name < 'c' ORDER BY 1",
			"SELECT name, $z FROM (VALUES ('a', 5), ('b', 20)) g(name, objID) ORDER BY 1"},
		{"SELECT n.objID FROM Galaxy g CROSS APPLY dbo.fGetNearestObjEq(g.ra, g.dec, 1 + $z) n WHERE g.objID = 7", "SELECT 7"},
		{"DECLARE @d float = dbo.fDistanceArcMinEq(0, 0, 0, 1) IF dbo.fDistanceArcMinEq(0, 0, 1, 0) > 59 SELECT ROUND(@d, 6), $z FROM fGetNearestObjEq(0.3, 0, @d) g",
			"SELECT 60e0, $z FROM Galaxy g WHERE objID = 3"},
		{"UPDATE g SET z = $z FROM Galaxy g JOIN dbo.fGetNearbyObjEq(3, 0, 7) n ON n.objID = g.objID SELECT objID, z FROM Galaxy WHERE z > 0 ORDER BY 1",
			"SELECT objID, CAST($z AS float) FROM Galaxy g WHERE objID >= 29 ORDER BY 1"},
	} {
		got := servertest.Text(t, conn, macros.Replace(c[0]))
		if want := servertest.Text(t, conn, macros.Replace(c[1])); got != want || got == "" {
			t.Errorf("%s gives\n%s\nwant\n%s", c[0], got, want)
		}
	}
}
