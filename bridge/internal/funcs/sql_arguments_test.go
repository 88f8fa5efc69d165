package funcs_test

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/sql/sqlarray"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

const createGalaxyTable = `
CREATE TABLE #g (u float, g float, r float, i float, z float, inMags bit, soft decimal(4,3), names varchar(99), v varbinary(max), e varbinary(200), f varbinary(max))
INSERT INTO #g VALUES (20.1, 18.25, 17.3, 16.9, 16.55, 1, 0.02, 'SDSS/u | sdss/G|16|17|18|', NULL, NULL, NULL)
UPDATE #g SET v = SqlArray.FloatArrayMax.Vector_5(u, g, r, i, z),
    e = PhotoZSQL.Util.ParseDoubleArray1D('[0.08,0.03,0.03,0.03,0.04]'), f = SqlArray.IntArrayMax.Parse('[14,15,16,17,18]')`

func TestArgumentsInEveryForm(t *testing.T) {
	servertest.Each(t, servertest.Options{}, testArgumentsInEveryForm)
}

func testArgumentsInEveryForm(t *testing.T, server *servertest.Server) {
	u := userOf(t, server)
	u.configure(smallSet)
	want := u.posterior(galaxy{softening: 0.02})
	u.rows(createGalaxyTable)
	errors := floats(sigmas...)
	for name, batch := range map[string]string{
		"variables": `DECLARE @u float = 20.1, @one bit = 1, @zero int = 0, @soft numeric(3,2) = 0.02, @f varbinary(max) = ` + sdssIDs + `
			DECLARE @v varbinary(max) = SqlArray.FloatArrayMax.Vector_5(@u, 18.25, 17.3, 16.9, 16.55)
			SELECT Probability FROM [Compute].PhotoZBayesian_ID(@v, ` + errors + `, @one, @f, @zero, @zero, @soft)`,
		"text for numbers": `SELECT Probability FROM "photozsql"."COMPUTE".photozbayesian_id(` +
			vectorOf("'20.1'", "18.25", "17.3", "16.9", "16.55") + `, ` + errors + `, 'true', ` + sdssIDs + `, '0', 'false', '0.02')`,
		"expressions": `SELECT Probability FROM #g CROSS APPLY PhotoZSQL.[Compute].PhotoZBayesian_URL(` + perBand("ABS(-? * 2) / 2", ugriz...) +
			`, ` + errors + `, CASE WHEN r > 0 THEN 7 END, REPLACE(names, '16', 'SDSS/r'), r - r, 1 - 1, soft * 1)`,
		"stored arrays": `SELECT Probability FROM #g CROSS APPLY PhotoZSQL.[Compute].PhotoZBayesian_ID(v, e, inMags, f, 0, 0, soft)`,
		"per-row IDs": `SELECT Probability FROM #g CROSS APPLY PhotoZSQL.[Compute].PhotoZBayesian_ID(v, e, 1,
			SqlArray.IntArrayMax.Vector_5(14, 15, 16, r, SqlArray.IntArrayMax.Item_1(f, 4)), 0, 0, soft)`,
	} {
		wantClose(t, name, u.column(batch), want, 1e-12)
	}
	got := u.column(`SELECT Probability FROM PhotoZSQL.[Compute].PhotoZBayesian_URL(@p1, `+vectorOf("@p2", "@p3", "@p3", "@p3", "0.04")+`, @p4, @p5, @p6, @p7, @p8)`,
		sqlarray.Vector(sqlarray.Float, magnitudes), 0.08, 0.03, true, "14|15|16|17|18", 0, false, 0.02)
	wantClose(t, "parameters", got, want, 1e-12)
	reals := galaxy{values: strings.Replace(perBand("?", ugriz...), "Float", "Real", 1), softening: 0.02}
	wantClose(t, "reals", u.column("SELECT Probability FROM #g CROSS APPLY "+reals.bayesian()), want, 1e-4)
	if n := u.number("SELECT Config.SetupTemplateList_ID(@p1, @p2, @p3, @p4, @p3, @p5, @p2)", sqlarray.Vector(sqlarray.Int, []float64{440, 441}), 1, 0.1, "0.5", false); n != 2 {
		t.Errorf("Config with parameters returned %v: %s", n, u.messages)
	}
}

func TestTheFilterListMayDifferOnEveryRow(t *testing.T) {
	u := builtinUser(t, smallSet)
	u.rows("CREATE TABLE #g (n int, v varbinary(max), e varbinary(max), ids varbinary(max), names nvarchar(max))")
	var want []float64
	for subset := 1; subset < 32; subset++ {
		var values, errors, ids []float64
		var names []string
		for band := 4; band >= 0; band-- {
			if subset&(1<<band) != 0 {
				values, errors, ids = append(values, magnitudes[band]), append(errors, sigmas[band]), append(ids, float64(14+band))
				names = append(names, "SDSS/"+ugriz[band])
			}
		}
		u.rows("INSERT INTO #g VALUES (@p1, @p2, @p3, @p4, @p5)", subset, sqlarray.Vector(sqlarray.Float, values),
			sqlarray.Vector(sqlarray.Float, errors), sqlarray.Vector(sqlarray.Int, ids), strings.Join(names, "|"))
		withNulls := []float64{math.NaN(), math.NaN(), math.NaN(), math.NaN(), math.NaN()}
		for i, id := range ids {
			withNulls[int(id)-14] = values[i]
		}
		want = append(want, u.number("SELECT ISNULL(Mean, Status) FROM "+galaxy{values: floats(withNulls...)}.summary()))
	}
	for _, call := range []string{"PhotoZSummary_ID(v, e, 1, ids", "PhotoZSummary_URL(v, e, 1, names"} {
		wantClose(t, call, u.column("SELECT ISNULL(Mean, Status) FROM #g CROSS APPLY PhotoZSQL.[Compute]."+call+", 0, 0, 0) ORDER BY n"), want, 1e-5)
		u.wantMessage("returned -4 for 5 rows", "fewer than two bands")
	}
}

func TestCodesComeWithTheirCause(t *testing.T) {
	u := builtinUser(t)
	u.wantCode(galaxy{}.minChiSqr(), -9997, "SetupTemplateList_ID in an earlier statement")
	u.configure(smallSet)
	for _, c := range []struct {
		galaxy galaxy
		code   float64
		cause  string
	}{
		{galaxy{values: "NULL"}, -9999, "values is NULL"},
		{galaxy{errors: "0x0102"}, -9999, "errors is not an array: 2 bytes"},
		{galaxy{values: "'[1,2]'"}, -9999, "of type varchar"},
		{galaxy{filters: "SqlArray.IntArrayMax.Vector_2(14, NULL)"}, -9999, "NULL"},
		{galaxy{filters: floats(14.5, 15)}, -9999, "not an integer ID"},
		{galaxy{softening: -1}, -9999, "softening"},
		{galaxy{filters: "'14|15|16|17|SDSS/q'"}, -9998, `no filter named "SDSS/q"`},
		{galaxy{filters: "SqlArray.IntArrayMax.Vector_5(14, 15, 16, 17, 987654)"}, -9998, "987654"},
		{galaxy{filters: "'14|15'"}, -9997, "5 values but 2 filters"},
		{galaxy{filters: "''"}, -9997, "5 values but 0 filters"},
		{galaxy{errors: floats(1, 1, 1)}, -9997, "5 values but 3 errors"},
		{galaxy{values: vectorOf("NULL", "NULL", "17", "NULL", "NULL")}, -4, "fewer than two bands"},
		{galaxy{values: floats(1e-27, 0, 1e-27, 1e-27, 1e-27), errors: floats(1e-28, 0, 1e-28, 1e-28, 1e-28), fluxesIn: true, fitFluxes: true, softening: 0.01}, -3, "band 2 (filter 15 (SDSS/g)) has an error of zero"},
	} {
		u.wantCode(c.galaxy.minChiSqr(), c.code, c.cause)
		if diff := cmp.Diff([][]float64{{c.code, 0}}, u.numbers("SELECT * FROM "+c.galaxy.bayesian())); diff != "" {
			t.Errorf("%s: %s", c.cause, diff)
		}
		row := u.rows("SELECT Status, Reason, Redshift, Chi2, AtEdge FROM " + c.galaxy.summary())[0]
		if row[0] != int64(c.code) || !strings.Contains(fmt.Sprint(row[1]), c.cause) || fmt.Sprint(row[2:]) != "[<nil> <nil> <nil>]" {
			t.Errorf("%s: the summary is %v", c.cause, row)
		}
	}
	u.wantError("SELECT PhotoZSQL.[Compute].PhotoZMinChiSqr_ID(NULL)", "it takes 7, not 1")
	u.wantError("SELECT PhotoZSQL.Config.AddMissingValueSpecifier('none')", "the argument value of PhotoZSQL.Config.AddMissingValueSpecifier")
	u.wantError("SELECT PhotoZSQL.Config.SetupFlatPrio()", "Did you mean PhotoZSQL.Config.SetupFlatPrior?")
}

func TestNonsenseSettingsFailAtOnceAndChangeNothing(t *testing.T) {
	u := builtinUser(t, smallSet)
	const script = "SELECT PhotoZSQL.Admin.ConfigScript()"
	before := u.rows(script)
	for call, cause := range map[string]string{
		"SetupTemplateList_URL('440', 1, 0, 1, 0, 0, 11)":                                "step must be above 0",
		"SetupTemplateList_URL('440', 1, 1, 0, 0.1, 0, 11)":                              "reversed",
		"SetupTemplateList_URL('440', 1, 0.1, 1, 0.1, 1, 11)":                            "must be above 1",
		"SetupTemplateList_URL('440', 1, 0, 1, 0.1, 0, 10)":                              "odd",
		"SetupTemplateList_URL('440', 1, 0, 1, 0.1, 0, 0)":                               "odd",
		"SetupTemplateList_URL('440', 0, 0, 1, 0.1, 0, 11)":                              "multiplier",
		"SetupTemplateList_URL('', 1, 0, 1, 0.1, 0, 11)":                                 "empty",
		"SetupTemplateList_URL('1-90000|1-90000', 1, 0, 1, 0.1, 0, 11)":                  "more than 100000",
		"SetupTemplateList_URL('440', 1, 0, NULL, 0.1, 0, 11)":                           "zTo is NULL",
		"SetupTemplateList_URL('COSMOS', 1, 0, 3, 0.00001, 0, 11)":                       "budget",
		"SetupTemplateList_LuminositySpecified_URL('440', 1, 0, 1, 0.1, 0, 10, 1, 2, 1)": "reversed",
		"SetupTemplateList_LuminositySpecified_URL('440', 1, 0, 1, 0.1, 0, 0, 0, 0, 0)":  "uminosit",
		"SetupTemplateList_ID(0x00, 1, 0, 1, 0.1, 0, 11)":                                "not an array",
		"SetupBenitezHDFPrior_ID(54, 1)":                                                 "641 templates, but 6",
		"SetupBenitezHDFPrior_ID(987654, 1)":                                             "987654",
		"SetupTemplateTypePrior(SqlArray.FloatArrayMax.Vector_2(1, 1))":                  "2 weights for 6",
		"SetupTemplateTypePrior(SqlArray.FloatArrayMax.Vector_6(1, NULL, 1, 1, 1, 1))":   "weight 2",
		"SetupAbsoluteMagnitudeLimitPrior_ID(16, -25, 70, 0.3, 0.7)":                     "such as 0.7",
		"SetupExtinctionLaw_ID(511, 0, 1)":                                               "R_V",
		"SetupFluxUnit('MJy')":                                                           "not one of",
		"SetupFluxUnit(25)":                                                              "SetupFluxZeroPoint",
		"SetupFilterFluxZeroPoint_ID(14, 1e9)":                                           "not a magnitude",
		"SetupMagnitudeSystem_ID(14, -1, 0)":                                             "softening",
		"SetupSDSSMagnitudes_URL('14|15')":                                               "not 2",
		"SetupCalibration_ID(14, 0.1, 0)":                                                "errorScale must be above 0",
	} {
		u.wantCode("PhotoZSQL.Config."+call, -9999, cause)
	}
	if diff := cmp.Diff(before, u.rows(script)); diff != "" {
		t.Error(diff)
	}
}

func TestSqlArrayFunctions(t *testing.T) {
	u := builtinUser(t)
	for expression, want := range map[string]string{
		"IntArrayMax.Vector_2(14, 15.9)": "[0 19 0 0 2 0 0 0 2 0 0 0 14 0 0 0 15 0 0 0]",
		"IntArrayMax.Vector_2(14, NULL)": "<nil>",
		"IntArrayMax.Parse(NULL)":        "<nil>",
		"FloatArrayMax.ToString(SqlArray.FloatArrayMax.Vector_3(1.5, NULL, -2e-30))": "[1.5,NaN,-2E-30]",
		"RealArrayMax.ToStringInvariant(SqlArray.RealArrayMax.Vector_1(99.9))":       "[99.9]",
		"IntArrayMax.Item_1(PhotoZSQL.Util.ParseIntArray1D('[5, 6, 7]'), 2)":         "7",
		"RealArrayMax.Item_1(SqlArray.RealArrayMax.ParseInvariant('[0.5]'), 0)":      "0.5",
		"FloatArrayMax.Item_1(SqlArray.FloatArrayMax.Vector_1(NULL), 0)":             "<nil>",
		"FloatArrayMax.Item_1(SqlArray.FloatArrayMax.Vector_1(1), NULL)":             "<nil>",
		"FloatArrayMax.TotalLength(SqlArray.FloatArrayMax.Parse('[[1,0],[0,1]]'))":   "4",
		"FloatArrayMax.TotalLength(" + floats(make([]float64, 39*39)...) + ")":       "1521",
	} {
		if got := fmt.Sprint(u.rows("SELECT SqlArray." + expression)[0][0]); got != want {
			t.Errorf("%.100s = %s; want %s", expression, got, want)
		}
	}
	u.wantError("SELECT SqlArray.IntArrayMax.Item_1(SqlArray.IntArrayMax.Vector_1(1), 1)", "index 1 is outside")
	u.wantError("SELECT SqlArray.IntArrayMax.TotalLength(SqlArray.FloatArrayMax.Vector_1(1))", "holds float, not int")
	u.wantError("SELECT SqlArray.IntArrayMax.TotalLength(0x00)", "not an array")
	if bytes := u.number("SELECT PhotoZSQL.Util.GetTotalCLRMemoryUsage()"); bytes < 1e5 {
		t.Errorf("the heap holds %v bytes", bytes)
	}
}

func TestSqlArrayLeftToTheUpstream(t *testing.T) {
	upstream := start(t, bridge.FunctionOptions{}, nil) // supplies SqlArray, and has no templates
	proxy := servertest.Proxy(t, "sqlserver://"+upstream.Addr+"?trustservercertificate=true", bridge.Options{Functions: servertest.Functions(t, bridge.FunctionOptions{LeaveSqlArray: true})})
	u := connect(t, proxy, "ana")
	u.configure(smallSet)
	wantClose(t, "posterior", u.posterior(galaxy{}), builtinUser(t, smallSet).posterior(galaxy{}), 0)
	if stats := upstream.Functions.Stats(); stats.Statements == 0 || stats.Galaxies != 0 {
		t.Errorf("the upstream did %+v", stats)
	}
}

func TestCurvesAreListedAndStandInsAnnounced(t *testing.T) {
	u := builtinUser(t)
	if got := fmt.Sprint(u.rows("SELECT ID, Source FROM PhotoZSQL.Util.ListFilters() WHERE Name = 'SDSS/r'")); got != "[[16 built-in]]" {
		t.Errorf("SDSS/r is listed as %s", got)
	}
	if n := u.number("SELECT COUNT(*) FROM PhotoZSQL.Util.ListTemplates() WHERE ID BETWEEN 440 AND 1151"); n != 71+641 {
		t.Errorf("%v templates are listed", n)
	}
	u.configure(smallSet)
	u.wantMessage(library.StandInNotice)
	for range 2 { // also when all is cached
		u.rows("SELECT " + galaxy{}.minChiSqr() + ", " + galaxy{softening: 0.1}.minChiSqr())
		u.wantMessage(library.StandInNotice)
	}
}

func TestSQLReachesOnlyAllowedHostsAndNoFiles(t *testing.T) {
	other := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a host that is not allowed was called") }))
	defer other.Close()
	lib, web := fetchingLibrary(t, library.Builtin, http.RedirectHandler(other.URL, http.StatusFound))
	u := connect(t, start(t, bridge.FunctionOptions{Library: lib}, nil), "ana")
	u.configure(smallSet)
	file := filepath.Join(t.TempDir(), "curve.dat")
	if err := os.WriteFile(file, []byte("4000 1\n5000 1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, filter := range []string{other.URL + "/curve", web + "/redirected", file, "file://" + file} {
		u.wantCode(galaxy{filters: "'14|15|16|17|" + filter + "'"}.minChiSqr(), -9998, filter)
	}
}
