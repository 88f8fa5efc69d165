package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// csvColumn returns a column of CSV text.
func csvColumn(t *testing.T, text, name string) (cells []string) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) == 0 || !slices.Contains(rows[0], name) {
		t.Fatalf("no column %s in %.500q: %v", name, text, err)
	}
	for _, row := range rows[1:] {
		cells = append(cells, row[slices.Index(rows[0], name)])
	}
	return cells
}

// exactGalaxies writes a catalogue of noiseless galaxies at z = 0.101, 0.201 and 0.301.
func exactGalaxies(t *testing.T, header string, band func(mag float64, band int) string) string {
	lib := librarytest.Builtin(t)
	template, text := librarytest.Templates(t, lib, "515")[0], header
	for row, z := range []float64{0.101, 0.201, 0.301} {
		text += fmt.Sprintf("\n%d,%g", 1237648704585662643-row, z)
		filters := librarytest.SDSS(t, lib)
		r, _ := template.Magnitude(filters[2], z)
		for i, filter := range filters {
			mag, _ := template.Magnitude(filter, z)
			text += "," + band(18+mag-r, i)
		}
	}
	return tempFile(t, "galaxies.csv", text)
}

func perBand(format string) (text string) {
	for _, band := range "ugriz" {
		text += "," + strings.ReplaceAll(format, "*", string(band))
	}
	return text
}

func plainMagnitudes(mag float64, _ int) string { return fmt.Sprint(mag, ",0.01") }

func TestFitFindsTheSameRedshiftsInEveryLayout(t *testing.T) {
	flux := func(zeroPoint float64) func(float64, int) string {
		return func(mag float64, _ int) string {
			f := math.Pow(10, 0.4*(zeroPoint-mag))
			return fmt.Sprint(f, ",", f/100)
		}
	}
	dusty := func(mag float64, band int) string {
		return fmt.Sprint(mag+1/float64(1+band), ",0.01,", 1/float64(1+band))
	}
	noU := func(mag float64, band int) string { return plainMagnitudes([]float64{-9999, mag}[min(band, 1)], band) }
	for name, c := range map[string]struct {
		columns string
		band    func(float64, int) string
		flags   string
	}{
		"SkyServer":        {"dered_*,modelMagErr_*", plainMagnitudes, ""},
		"in words":         {"Dered *,Model Mag Err *", plainMagnitudes, ""},
		"with extinction":  {"modelMag_*,modelMagErr_*,extinction_*", dusty, ""},
		"a missing band":   {"*,err_*", noU, ""},
		"no errors":        {"*,other*", plainMagnitudes, "--assume-error 0.01"},
		"a family":         {"mag_*,magerr_*", plainMagnitudes, "--filters sdss --fit-space flux"},
		"microjansky":      {"flux_*,flux_*_err", flux(23.9), "--filters SDSS --unit uJy"},
		"zero point":       {"f_*,e_*", flux(25), "--filters SDSS --unit zp25 --fit-space mag"},
		"bands, any order": {"a*,b*", plainMagnitudes, "--band 18=az,bz --band SDSS/g=ag,bg --band 14=au,bu --band 16=ar,br --band 17=ai,bi"},
	} {
		t.Run(name, func(t *testing.T) {
			file := exactGalaxies(t, "objID,redshift"+perBand(c.columns), c.band)
			out, messages := mustRun(t, append([]string{"fit", file, "--templates", "513-517"}, strings.Fields(c.flags)...)...)
			if got := csvColumn(t, out, "z_ml"); !slices.Equal(got, csvColumn(t, out, "redshift")) || len(got) != 3 {
				t.Errorf("fitted %v", got)
			}
			mustContain(t, out, "\n1237648704585662643,0.101,", "\n1237648704585662641,0.301,", "COSMOS/5")
			if mustContain(t, messages, "stand-ins", "fitted 3 of 3"); strings.Count(messages, "warning") != 1 {
				t.Errorf("warnings: %s", messages)
			}
		})
	}
}

func TestFitExplainsWhatItCannotRead(t *testing.T) {
	with := func(columns string) string { return exactGalaxies(t, "id,z_spec"+perBand(columns), plainMagnitudes) }
	good := with("*,err_*")
	mustFail(t, "--filters SDSS|LSST|DIR", "fit", with("*,*_err"))
	mustFail(t, `no column of errors for "u"`, "fit", with("*,other*"))
	mustFail(t, "seems to hold fluxes", "fit", with("flux_*,fluxerr_*"), "--filters", "SDSS")
	mustFail(t, `no column "nope"`, "fit", good, "--band", "14=nope")
	mustFail(t, "two bands", "fit", good, "--band", "14=u", "--band", "15=u")
	mustFail(t, "would replace the catalogue", "fit", good, "-o", good)
	mustFail(t, "cannot write .xlsx", "fit", good, "-o", good+".xlsx")
	mustFail(t, "step", "fit", good, "--z-step", "0")
	mustFail(t, `line 3 holds "oops"`, "fit", tempFile(t, "bad.csv", "u,g,r,i,z\n20,19,18,17,17\n20,oops,18,17,17"), "--assume-error", "0.1")
}

func TestFailedRowsKeepTheirPlace(t *testing.T) {
	file := tempFile(t, "g.csv", "u,g,r,i,z,redshift\n,,18,,,0.1\n20,18.5,17.6,17.2,17,0.1\n")
	results := filepath.Join(t.TempDir(), "out.csv")
	_, messages := mustRun(t, "fit", file, "--assume-error", "0.05", "--templates", "BPZ", "--prior", "hdf", "-o", results)
	mustContain(t, messages, "1 of 2 rows, first row 1: no fit (status -4)")
	mustContain(t, contentOf(t, results), "\n1,0.1,,,", ",-4,fewer than two bands are usable,\n2,0.1,0.")
	table, _ := mustRun(t, "score", results)
	mustContain(t, table, "1 without a fit")
}

func TestAFailedRunLeavesTheOldOutput(t *testing.T) {
	old := tempFile(t, "out.csv", "old")
	mustFail(t, "no row could be fitted", "fit", tempFile(t, "g.csv", "u,g,r,i,z\n,,18,,"), "--assume-error", "0.1", "-o", old)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := runCommandContext(cancelled, t, "fit", exactGalaxies(t, "id,z_spec"+perBand("*,err_*"), plainMagnitudes), "-o", old); err == nil {
		t.Error("an interrupted fit succeeds")
	}
	if files, _ := os.ReadDir(filepath.Dir(old)); contentOf(t, old) != "old" || len(files) != 1 {
		t.Errorf("the directory holds %v", files)
	}
}

func TestPosteriorsSumToOne(t *testing.T) {
	out, _ := mustRun(t, "fit", exactGalaxies(t, "id,z_spec"+perBand("*,err_*"), plainMagnitudes), "--posteriors", "--templates", "BPZ")
	cells, sum := csvColumn(t, out, "Probability"), 0.0
	for _, cell := range cells {
		p, _ := strconv.ParseFloat(cell, 64)
		sum += p
	}
	if len(cells) != 3*101 || math.Abs(sum-3) > 1e-6 {
		t.Errorf("%d probabilities sum to %g", len(cells), sum)
	}
}

func TestFitAgreesWithTheOriginalCode(t *testing.T) {
	expected := contentOf(t, testenv.Data(t, "expected", "sdss_lp_ml.csv"))
	ids, want := csvColumn(t, expected, "id"), csvColumn(t, expected, "Redshift")
	lines := strings.SplitAfter(contentOf(t, testenv.Data(t, "catalogs", "sdss_galaxy.csv")), "\n")
	file := tempFile(t, "sdss.csv", strings.Join(lines[:1+len(ids)], ""))
	out, _ := mustRun(t, "fit", file, "--library", librarytest.PublishedDir(t))
	same := 0
	for i, cell := range csvColumn(t, out, "z_ml") {
		got, _ := strconv.ParseFloat(cell, 64)
		if z, _ := strconv.ParseFloat(want[i], 64); math.Abs(got-z) < 1e-6 {
			same++
		}
	}
	if !slices.Equal(csvColumn(t, out, "objID"), ids) || 100*same < 98*len(ids) {
		t.Errorf("%d of %d redshifts agree, or the IDs differ", same, len(ids))
	}
}

func TestScoreByHand(t *testing.T) {
	// dz is 0.01, -0.02, 0.04 and -0.5.
	file := tempFile(t, "r.csv", "z_spec,z_phot,z_low68,z_high68,set\n1,0.98,0.9,1.1,a\n1,1.04,1.01,1.1,a\n1,0.92,0.9,1,a\n1,2,1.9,2.1,a\n"+
		"1,-4,,,a\n1,,,,a\n0,0.5,0,1,a\n1,5,,,b\n")
	out, _ := mustRun(t, "score", file, "--format", "json", "--only", "set=a")
	var m score.Measures
	if err := json.Unmarshal([]byte(out), &m); err != nil {
		t.Fatal(err)
	}
	got := []float64{float64(m.Galaxies), float64(m.Failed), float64(m.Unknown), *m.Bias, *m.Scatter, m.Outliers, m.SigmaNMAD, *m.Coverage68}
	want := []float64{4, 2, 1, 0.01, math.Sqrt(0.0006), 0.25, 1.4826 * 0.03, 0.5}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) || m.Coverage95 != nil {
		t.Errorf("measured %v, want %v", got, want)
	}
	mustFail(t, "--spec", "score", tempFile(t, "r.csv", "i,z,z_phot\n17,17,0.1"))
	mustFail(t, "no row can be scored", "score", file, "--only", "set=c")
}

func TestPlots(t *testing.T) {
	dir, file := t.TempDir(), exactGalaxies(t, "objID,z_spec"+perBand("*,err_*"), plainMagnitudes)
	results := filepath.Join(dir, "r.parquet")
	mustRun(t, "fit", file, "--templates", "513-517", "-o", results)
	galaxy := []string{file, "--templates", "513-517", "--galaxy", "1237648704585662642"}
	for title, args := range map[string][]string{
		"3 galaxies":                 {"plot", "redshifts", results},
		"662642: z = 0.201, 68%":     append([]string{"plot", "posterior"}, galaxy...),
		"z = 0.201, χ² = 0.0 with 5": append([]string{"plot", "spectrum"}, galaxy...),
	} {
		mustRun(t, append(args, "-o", filepath.Join(dir, "p.svg"))...)
		svg := contentOf(t, filepath.Join(dir, "p.svg"))
		mustContain(t, svg, title)
		mustRun(t, append(args, "-o", filepath.Join(dir, "p.png"))...)
		_, errPNG := png.Decode(strings.NewReader(contentOf(t, filepath.Join(dir, "p.png"))))
		if errSVG := xml.Unmarshal([]byte(svg), new(struct{})); errPNG != nil || errSVG != nil {
			t.Errorf("%s: %v, %v", title, errPNG, errSVG)
		}
	}
	mustFail(t, `no galaxy "7"`, "plot", "posterior", file, "--galaxy", "7")
	mustFail(t, ".png or .svg", "plot", "redshifts", results, "-o", "p.jpg")
}

func TestBuiltinLibraryOnRealGalaxies(t *testing.T) {
	results := filepath.Join(t.TempDir(), "r.csv")
	mustRun(t, "fit", testenv.Data(t, "catalogs", "sdss_galaxy.csv"), "--only", "split=test", "-o", results)
	out, _ := mustRun(t, "score", results, "--phot", "z_ml", "--format", "json")
	var m score.Measures
	if err := json.Unmarshal([]byte(out), &m); err != nil || m.Failed > 0 || m.SigmaNMAD > 0.024 {
		t.Errorf("%v: %s", err, out)
	}
}
