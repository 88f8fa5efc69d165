package funcs_test

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/testutil/golden"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

// This file tests each row of the table in docs/differences.md. The functions
// named check... run with the published curves and real galaxies, and where
// they need no outside result, with the built-in library too.

func TestDifferencesOnSimulatedGalaxies(t *testing.T) {
	options := servertest.Options{Tables: map[string]string{"DR12.Galaxy": golden.Galaxies(t)}}
	servertest.Each(t, options, func(t *testing.T, server *servertest.Server) {
		u := userOf(t, server)
		t.Run("no underflow", func(t *testing.T) { checkNoUnderflow(u.on(t), "1000000000000000416, 1000000000000000487") })
		t.Run("dropouts", func(t *testing.T) { checkDropoutsSurviveThePrior(u.on(t), librarytest.Builtin(t)) })
	})
}

// checkNoUnderflow takes two galaxies that fit so badly that exp(-chi2/2) is zero for every model.
func checkNoUnderflow(u *user, ids string) {
	u.configure(bpzSet)
	g := sdssGalaxy(0)
	rows := " FROM DR12.Galaxy CROSS APPLY %s AS p WHERE objID IN (" + ids + ")"
	wantClose(u.t, "sums", u.column("SELECT SUM(Probability)"+fmt.Sprintf(rows, g.bayesian())+" AND Redshift > 0 GROUP BY objID"), []float64{1, 1}, 1e-9)
	wantClose(u.t, "poor fits", u.column("SELECT PoorFit"+fmt.Sprintf(rows, g.summary())), []float64{1, 1}, 0)
}

// checkExtinctionFactors dims a galaxy by the original's factors, and expects the fit to undo it.
func checkExtinctionFactors(u *user) {
	const dust = 0.2
	for fitzpatrick, factors := range [][]float64{{4.870, 3.777, 2.710, 2.123, 1.528}, {4.232, 3.250, 2.274, 1.689, 1.254}} {
		u.configure("RemoveInitialization()", fmt.Sprintf("SetupExtinctionLaw_ID(511, 3.1, %d)", fitzpatrick), smallSet)
		dimmed := slices.Clone(magnitudes)
		for i := range dimmed {
			dimmed[i] += dust * factors[i]
		}
		inMagnitudes, inFluxes := galaxy{values: floats(dimmed...), dust: dust}, asFluxes(dimmed, 1)
		inFluxes.dust = dust
		wantClose(u.t, "magnitudes", u.posterior(inMagnitudes), u.posterior(galaxy{}), 0.01)
		wantClose(u.t, "fluxes", u.posterior(inFluxes), u.posterior(asFluxes(magnitudes, 1)), 0.01)
	}
}

// asFluxes gives magnitudes with the invented galaxy's errors as fluxes, in a unit of so many cgs.
func asFluxes(mags []float64, unit float64) galaxy {
	fluxes, errors := make([]float64, len(mags)), make([]float64, len(mags))
	for i, m := range mags {
		fluxes[i] = math.Pow(10, -0.4*(m+48.6)) / unit
		errors[i] = 0.4 * math.Ln10 * sigmas[i] * fluxes[i]
	}
	return galaxy{values: floats(fluxes...), errors: floats(errors...), fluxesIn: true, fitFluxes: true}
}

func modelFluxes(t *engine.Template, filters []*engine.Filter, z float64) []float64 {
	fluxes := make([]float64, len(filters))
	for i, f := range filters {
		fluxes[i], _ = t.Flux(f, z)
	}
	return fluxes
}

func checkDropoutsSurviveThePrior(u *user, lib *library.Library) {
	const z = 4.001
	filters := librarytest.SDSS(u.t, lib)
	templates := librarytest.Templates(u.t, lib, "470-510")
	dropout := slices.IndexFunc(templates, func(t *engine.Template) bool { return modelFluxes(t, filters, z)[0] == 0 })
	if dropout < 0 {
		u.t.Fatal("every template has flux in u")
	}
	fluxes := modelFluxes(templates[dropout], filters, z)
	scale := engine.ABFlux(25) / fluxes[3]
	for i := range fluxes {
		fluxes[i] *= scale
	}
	g := galaxy{values: floats(fluxes...), errors: floats(slices.Repeat([]float64{fluxes[3] / 300}, 5)...), fluxesIn: true, fitFluxes: true}
	u.configure(deepSet, "SetupBenitezHDFPrior_ID(54, 0)")
	wantClose(u.t, "peak", u.column("SELECT Redshift FROM "+g.summary()), []float64{z}, 0.011)
}

func TestTheGridKeepsItsLastPoint(t *testing.T) {
	u := builtinUser(t, "SetupTemplateList_URL('440', 1.0, 0.001, 1.001, 0.01, 0, 11)")
	wantClose(t, "count and end", u.numbers("SELECT COUNT(*), MAX(Redshift) FROM " + galaxy{}.bayesian())[0], []float64{101, 1.001}, 0)
}

func TestAbsoluteMagnitudePriorCutsOnlyWhatIsTooLuminous(t *testing.T) {
	u := builtinUser(t, smallSet)
	vague := galaxy{errors: floats(2, 2, 0.001, 2, 2)} // every model has r = 17.3
	want := u.posterior(vague)
	// In this cosmology the distance modulus is 38.34 at z = 0.101 and 38.76 at 0.121.
	u.configure("SetupAbsoluteMagnitudeLimitPrior_ID(16, -21.25, 0.7, 0.3, 0.7)")
	const allowed = 6
	clear(want[allowed:])
	total := 0.0
	for _, p := range want {
		total += p
	}
	for i := range want {
		want[i] /= total
	}
	wantClose(t, "posterior", u.posterior(vague), want, 1e-5)

	u.configure("SetupAbsoluteMagnitudeLimitPrior_URL('SDSS/r', 0, 0.7, 0.3, 0.7)")
	wantClose(t, "failure", u.numbers("SELECT * FROM " + vague.bayesian())[0], []float64{-1, 0}, 0)
	u.wantMessage("returned -1 for 1 row", "excludes every model")
	if z := u.number("SELECT " + vague.minChiSqr()); z < 0 {
		t.Errorf("the prior reaches maximum likelihood: %v", z)
	}
}

func TestTypePriorUsesTheFirstWeight(t *testing.T) {
	u := builtinUser(t, "SetupTemplateList_URL('440', 1.0, 0.001, 0.601, 0.02, 0, 1)")
	want := u.posterior(galaxy{})
	u.configure(smallSet, "SetupTemplateTypePrior("+floats(3, 0, 0, 0, 0, 0)+")")
	wantClose(t, "posterior", u.posterior(galaxy{}), want, 1e-5)
}

func TestSpecifiedLuminositiesAreSummedOver(t *testing.T) {
	lib := librarytest.Builtin(t)
	template, filters := librarytest.Templates(t, lib, "440")[0], librarytest.SDSS(t, lib)
	multiplier := engine.ABFlux(magnitudes[2]) / modelFluxes(template, filters, 0.1)[2]
	var want []float64
	total := 0.0
	for _, z := range []float64{0.05, 0.1, 0.15} {
		p := 0.0
		for _, luminosity := range []float64{1.1, 1.2} {
			chi2 := 0.0
			for i, flux := range modelFluxes(template, filters, z) {
				chi2 += math.Pow(magnitudes[i]-engine.ABMagnitude(flux*multiplier*luminosity), 2) / (sigmas[i]*sigmas[i] + 0.2*0.2)
			}
			p += math.Exp(-chi2 / 2)
		}
		want, total = append(want, p), total+p
	}
	for i := range want {
		want[i] /= total
	}
	u := builtinUser(t, "SetupTemplateList_URL('440', 1, 0.05, 0.15, 0.05, 0, 1)")
	g := galaxy{softening: 0.2}
	algebraic := u.chi2(g)
	u.configure("SetupTemplateList_LuminositySpecified_ID(SqlArray.IntArrayMax.Vector_1(440), " + floatText(multiplier) + ", 0.05, 0.15, 0.05, 0, 1.1, 1.2, 0.1, 0)")
	wantClose(t, "posterior", u.posterior(g), want, 1e-5)
	wantClose(t, "least chi2", []float64{u.chi2(g)}, []float64{algebraic}, 1e-6)
}

func TestATemplateThatFailsIsNamedAndChangesNothing(t *testing.T) {
	u := builtinUser(t, smallSet)
	want := u.posterior(galaxy{})
	u.wantCode("PhotoZSQL.Config.SetupTemplateList_ID(SqlArray.IntArrayMax.Vector_3(440, 987654, 441), 1, 0.001, 1.001, 0.01, 0, 11)", -9999, "987654")
	wantClose(t, "posterior", u.posterior(galaxy{}), want, 0)
}

func TestTextThatIsNoNumberIsAnError(t *testing.T) {
	u := builtinUser(t)
	for _, function := range []string{
		"PhotoZSQL.Util.ParseDoubleArray1D", "PhotoZSQL.Util.ParseDoubleArray1DInvariant", "PhotoZSQL.Util.ParseIntArray1D",
		"PhotoZSQL.Util.ParseIntArray1DInvariant", "SqlArray.RealArrayMax.Parse", "SqlArray.IntArrayMax.ParseInvariant",
	} {
		u.wantError("SELECT "+function+"('[1,two,3]')", `item 2, "two"`)
	}
}

// drawnCurves serves /FROM/TO as a curve that is 1 between those wavelengths.
func drawnCurves() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("/{from}/{to}", func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, "%s 1\n%s 1\n", r.PathValue("from"), r.PathValue("to"))
	})
	return mux
}

func TestFiltersBetweenATemplatesPointsAreIntegrated(t *testing.T) {
	lib, web := fetchingLibrary(t, library.Builtin, drawnCurves())
	u := connect(t, start(t, bridge.FunctionOptions{Library: lib}, nil), "ana")
	u.configure("SetupTemplateList_URL('" + web + "/900/30000', 1, 0.1, 0.2, 0.1, 0, 1)")
	// A constant f_lambda has f_nu in proportion to the square of the wavelength.
	g := galaxy{
		values: floats(20, 20-5*math.Log10(6005.0/4005), 20-5*math.Log10(8005.0/4005)), errors: floats(0.001, 0.001, 0.001),
		filters: fmt.Sprintf("'%s/4000/4010|%[1]s/6000/6010|%[1]s/8000/8010'", web),
	}
	wantClose(t, "chi2", []float64{u.chi2(g)}, []float64{0}, 1e-4)
	if id := u.number("SELECT TemplateID FROM " + g.summary()); !math.IsNaN(id) {
		t.Errorf("a template known by its URL has the ID %v", id)
	}

	g.filters = fmt.Sprintf("'%s/4000/4010|%[1]s/6000/6010|%[1]s/45000/50000'", web)
	u.wantCode(g.minChiSqr(), -2, "/900/30000 (900 to 30000 A at rest) does not cover filter "+web+"/45000/50000")
}

func TestANullOrNaNBandIsMissing(t *testing.T) {
	u := builtinUser(t, smallSet, "AddMissingValueSpecifier(99.9)")
	want := u.posterior(galaxy{values: floats(magnitudes[1:]...), errors: floats(sigmas[1:]...), filters: "'15|16|17|18'"})
	const rest = ", 18.25, 17.3, 16.9, 16.55"
	for name, g := range map[string]galaxy{
		"NULL value":    {values: "SqlArray.FloatArrayMax.Vector_5(NULL" + rest + ")"},
		"NULL error":    {errors: floats(append([]float64{math.NaN()}, sigmas[1:]...)...)},
		"NaN":           {values: "SqlArray.FloatArrayMax.Parse('[NaN" + rest + "]')"},
		"infinity":      {values: "SqlArray.FloatArrayMax.Parse('[Infinity" + rest + "]')"},
		"declared":      {values: "SqlArray.FloatArrayMax.Vector_5(99.9" + rest + ")"},
		"declared real": {values: "SqlArray.FloatArrayMax.Vector_5(CAST(99.9 AS real)" + rest + ")"},
	} {
		wantClose(t, name, u.posterior(g), want, 1e-5)
	}
	u.configure("ClearMissingValueSpecifiers()")
	u.posterior(galaxy{values: "SqlArray.FloatArrayMax.Vector_5(99.9" + rest + ")"})
	u.wantMessage("in 1 row", "band 1 (filter 14 (SDSS/u))", "not declared as a missing value")
}
