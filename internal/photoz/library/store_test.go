package library_test

import (
	"fmt"
	"io"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/library/curvefile"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

func ownFilter(name string) library.Addition {
	return library.Addition{Kind: library.KindFilter, Name: name, Data: []byte(triangle)}
}

func writeFile(t *testing.T, path, text string) {
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestInstallFromAMirror(t *testing.T) {
	upstream, dir := testenv.Data(t, "upstream"), t.TempDir()
	mirror := func(damaged string) library.InstallOptions {
		return library.InstallOptions{Mirror: serve(t, func(w http.ResponseWriter, r *http.Request) {
			part := strings.SplitN(r.URL.Path, "/", 5) // "", owner, repository, commit, path
			if len(part[3]) != 40 || strings.HasSuffix(r.URL.Path, damaged) {
				_, _ = io.WriteString(w, triangle)
				return
			}
			http.ServeFile(w, r, filepath.Join(upstream, part[2], part[4]))
		}).url}
	}
	lib := must(library.Open(dir, library.Options{AllowedHosts: []string{}}))
	added := must(lib.Add(ownFilter("Own/V")))
	for _, step := range []struct {
		damaged   string
		installed bool
	}{{"rp.pb", false}, {"nothing", true}, {"Sa_A_0.sed", true}} {
		if err := lib.Install(t.Context(), mirror(step.damaged)); err != nil || step.damaged != "nothing" {
			wantError(t, err, step.damaged+" is not the published file")
		}
		reopened := librarytest.Open(t, dir)
		if f := must(reopened.Filter(t.Context(), library.ByID(16))); f.StandIn() == step.installed {
			t.Errorf("with %s damaged: %+v", step.damaged, f.Entry)
		}
		if f := must(reopened.Filter(t.Context(), library.ByID(added.ID))); f.Entry != added.Entry {
			t.Errorf("the added filter became %+v", f.Entry)
		}
	}
}

func TestInstallRefusals(t *testing.T) {
	lib := librarytest.Open(t, t.TempDir())
	wantError(t, lib.Install(t.Context(), library.InstallOptions{}), "offline")
	wantError(t, lib.Install(t.Context(), library.InstallOptions{From: t.TempDir()}), "nothing was installed")
	wantError(t, librarytest.Builtin(t).Install(t.Context(), library.InstallOptions{From: t.TempDir()}), "cannot be changed")
}

func TestDamageIsNeverHiddenByAStandIn(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "published.zip"), "not a zip file")
	_, err := librarytest.Open(t, dir).Filter(t.Context(), library.ByID(16))
	wantError(t, err, "library install")
}

func TestFormatVersions(t *testing.T) {
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, "added"), 0o700); err != nil {
		t.Fatal(err)
	}
	writeFile(t, filepath.Join(dir, "library.json"), `{"format":1}`)
	writeFile(t, filepath.Join(dir, "added", "filter-7.json"), `{"entry":{"kind":"filter","id":7,"name":"Old/V","source":"added"},
		"energyCounting":true,"wavelength":[4000,5000,6000],"value":[0,1,0]}`)
	if f := must(librarytest.Open(t, dir).Filter(t.Context(), library.ParseRef("old/v"))); f.ID != 7 || f.Filter.Detector() != engine.EnergyCounting {
		t.Errorf("format 1 reads as %+v", f)
	}
	writeFile(t, filepath.Join(dir, "library.json"), `{"format":2}`)
	_, err := library.Open(dir, library.Options{Offline: true})
	wantError(t, err, "has format 2")
}

func TestAddRefusesToOverwrite(t *testing.T) {
	lib := librarytest.Open(t, t.TempDir())
	first := must(lib.Add(ownFilter("Own/V")))
	before := must(lib.Filter(t.Context(), library.ParseRef("own/v")))
	withID := func(id int) library.Addition {
		a := ownFilter("Own/B")
		a.ID = id
		return a
	}
	for want, a := range map[string]library.Addition{
		"already has filter 20001":  ownFilter("OWN/v"),
		"20001 (Own/V): choose":     withID(first.ID),
		"16 (SDSS/r) is a standard": withID(16),
		"14 (SDSS/u) is a standard": ownFilter("sdss/U"),
		`"12" cannot name`:          ownFilter("12"),
		`"a|b" cannot name`:         ownFilter("a|b"),
	} {
		_, err := lib.Add(a)
		wantError(t, err, want)
	}
	changed := ownFilter("Own/V")
	changed.Data, changed.Unit, changed.Replace = []byte("400 0\n500 100\n700 0"), curvefile.Nanometre, true
	must(lib.Add(changed))
	if after := must(lib.Filter(t.Context(), library.ParseRef("own/v"))); after.ID != first.ID || after.Filter.Key() == before.Filter.Key() {
		t.Errorf("after replacing: %+v", after.Entry)
	}
}

func TestRacingAdditionsAllSurvive(t *testing.T) {
	dir := t.TempDir()
	var wg sync.WaitGroup
	for i := range 8 {
		lib := librarytest.Open(t, dir)
		wg.Go(func() { must(lib.Add(ownFilter(fmt.Sprint("Own/f", i)))) })
	}
	wg.Wait()
	if got, standard := len(must(librarytest.Open(t, dir).List())), len(must(librarytest.Builtin(t).List())); got != standard+8 {
		t.Errorf("%d of 8 additions are listed", got-standard)
	}
}

func TestFlatFrequencySpectrumHasNoColour(t *testing.T) {
	var text strings.Builder
	for w := 2000; w < 12000; w += 10 {
		fmt.Fprintln(&text, w, 3.5)
	}
	lib := librarytest.Open(t, t.TempDir())
	must(lib.Add(library.Addition{Kind: library.KindTemplate, Name: "flat", Data: []byte(text.String()), Flux: curvefile.PerFrequency}))
	sdss := librarytest.SDSS(t, lib)
	if c := colour(librarytest.Templates(t, lib, "flat")[0], sdss[0], sdss[4], 0); !(math.Abs(c) < 1e-4) {
		t.Errorf("u-z = %g", c)
	}
}
