package funcs_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

const trainingSize = 600

// injected sums to 0.1, so it comes back less 0.02.
var injected, recoverable = []float64{0.12, -0.03, 0.02, 0.05, -0.06}, []float64{0.10, -0.05, 0, 0.03, -0.08}

// simulatedTable writes galaxies of smallSet's templates, with the injected
// offsets, noise of 0.01 magnitudes, and one row with no redshift.
func simulatedTable(t *testing.T) map[string]string {
	lib := librarytest.Builtin(t)
	templates, filters := librarytest.Templates(t, lib, "440|450|460|470|480|490"), librarytest.SDSS(t, lib)
	random := rand.New(rand.NewPCG(1, 2))
	var csv strings.Builder
	csv.WriteString("z_spec,u,g,r,i,z\n,20,19,18,17,16\n")
	for range trainingSize {
		z, r := 0.02+0.4*random.Float64(), 17+3*random.Float64()
		fluxes := modelFluxes(templates[random.IntN(len(templates))], filters, z)
		fmt.Fprint(&csv, z)
		for i, flux := range fluxes {
			fmt.Fprint(&csv, ",", r+engine.ABMagnitude(flux)-engine.ABMagnitude(fluxes[2])+injected[i]+0.01*random.NormFloat64())
		}
		csv.WriteByte('\n')
	}
	path := filepath.Join(t.TempDir(), "simulated.csv")
	if err := os.WriteFile(path, []byte(csv.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return map[string]string{"dbo.Simulated": path}
}

func simulatedGalaxy(sigma float64, inFlux bool) galaxy {
	return galaxy{values: perBand("?", ugriz...), errors: floats(sigma, sigma, sigma, sigma, sigma), fitFluxes: inFlux}
}

func addGalaxies(g galaxy) string {
	return "SELECT SUM(" + g.call("Config.AddCalibrationGalaxy", "z_spec") + ") FROM dbo.Simulated"
}

func listed(column string) string {
	return "SELECT " + column + " FROM PhotoZSQL.Config.ListCalibration() ORDER BY FilterID"
}

func TestInjectedOffsetsAreRecovered(t *testing.T) {
	u := connect(t, start(t, bridge.FunctionOptions{}, simulatedTable(t)), "ana")
	for _, inFlux := range []bool{false, true} {
		u.configure("RemoveInitialization()", "SetupTemplateList_URL('440|450|460|470|480|490', 1, 0.001, 0.501, 0.002, 0, 1)")
		g := simulatedGalaxy(0.01, inFlux)
		meanMiss := "SELECT AVG(ABS(" + g.minChiSqr() + " - z_spec)) FROM dbo.Simulated WHERE z_spec > 0"
		before := u.number(meanMiss)

		wantClose(t, "added", u.column(addGalaxies(g)), []float64{trainingSize}, 0)
		u.wantMessage("in 1 row", "left out", "redshift is NULL")
		wantClose(t, "used", []float64{u.configure("Calibrate(0)")}, []float64{trainingSize}, 0)
		t.Logf("flux space %v: zero points %.4f", inFlux, u.column(listed("ZeroPoint")))
		wantClose(t, "zero points", u.column(listed("ZeroPoint")), recoverable, 0.002)
		wantClose(t, "unscaled errors", u.column(listed("ErrorScale")), []float64{1, 1, 1, 1, 1}, 0)
		if after := u.number(meanMiss); after > before/3 {
			t.Errorf("the mean miss goes from %v only to %v", before, after)
		}

		// Errors given as half the truth; fitting a brightness leaves 4/5 of the variance.
		u.rows(addGalaxies(simulatedGalaxy(0.005, inFlux)))
		u.configure("Calibrate(1)")
		wantClose(t, "zero points, calibrated again", u.column(listed("ZeroPoint")), recoverable, 0.002)
		wantClose(t, "error scales", u.column(listed("ErrorScale")), []float64{1.79, 1.79, 1.79, 1.79, 1.79}, 0.16)
	}
}

func TestCalibrationGalaxiesBelongToOneConnectionAndConfiguration(t *testing.T) {
	server := start(t, bridge.FunctionOptions{}, simulatedTable(t))
	u, other := connect(t, server, "ana"), connect(t, server, "ana")
	add := addGalaxies(simulatedGalaxy(0.01, false))
	wantClose(t, "without templates", u.column(add), []float64{0}, 0)
	u.configure(smallSet)
	u.rows(add)
	other.wantCode("PhotoZSQL.Config.Calibrate(0)", -9999, "there are no galaxies")

	u.configure("SetupSDSSMagnitudes()")
	u.wantError(add, "the configuration has changed")
	u.wantCode("PhotoZSQL.Config.Calibrate(0)", -9999, "the configuration has changed")
	u.configure("ClearCalibrationGalaxies()")
	u.rows(add + " WHERE z_spec < 0.03")
	u.configure("RemoveCalibration()", "SetupFlatPrior()", "Calibrate(0)") // the first two change no measurement
	u.wantMessage("SDSS/u", "calibrated on only")
	u.wantCode("PhotoZSQL.Config.Calibrate(0)", -9999, "there are no galaxies")
}

func TestCalibrationByHandIsAppliedSavedAndRemoved(t *testing.T) {
	options := bridge.FunctionOptions{Library: bridge.LibraryOptions{Dir: t.TempDir()}}
	u := connect(t, start(t, options, nil), "ana")
	u.configure(smallSet)
	plain := u.posterior(galaxy{})
	want := u.posterior(galaxy{values: floats(20.0, 18.25, 17.3, 16.9, 16.55), errors: floats(0.08, 0.06, 0.03, 0.03, 0.04)})
	u.wantCode("PhotoZSQL.Config.SaveCalibration('dr12')", -9999, "no calibration is in force")
	u.configure("SetupCalibration_ID(14, 0.1, 1)", "SetupCalibration_URL('SDSS/g', 0, 2)")
	wantClose(t, "by hand", u.posterior(galaxy{}), want, 2e-5)
	wantClose(t, "flux factors", u.column(listed("FluxFactor")), []float64{1.09648, 1}, 1e-5)
	wantClose(t, "saved", []float64{u.configure("SaveCalibration('DR12')")}, []float64{2}, 0)
	u.wantCode("PhotoZSQL.Config.SaveCalibration('../dr12')", -9999, "letters, digits")
	u.configure("RemoveCalibration()")
	wantClose(t, "removed", u.posterior(galaxy{}), plain, 0)

	restarted := start(t, options, nil)
	ben := connect(t, restarted, "ben")
	ben.configure(smallSet, "SetupCalibration_ID(18, 0.5, 3)", "LoadCalibration('dr12')")
	wantClose(t, "loaded", ben.posterior(galaxy{}), want, 2e-5)
	const saved = "SELECT * FROM PhotoZSQL.Config.ListSavedCalibrations()"
	if got := fmt.Sprint(ben.rows(saved)); got != "[[dr12 ana 2 <nil>]]" {
		t.Errorf("saved calibrations: %s", got)
	}
	ben.wantCode("PhotoZSQL.Config.DeleteSavedCalibration('dr12')", -9999, "someone else")
	connect(t, restarted, "ana").configure("DeleteSavedCalibration('dr12')")
	ben.wantCode("PhotoZSQL.Config.LoadCalibration('dr12')", -9999, "no calibration is saved")
}
