package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/photoz/library"
)

func TestDoubtfulCataloguesDrawAQuestion(t *testing.T) {
	optical := columnGroup{ugriz, "*,*_err", inAB}
	for name, c := range map[string]struct {
		groups      []columnGroup
		flags, want string
	}{
		"mJy as magnitudes":  {[]columnGroup{{ugriz, "*,*_err", inFlux(16.4)}}, "--filters SDSS", "cannot be magnitudes"},
		"cgs as magnitudes":  {[]columnGroup{{ugriz, "*,*_err", inFlux(-48.6)}}, "--filters SDSS", "--unit uJy|"},
		"nJy as magnitudes":  {[]columnGroup{{ugriz, "*,err_*", inFlux(31.4)}}, "", "--unit uJy|"},
		"Vega as AB":         {[]columnGroup{optical, {jhk, "*mag,e_*mag", inVega}}, "--filters SDSS --filters 2MASS", "--unit Jmag,Hmag,Kmag=vega"},
		"AB as Vega":         {[]columnGroup{optical, {jhk, "*mag,e_*mag", inAB}}, "--survey SDSS --survey 2MASS", "give --unit Jmag,Hmag,Kmag=mag"},
		"inverse variances":  {[]columnGroup{{ugriz, "f*,w*,t*", faintLegacy}}, "--filters SDSS --columns f{band},w{band} --unit nanomaggy", "ivar:wu"},
		"transmissions":      {[]columnGroup{{ugriz, "f*,w*,t*", asLegacy}}, "--filters SDSS --columns f{band},ivar:w{band},t{band} --unit nanomaggy", "transmission:tu"},
		"whose gmag":         {[]columnGroup{{ugriz, "*mag,e_*mag", inAB}}, "", "--survey SDSS|PS1|DES"},
		"whose Jmag":         {[]columnGroup{{jhk, "*mag,e_*mag", inVega}}, "", "--survey 2MASS|UKIDSS|VISTA"},
		"north or south":     {[]columnGroup{{of("DECam", "g r z"), "FLUX_*,FLUX_IVAR_*,MW_TRANSMISSION_*", asLegacy}}, "", "--survey Legacy-south|Legacy-north"},
		"no unit for JWST":   {[]columnGroup{{of("JWST", "F090W F200W F444W"), "f_*,e_*", inFlux(25)}}, "", "--unit"},
		"not SkyServer's":    {[]columnGroup{{of("LSST", "u g r i z y"), "*,err_*", inAB}}, "", "--survey NAME"},
		"the redshift for z": {[]columnGroup{{of("SDSS", "u g r i"), "*,err_*", inAB}, {"SDSS/z", "*,err_*", redshiftCells}}, "", "seems to hold redshifts"},
		"no such band":       {[]columnGroup{optical}, "--filters SDSS --unit J=vega", "none of the bands"},
		"magnitudes' errors": {[]columnGroup{{ugriz, "*,*_err", func(ab float64, _ library.Filter, _ int) string { return fmt.Sprint(ab, ",2500") }}}, "--filters SDSS", "ivar:COLUMN"},
	} {
		t.Run(name, func(t *testing.T) {
			mustFail(t, c.want, slices.Concat([]string{"fit", simulatedSurvey(t, "", c.groups...)}, fewModels, strings.Fields(c.flags))...)
		})
	}
}

func redshiftCells(_ float64, _ library.Filter, row int) string { return trueRedshifts[row] + ",0.001" }

func TestDoubtfulCataloguesDrawAWarning(t *testing.T) {
	optical := columnGroup{ugriz, "dered_*,err_*", inAB}
	brighter := func(ab float64, f library.Filter, row int) string { return inAB(ab-9, f, row) }
	for name, c := range map[string]struct {
		groups      []columnGroup
		flags, want string
	}{
		"magnitudes as fluxes": {[]columnGroup{optical}, "--filters SDSS --unit uJy", "4 of 4 rows tried fit badly"},
		"the wrong curve":      {[]columnGroup{optical, {"2MASS/H", "*,*_err", inAB}}, "--filters SDSS --band GALEX/NUV=H", "H is about"},
		"AB, unstated":         {[]columnGroup{optical, {jhk, "*mag,e_*mag", inAB}}, "--filters SDSS --filters 2MASS", "are taken as AB"},
		"Vega, said to be AB":  {[]columnGroup{optical, {jhk, "*mag,e_*mag", inVega}}, "--filters SDSS --filters 2MASS --unit mag", "far better as Vega"},
		"whose Jmag":           {[]columnGroup{optical, {jhk, "*mag,e_*mag", inVega}}, "", "--survey 2MASS|UKIDSS|VISTA"},
		"too bright":           {[]columnGroup{{ugriz, "dered_*,err_*", brighter}}, "", "too bright for a galaxy at the redshift found: --recommended"},
		"an undeclared limit":  {[]columnGroup{{ugriz, "dered_*,err_*", undetectedU("99")}}, "", "--upper-limit 99"},
		"unchecked":            {[]columnGroup{{ugriz, "dered_*,err_*", inFlux(20)}}, "--no-check", "fitted"},
	} {
		t.Run(name, func(t *testing.T) {
			_, messages := mustRun(t, slices.Concat([]string{"fit", simulatedSurvey(t, "", c.groups...)}, fewModels, strings.Fields(c.flags))...)
			mustContain(t, messages, c.want)
		})
	}
}

func TestMarkersLoseTheBandAndNotTheRow(t *testing.T) {
	for unit, c := range map[string]struct{ others, markers string }{
		"mag": {"18.15,0.01,17.20,0.01,16.79,0.01,16.46,0.02", "0,0 0,1 37.5,0.1 -99.9,0.1 99,0.1 99,99 -999,-999 -9.999995e8,-9.999995e8 19,999"},
		"mJy": {"0.1995,0.00184,0.4786,0.00441,0.6983,0.00643,0.9463,0.0174", "0,0 -100,0.003 -999,0.003 -99.9,1"},
	} {
		text := "u,u_err,g,g_err,r,r_err,i,i_err,z,z_err\n,," + c.others
		markers := strings.Fields(c.markers)
		for _, marker := range markers {
			text += "\n" + marker + "," + c.others
		}
		out, messages := mustRun(t, append([]string{"fit", tempFile(t, "m.csv", text), "--filters", "SDSS", "--unit", unit}, fewModels...)...)
		for _, column := range []string{"z_mean", "bands"} {
			if got := csvColumn(t, out, column); len(slices.Compact(got)) != 1 || got[0] == "" {
				t.Errorf("%s: %s differs from that of the blank row:\n%s", unit, column, out)
			}
		}
		mustContain(t, messages, fmt.Sprintf(`%d of the rows: "u" holds a marker`, len(markers)))
	}
}

func TestTheZBandIsFoundPastTheRedshift(t *testing.T) {
	for _, band := range []string{"z1", "z"} {
		text := contentOf(t, simulatedSurvey(t, "", columnGroup{ugriz, "*,err_*", inAB}))
		text = strings.NewReplacer("z_spec", "z", ",z,", ","+band+",").Replace(text)
		out, _ := mustRun(t, append([]string{"fit", tempFile(t, "z.csv", text)}, fewModels...)...)
		if !slices.Equal(csvColumn(t, out, "z_ml"), trueRedshifts) || !slices.Equal(csvColumn(t, out, "z"), trueRedshifts) {
			t.Errorf("%s: %s", band, out)
		}
	}
}

func TestDeclaredUnitsAreUsed(t *testing.T) {
	// The errors are in uJy, and the fluxes in mJy.
	cells := func(ab float64, _ library.Filter, _ int) string {
		flux := math.Pow(10, 0.4*(16.4-ab))
		return fmt.Sprint(flux, ",", 1000*flux/50)
	}
	names, rows, _ := strings.Cut(contentOf(t, simulatedSurvey(t, "", columnGroup{ugriz, "*,*_err", cells})), "\n")
	declared := func(units string) []string {
		return append([]string{"fit", tempFile(t, "u.csv", names+"\n,"+strings.Repeat(units, 5)+"\n"+rows), "--filters", "SDSS"}, fewModels...)
	}
	got, _ := mustRun(t, declared(",mJy,uJy")...)
	want, _ := mustRun(t, append([]string{"fit", simulatedSurvey(t, "", columnGroup{ugriz, "*,*_err", inFlux(16.4)}), "--filters", "SDSS", "--unit", "mJy"}, fewModels...)...)
	if !slices.EqualFunc(csvColumn(t, got, "z_sigma"), csvColumn(t, want, "z_sigma"), nearlyEqual) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	mustFail(t, "not a magnitude or a flux per frequency", declared(",ct/s,ct/s")...)
}

func faintLegacy(ab float64, f library.Filter, row int) string { return asLegacy(ab+3, f, row) }
