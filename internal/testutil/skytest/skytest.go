// Package skytest checks, on any back end, how much work the spatial functions do.
package skytest

import (
	"strconv"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
)

// Table is the name to give the back end as its spatial table.
const Table = "grid"

// The grid has an object at each whole degree, and mine has two of those positions.
const (
	gridRows = 360 * 61
	setUp    = `SELECT 1000 * d.value + a.value AS objID, 1e0 * a.value AS ra, 1e0 * d.value AS dec INTO grid
		FROM GENERATE_SERIES(0, 359) a, GENERATE_SERIES(-30, 30) d
		SELECT * INTO mine FROM (VALUES (0e0, 0e0), (185, 20)) m(ra, dec)`
)

// CheckDistanceCounts makes the tables grid and mine, and counts the distances that searches compute.
// Each is one call of atan2, which the caller has made advance the sequence whose next value nextCall returns.
func CheckDistanceCounts(t *testing.T, session backend.Session, nextCall func() string) {
	t.Helper()
	next := func() int {
		n, err := strconv.Atoi(strings.TrimSpace(nextCall()))
		if err != nil {
			t.Fatal(err)
		}
		return n
	}
	run := func(sql string) (rows, distances int) {
		before := next()
		var result backend.Result
		if err := session.Exec(t.Context(), backend.Statement{SQL: sql}, &result); err != nil {
			t.Fatalf("%s: %v", sql, err)
		}
		return result.Rows.Len(), next() - before - 1
	}
	run(setUp)
	if _, distances := run("SELECT MAX(dbo.fDistanceArcMinEq(185, 0, ra, dec)) FROM grid"); distances != gridRows {
		t.Fatalf("a scan of %d rows counts %d distances", gridRows, distances)
	}
	// A cone of 70 arcminutes holds 5 objects, and its box 9. A distance may be computed to filter, to sort and to return.
	const mostForACone = 4 * 9
	for _, c := range []struct {
		from        string
		cones, rows int
	}{
		{"dbo.fGetNearbyObjEq(0, 0, 70) n", 1, 5},
		{"grid g JOIN dbo.fGetNearbyObjEq(185, 0, 35 * 2) n ON n.objID = g.objID WHERE n.distance > 1", 1, 4},
		{"dbo.fGetNearestObjEq(185, 0, 70) n", 1, 1},
		{"mine m CROSS APPLY dbo.fGetNearbyObjEq(m.ra, m.dec, 70) n", 2, 10},
		{"mine m OUTER APPLY dbo.fGetNearestObjEq(m.ra, m.dec, 70) n", 2, 2},
	} {
		rows, distances := run("SELECT n.* FROM " + c.from)
		t.Logf("%s: %d distances", c.from, distances)
		if rows != c.rows || distances < rows || distances > c.cones*mostForACone {
			t.Errorf("%s gives %d rows, from %d distances", c.from, rows, distances)
		}
	}
}
