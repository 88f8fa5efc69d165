package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/survey/surveys"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

var trueRedshifts = []string{"0.101", "0.201", "0.301", "0.451"}

// A columnGroup is some bands of a simulated catalogue, in one survey's manner.
type columnGroup struct {
	filters string // FILTER or FILTER=NAME, where NAME replaces * in columns
	columns string
	cells   func(ab float64, filter library.Filter, row int) string
}

// dimming is a Galactic extinction, in magnitudes, that is large enough to matter.
func dimming(f library.Filter) float64 { return 3000 / f.Pivot }

func inAB(ab float64, _ library.Filter, _ int) string   { return fmt.Sprint(ab, ",0.02") }
func inVega(ab float64, f library.Filter, _ int) string { return fmt.Sprint(ab-f.VegaOffset, ",0.02") }

func dimmedAB(ab float64, f library.Filter, _ int) string {
	return fmt.Sprint(ab+dimming(f), ",0.02,", dimming(f))
}

func asKiDS3(ab float64, f library.Filter, row int) string {
	offset := f.Pivot / 1e4
	return fmt.Sprint(dimmedAB(ab-offset, f, row), ",", offset)
}

func inFlux(zeroPoint float64) func(float64, library.Filter, int) string {
	return func(ab float64, _ library.Filter, _ int) string {
		flux := math.Pow(10, 0.4*(zeroPoint-ab))
		return fmt.Sprint(flux, ",", flux/50)
	}
}

func asLegacy(ab float64, f library.Filter, row int) string {
	if row == 1 && f.Name == "WISE/W2" {
		return "0,0,1"
	}
	flux := math.Pow(10, 0.4*(22.5-ab-dimming(f)))
	return fmt.Sprint(flux, ",", 2500/flux/flux, ",", math.Pow(10, -0.4*dimming(f)))
}

// undetectedU has a limit, a magnitude above the truth, in the u band of odd rows.
func undetectedU(marker string) func(float64, library.Filter, int) string {
	return func(ab float64, f library.Filter, row int) string {
		if strings.HasSuffix(f.Name, "/u") && row%2 == 1 {
			return fmt.Sprint(marker, ",", ab-1)
		}
		return inAB(ab, f, row)
	}
}

// simulatedSurvey writes noiseless galaxies at trueRedshifts. The extra column is NAME=VALUE, or empty.
func simulatedSurvey(t *testing.T, extra string, groups ...columnGroup) string {
	lib := librarytest.Builtin(t)
	template := librarytest.Templates(t, lib, "515")[0]
	lines := []string{"id,z_spec"}
	for row, z := range trueRedshifts {
		lines = append(lines, fmt.Sprint(row+1, ",", z))
	}
	for _, group := range groups {
		for _, item := range strings.Fields(group.filters) {
			ref, name, renamed := strings.Cut(item, "=")
			if !renamed {
				_, name, _ = strings.Cut(ref, "/")
			}
			filter, err := lib.Filter(t.Context(), library.ParseRef(ref))
			if err != nil {
				t.Fatal(err)
			}
			lines[0] += "," + strings.ReplaceAll(group.columns, "*", name)
			for row, text := range trueRedshifts {
				z, _ := strconv.ParseFloat(text, 64)
				r, _ := template.Magnitude(librarytest.SDSS(t, lib)[2], z)
				ab, _ := template.Magnitude(filter.Filter, z)
				lines[row+1] += "," + group.cells(18+float64(row)+ab-r, filter, row)
			}
		}
	}
	if name, value, ok := strings.Cut(extra, "="); ok {
		lines[0] += "," + name
		for row := range trueRedshifts {
			lines[row+1] += "," + value
		}
	}
	return tempFile(t, "survey.csv", strings.Join(lines, "\n"))
}

func of(family, bands string) string {
	return family + "/" + strings.ReplaceAll(bands, " ", " "+family+"/") + " "
}

var (
	ugriz     = of("SDSS", "u g r i z")
	jhk       = of("2MASS", "J H Ks=K")
	fewModels = []string{"--templates", "513-517", "--z-max", "1"}
)

type surveyCase struct {
	groups       []columnGroup
	extra, flags string
	bands        int // in the first row
	inSQL        bool
}

var surveyCases = map[string]surveyCase{
	"SDSS, the best of two kinds": {groups: []columnGroup{{ugriz, "petroMag_*,petroMagErr_*", inVega}, {ugriz, "modelMag_*,modelMagErr_*,extinction_*", dimmedAB}}, bands: 5, inSQL: true},
	"SDSS by --filters":           {groups: []columnGroup{{ugriz, "modelMag_*,modelMagErr_*,extinction_*", dimmedAB}}, flags: "--filters SDSS", bands: 5},
	"SDSS from VizieR":            {groups: []columnGroup{{ugriz, "*mag,e_*mag", inAB}}, extra: "SDSS12=J1", bands: 5},
	"Gaia's Gmag first":           {groups: []columnGroup{{"SDSS/z=G", "*mag,e_*mag", inAB}, {ugriz, "*mag,e_*mag", inAB}}, flags: "--survey sdss", bands: 5},
	"Rubin":                       {groups: []columnGroup{{of("LSST", "u g r i z y"), "*_cModelFlux,*_cModelFluxErr", inFlux(31.4)}}, bands: 6},
	"Rubin with a suffix":         {groups: []columnGroup{{of("LSST", "u g r i z y"), "*_cmodelflux_dp1,*_cmodelfluxerr_dp1", inFlux(31.4)}}, bands: 6},
	"RAIL, 99":                    {groups: []columnGroup{{of("LSST", "u g r i z y"), "mag_*_lsst,mag_err_*_lsst", undetectedU("99")}}, bands: 6, inSQL: true},
	"RAIL, inf":                   {groups: []columnGroup{{of("LSST", "u g r i z y"), "mag_*_lsst,mag_err_*_lsst", undetectedU("inf")}}, flags: "--limit-sigmas 2", bands: 6, inSQL: true},
	"limits by flag":              {groups: []columnGroup{{ugriz, "*,*_err", undetectedU("nan")}}, flags: "--filters SDSS --upper-limit nan", bands: 5, inSQL: true},
	"Legacy, south":               {groups: []columnGroup{{of("DECam", "g r z") + of("WISE", "W1 W2 W3"), "FLUX_*,FLUX_IVAR_*,MW_TRANSMISSION_*", asLegacy}}, extra: "RELEASE=9010", bands: 5, inSQL: true},
	"Legacy, north":               {groups: []columnGroup{{"BASS/g BASS/r MzLS/z WISE/W1", "flux_*,flux_ivar_*,mw_transmission_*", asLegacy}}, extra: "photsys=N", bands: 4, inSQL: true},
	"inverse variances by --band": {groups: []columnGroup{{of("SDSS", "g r i"), "F*,F*_IVAR,T*", asLegacy}}, bands: 3,
		flags: "--unit nanomaggy --band 15=Fg,Fg_IVAR,transmission:Tg --band 16=Fr,ivar:Fr_IVAR,transmission:Tr --band 17=Fi,Fi_IVAR,transmission:Ti"},
	"PS1":                       {groups: []columnGroup{{of("PS1", "g r i z y"), "*MeanPSFMag,*MeanPSFMagErr", inVega}, {of("PS1", "g r i z y"), "*MeanKronMag,*MeanKronMagErr", inAB}}, bands: 5},
	"PS1 and 2MASS, CDS":        {groups: []columnGroup{{of("PS1", "g r i z y"), "*Kmag,e_*Kmag", inAB}, {jhk, "*mag,e_*mag", inVega}}, extra: "2MASS=J1", bands: 8, inSQL: true},
	"DES":                       {groups: []columnGroup{{of("DES", "g r i z Y"), "MAG_AUTO_*_DERED,MAGERR_AUTO_*", inAB}, {of("DES", "g r i z Y"), "MAG_AUTO_*,FLAGS_*", inVega}}, bands: 5},
	"HSC":                       {groups: []columnGroup{{of("HSC", "g r2=r i2=i z y"), "*_cmodel_mag,*_cmodel_magsigma,a_*", dimmedAB}}, bands: 5},
	"KiDS":                      {groups: []columnGroup{{of("KiDS", "u g r i Z Y J H Ks"), "MAG_GAAP_*,MAGERR_GAAP_*", inAB}}, extra: "EXTINCTION_u=1", bands: 9},
	"KiDS DR3":                  {groups: []columnGroup{{of("KiDS", "u g r i"), "MAG_GAAP_*,MAGERR_GAAP_*,EXT_SFD_*,ZPT_OFFSET_*", asKiDS3}}, bands: 4, inSQL: true},
	"SDSS and UKIDSS":           {groups: []columnGroup{{ugriz, "dered_*,err_*", inAB}, {of("UKIDSS", "Y=y J=j_1 H=h K=k"), "*AperMag3,*AperMag3Err", inVega}}, bands: 9},
	"fluxes beside Vega":        {groups: []columnGroup{{of("LSST", "g r i"), "*_psfFlux,*_psfFluxErr", inFlux(31.4)}, {of("WISE", "W1 W2"), "*mpro,*sigmpro", inVega}}, bands: 5, inSQL: true},
	"Vega beside a common unit": {groups: []columnGroup{{ugriz, "*,*_err", inFlux(22.5)}, {jhk, "*,*_err", inVega}}, flags: "--survey SDSS,2MASS --unit nanomaggy", bands: 8},
	"COSMOS2020's apertures":    {groups: []columnGroup{{of("HSC", "g r i z y"), "HSC_*_FLUX_APER2,HSC_*_FLUXERR_APER2", inFlux(23.9)}, {"IRAC/ch1", "IRAC_*_FLUX,IRAC_*_FLUXERR", inFlux(25)}}, bands: 5},
	"SkyServer with a y":        {groups: []columnGroup{{ugriz, "*,err_*", inAB}}, extra: "y,camcol=1,1", bands: 5},
	"a unit for a band":         {groups: []columnGroup{{ugriz, "*,*_err", inFlux(22.5)}, {jhk, "*,*_err", inVega}}, flags: "--survey SDSS,2MASS --unit nanomaggy --unit 2MASS=vega", bands: 8},
	"patterns":                  {groups: []columnGroup{{of("DES", "g r i z"), "m*,dm*,A*", dimmedAB}}, flags: "--filters DES --columns m{band},dm{band},A{band} --prior general", bands: 4, inSQL: true},
	"HST and JWST":              {groups: []columnGroup{{"HST/F435W HST/F606W HST/F775W JWST/F090W JWST/F200W", "f_*,e_*", inFlux(28.9)}}, flags: "--unit zp28.9", bands: 5},
}

func TestSurveysGiveTheTrueRedshifts(t *testing.T) {
	for name, c := range surveyCases {
		t.Run(name, func(t *testing.T) {
			out, messages := mustRun(t, slices.Concat([]string{"fit", simulatedSurvey(t, c.extra, c.groups...)}, fewModels, strings.Fields(c.flags))...)
			chi2, _ := strconv.ParseFloat(csvColumn(t, out, "chi2")[0], 64)
			if !slices.Equal(csvColumn(t, out, "z_ml"), trueRedshifts) || chi2 > 1e-3 || csvColumn(t, out, "bands")[0] != strconv.Itoa(c.bands) {
				t.Errorf("%s%s", messages, out)
			}
			mustContain(t, messages, " Å ", "0 fit poorly", "--recommended")
		})
	}
}

func TestSurveysNameStandardFilters(t *testing.T) {
	for _, s := range surveys.All {
		for _, band := range s.Bands {
			for _, name := range strings.Fields(band.Filter + " " + band.North) {
				if e, ok := library.StandardFilter(name); !ok || e.Name != name {
					t.Errorf("%s: the library has no filter %s", s.Name, name)
				}
			}
		}
	}
}

func TestSQLGivesTheRedshiftsOfFit(t *testing.T) {
	servertest.NeedEmbedded(t)
	files := map[string]string{}
	tables := map[string]string{}
	var flags []string
	for name, c := range surveyCases {
		if c.inSQL {
			files[name] = simulatedSurvey(t, c.extra, c.groups...)
			tables[name] = fmt.Sprint("dbo.t", len(tables))
			flags = append(flags, "--table", tables[name]+"="+files[name])
		}
	}
	_, address := startProcess(t, flags...)
	t.Setenv("PHOTOZSQL_SERVER", "sqlserver://"+address)
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			settings := append(strings.Fields(surveyCases[name].flags), fewModels...)
			want, _ := mustRun(t, append([]string{"fit", file}, settings...)...)
			ofFile, _ := mustRun(t, append([]string{"sql", file, "--table", tables[name]}, settings...)...)
			if ofTable, _ := mustRun(t, append([]string{"sql", tables[name]}, settings...)...); ofTable != ofFile {
				t.Errorf("for the file:\n%s\nfor the table:\n%s", ofFile, ofTable)
			}
			got, _ := mustRun(t, "query", "--format", "csv", "-f", tempFile(t, "fit.sql", ofFile))
			for inSQL, inFit := range map[string]string{"Redshift": "z_phot", "Mean": "z_mean", "StdDev": "z_sigma", "Chi2": "chi2", "BandsUsed": "bands"} {
				if !slices.EqualFunc(csvColumn(t, got, inSQL), csvColumn(t, want, inFit), nearlyEqual) {
					t.Errorf("%s differs:\n%s\n%s\n%s", inSQL, ofFile, got, want)
				}
			}
			arguments := ofFile[strings.Index(ofFile, "PhotoZSummary_URL("):strings.Index(ofFile, " AS pz")]
			columnFlags := strings.Fields(strings.TrimSuffix(surveyCases[name].flags, "--prior general"))
			script, _ := mustRun(t, append([]string{"fdw", tables[name]}, columnFlags...)...)
			mustContain(t, strings.ReplaceAll(script, "''", "'"), arguments)
		})
	}
}

func nearlyEqual(a, b string) bool {
	x, errX := strconv.ParseFloat(a, 64)
	y, errY := strconv.ParseFloat(b, 64)
	return errX == nil && errY == nil && math.Abs(x-y) < 1e-5*max(1, math.Abs(y))
}

func TestEAZYFiles(t *testing.T) {
	lib := librarytest.Builtin(t)
	var curves, translate strings.Builder
	for i, filter := range librarytest.SDSS(t, lib) {
		fmt.Fprintln(&curves, filter.Curve().Len(), "SDSS band", i)
		for point := range filter.Curve().Len() {
			wavelength, response := filter.Curve().Point(point)
			fmt.Fprintln(&curves, point+1, wavelength, response)
		}
		fmt.Fprintf(&translate, "f_%c F%d\ne_%[1]c E%[2]d # note\n", "ugriz"[i], i+1)
	}
	file := simulatedSurvey(t, "", columnGroup{ugriz, "f_*,e_*", inFlux(25)})
	args := append([]string{"fit", file, "--translate", tempFile(t, "zphot.translate", translate.String()+"absent F9\n")}, fewModels...)
	mustFail(t, "--translate", "fit", file)
	mustFail(t, "--filter-res", args...)
	args = append(args, "--filter-res", tempFile(t, "FILTER.RES", curves.String()))
	mustFail(t, "--unit", args...)
	out, _ := mustRun(t, append(args, "--unit", "zp25")...)
	if got := csvColumn(t, out, "z_ml"); !slices.Equal(got, trueRedshifts) {
		t.Errorf("fitted %v", got)
	}
}
