package dataset

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// inTree makes files, given as NAME or NAME:CONTENT, in a new working directory.
func inTree(t *testing.T, files ...string) {
	t.Chdir(t.TempDir())
	for _, file := range files {
		name, content, _ := strings.Cut(file, ":")
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func names(parts []Part) string {
	var all []string
	for _, part := range parts {
		all = append(all, part.Name)
	}
	return strings.Join(all, " ")
}

func TestFind(t *testing.T) {
	const object = "hats.properties:dataproduct_type = object\n"
	inTree(t, "d/b.csv.gz", "d/a.parquet", "d/x/c.FITS", "d/notes.json", "d/README.csv", "d/_SUCCESS", "d/.a.parquet.crc", "d/out/r.csv",
		"t1/cat.dat", "t2/cat.dat", "none/_metadata",
		"old/properties:dataproduct_type:object\nhats_npix_suffix=.snappy\\u002eparq", "old/dataset/Norder=7/Dir=10000/Npix=10001.snappy.parq", "old/dataset/Norder=7/Dir=0/Npix=9.snappy.parq",
		"cut/"+object, "cut/partition_info.csv:Norder,Npix\n1,44\n1,45\n", "cut/dataset/Norder=1/Dir=0/Npix=44.parquet",
		"margin/hats.properties:dataproduct_type=margin", "far/collection.properties:hats_primary_table_url=../old")
	_ = os.Symlink("..", "d/x/loop") // where links exist
	for inputs, want := range map[string]string{
		"d":                     "a.parquet b.csv.gz x/c.FITS",
		"d/*.parquet t1":        "a.parquet cat.dat",
		"t2/cat.dat t1/cat.dat": "t1/cat.dat t2/cat.dat",
		"t2 t1":                 "t1/cat.dat t2/cat.dat",
		"old":                   "dataset/Norder=7/Dir=0/Npix=9.snappy.parq dataset/Norder=7/Dir=10000/Npix=10001.snappy.parq",
	} {
		d, err := Find(strings.Fields(inputs), "d/out")
		if err != nil || names(d.Parts) != want {
			t.Fatalf("%s gives %+v, %v; want %s", inputs, d, err, want)
		}
		if warned := strings.Contains(strings.Join(d.Warnings, ""), "notes.json"); warned != (inputs == "d") {
			t.Errorf("%s warns %q", inputs, d.Warnings)
		}
	}
	for inputs, want := range map[string]string{
		"t1 ./t1/cat.dat": "twice", "none": "holds no table", "d/*.vot": "does not exist", "- t1": "ordinary file",
		"old t1": "given alone", ".": "given alone", "cut": "Npix=45", "margin": "repeats", "far": "does not hold its main catalogue",
	} {
		if _, err := Find(strings.Fields(inputs), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", inputs, err, want)
		}
	}
}

func TestFindInPublishedHATS(t *testing.T) {
	const order1 = "dataset/Norder=1/Dir=0/Npix=44.parquet dataset/Norder=1/Dir=0/Npix=45.parquet dataset/Norder=1/Dir=0/Npix=46.parquet dataset/Norder=1/Dir=0/Npix=47.parquet"
	for dir, want := range map[string]string{
		"small_sky_npix_as_dir":           "dataset/Norder=0/Dir=0/Npix=11/part0.parquet",
		"small_sky_order1_collection":     order1,
		"small_sky_order1_no_pandas_meta": order1,
	} {
		d, err := Find([]string{testenv.Data(t, "hats", dir)}, "")
		if err != nil || names(d.Parts) != want || strings.Contains(d.Parts[0].Path, "margin") {
			t.Errorf("%s gives %+v, %v", dir, d, err)
		}
	}
}

func TestShardsCoverEachPartOnceAndAreBalanced(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var d Dataset
		largest := int64(1)
		for i := range 1 + random.IntN(40) {
			d.Parts = append(d.Parts, Part{Name: fmt.Sprint(i), Size: 1 + random.Int64N(1<<random.IntN(20))})
			largest = max(largest, d.Parts[i].Size)
		}
		loads := make([]int64, 1+random.IntN(12))
		taken := map[string]int{}
		for shard := range loads {
			for _, part := range d.Shard(shard, len(loads)) {
				taken[part.Name]++
				loads[shard] += part.Size
			}
		}
		if slices.ContainsFunc(d.Parts, func(part Part) bool { return taken[part.Name] != 1 }) || slices.Max(loads)-slices.Min(loads) > largest {
			t.Fatalf("parts %v are taken %v times, in shares of %v", d.Parts, taken, loads)
		}
	}
}
