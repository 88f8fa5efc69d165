package main

import (
	"path/filepath"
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
