package main

import (
	"slices"
	"strings"
	"testing"
)

// Invented sources, with the usual colours. The last has one band.
const mixedSources = `id,type,point,u,u_err,g,g_err,r,r_err,i,i_err,z,z_err
G_star,6,1,19.40,0.04,18.00,0.02,17.48,0.02,17.30,0.02,17.24,0.03
M_star,6,,23.60,0.6,21.00,0.04,19.52,0.02,18.55,0.02,18.03,0.03
quasar,6,0.9,19.10,0.03,19.00,0.02,18.92,0.02,18.72,0.02,18.62,0.04
galaxy,3,0,20.10,0.08,18.25,0.02,17.30,0.02,16.90,0.02,16.55,0.03
faint,3,-99,,,,,24,0.2,,,,
`

func TestClassifyAddsColumnsAtTheEnd(t *testing.T) {
	fit := []string{"fit", tempFile(t, "mixed.csv", mixedSources), "--filters", "SDSS", "--z-step", "0.02"}
	run := func(flags ...string) (out, messages string) { return mustRun(t, slices.Concat(fit, flags)...) }
	plain, _ := run("--recommended")
	classified, messages := run("--recommended", "--classify")
	mustContain(t, classified, ",status,reason,class,p_galaxy,p_star,p_quasar,z_quasar\n")
	mustContain(t, messages, "galaxy 1, star 2, quasar 1")
	for i, line := range strings.Split(strings.TrimSpace(plain), "\n") {
		if longer := strings.Split(classified, "\n")[i]; !strings.HasPrefix(longer, line+",") {
			t.Errorf("%s became %s", line, longer)
		}
	}
	if got := csvColumn(t, classified, "class"); !slices.Equal(got, []string{"star", "star", "quasar", "galaxy", ""}) {
		t.Errorf("classes %q", got)
	}
	if byPaper, _ := run("--templates", "440", "--classify"); !slices.Equal(csvColumn(t, byPaper, "p_star"), csvColumn(t, classified, "p_star")) {
		t.Errorf("the classes depend on the method for redshifts:\n%s\n%s", byPaper, classified)
	}

	galaxy := func(flags ...string) []float64 {
		return fitted(t, "p_galaxy", slices.Concat(fit[1:], []string{"--recommended", "--classify"}, flags)...)
	}
	unknown, byType, byNumber := galaxy(), galaxy("--point-like", "type=6"), galaxy("--point-like", "point")
	if !(byType[1] < unknown[1]/10) || byNumber[1] != unknown[1] || byNumber[0] != byType[0] {
		t.Errorf("p_galaxy is %g, by type %g, and by a number %g", unknown, byType, byNumber)
	}
	for want, flags := range map[string][]string{
		"as type=VALUE": {"--classify", "--point-like", "type"}, "as id=VALUE": {"--classify", "--point-like", "id"},
		"needs --classify": {"--point-like", "point"}, "--posteriors": {"--classify", "--posteriors"},
	} {
		mustFail(t, want, slices.Concat(fit, []string{"--templates", "440"}, flags)...)
	}
}

func TestFilterGroupFlag(t *testing.T) {
	shifted := tempFile(t, "shifted.csv", "u,u_err,g,g_err,r,r_err,i,i_err,z,z_err\n20.1,0.08,18.25,0.02,17.3,0.02,17.6,0.02,17.25,0.03\n")
	fit := []string{shifted, "--filters", "SDSS", "--templates", "440,460"}
	if plain, grouped := fitted(t, "chi2", fit...)[0], fitted(t, "chi2", append(fit, "--filter-group", "i,SDSS/z=0.5")...)[0]; !(grouped < plain/5) {
		t.Errorf("chi2 is %g, and with the group %g", plain, grouped)
	}
	for want, groups := range map[string][]string{
		"needs the width": {"i,z"}, "none of the bands": {"2MASS=0.1"}, "changes no colour": {"SDSS=0.1"}, "0 to 2 magnitudes": {"z=-1"},
		"in two groups": {"i,z=0.1", "--filter-group", "z=0.2"},
	} {
		mustFail(t, want, slices.Concat([]string{"fit"}, fit, []string{"--filter-group"}, groups)...)
	}
}
