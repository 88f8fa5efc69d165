package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

func TestLibraryAddAndList(t *testing.T) {
	dir, curve := filepath.Join(t.TempDir(), "new"), tempFile(t, "v.dat", "600 0\n550 80\n500 0\n")
	mustFail(t, "implausible", "library", "add", "--library", dir, "filter", "Own/V", curve)
	added, _ := mustRun(t, "library", "add", "--library", dir, "filter", "Own/V", curve, "--unit", "nm", "--detector", "energy")
	mustContain(t, added, "ID 20001", "5000 to 6000 Angstrom", "energy counting")
	list, notice := mustRun(t, "library", "list", "filters", "--library", dir, "--format", "json")
	mustContain(t, list, `"name": "Own/V"`, `"source": "built-in"`)
	mustContain(t, notice, "stand-ins")
	mustFail(t, "offline", "library", "install", "--library", dir)
}

func TestLibraryInstall(t *testing.T) {
	dir := t.TempDir()
	mustRun(t, "library", "install", "--from", testenv.Data(t, "upstream"), "--library", dir)
	list, notice := mustRun(t, "library", "list", "--library", dir)
	mustContain(t, list, "GALEX/NUV", "SB11_A_0, SB_calzetti_bump2 E(B-V) 0.5, lines x 2")
	mustContain(t, notice, "published curves in "+dir)
}

func TestLibrarySearch(t *testing.T) {
	for words, want := range map[string]string{
		"filters Ks":   "2MASS/Ks KiDS/Ks VISTA/Ks",
		"f814w":        "HST/F814W HST/ACS_F814W HST/WFC3_F814W",
		"legacy r":     "DECam/r BASS/r",
		"hewett Y":     "UKIDSS/Y",
		"10308":        "JWST/F200W",
		"template 440": "BPZ/1 COSMOS/440",
	} {
		list, _ := mustRun(t, append([]string{"library", "list", "--library", "builtin"}, strings.Fields(words)...)...)
		var names []string
		for line := range strings.Lines(list) {
			names = append(names, strings.Fields(line)[2])
		}
		if got := strings.Join(names[1:], " "); got != want {
			t.Errorf("%q finds %s, want %s", words, got, want)
		}
	}
	mustFail(t, `no filter matches "nothing"`, "library", "list", "--library", "builtin", "filters", "nothing")
}

func TestLibraryAddFollowsTheFile(t *testing.T) {
	dir := t.TempDir()
	add := func(args ...string) []string { return append([]string{"library", "add", "--library", dir}, args...) }
	two := tempFile(t, "FILTER.RES", "2 g\n1 4000 1\n2 5000 1\n2 r\n1 5400 1\n2 7000 1\n")
	mustFail(t, "--entry", add("filter", "x/r", two)...)
	added, _ := mustRun(t, add("filter", "x/r", two, "--entry", "2")...)
	mustContain(t, added, "5400 to 7000")

	spectrum := tempFile(t, "t.dat", "# wavelength (Angstrom)  f_nu (Jy)\n900 1\n30000 2\n")
	added, _ = mustRun(t, add("template", "t/a", spectrum)...)
	mustContain(t, added, "read as f_nu")
	added, _ = mustRun(t, add("template", "t/b", spectrum, "--fnu=false")...)
	mustContain(t, added, "read as f_lambda")

	_, doubt := mustRun(t, add("filter", "x/unnamed", tempFile(t, "f.dat", "1450 0\n1650 1\n1850 0\n"))...)
	mustContain(t, doubt, "ultraviolet")
}
