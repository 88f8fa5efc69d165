// Package librarytest gives tests a curve library that never uses the network.
package librarytest

import (
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// Open opens a library offline.
func Open(tb testing.TB, dir string) *library.Library {
	tb.Helper()
	lib, err := library.Open(dir, library.Options{Offline: true})
	if err != nil {
		tb.Fatal(err)
	}
	return lib
}

// Builtin returns the built-in library, which needs no reference data.
func Builtin(tb testing.TB) *library.Library {
	tb.Helper()
	return Open(tb, library.Builtin)
}

// PublishedDir returns a new library directory with the published curves,
// installed from the reference data.
func PublishedDir(tb testing.TB) string {
	tb.Helper()
	from, dir := testenv.Data(tb, "upstream"), tb.TempDir()
	if err := Open(tb, dir).Install(tb.Context(), library.InstallOptions{From: from}); err != nil {
		tb.Fatal(err)
	}
	return dir
}

// Published returns a new library with the published curves.
func Published(tb testing.TB) *library.Library {
	tb.Helper()
	return Open(tb, PublishedDir(tb))
}

// Templates loads a list in the form that library.ParseTemplates takes: "COSMOS", "440-510".
func Templates(tb testing.TB, lib *library.Library, list string) []*engine.Template {
	tb.Helper()
	refs, err := library.ParseTemplates(list)
	if err != nil {
		tb.Fatal(err)
	}
	loaded, err := lib.Templates(tb.Context(), refs)
	if err != nil {
		tb.Fatal(err)
	}
	templates := make([]*engine.Template, len(loaded))
	for i, t := range loaded {
		templates[i] = t.Template
	}
	return templates
}

// Filters loads filters by ID, name or URL: "14", "SDSS/g".
func Filters(tb testing.TB, lib *library.Library, refs ...string) []*engine.Filter {
	tb.Helper()
	filters := make([]*engine.Filter, len(refs))
	for i, ref := range refs {
		f, err := lib.Filter(tb.Context(), library.ParseRef(ref))
		if err != nil {
			tb.Fatal(err)
		}
		filters[i] = f.Filter
	}
	return filters
}

// SDSS returns the filters u, g, r, i and z.
func SDSS(tb testing.TB, lib *library.Library) []*engine.Filter {
	tb.Helper()
	return Filters(tb, lib, "14", "15", "16", "17", "18")
}
