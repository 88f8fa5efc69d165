//go:build cgo

package main

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	_ "github.com/duckdb/duckdb-go/v2"
)

// A duck is DuckDB, as a reader and writer of Parquet that is not ours.
type duck struct {
	t  *testing.T
	db *sql.DB
}

func newDuck(t *testing.T) duck {
	db, err := sql.Open("duckdb", "?autoinstall_known_extensions=false")
	must(t, err)
	t.Cleanup(func() { db.Close() })
	return duck{t, db}
}

func (d duck) value(query string) (text string) {
	d.t.Helper()
	must(d.t, d.db.QueryRow(query).Scan(&text))
	return text
}

func (d duck) expect(query, want string) {
	d.t.Helper()
	if got := d.value(query); got != want {
		d.t.Errorf("%s\ngives %s, want %s", query, got, want)
	}
}

func (d duck) write(path, query string) {
	d.t.Helper()
	must(d.t, os.MkdirAll(filepath.Dir(path), 0o700))
	d.value("COPY (" + query + ") TO '" + path + "' (FORMAT parquet)")
}

// spoil overwrites a column's pages, so that reading it fails.
func (d duck) spoil(path, column string) {
	var start, size int
	query := "SELECT coalesce(dictionary_page_offset, data_page_offset), total_compressed_size FROM parquet_metadata(?) WHERE path_in_schema = ?"
	must(d.t, d.db.QueryRow(query, path, column).Scan(&start, &size))
	content := contentOf(d.t, path)
	writePart(d.t, path, content[:start], strings.Repeat("\xff", size), content[start+size:])
}

// asHATS writes the galaxies of whole.csv as a collection in sky/. Their pixels are made up.
func asHATS(d duck) (leaves []string) {
	for i, pixel := range []string{"Norder=1/Dir=0/Npix=44", "Norder=1/Dir=0/Npix=45", "Norder=6/Dir=40000/Npix=47105"} {
		leaves = append(leaves, "dataset/"+pixel+".parquet")
		d.write("sky/main/"+leaves[i], fmt.Sprint("SELECT objID + 5 AS _healpix_29, * RENAME (ra AS coord_ra) FROM 'whole.csv' WHERE objID % 3 = ", i))
	}
	writePart(d.t, "sky/collection.properties", "hats_primary_table_url=main\n")
	writePart(d.t, "sky/main/partition_info.csv", "Norder,Npix\n1,44\n1,45\n6,47105\n")
	writePart(d.t, "sky/main/hats.properties", "obs_collection=sky\ndataproduct_type=object\nhats_nrows=210\nhats_col_ra=coord_ra\nhats_col_dec=dec\nhats_cols_default=dered_g\n")
	return leaves
}

func TestAHATSResultGetsItsMetadataFromTheLastShard(t *testing.T) {
	inParts(t)
	d := newDuck(t)
	leaves := asHATS(d)
	for _, shard := range []string{"2/3", "0/3"} {
		mustRun(t, fitParts("sky", "-o", "out", "--shard", shard)...)
		if got := resultsIn(t, "out"); slices.ContainsFunc(got, func(name string) bool { return !slices.Contains(leaves, name) }) {
			t.Fatalf("an unfinished result holds %v", got)
		}
	}
	mustRun(t, fitParts("sky", "-o", "out", "--shard", "1/3")...)
	properties := contentOf(t, "out/hats.properties")
	mustContain(t, properties, "obs_collection=sky_photoz\n", "dataproduct_type=object\n", "hats_nrows=210\n", "hats_col_ra=coord_ra\n", "hats_col_dec=dec\n")
	if strings.Contains(properties, "dered_g") || contentOf(t, "out/partition_info.csv") != contentOf(t, "sky/main/partition_info.csv") {
		t.Errorf("the properties or the partitions are wrong:\n%s", properties)
	}
	d.expect("SELECT string_agg(name, ' ') FROM parquet_schema('out/dataset/_common_metadata')", d.value("SELECT string_agg(name, ' ') FROM parquet_schema('out/"+leaves[0]+"')"))
	d.expect("SELECT num_rows || ' ' || num_row_groups FROM parquet_file_metadata('out/dataset/_metadata')", "210 3")
	mustRun(t, fitParts("whole.csv", "-o", "whole.parquet")...)
	d.expect(`SELECT count(*) FROM 'out/dataset/*/*/*.parquet' o JOIN 'sky/main/dataset/*/*/*.parquet' i USING (objID, coord_ra, dec, _healpix_29, Norder, Dir)
		JOIN 'whole.parquet' USING (objID, z_phot, chi2) WHERE parse_filename(o.filename) = parse_filename(i.filename)`, "210")

	must(t, os.Remove("out/"+leaves[0]))
	mustRun(t, fitParts("sky", "-o", "out", "--part", leaves[1])...)
	if got := resultsIn(t, "out"); !slices.Equal(got, leaves[1:]) {
		t.Errorf("a result that has lost a leaf holds %v", got)
	}
	mustRun(t, fitParts("sky/main", "-o", "out")...)
	must(t, os.Remove("out/hats.properties")) // as if killed before it
	mustRun(t, fitParts("sky", "-o", "out")...)
	mustContain(t, contentOf(t, "out/hats.properties"), properties)
	mustFail(t, "no result of this job", fitParts("sky", "-o", "sky/main")...)
}

func TestOnlyTheNeededColumnsOfParquetAreRead(t *testing.T) {
	inParts(t)
	d := newDuck(t)
	for _, path := range []string{"wide/a.parquet", "wide/b.parquet"} {
		d.write(path, "SELECT 'x' || objID AS unused, * FROM 'whole.csv'")
		d.spoil(path, "unused")
	}
	want, _ := mustRun(t, fitParts("whole.csv")...)
	mustRun(t, fitParts("wide", "-o", "out", "--format", "csv", "--only", "simulated=true")...)
	single, _ := mustRun(t, fitParts("wide/a.parquet")...)
	for _, got := range []string{single, contentOf(t, "out/b.csv")} {
		if !slices.Equal(csvColumn(t, got, "z_mean"), csvColumn(t, want, "z_mean")) {
			t.Errorf("the result is\n%.500s", got)
		}
	}
	mustFail(t, "damaged", fitParts("wide", "-o", "kept", "--keep", "unused")...)
}
