package funcs_test

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

// withModel has a model named Invented, which calibrates SDSS g and a curve that no library has.
func withModel(t *testing.T) bridge.FunctionOptions {
	lib := librarytest.Open(t, t.TempDir())
	model, err := trained.ReadFile("../../../internal/photoz/trained/testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	g := librarytest.SDSS(t, lib)[1]
	model.Filters = append(model.Filters, calibration.Filter{Filter: "g.dat", Curve: g.Key().String(), ZeroPoint: 0.25, ErrorScale: 3})
	if err := trained.InLibrary(lib.Dir()).Save("Invented", model); err != nil {
		t.Fatal(err)
	}
	return bridge.FunctionOptions{Library: bridge.LibraryOptions{Dir: lib.Dir()}, Scope: bridge.ScopeSession}
}

func TestModelIsSelectedByName(t *testing.T) {
	u := userOf(t, start(t, withModel(t), nil))
	if n := u.configure("LoadModel('INVENTED')"); n != 2 {
		t.Errorf("%g templates", n)
	}
	u.wantMessage("lacks the curve", "invented")
	wantClose(t, "calibration", u.numbers("SELECT FilterID, ZeroPoint, ErrorScale FROM PhotoZSQL.Config.ListCalibration()")[0], []float64{15, 0.25, 3}, 0)
	wantClose(t, "list", u.numbers("SELECT Templates, Galaxies, ErrorSmoothening FROM PhotoZSQL.Config.ListModels() WHERE Name = 'invented'")[0], []float64{2, 50, 0.01}, 0)
	if n := len(u.posterior(galaxy{})); n != 100 {
		t.Errorf("the model's grid has 100 points, not %d", n)
	}
	u.wantCode("PhotoZSQL.Config.LoadModel('other')", -9999, "no model is saved")
	u.wantCode("PhotoZSQL.Config.LoadModel('../models/model-invented')", -9999, "must be 1 to 64")
}

func TestRefinementsOnEveryBackEnd(t *testing.T) {
	for _, mode := range []servertest.Mode{servertest.Embedded, servertest.Proxied, servertest.Postgres} {
		t.Run(string(mode), func(t *testing.T) {
			server := servertest.Start(t, mode, servertest.Options{Functions: withModel(t)})
			checkEachTakesEffectAndIsScripted(t, server)
			checkPhotometryOfAnExactGalaxy(t, server)
		})
	}
}

func checkEachTakesEffectAndIsScripted(t *testing.T, server *servertest.Server) {
	const standardSet, preset = "SetupTemplateList_URL('COSMOS', 1.0, 0.001, 1, 0.1, 0, 3)", "SetupRecommended()"
	const deepSet, model = "SetupTemplateList_URL('440|460|500', 1.0, 0.001, 4, 0.05, 0, 1)", "LoadModel('invented')"
	query := "SELECT Redshift, Mean, Chi2, PoorFit FROM " + galaxy{values: floats(25, 23.5, 23, 23, 23), errors: floats(24.5, 0.2, 0.2, 0.2, 0.2)}.summary()
	for _, calls := range [][]string{
		{deepSet, "SetupIGM('Madau')"}, {deepSet, "SetupIGM('madau')", "SetupIGM('inoue')"}, {deepSet, "SetupErrorScale(2)"},
		{deepSet, "SetupTemplateError(" + floats(1000, 9000) + ", " + floats(0.3, 0.1) + ", 2)"}, {deepSet, "SetupInterpolatedPeak(1)"},
		{deepSet, "SetupUpperLimits(25, 2)"}, {deepSet, "SetupGeneralPrior()"}, {deepSet, "SetupRecommended()"}, {deepSet, model},
		{model, "RemoveCalibration()"}, {model, "SetupFlatPrior()"}, {model, "SetupGeneralPrior()"}, {model, "RemoveTemplateError()"}, {model, deepSet},
		{deepSet, "SetupInterpolatedPeak(1)", "SetupPeakWindow(0.2)"}, {deepSet, "SetupErrorScale(0.01)", "SetupPoorFit(1e9)"}, {deepSet, "SetupNoisyError(0.1)"}, {standardSet, preset, "SetupNoisyError(0)"},
		{deepSet, "SetupSmoothError(0.2, 0.4)"}, {deepSet, "SetupWidening(3, 0.1)"}, {model, "SetupUncalibratedError(0.3)"}, {model, preset},
		{standardSet, preset}, {standardSet, preset, "SetupSmoothError(0, 0)"}, {standardSet, preset, "SetupWidening(0, 0)"},
		{standardSet, preset, "SetupFlatPrior()"}, {standardSet, preset, "SetupGeneralPrior()"}, {standardSet, preset, deepSet}, {standardSet, preset, model},
	} {
		first, second, last := userOf(t, server), userOf(t, server), len(calls)-1
		first.configure(calls[:last]...)
		before := first.rows(query)
		if first.configure(calls[last]); cmp.Equal(before, first.rows(query)) {
			t.Errorf("%s changes nothing", calls[last])
		}
		second.rows(first.rows("SELECT PhotoZSQL.Admin.ConfigScript()")[0][0].(string))
		if diff := cmp.Diff(first.rows(query), second.rows(query)); diff != "" {
			t.Errorf("the script of %s: %s", calls, diff)
		}
	}
	u := userOf(t, server)
	for call, cause := range map[string]string{
		"SetupGeneralPrior()": "templates first", "SetupSmoothError(0.1, 0)": "positive length", "SetupWidening(0.5, 0)": "at least 1",
		"SetupIGM('fog')": "none, madau or inoue", "SetupErrorScale(0)": "above 0",
		"SetupUpperLimits(99, -1)": "positive number", "SetupTemplateError(" + floats(1, 2) + ", " + floats(1) + ", 0)": "2 wavelengths but 1",
	} {
		u.wantCode("PhotoZSQL.Config."+call, -9999, cause)
	}
}

func TestPresetNeedsNoOtherCall(t *testing.T) {
	alone := builtinUser(t, "SetupRecommended()")
	alone.wantMessage("stand-ins")
	spelt := builtinUser(t, "SetupTemplateList_URL('511-1151', 1.0, 0.001, 6.001, 0.01, 0, 11)", "SetupRecommended()", "SetupRecommended()")
	beyondHorizon := make([]float64, 600) // SDSS sees nothing from z = 6 to 12
	wantClose(t, "posterior", alone.posterior(galaxy{}), append(spelt.posterior(galaxy{}), beyondHorizon...), 0)
	scripted := builtinUser(t)
	scripted.rows(alone.rows("SELECT PhotoZSQL.Admin.ConfigScript()")[0][0].(string))
	wantClose(t, "after its script", scripted.posterior(galaxy{}), alone.posterior(galaxy{}), 0)
	if row := alone.numbers("SELECT TemplateID, Status FROM " + galaxy{}.summary())[0]; !math.IsNaN(row[0]) || row[1] != 0 {
		t.Errorf("a corrected template is not the library's, but TemplateID and Status are %g", row)
	}
}

func checkPhotometryOfAnExactGalaxy(t *testing.T, server *servertest.Server) {
	const z = 0.301
	lib := librarytest.Builtin(t)
	template := librarytest.Templates(t, lib, "450")[0]
	var want, restColours []float64
	for _, f := range librarytest.SDSS(t, lib) {
		m, _ := template.Magnitude(f, z)
		rest, _ := template.Magnitude(f, 0)
		want, restColours = append(want, m), append(restColours, rest)
	}
	shift := 20 - want[0]
	for i := range want {
		want[i] += shift
		// The distance modulus of a flat universe of matter.
		restColours[i] += shift - 2.5*math.Log10(1+z) - 5*math.Log10(2*299792.458/70*(1+z-math.Sqrt(1+z))*1e5)
	}
	u := userOf(t, server)
	u.configure(smallSet)
	call := func(g galaxy, filters string) string {
		return " FROM " + g.call("[Compute].PhotoZPhotometry", filters, "0.7", "1", "0")
	}
	exact := galaxy{values: floats(want...), errors: floats(0.001, 0.001, 0.001, 0.001, 0.001)}
	wantClose(t, "apparent", u.column("SELECT ModelMagnitude"+call(exact, sdssIDs)+" ORDER BY Band"), want, 1e-6)
	wantClose(t, "absolute", u.column("SELECT AbsoluteMagnitude"+call(exact, sdssIDs)+" ORDER BY Band"), restColours, 1e-5)
	wantClose(t, "status", u.column("SELECT Status"+call(exact, "SqlArray.IntArrayMax.Vector_1(99999)")), []float64{-9998}, 0)
}
