package library_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// localCopy returns a directory with only some of the published repositories.
func localCopy(t *testing.T, folders ...string) library.InstallOptions {
	dir := t.TempDir()
	for _, folder := range folders {
		path := filepath.Join(dir, folder)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.Symlink(testenv.Data(t, "upstream", folder), path); err != nil {
			t.Skip(err)
		}
	}
	return library.InstallOptions{From: dir}
}

// firstFolders are all that the first release read.
var firstFolders = []string{
	"DESC_BPZ", "lephare-data/sed/GAL", "lephare-data/ext",
	"lephare-data/filt/sdss", "lephare-data/filt/hst", "lephare-data/filt/lsst", "lephare-data/filt/2mass", "lephare-data/filt/galex",
}

// writeOwnFilters stores filters as the first release did, under IDs and names that are standard now.
func writeOwnFilters(t *testing.T, dir string) {
	const record = `{"entry":{"kind":"filter","id":%d,"name":%q,"source":%q,"description":""},"wavelength":[4000,5000,6000],"value":[0,1,0]}`
	const address = "http://voservices.net/filter/filterascii.aspx?FilterID=10102"
	for name, text := range map[string]string{
		"library.json":            `{"format":1}`,
		"added/filter-10101.json": fmt.Sprintf(record, 10101, "Own/V", "added"),
		"added/filter-20001.json": fmt.Sprintf(record, 20001, "hsc/G", "added"),
		"added/filter-20002.json": fmt.Sprintf(record, 20002, "HST/WFPC2_F814W", "added"),
		fmt.Sprintf("fetched/filter-%x.json", sha256.Sum256([]byte(address))): fmt.Sprintf(record, 10102, address, "fetched"),
	} {
		if err := os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700); err != nil {
			t.Fatal(err)
		}
		writeFile(t, filepath.Join(dir, name), text)
	}
}

func filterOf(t *testing.T, lib *library.Library, ref string) library.Filter {
	t.Helper()
	f, err := lib.Filter(t.Context(), library.ParseRef(ref))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func familyIn(lib *library.Library, family string) (names []string) {
	for _, e := range must(lib.Filters()) {
		if strings.HasPrefix(strings.ToLower(e.Name), family+"/") {
			names = append(names, e.Name)
		}
	}
	return names
}

func TestOwnFiltersKeepTheirIDsAndNames(t *testing.T) {
	dir := t.TempDir()
	writeOwnFilters(t, dir)
	lib := librarytest.Open(t, dir)
	for ref, want := range map[string]string{
		"10101":           "10101 Own/V added",
		"DES/g":           "0 DES/g built-in",
		"10102":           "10102 http://voservices.net/filter/filterascii.aspx?FilterID=10102 fetched",
		"des/R":           "0 DES/r built-in",
		"DES/i":           "10103 DES/i built-in",
		"HSC/g":           "20001 hsc/G added",
		"10141":           "10141 HSC-standard/g built-in",
		"HSC-standard/g":  "10141 HSC-standard/g built-in",
		"HSC/i":           "10144 HSC-standard/i built-in",
		"HST/WFPC2_F814W": "20002 HST/WFPC2_F814W added",
		"HST/F814W":       "54 HST/F814W built-in",
	} {
		f := filterOf(t, lib, ref)
		if got := fmt.Sprint(f.ID, " ", f.Name, " ", f.Source); got != want {
			t.Errorf("%s gives %s, want %s", ref, got, want)
		}
	}
	for _, e := range must(lib.Filters()) {
		if f := filterOf(t, lib, e.Ref().String()); f.Entry != e {
			t.Errorf("%+v is found again as %+v", e, f.Entry)
		}
	}
	if got := familyIn(lib, "hsc"); !slices.Equal(got, []string{"hsc/G"}) {
		t.Errorf("the user's family HSC became %v", got)
	}
}

func TestAddingToAStandardFamily(t *testing.T) {
	lib := librarytest.Open(t, t.TempDir())
	filterOf(t, lib, "BASS/g")
	must(lib.Add(ownFilter("BASS/V")))
	if added := must(lib.Add(ownFilter("BASS/g"))); len(added.Doubts) != 1 || !strings.Contains(added.Doubts[0], "BASS-standard/g") {
		t.Errorf("doubts: %q", added.Doubts)
	}
	if got := familyIn(lib, "bass"); !slices.Equal(got, []string{"BASS/r", "BASS/V", "BASS/g"}) || filterOf(t, lib, "BASS/g").Source != library.SourceAdded {
		t.Errorf("the family is %v", got)
	}
}

func TestUpgradeInPlace(t *testing.T) {
	dir := t.TempDir()
	writeOwnFilters(t, dir)
	install := func(from library.InstallOptions) *library.Library {
		if err := librarytest.Open(t, dir).Install(t.Context(), from); err != nil {
			t.Fatal(err)
		}
		return librarytest.Open(t, dir)
	}
	before := install(localCopy(t, firstFolders...))
	archive := must(os.ReadFile(filepath.Join(dir, "published.zip")))
	if sum := fmt.Sprintf("%x", sha256.Sum256(archive)); sum != "a73ab4c0a7e53f0e84a709741ad0f214e5982519f3fe27e3441969bb79744aae" {
		t.Errorf("published.zip is not the first release's: %s", sum)
	}
	if notice := before.Describe(); len(before.Lacking()) != 5 || !filterOf(t, before, "JWST/F200W").StandIn() || !strings.Contains(notice, "install` again") {
		t.Errorf("lacking %v, and described as %q", before.Lacking(), notice)
	}

	install(localCopy(t, "speclite", "sedpy", "kcorrect", "lephare-data/filt/kids", "lephare-data/sed/STAR", "lephare-data/sed/QSO"))
	after := install(localCopy(t, firstFolders...)) // takes nothing away
	if len(after.Lacking()) > 0 || !bytes.Equal(archive, must(os.ReadFile(filepath.Join(dir, "published.zip")))) {
		t.Errorf("lacking %v, or the first archive has changed", after.Lacking())
	}
	if before.ClassNotice() == "" || after.ClassNotice() != "" {
		t.Errorf("of stars and quasars it said %q, and says %q", before.ClassNotice(), after.ClassNotice())
	}
	for _, e := range must(before.Filters()) {
		if e.StandIn() {
			continue
		}
		if old, now := filterOf(t, before, e.Ref().String()), filterOf(t, after, e.Ref().String()); old.Entry != now.Entry || old.Filter.Key() != now.Filter.Key() {
			t.Errorf("%+v became %+v", old.Entry, now.Entry)
		}
	}

	standIn, published := filterOf(t, before, "10011").Filter, filterOf(t, after, "10011")
	key := standIn.Key().String()
	if key != "0e7f0f656135" || filterOf(t, after, "PS1-analytic/g").Filter.Key() != standIn.Key() || published.StandIn() {
		t.Errorf("the stand-in of PS1/g, %s, has changed or is lost, or the ID still gives it", key)
	}
	if !strings.Contains(library.Superseded(key, published.Filter), "PS1-analytic/g") || library.Superseded(key, standIn) != "" || library.Superseded("other") != "" {
		t.Error("Superseded does not tell the stand-in from other curves")
	}
}

func TestPartOfABundleInstallsNothing(t *testing.T) {
	dir := t.TempDir()
	from := localCopy(t, append([]string{"sedpy/sedpy/data/filters"}, firstFolders...)...)
	wantError(t, librarytest.Open(t, dir).Install(t.Context(), from), "alpha_lyr")
	wantError(t, librarytest.Open(t, dir).Install(t.Context(), localCopy(t, "speclite")), "DESC_BPZ")
	if left := must(os.ReadDir(dir)); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

func TestMirrorWithTheFirstRepositoriesOnly(t *testing.T) {
	from, dir := localCopy(t, firstFolders...).From, t.TempDir()
	mirror := serve(t, func(w http.ResponseWriter, r *http.Request) {
		part := strings.SplitN(r.URL.Path, "/", 5)
		http.ServeFile(w, r, filepath.Join(from, part[2], part[4]))
	})
	if err := must(library.Open(dir, library.Options{})).Install(t.Context(), library.InstallOptions{Mirror: mirror.url}); err != nil {
		t.Fatal(err)
	}
	if lib := librarytest.Open(t, dir); !lib.Installed() || len(lib.Lacking()) != 5 {
		t.Errorf("lacking %v", lib.Lacking())
	}
}

func TestVegaOffsets(t *testing.T) {
	lib := librarytest.Published(t)
	own := ownFilter("Own/J")
	own.Data = must(os.ReadFile(testenv.Data(t, "upstream", "speclite/speclite/data/filters/Euclid-J.ecsv")))
	must(lib.Add(own))
	own.Name = "WISE/W1"
	own.Data = must(os.ReadFile(testenv.Data(t, "upstream", "sedpy/sedpy/data/filters/wise_w1.par")))
	must(lib.Add(own))
	for name, want := range map[string]float64{"2MASS/Ks": 1.840, "Own/J": 1.039, "WISE/W1": 2.699, "hst/wfc3_f160w": 1.251} {
		if got := must(lib.VegaOffset(filterOf(t, lib, name))); math.Abs(got-want) > 0.001 {
			t.Errorf("%s: %.4f, want %.3f", name, got, want)
		}
	}
	_, err := librarytest.Builtin(t).VegaOffset(filterOf(t, lib, "Own/J"))
	wantError(t, err, "library install")
}
