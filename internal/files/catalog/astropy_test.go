package catalog

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// runAstropy runs a script of testdata, and returns what it prints.
func runAstropy(t *testing.T, script string, args ...string) []byte {
	t.Helper()
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import astropy").Run() != nil {
			continue
		}
		var complaints strings.Builder
		command := exec.Command(python, append([]string{filepath.Join("testdata", script)}, args...)...)
		command.Stderr = &complaints
		output, err := command.Output()
		if err != nil {
			t.Fatalf("%v: %s", err, &complaints)
		}
		return output
	}
	testenv.Missing(t, "astropy is not installed")
	return nil
}

func TestFilesFromAstropy(t *testing.T) {
	dir := t.TempDir()
	runAstropy(t, "write_tables.py", dir)
	const first, second = "\n1237648704585662641|NGC 1|19.655|0.1234567890123|7|true", "\n-2|it's||1e-30||false"
	for _, name := range []string{"t.csv", "t.tab", "t.txt", "t.cat", "t.ecsv"} {
		t.Run(name, func(t *testing.T) {
			check(t, filepath.Join(dir, name), Options{}, "id:integer name:text u:float z:float n:integer ok:boolean"+first+second, "")
		})
	}
	for _, name := range []string{"t.fits", "t.fits.gz", "tabledata.vot", "binary.vot", "binary2.vot"} {
		t.Run(name, func(t *testing.T) {
			const columns = "id:integer name:text u:real z:float n:integer ok:boolean mag_1:real mag_2:real"
			check(t, filepath.Join(dir, name), Options{}, columns+first+"|1.5|2.5"+second+"|3.5|4.5", "")
		})
	}
	const odd = "big:wide integer small:integer bits_1:boolean bits_2:boolean scaled:float\n18446744073709551615|65535|true|false|1.5\n0|0|false|true|-2"
	check(t, filepath.Join(dir, "odd.fits"), Options{}, odd, `"ragged" is left out`)
	check(t, filepath.Join(dir, "odd.fits"), Options{}, odd, "only table 1 is read, of 1, 2")

	check(t, filepath.Join(dir, "masks.ecsv"), Options{}, "n:integer n.mask:boolean\n7|false\n|true", "")

	for name, cut := range map[string]int{"t.fits": fitsBlock - 40, "binary2.vot": 120} {
		whole, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		checkRefused(t, save(t, string(whole[:len(whole)-cut])), "cut short")
	}
}
