package curvefile

import (
	"math"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/engine"
)

const rows = "\n5400 0\n5600 0.9\n6800 0.9\n7000 0\n"

func headed(t *testing.T, heading string) File {
	t.Helper()
	file, err := Parse([]byte(heading + rows))
	if err != nil || len(file.Value) != 4 {
		t.Errorf("%q: %d rows, %v", heading, len(file.Value), err)
	}
	return file
}

func TestUnitsInHeadings(t *testing.T) {
	for want, headings := range map[Unit][]string{
		Nanometre: {
			"Wavelength (nm),T", "# wavelength [nm]  throughput", "WAVE_NM\tT", "# Units: nm", "nm,T", "λ/nm;T", "# wavelength unit = nm",
			`"Wavelength, nm","T"`, "# column 1: wavelength in nanometres", "# 1 wavelength (nm) 2 throughput", "# Wavelength(nm)  Throughput(0-1)",
			"# central wavelength (micron): 0.62\n# wavelength (nm)", "# wavelength (nm)\n# Lambda (micron) = 0.62", "wavelength,T\nnm,%", "# wavelength: nm",
		},
		Micron:   {"microns throughput", "# lambda_um T", `#  "lambda" is in microns`, "λ (µm)\tT", "Micron,T", "[um] [-]", "# Wavelength in micrometers."},
		Angstrom: {"# lambda (A) T", "# wavelength in AA", "Wavelength (Å);T", "# Angstroms  QE"},
		Metre:    {"wavelength (m) T"},
		0: {
			"# Lambda (micron) = 0.62", "# lambda_eff (nm) 620", "# Effective wavelength in nm", "# pivot wavelength [nm]: 620", "# wavelength (um): 0.62",
			"# a filter", "# 3.6 micron band", "# made at wavelength 620 nm", "# lambda: a table", "# M band", "airmass 1.3", "4 points", "2010 version", "# wavelength, a response",
		},
	} {
		for _, heading := range headings {
			if got := headed(t, heading).Unit; got != want {
				t.Errorf("%q declares the unit %g, want %g", heading, got, want)
			}
		}
	}
}

func TestDetectorsInHeadings(t *testing.T) {
	for want, headings := range map[engine.Detector][]string{
		engine.EnergyCounting: {"# my_r\n# energy\n# made-up r band", "# ENERGY", "# energy counting", "# detector: energy", "# Type = Energy counter", "# DetectorType: 0", "# counts energy"},
		engine.PhotonCounting: {"# photon", "# Dark Energy Survey", "# energy was not conserved", "# not energy counting", "# DetectorType = 1", "# energy\n# photon counting"},
	} {
		for _, heading := range headings {
			if got := headed(t, heading).Detector; got != want {
				t.Errorf("%q declares %v counting", heading, got)
			}
		}
	}
}

func TestFluxesInHeadings(t *testing.T) {
	for want, headings := range map[Flux][]string{
		PerFrequency: {
			"# wavelength (Angstrom)  f_nu (Jy)", "lambda,Fnu", "# wave flux (mJy)", "wavelength [A];flux [erg/s/cm2/Hz]", "# flux in uJy", "# column 2: f_nu",
			"# lambda F_nu F_lambda", "wavelength flux_uJy", "# wavelength (A)  flux density (erg s-1 cm-2 Hz-1)", "# lambda L_nu", "wave,flux\nAngstrom,Jy", "# f_nu",
		},
		PerWavelength:    {"# wavelength flam fnu", "# lambda f_lambda", "# wave flux (erg/s/cm2/A)", "# flux in Jy\n# wavelength F_lambda"},
		PerLogWavelength: {"# lambda nuFnu", "# lambda lambda*F_lambda (erg/s/cm2)", "wavelength photlam"},
		ABMagnitude:      {"# wavelength ABmag"},
		0:                {"# wavelength flux", "# converted from f_nu", "# flux normalised to 1 Jy", "# flux at 5500 A = 3 mJy", "# wavelength and flux, once in Jy"},
	} {
		for _, heading := range headings {
			if got := headed(t, heading).Flux; got != want {
				t.Errorf("%q declares %d (%v), want %d (%v)", heading, got, got, want, want)
			}
		}
	}
}

func TestEveryMeasureGivesOneSpectrum(t *testing.T) {
	for flux, values := range map[Flux][]float64{
		PerWavelength: {1, 1}, PerFrequency: {1, 100}, PerLogWavelength: {1, 10}, ABMagnitude: {20, 15},
	} {
		template, err := File{Wavelength: []float64{1000, 10000}, Value: values, Flux: flux}.Template("t")
		if err != nil {
			t.Fatal(err)
		}
		if v := template.Curve().Values(); math.Abs(v[1]/v[0]-1) > 1e-12 {
			t.Errorf("%v gives %v", flux, v)
		}
	}
}

const ecsvStart = "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: wavelength, unit: nm, datatype: float64}\n# - {name: response, datatype: float64}\n"

func TestPivots(t *testing.T) {
	for text, want := range map[string]float64{
		ecsvStart + "wavelength response\n1450 0\n1490 0.4\n1520 0.9\n1770 0.9\n1800 0.4\n1850 0":                        16436.8,
		ecsvStart + "# meta: !!omap\n# - {detector: energy}\nwavelength response\n540 0\n560 0.9\n680 0.9\n700 0":        6159.5,
		"typedef struct {\n double lambda;\n double pass;\n} ROW;\n\nROW 5400 0\nROW 5600 0.9\nROW 6800 0.9\nROW 7000 0": 6186.5,
		"# Lambda (micron) = 0.62" + rows:                      6186.5,
		"# energy" + rows:                                      6159.5,
		"microns throughput\n1.3 0\n1.35 0.5\n1.65 0.5\n1.7 0": 14965.1,
	} {
		if f, err := readFilter(text); err != nil || math.Abs(f.Pivot()-want) > 0.05 {
			t.Errorf("%q: %v; want the pivot %g", text, err, want)
		}
	}
}

func TestDamageAndDoubtAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"wavelength,response\nn/a,0\n5600,0.9\n7000,0":            "line 2",
		"wavelength,response\n,0\n5600,0.9\n7000,0":               "line 2",
		"wavelength,response\n5400,\n5600,0.9\n7000,0":            "line 2",
		"wavelength;response\n#N/A;0\n5600;0,9\n7000;0":           "line 2",
		"wavelength response error\nlost 0 0\n5600 1 0\n7000 0 0": "line 2",
		"54OO 0" + rows:                "line 1",
		"5300 n/a" + rows:              "line 1",
		rows + "n/a 0.5 0.1":           "line 6",
		"# g" + rows + "# r" + rows:    "line 7 starts a second curve",
		"wavenumber T" + rows:          "must be wavelength",
		"wavelength (micron) T" + rows: "implausible",
		ecsvStart + "wavelength response\n540 0\n560 \"\"\n700 0":                               "row 2",
		ecsvStart + "wavelength response\n540 0\n560 x\n700 0":                                  "line 8",
		ecsvStart + "540 0\n560 1\n700 0":                                                       "line 6",
		strings.Replace(ecsvStart, "nm", "GHz", 1) + "wavelength response\n540 0\n560 1\n700 0": `unit "GHz"`,
	} {
		if _, err := readFilter(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want %q", text, err, want)
		}
	}
	inNanometres := File{Wavelength: []float64{1450, 1650, 1850}, Value: []float64{0, 1, 0}}
	for name, refused := range map[string]bool{"dir/h_band.dat": true, "Own/H": true, "h/FUV": false, "Own/J": false} {
		if _, err := inNanometres.Filter(name); (err != nil) != refused {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestChoosingAnEntry(t *testing.T) {
	const (
		g    = "4 made-up g\n1 4000 0\n2 4200 0.8\n3 5300 0.8\n4 5500 0\n"
		r    = "  4 made-up r lambda_c= 6.2e+03\n1 5400 0\n2 5600 0.8\n3 6800 0.8\n4 7000 0\n"
		rest = "2 2MASS/J.res\n1 11000 1\n2 13000 1\n\n"
	)
	wide := ecsvStart[:strings.Index(ecsvStart, "# - {name: response")] +
		"# - {name: g, datatype: int16}\n# - {name: r, datatype: int16}\nwavelength g r\n500 1 2\n600 1 2"
	for _, c := range []struct {
		text, choice string
		first        float64 // wavelength plus value
		refusal      string
	}{
		{g, "", 4000, ""},
		{g + r + rest, "2", 5400, ""},
		{g + r + rest, "R", 5400, ""},
		{g + r + rest, "2mass", 11001, ""},
		{wide, "r", 502, ""},
		{wide, "", 0, `1 "g", 2 "r"`},
		{g + r + rest, "", 0, "3 curves could be meant"},
		{g + r + rest, "made-up", 0, "2 curves could be meant"},
		{g + r + rest, "4", 0, "holds 3"},
		{g + r + rest, "Ks", 0, "no entry is named"},
		{"3" + g[1:] + r, "2", 0, "line 5 should start entry 2"},
		{g + r[:len(r)-9], "1", 0, "line 6 promises 4 rows"},
		{g + strings.Replace(r, "6800", "n/a", 1), "2", 0, "line 9"},
	} {
		file, err := ParseEntry([]byte(c.text), c.choice)
		if err != nil && (c.refusal == "" || !strings.Contains(err.Error(), c.refusal)) || err == nil && file.Wavelength[0]+file.Value[0] != c.first {
			t.Errorf("%+v gives %v, %v", c, file, err)
		}
	}
}
