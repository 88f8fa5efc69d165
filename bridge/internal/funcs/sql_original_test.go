package funcs_test

import (
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// readExpected reads output of the original code: id, redshift and perhaps probability.
func readExpected(t *testing.T, name string) (rows [][]float64) {
	file, err := os.Open(testenv.Data(t, "expected", name+".csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := make([]float64, len(record))
		for i, field := range record {
			if row[i], err = strconv.ParseFloat(field, 64); err != nil {
				t.Fatal(err)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// A distribution is probability by redshift, in the millionths that the original prints.
type distribution map[int]float64

// byGalaxy groups rows. A row without a probability is a certainty.
func byGalaxy(rows [][]float64) map[int]distribution {
	galaxies := map[int]distribution{}
	for _, row := range rows {
		id := int(row[0])
		if galaxies[id] == nil {
			galaxies[id] = distribution{}
		}
		galaxies[id][int(math.Round(row[1]*1e6))] += append(row, 1)[2]
	}
	return galaxies
}

func totalVariation(a, b distribution) (distance float64) {
	both := maps.Clone(a)
	for z, p := range b {
		both[z] -= p
	}
	for _, difference := range both {
		distance += math.Abs(difference) / 2
	}
	return distance
}

// compareWithOriginal asks for the same grid point in 98% of galaxies, or a
// posterior within 0.02 in total variation in 95%.
func compareWithOriginal(u *user, name, table, id string, g galaxy) {
	want := byGalaxy(readExpected(u.t, name))
	ids := strings.ReplaceAll(strings.Trim(fmt.Sprint(slices.Sorted(maps.Keys(want))), "[]"), " ", ",")
	query, share := fmt.Sprintf("SELECT %s, p.* FROM %s CROSS APPLY %s AS p", id, table, g.bayesian()), 0.95
	if strings.HasSuffix(name, "_ml") {
		query, share = fmt.Sprintf("SELECT %s, %s FROM %s", id, g.minChiSqr(), table), 0.98
	}
	got := byGalaxy(u.numbers(query + " WHERE " + id + " IN (" + ids + ")"))
	agreeing := 0
	for id := range want {
		if totalVariation(want[id], got[id]) <= 0.02 {
			agreeing++
		}
	}
	u.t.Logf("%d of %d galaxies agree", agreeing, len(want))
	if len(got) != len(want) || float64(agreeing) < share*float64(len(want)) {
		u.t.Errorf("%d of %d galaxies agree, of %d returned: %s", agreeing, len(want), len(got), u.messages)
	}
}

func sdssGalaxy(softening float64) galaxy {
	return galaxy{values: perBand("dered_?", ugriz...), errors: perBand("modelMagErr_?", ugriz...), softening: softening}
}

func deepGalaxy(curves string) galaxy {
	bands := strings.Fields("u f435w b v f606w r f775w i f850lp f125w j f160w h ks")
	toCGS := floatText(math.Pow(10, -0.4*(25+48.6)))
	return galaxy{
		values:   perBand("CASE WHEN ? = -99 OR ?_err <= 0 THEN -9999 ELSE ? * "+toCGS+" END", bands...),
		errors:   perBand("?_err * "+toCGS, bands...),
		filters:  "'" + curves + "/" + strings.Join(bands, ".dat|"+curves+"/") + ".dat'",
		fluxesIn: true, fitFluxes: true, softening: 0.02,
	}
}

const (
	cosmosSet = "SetupTemplateList_URL('511-1151', 1.0, 0.001, 1.001, 0.01, 0, 11)"
	bpzSet    = "SetupTemplateList_URL('440-510', 1.0, 0.001, 1.001, 0.01, 0, 11)"
	deepSet   = "SetupTemplateList_URL('440-510', 1.0, 0.001, 6.001, 0.01, 0, 11)"
)

func TestPublishedCurvesOnRealGalaxies(t *testing.T) {
	lib, curves := fetchingLibrary(t, librarytest.PublishedDir(t), http.FileServer(http.Dir(testenv.Data(t, "filters", "3dhst_goodss"))))
	options := servertest.Options{Functions: bridge.FunctionOptions{Library: lib, Cache: engine.NewCache(0)}, Tables: map[string]string{
		"DR12.Galaxy": testenv.Data(t, "catalogs", "sdss_galaxy.csv"),
		"dbo.Deep":    testenv.Data(t, "catalogs", "3dhst_goodss.csv"),
	}}
	servertest.Each(t, options, func(t *testing.T, server *servertest.Server) {
		u := userOf(t, server)
		checkExpectedFiles(t, u, curves)
		t.Run("scatter", func(t *testing.T) { checkScatter(u.on(t)) })
		t.Run("no underflow", func(t *testing.T) { checkNoUnderflow(u.on(t), "223, 326") })
		t.Run("dropouts", func(t *testing.T) { checkDropoutsSurviveThePrior(u.on(t), librarytest.Open(t, lib.Dir)) })
		t.Run("extinction", func(t *testing.T) { checkExtinctionFactors(u.on(t)) })
	})
}

func checkExpectedFiles(t *testing.T, u *user, curves string) {
	u.configure("AddMissingValueSpecifier(-9999)")
	lp, bpz, deep := sdssGalaxy(0.01), sdssGalaxy(0.02), deepGalaxy(curves)
	inFlux, dusty := bpz, bpz
	inFlux.fitFluxes, dusty.dust = true, 0.15
	for _, c := range []struct {
		name   string
		galaxy galaxy
		config []string
	}{
		{"sdss_lp_ml", lp, []string{cosmosSet}},
		{"sdss_lp_flat", lp, nil},
		{"sdss_lp_hdf", lp, []string{"SetupBenitezHDFPrior_ID(54, 1)"}},
		{"sdss_bpz_flux_ml", inFlux, []string{bpzSet}},
		{"sdss_bpz_flux_flat", inFlux, nil},
		{"sdss_bpz_hdf", bpz, []string{"SetupBenitezHDFPrior_URL('http://voservices.net/filter/filterascii.aspx?FilterID=54', 0)"}},
		{"sdss_bpz_dust_ml", dusty, []string{"SetupExtinctionLaw_ID(511, 3.1, 1)"}},
		{"sdss_bpz_loggrid_ml", bpz, []string{"RemoveExtinctionLaw()", "SetupTemplateList_URL('BPZ', 1.0, 0.01, 1.0, 1.05, 1, 11)"}},
		{"goodss_bpz_flux_ml", deep, []string{deepSet}},
		{"goodss_bpz_flux_hdf", deep, []string{"SetupBenitezHDFPrior_ID(54, 0)"}},
	} {
		u.configure(c.config...)
		t.Run(c.name, func(t *testing.T) {
			if strings.HasPrefix(c.name, "sdss") {
				compareWithOriginal(u.on(t), c.name, "DR12.Galaxy", "objID", c.galaxy)
			} else {
				compareWithOriginal(u.on(t), c.name, "dbo.Deep", "id", c.galaxy)
			}
		})
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// checkScatter expects the original's sigma_NMAD of dz/(1+z), which is near 0.025.
func checkScatter(u *user) {
	u.configure(cosmosSet)
	misses := u.column("SELECT (" + sdssGalaxy(0.01).minChiSqr() + " - z_spec) / (1 + z_spec) FROM DR12.Galaxy WHERE z_spec > 0.002")
	if len(u.messages) > 0 {
		u.t.Errorf("clean data and published curves draw messages: %s", u.messages)
	}
	centre := median(misses)
	for i := range misses {
		misses[i] = math.Abs(misses[i] - centre)
	}
	scatter := 1.4826 * median(misses)
	u.t.Logf("sigma_NMAD %.4f and median %.4f on %d galaxies", scatter, centre, len(misses))
	wantClose(u.t, "sigma_NMAD", []float64{scatter}, []float64{0.025}, 0.002)
}
