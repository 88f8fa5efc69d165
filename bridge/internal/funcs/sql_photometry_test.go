package funcs_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

// covariance gives every pair of bands the same correlation.
func covariance(errors []float64, correlation float64) (matrix []float64) {
	for i, a := range errors {
		for j, b := range errors {
			if i == j {
				matrix = append(matrix, a*b)
			} else {
				matrix = append(matrix, correlation*a*b)
			}
		}
	}
	return matrix
}

func TestCovarianceGivesTheGeneralisedChi2(t *testing.T) {
	const softening = 0.02
	lib := librarytest.Builtin(t)
	residual, ones := mat.NewVecDense(5, nil), mat.NewVecDense(5, []float64{1, 1, 1, 1, 1})
	softened := mat.NewDense(5, 5, covariance(sigmas, 0.6))
	for i, flux := range modelFluxes(librarytest.Templates(t, lib, "440")[0], librarytest.SDSS(t, lib), 0.1) {
		residual.SetVec(i, magnitudes[i]-engine.ABMagnitude(flux))
		softened.Set(i, i, softened.At(i, i)+softening*softening)
	}
	var inverse mat.Dense
	if err := inverse.Inverse(softened); err != nil {
		t.Fatal(err)
	}
	residual.AddScaledVec(residual, -mat.Inner(ones, &inverse, residual)/mat.Inner(ones, &inverse, ones), ones)
	want := mat.Inner(residual, &inverse, residual)

	u := builtinUser(t, "SetupTemplateList_URL('440', 1, 0.1, 0.1, 0.1, 0, 1)")
	got := u.chi2(galaxy{errors: floats(covariance(sigmas, 0.6)...), softening: softening})
	wantClose(t, "chi2", []float64{got}, []float64{want}, 1e-6*want)
}

func TestCovarianceRules(t *testing.T) {
	u := builtinUser(t, "SetupTemplateList_URL('440-450', 1.0, 0.001, 0.601, 0.02, 0, 5)")
	for _, inFlux := range []bool{false, true} {
		plain := galaxy{fitFluxes: inFlux, softening: 0.02}
		diagonal, lacksU, fourBands := plain, plain, plain
		diagonal.errors = floats(covariance(sigmas, 0)...)
		wantClose(t, "diagonal", u.posterior(diagonal), u.posterior(plain), 2e-5)
		wantClose(t, "diagonal, best redshift", u.column("SELECT "+diagonal.minChiSqr()), u.column("SELECT "+plain.minChiSqr()), 0)

		lacksU.values, lacksU.errors = floats(append([]float64{math.NaN()}, magnitudes[1:]...)...), floats(covariance(sigmas, 0.5)...)
		fourBands.values, fourBands.errors, fourBands.filters = floats(magnitudes[1:]...), floats(covariance(sigmas[1:], 0.5)...), "'15|16|17|18'"
		wantClose(t, "missing band", u.posterior(lacksU), u.posterior(fourBands), 2e-5)
	}
	u.wantCode(galaxy{errors: floats(covariance(sigmas, 1.5)...)}.minChiSqr(), -3, "not positive definite")
	twoBands := galaxy{values: floats(18, 17), errors: "SqlArray.FloatArrayMax.Parse('[[1,0.5],[0.1,1]]')", filters: "'15|16'"}
	u.wantCode(twoBands.minChiSqr(), -3, "not symmetric")
}

func TestFluxUnits(t *testing.T) {
	u := builtinUser(t, smallSet)
	want := u.posterior(asFluxes(magnitudes, 1))
	wantChi2 := []float64{u.chi2(asFluxes(magnitudes, 1))}
	for setting, unit := range map[string]float64{
		"SetupFluxUnit('Jy')": 1e-23, "SetupFluxUnit('mJy')": 1e-26, "SetupFluxUnit('microjansky')": 1e-29, "SetupFluxUnit('nanomaggies')": 3.631e-29,
		"SetupFluxUnit('1e-30')": 1e-30, "SetupFluxZeroPoint(25)": 3.631e-30, "SetupFluxUnit('cgs')": 1,
	} {
		// A flat prior ignores brightness, so pin it with a limit that only just admits z = 0.101.
		u.configure(setting, "SetupFlatPrior()")
		wantClose(t, setting, u.posterior(asFluxes(magnitudes, unit)), want, 2e-5)
		u.configure("SetupAbsoluteMagnitudeLimitPrior_ID(16, -21.25, 0.7, 0.3, 0.7)")
		pinned := asFluxes(magnitudes, unit)
		r := math.Pow(10, -0.4*(magnitudes[2]+48.6)) / unit
		pinned.errors = floats(9*r, 9*r, r/1000, 9*r, 9*r)
		wantClose(t, setting+", brightness", u.column("SELECT MAX(Redshift) FROM "+pinned.bayesian()+" WHERE Probability > 0"), []float64{0.101}, 0)
	}

	mixed := slices.Clone(magnitudes)
	mixed[0], mixed[1] = mixed[0]-2.5*3, mixed[1]-1 // u in nJy and g on zero point 24.9, the rest in uJy
	u.configure("SetupFlatPrior()", "SetupFluxUnit('uJy')", "SetupFilterFluxUnit_URL('SDSS/u', 'nJy')", "SetupFilterFluxZeroPoint_ID(15, 24.9)")
	wantClose(t, "mixed units", []float64{u.chi2(asFluxes(mixed, 1e-29))}, wantChi2, 1e-5)
	u.configure("RemoveFilterFluxUnits()")
	wantClose(t, "one unit again", []float64{u.chi2(asFluxes(magnitudes, 1e-29))}, wantChi2, 1e-5)
}

func TestSDSSAsinhMagnitudes(t *testing.T) {
	softenings, toAB := []float64{1.4e-10, 0.9e-10, 1.2e-10, 1.8e-10, 7.4e-10}, []float64{-0.04, 0, 0, 0, 0.02}
	var faint, asinh, asinhErrors []float64
	for i, m := range magnitudes {
		faint = append(faint, m+6) // where the two scales differ
		x := math.Pow(10, -0.4*(faint[i]-toAB[i])) / (2 * softenings[i])
		asinh = append(asinh, -2.5/math.Ln10*(math.Asinh(x)+math.Log(softenings[i])))
		asinhErrors = append(asinhErrors, sigmas[i]*x/math.Hypot(1, x))
	}
	u := builtinUser(t, smallSet)
	want, g := u.posterior(galaxy{values: floats(faint...)}), galaxy{values: floats(asinh...), errors: floats(asinhErrors...)}
	unconverted := u.chi2(g)
	var byHand []string
	for i := range ugriz {
		byHand = append(byHand, fmt.Sprintf("SetupMagnitudeSystem_ID(%d, %g, %g)", 14+i, softenings[i], toAB[i]))
	}
	for _, calls := range [][]string{{"SetupSDSSMagnitudes()"}, {"SetupSDSSMagnitudes_ID(" + sdssIDs + ")"}, byHand} {
		u.configure(calls...)
		wantClose(t, calls[0], u.posterior(g), want, 2e-5)
		u.configure("RemoveMagnitudeSystems()")
		wantClose(t, "AB again", []float64{u.chi2(g)}, []float64{unconverted}, 0)
	}
}

func TestDoubtfulPhotometryDrawsAMessage(t *testing.T) {
	u := builtinUser(t, smallSet)
	negative := galaxy{values: floats(-1e-28, 2e-27, 4e-27, 6e-27, 8e-27), errors: floats(2e-28, 1e-28, 1e-28, 1e-28, 2e-28), fluxesIn: true}
	for _, c := range []struct {
		galaxy galaxy
		bands  float64
		cause  string
	}{
		{negative, 4, "SDSS/u)) was dropped: its flux is not positive"},
		{galaxy{values: floats(99, 18.25, 17.3, 16.9, 16.55)}, 5, "not declared as a missing value"},
		{galaxy{errors: floats(-1, 0.1, 0.1, 0.1, 0.1)}, 4, "its error is negative"},
		{asFluxes(magnitudes, 1e-29), 5, "check the flux unit"},
		{galaxy{dust: 0.1}, 5, "no extinction law"},
	} {
		got := u.column("SELECT BandsUsed FROM (VALUES (1), (2), (3)) AS t(n) CROSS APPLY " +
			strings.Replace(c.galaxy.summary(), "Vector_5(", "Vector_5(0 * n + ", 1))
		wantClose(t, c.cause, got, []float64{c.bands, c.bands, c.bands}, 0)
		u.wantMessage("in 3 rows", c.cause)
	}
	negative.fitFluxes = true
	if bands := u.number("SELECT BandsUsed FROM " + negative.summary()); bands != 5 || len(u.messages) != 1 {
		t.Errorf("in flux space %v bands are used: %s", bands, u.messages)
	}
}

func TestSummaryDescribesThePosterior(t *testing.T) {
	u := builtinUser(t)
	g := galaxy{softening: 0.1}
	for _, grid := range []string{"0.001, 0.601, 0.005, 0", "0.01, 0.6, 1.03, 1"} {
		u.configure("SetupTemplateList_URL('440-450', 1, " + grid + ", 3)")
		s := u.numbers("SELECT Redshift, Mean, StdDev, RedshiftML, TemplateID - TemplateIndex, BandsUsed, PoorFit, AtEdge, Status, " +
			"Low95, Low68, Median, High68, High95, Odds FROM " + g.summary())[0]
		u.rows("DROP TABLE IF EXISTS #p SELECT Redshift AS z, Probability AS p INTO #p FROM " + g.bayesian())
		want := u.numbers(`SELECT (SELECT TOP 1 z FROM #p ORDER BY p DESC), SUM(z * p), SQRT(SUM(z * z * p) - SQUARE(SUM(z * p))) FROM #p`)[0]
		wantClose(t, grid, s[:9], append(want, u.number("SELECT "+g.minChiSqr()), 440, 5, 0, 0, 0), 1e-6)
		tallest := u.number("SELECT MAX(p) FROM #p") // a quantile may lie anywhere in one grid point's share
		for i, share := range []float64{0.025, 0.16, 0.5, 0.84, 0.975} {
			wantClose(t, fmt.Sprint(grid, " quantile ", share), u.column("SELECT SUM(p) FROM #p WHERE z <= @p1", s[9+i]), []float64{share}, tallest/2+0.002)
		}
		wantClose(t, "odds", s[14:], u.column("SELECT SUM(p) FROM #p WHERE ABS(z - @p1) <= 0.06 * (1 + @p1)", s[0]), tallest)
	}
	u.configure("SetupTemplateList_URL('440', 1, 0.4, 0.6, 0.05, 0, 3)")
	wantClose(t, "flags", u.numbers("SELECT Redshift, PoorFit, AtEdge FROM " + galaxy{}.summary())[0], []float64{0.4, 1, 1}, 0)
}
