// Package testenv finds the files and programs that tests need. A test skips
// when one from outside the repository is absent. With PHOTOZSQL_TEST_STRICT=true,
// which .ci/run sets, it fails instead, unless there are no reference data at all.
package testenv

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// NoReferenceData is the attribute of a test that skips because there is no reference directory.
const NoReferenceData = "no-reference-data"

// Missing ends a test that lacks something from outside.
func Missing(tb testing.TB, reason string) {
	tb.Helper()
	// Not CI=true, which services set for a plain go test too.
	if os.Getenv("PHOTOZSQL_TEST_STRICT") == "true" {
		tb.Fatal(reason)
	}
	tb.Skip(reason)
}

// Root returns the directory that holds go.mod.
func Root(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			tb.Fatal("no go.mod above the working directory")
		}
		dir = parent
	}
}

// Testdata returns the path of a file in the repository's top-level testdata.
func Testdata(tb testing.TB, elem ...string) string {
	tb.Helper()
	return filepath.Join(Root(tb), "testdata", filepath.Join(elem...))
}

// Data returns the path of a file in the reference data, which is at
// PHOTOZSQL_DATA (relative to Root unless absolute).
func Data(tb testing.TB, elem ...string) string {
	tb.Helper()
	dir := os.Getenv("PHOTOZSQL_DATA")
	if dir == "" {
		dir = filepath.Join("..", "shared", "data")
	}
	if !filepath.IsAbs(dir) {
		dir = filepath.Join(Root(tb), dir)
	}
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		tb.Attr(NoReferenceData, "true")
		tb.Skip("needs the reference data (PHOTOZSQL_DATA), and there is no " + dir)
	}
	path := filepath.Join(append([]string{dir}, elem...)...)
	if _, err := os.Stat(path); err != nil {
		Missing(tb, "the reference data are incomplete: "+err.Error())
	}
	return path
}

// Program returns the path of an outside program.
func Program(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(tb, name+" is not installed")
	}
	return path
}
