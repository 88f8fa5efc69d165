package library_test

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error %v, want one with %q", err, want)
	}
}

func colour(t *engine.Template, blue, red *engine.Filter, z float64) float64 {
	first, okFirst := t.Magnitude(blue, z)
	second, okSecond := t.Magnitude(red, z)
	if !okFirst || !okSecond {
		return math.NaN()
	}
	return first - second
}

func TestPublishedTemplateColours(t *testing.T) {
	lib := librarytest.Published(t)
	sdss := librarytest.SDSS(t, lib)
	text := must(os.ReadFile(testenv.Data(t, "expected", "template_colours.csv")))
	worst := 0.0
	for _, row := range must(csv.NewReader(strings.NewReader(string(text))).ReadAll())[1:] {
		template, z := librarytest.Templates(t, lib, row[0])[0], must(strconv.ParseFloat(row[1], 64))
		for i, cell := range row[2:] {
			miss := math.Abs(colour(template, sdss[i], sdss[i+1], z) - must(strconv.ParseFloat(cell, 64)))
			if worst = max(worst, miss); !(miss <= 0.01) {
				t.Errorf("template %s at z = %g: colour %d is off by %.4f", row[0], z, i, miss)
			}
		}
	}
	t.Logf("largest difference %.4f mag", worst)
}

func TestEveryListedCurveLoads(t *testing.T) {
	for name, open := range map[string]func(testing.TB) *library.Library{"built-in": librarytest.Builtin, "published": librarytest.Published} {
		t.Run(name, func(t *testing.T) {
			lib := open(t)
			templates := map[engine.Key]bool{}
			for _, entry := range must(lib.List()) {
				byID, byName := library.ByID(entry.ID), library.ParseRef(strings.ToUpper(entry.Name))
				if entry.StandIn() != (!lib.Installed() || strings.HasPrefix(entry.Name, "PS1-analytic/")) {
					t.Errorf("%s: StandIn is %v", entry.Name, entry.StandIn())
				}
				if entry.Kind == library.KindFilter {
					if f := must(lib.Filter(t.Context(), byID)); f.Entry != entry || f != must(lib.Filter(t.Context(), byName)) {
						t.Errorf("%+v loads as %+v, or differs by name", entry, f)
					}
					continue
				}
				templates[must(lib.Template(t.Context(), byName)).Template.Key()] = true
			}
			if len(templates) != 71+641 {
				t.Errorf("%d distinct templates, want 712", len(templates))
			}
		})
	}
}

func TestVOAddressesResolveLocally(t *testing.T) {
	lib := librarytest.Builtin(t)
	if f := must(lib.Filter(t.Context(), library.ParseRef("http://voservices.net/filter/filterascii.aspx?FilterID=16"))); f.Name != "SDSS/r" {
		t.Errorf("got %+v", f.Entry)
	}
	for _, address := range []string{
		"http://voservices.net/spectrum/search_details.aspx?format=ascii&id=ivo%3a%2f%2fjhu%2ftemplates%23511",
		" HTTPS://www.voservices.net/spectrum/search_details.aspx?id=ivo://jhu/templates#511",
	} {
		if got := must(lib.Template(t.Context(), library.ParseRef(address))); got.ID != 511 {
			t.Errorf("%s is template %d", address, got.ID)
		}
	}
}

// The HDF prior takes a template's type from its place in the set.
func TestBuiltinTypesRunFromRedToBlue(t *testing.T) {
	lib := librarytest.Builtin(t)
	sdss := librarytest.SDSS(t, lib)
	for _, list := range []string{"515,525,633,1104", "440,450,460,470,490,510"} {
		previous := math.Inf(1)
		for _, template := range librarytest.Templates(t, lib, list) {
			c := colour(template, sdss[0], sdss[2], 0)
			if !(c < previous) {
				t.Errorf("%s has u-r = %.2f, after %.2f", template.Name(), c, previous)
			}
			previous = c
		}
	}
}

func TestLookupErrorsNameTheCurve(t *testing.T) {
	lib := librarytest.Builtin(t)
	for ref, want := range map[string]string{
		"99":     `filter "99" is not in the library and cannot be fetched: fetching is turned off`,
		"-3":     "no filter -3",
		"SDSS/q": `no filter named "SDSS/q"`,
		"PS1/u":  "bands of PS1 are g, r, i, z, y, w",
	} {
		_, err := lib.Filter(t.Context(), library.ParseRef(ref))
		wantError(t, err, want)
	}
	_, err := lib.Templates(t.Context(), must(library.ParseTemplates("1149-1160")))
	wantError(t, err, `template "1152"`)
	for _, list := range []string{"9-3", "1-999999999", ","} {
		if _, err := library.ParseTemplates(list); err == nil {
			t.Errorf("ParseTemplates(%q) succeeds", list)
		}
	}
}

func BenchmarkColdCOSMOS(b *testing.B) {
	for name, dir := range map[string]string{"built-in": library.Builtin, "published": librarytest.PublishedDir(b)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				librarytest.Templates(b, librarytest.Open(b, dir), "COSMOS")
			}
		})
	}
}

func BenchmarkOpen(b *testing.B) {
	dir := librarytest.PublishedDir(b)
	for b.Loop() {
		librarytest.SDSS(b, librarytest.Open(b, dir))
	}
}
