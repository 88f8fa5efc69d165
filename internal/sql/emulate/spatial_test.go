//go:build cgo

package emulate_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

const spatialTable = "sky.objects"

// arcminuteTolerance is a few roundings of an angle of 360 degrees.
const arcminuteTolerance = 2e-11

// referenceSky is what testdata/astropy_sky.py prints. An object's ID is its index.
type referenceSky struct {
	RA, Dec, Radii []float64
	Vectors        [][3]float64
	Centres        []struct {
		RA, Dec   float64
		Distances []float64
	}
}

// astropyOutput is nil if there is no astropy.
var astropyOutput = sync.OnceValues(func() ([]byte, error) {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import astropy").Run() == nil {
			return exec.Command(python, "testdata/astropy_sky.py").Output()
		}
	}
	return nil, nil
})

func readReferenceSky(t *testing.T) (sky referenceSky) {
	output, err := astropyOutput()
	if output == nil && err == nil {
		testenv.Missing(t, "astropy is not installed")
	}
	if err == nil {
		err = json.Unmarshal(output, &sky)
	}
	if err != nil {
		t.Fatal(err)
	}
	return sky
}

func numbers(t *testing.T, s backend.Session, sql string) [][]float64 {
	t.Helper()
	result := run(t, s, sql)
	rows := make([][]float64, result.Rows.Len())
	for i := range rows {
		for j, cell := range result.Rows.Row(i, nil) {
			number, err := result.Header[j].Float(cell)
			if err != nil {
				t.Fatal(err)
			}
			rows[i] = append(rows[i], number)
		}
	}
	return rows
}

// searchBothWays calls a table function on each list of arguments, as constants and through APPLY.
// It gives check the list's index, and the rows.
func searchBothWays(t *testing.T, s backend.Session, function, columns string, arguments [][]float64, check func(call string, i int, rows [][]float64)) {
	names := []string{"a", "b", "c", "d"}[:len(arguments[0])]
	var tuples []string
	for i, list := range arguments {
		constants := strings.ReplaceAll(strings.Trim(fmt.Sprintf("%.17e", list), "[]"), " ", ", ")
		tuples = append(tuples, fmt.Sprintf("(%d, %s)", i, constants))
		check(fmt.Sprint(function, list), i, numbers(t, s, fmt.Sprintf("SELECT %s FROM dbo.%s(%s)", columns, function, constants)))
	}
	applied := make([][][]float64, len(arguments))
	for _, row := range numbers(t, s, fmt.Sprintf("SELECT i, %s FROM (VALUES %s) v(i, %s) CROSS APPLY dbo.%s(%[3]s) n",
		columns, strings.Join(tuples, ", "), strings.Join(names, ", "), function)) {
		applied[int(row[0])] = append(applied[int(row[0])], row[1:])
	}
	for i, rows := range applied {
		check(fmt.Sprint("APPLY ", function, arguments[i]), i, rows)
	}
}

func (db database) skyAgainstAstropy(t *testing.T) {
	sky := readReferenceSky(t)
	s := db.connect(t, nil)
	var tuples []string
	for id := range sky.RA {
		tuples = append(tuples, fmt.Sprintf("(%d, %.17e, %.17e)", id, sky.RA[id], sky.Dec[id]))
	}
	run(t, s, "CREATE SCHEMA sky")
	run(t, s, "SELECT * INTO sky.objects FROM (VALUES "+strings.Join(tuples, ", ")+") v(objID, ra, dec)")
	defer run(t, s, "DROP TABLE sky.objects DROP SCHEMA sky")
	sky.checkDistances(t, s)
	sky.checkCones(t, s)
	sky.checkNearest(t, s)
	sky.checkRectangles(t, s)
}

func (sky referenceSky) checkDistances(t *testing.T, s backend.Session) {
	for _, centre := range sky.Centres {
		rows := numbers(t, s, fmt.Sprintf("SELECT dbo.fDistanceArcMinEq(%v, %v, ra, dec) FROM sky.objects ORDER BY objID", centre.RA, centre.Dec))
		for id, want := range centre.Distances {
			if got := rows[id][0]; !(math.Abs(got-want) <= arcminuteTolerance) {
				t.Fatalf("from %v, %v to %v, %v is %v, and astropy says %v", centre.RA, centre.Dec, sky.RA[id], sky.Dec[id], got, want)
			}
		}
	}
}

func (sky referenceSky) checkCones(t *testing.T, s backend.Session) {
	var cones [][]float64
	for _, centre := range sky.Centres {
		for _, radius := range sky.Radii {
			cones = append(cones, []float64{centre.RA, centre.Dec, radius})
		}
	}
	searchBothWays(t, s, "fGetNearbyObjEq", "objID, distance", cones, func(call string, i int, rows [][]float64) {
		distances := sky.Centres[i/len(sky.Radii)].Distances
		radius := cones[i][2]
		found := make([]int, len(distances))
		for _, row := range rows {
			found[int(row[0])]++
			if want := distances[int(row[0])]; math.Abs(row[1]-want) > arcminuteTolerance {
				t.Fatalf("%s puts object %v at %v, and astropy at %v", call, row[0], row[1], want)
			}
		}
		for id, distance := range distances {
			onEdge := math.Abs(distance-radius) <= arcminuteTolerance && radius < 10800
			if found[id] > 1 || !onEdge && (found[id] == 1) != (distance <= radius) {
				t.Fatalf("%s finds object %d, at %v, %d times", call, id, distance, found[id])
			}
		}
	})
}

func (sky referenceSky) checkNearest(t *testing.T, s backend.Session) {
	// Each centre is an object, and so its own nearest.
	run(t, s, fmt.Sprintf("BEGIN TRAN DELETE sky.objects WHERE objID < %d", len(sky.Centres)))
	defer run(t, s, "ROLLBACK")
	var cones [][]float64
	for _, centre := range sky.Centres {
		cones = append(cones, []float64{centre.RA, centre.Dec, 600})
	}
	searchBothWays(t, s, "fGetNearestObjEq", "objID", cones, func(call string, i int, rows [][]float64) {
		distances := sky.Centres[i].Distances
		least := slices.Min(distances[len(sky.Centres):])
		if len(rows) != 1 || distances[int(rows[0][0])] > least+arcminuteTolerance {
			t.Errorf("%s gives %v, and astropy an object at %v", call, rows, least)
		}
	})
}

func (sky referenceSky) checkRectangles(t *testing.T, s backend.Session) {
	acrossZero := func(ra float64) bool { return ra >= 349.5 || ra <= 1.5 }
	anywhere := func(float64) bool { return true }
	rectangles := [][]float64{{184.5, -1, 185.5, 0}, {349.5, -61, 1.5, 31}, {-10.5, -61, 1.5, 31}, {349.5, -90, 361.5, 90}, {0, 89.9, 360, 90}, {-180, -90, 180, -89}}
	raInside := []func(float64) bool{func(ra float64) bool { return ra >= 184.5 && ra <= 185.5 }, acrossZero, acrossZero, acrossZero, anywhere, anywhere}
	searchBothWays(t, s, "fGetObjFromRectEq", "objID, cx, cy, cz", rectangles, func(call string, i int, rows [][]float64) {
		var got, want []int
		for id, dec := range sky.Dec {
			if dec >= rectangles[i][1] && dec <= rectangles[i][3] && raInside[i](sky.RA[id]) {
				want = append(want, id)
			}
		}
		for _, row := range rows {
			got = append(got, int(row[0]))
			vector := sky.Vectors[int(row[0])]
			if !slices.EqualFunc(row[1:], vector[:], func(a, b float64) bool { return math.Abs(a-b) < 1e-14 }) {
				t.Fatalf("%s gives %v, and astropy the vector %v", call, row, vector)
			}
		}
		slices.Sort(got)
		if len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s gives %v, want %v", call, got, want)
		}
	})
}

// nestedDistances would not end if each level copied its argument.
func (db database) nestedDistances(t *testing.T) {
	const depth = 30
	nested := strings.Repeat("dbo.fDistanceArcMinEq(0, 0, 0, ", depth) + "x" + strings.Repeat(") / 60", depth)
	expect(t, db.connect(t, nil), "SELECT ROUND("+nested+", 9) FROM (VALUES (2e0), (3e0)) v(x) ORDER BY x", "2 / 3")
}
