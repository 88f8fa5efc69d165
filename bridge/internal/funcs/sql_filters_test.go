package funcs_test

import (
	"fmt"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

func TestFiltersAreDescribed(t *testing.T) {
	lib := librarytest.Open(t, t.TempDir())
	if _, err := lib.Add(library.Addition{Kind: library.KindFilter, Name: "Own/V", Data: []byte("4000 0\n5000 1\n6000 0")}); err != nil {
		t.Fatal(err)
	}
	u := userOf(t, start(t, bridge.FunctionOptions{Library: bridge.LibraryOptions{Dir: lib.Dir()}}, nil))
	const query = `SELECT ID, ROUND(PivotWavelength, -2), VegaOffset, VegaOffsetSource, Credit
		FROM PhotoZSQL.Util.DescribeFilters() WHERE Name IN ('UKIDSS/K', 'Own/V') ORDER BY ID`
	const want = "[[10175 22100 1.9 Hewett et al. 2006 Hewett et al. 2006, via kcorrect] [20001 5000 <nil> <nil> <nil>]]"
	if got := fmt.Sprint(u.rows(query)); got != want {
		t.Errorf("got %s", got)
	}
}

func TestWhatWasMadeWithAStandInOfPS1SaysSo(t *testing.T) {
	dir := librarytest.PublishedDir(t)
	standIn := librarytest.Filters(t, librarytest.Builtin(t), "PS1/g")[0]
	saved := []calibration.Filter{{Filter: "10011", Curve: standIn.Key().String(), ZeroPoint: 0.25, ErrorScale: 3}}
	model, err := trained.ReadFile("../../../internal/photoz/trained/testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	model.Filters = saved
	if err := trained.InLibrary(dir).Save("old", model); err != nil {
		t.Fatal(err)
	}
	if err := calibration.InLibrary(dir).Save("old", calibration.File{Filters: saved}, calibration.User{}); err != nil {
		t.Fatal(err)
	}
	server := start(t, bridge.FunctionOptions{Library: bridge.LibraryOptions{Dir: dir}, Scope: bridge.ScopeSession}, nil)
	for call, want := range map[string][]float64{"LoadModel('old')": {10041}, "LoadCalibration('old')": {10011, 10041}} {
		u := userOf(t, server)
		u.configure(call)
		u.wantMessage("10011", "stand-in PS1-analytic/g")
		wantClose(t, call, u.column("SELECT FilterID FROM PhotoZSQL.Config.ListCalibration() WHERE ZeroPoint = 0.25 ORDER BY FilterID"), want, 0)
	}
}

func TestSurveyFiltersWorkByNameAndID(t *testing.T) {
	u := builtinUser(t, smallSet)
	byName := u.chi2(galaxy{filters: "'kids/u|DES/g|HSC/r2|HST/ACS_F775W|JWST/F090W'"})
	byID := u.chi2(galaxy{filters: "'10151|10101|10143|10206|10302'"})
	if sdss := u.chi2(galaxy{}); byName != byID || byName == sdss {
		t.Errorf("chi2 is %g by name, %g by ID, and %g with SDSS's filters", byName, byID, sdss)
	}
}
