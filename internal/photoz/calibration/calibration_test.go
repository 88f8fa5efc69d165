package calibration

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/saved"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

// versionOne must open in every release.
const versionOne = `{
  "format": "photozsql calibration",
  "version": 1,
  "owner": "ana",
  "filters": [
    {
      "filter": "14",
      "curve": "0123456789ab",
      "zeroPoint": -0.04,
      "errorScale": 1.5
    },
    {
      "filter": "SDSS/g",
      "zeroPoint": 0.01,
      "errorScale": 1
    }
  ]
}
`

func example(t *testing.T) File {
	t.Helper()
	file, err := Read(strings.NewReader(versionOne))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestVersionOne(t *testing.T) {
	file := example(t)
	if diff := cmp.Diff([]Filter{{"14", "0123456789ab", -0.04, 1.5}, {"SDSS/g", "", 0.01, 1}}, file.Filters); diff != "" {
		t.Error(diff)
	}
	var written bytes.Buffer
	if err := file.Write(&written); err != nil || written.String() != versionOne {
		t.Errorf("wrote %s, %v", &written, err)
	}
	edited, err := Read(strings.NewReader("\ufeff" + strings.ReplaceAll(versionOne, "\n", "\r\n")))
	if err != nil || !cmp.Equal(edited, file) {
		t.Errorf("as Notepad saves it: %v, %v", edited, err)
	}
}

func TestBadFilesNameTheCause(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{`"version": 1,`, `"version": 2, "prior": {},`, "version 2, but this release reads up to 1"},
		{`"version": 1,`, ``, "not a calibration file"},
		{`"zeroPoint": 0.01`, `"zero_point": 0.01`, `unknown field "zero_point"`},
		{`"zeroPoint": 0.01`, `"zeroPoint": 0,01`, "not a calibration file"},
		{`"zeroPoint": 0.01`, `"zeroPoint": null`, "entry 2"},
		{`"errorScale": 1.5`, `"errorScale": 0`, "entry 1"},
		{"]\n}", "]", "unexpected end"},
		{"ana", strings.Repeat("a", maxFileBytes), "at most"},
	} {
		if _, err := Read(strings.NewReader(strings.Replace(versionOne, c.old, c.new, 1))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.30s gives %v; want %s", c.new, err, c.want)
		}
	}
}

func TestResolveNoticesChangedAndRepeatedCurves(t *testing.T) {
	lib := librarytest.Builtin(t)
	load := func(entry Filter) (*engine.Filter, error) {
		f, err := lib.Filter(t.Context(), library.ParseRef(entry.Filter))
		return f.Filter, err
	}
	file := example(t)
	file.Add(library.Entry{ID: 16}, engine.FilterCalibration{Filter: librarytest.Filters(t, lib, "16")[0], ErrorScale: 2})
	filters, doubts, err := file.Resolve(load)
	if err != nil || len(filters) != 3 || filters[0].ZeroPoint != -0.04 || len(doubts) != 1 || !strings.Contains(doubts[0], "SDSS/u") {
		t.Errorf("got %v, %q, %v", filters, doubts, err)
	}
	file.Filters[1].Filter = "SDSS/u"
	if _, _, err := file.Resolve(load); err == nil || !strings.Contains(err.Error(), "twice") {
		t.Errorf("got %v", err)
	}
}

func TestStoreKeepsToItsDirectory(t *testing.T) {
	dir := t.TempDir()
	store := InLibrary(filepath.Join(dir, "library"))
	for _, name := range []string{"", "../x", "a/b", `a\b`, "a.json", filepath.Join(dir, "x"), "a\n", "é", strings.Repeat("a", 65)} {
		_, errLoad := store.Load(name)
		for _, err := range []error{errLoad, store.Save(name, example(t), User{Administrator: true}), store.Delete(name, User{Administrator: true})} {
			if err == nil || !strings.Contains(err.Error(), "must be 1 to 64 letters") {
				t.Errorf("%q gives %v", name, err)
			}
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("refused names left %v", left)
	}
	if err := InLibrary("").Save("a", example(t), User{}); err == nil || !strings.Contains(err.Error(), "give the library a directory") {
		t.Errorf("without a directory: %v", err)
	}
}

func TestOnlyOwnersAndAdministratorsChangeWhatIsSaved(t *testing.T) {
	store, ana, ben := InLibrary(t.TempDir()), User{Login: "ana"}, User{Login: "ben"}
	if err := errors.Join(store.Save("DR12", example(t), ana), store.Save("dr12", example(t), ana), store.Save("b", example(t), ben)); err != nil {
		t.Fatal(err)
	}
	for _, err := range []error{store.Save("dr12", example(t), ben), store.Delete("dr12", ben), store.Delete("dr12", User{})} {
		if err == nil || !strings.Contains(err.Error(), "someone else") {
			t.Errorf("got %v", err)
		}
	}
	if names, err := store.Names(); err != nil || !slices.Equal(names, []string{"b", "dr12"}) {
		t.Errorf("names %v, %v", names, err)
	}
	if err := errors.Join(store.Delete("Dr12", ana), store.Delete("b", User{Administrator: true})); err != nil {
		t.Fatal(err)
	}
	if _, err := store.Load("dr12"); !saved.IsUnknownName(err) {
		t.Errorf("after deleting: %v", err)
	}
}
