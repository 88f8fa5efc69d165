package catalog

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

func writeWithAstropy(t *testing.T) (dir string) {
	dir = t.TempDir()
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import astropy").Run() != nil {
			continue
		}
		if output, err := exec.Command(python, filepath.Join("testdata", "write_tables.py"), dir).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		return dir
	}
	testenv.Missing(t, "astropy is not installed")
	return ""
}

func TestFilesFromAstropy(t *testing.T) {
	dir := writeWithAstropy(t)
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

	for name, cut := range map[string]int{"t.fits": fitsBlock - 40, "binary2.vot": 120} {
		whole, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		checkRefused(t, save(t, string(whole[:len(whole)-cut])), "cut short")
	}
}
