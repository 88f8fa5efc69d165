package catalog

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

type astropyTable struct {
	Columns []struct {
		Name, Unit string
		Cells      []string
	}
	Meta map[string]string
}

// compareWithAstropy reads each FORMAT=FILE both ways, and wants the same names and cells.
func compareWithAstropy(t *testing.T, files ...string) (tables []astropyTable) {
	t.Helper()
	if err := json.Unmarshal(runAstropy(t, "read_tables.py", files...), &tables); err != nil {
		t.Fatal(err)
	}
	for i, want := range tables {
		form, path, _ := strings.Cut(files[i], "=")
		columns, rows := readAll(t, path)
		if len(columns) != len(want.Columns) || len(rows) != len(want.Columns[0].Cells) {
			t.Fatalf("%s: %d columns and %d rows, want %d and %d", path, len(columns), len(rows), len(want.Columns), len(want.Columns[0].Cells))
		}
		for j, c := range columns {
			theirs := want.Columns[j]
			// astropy respells some units, and does not read VizieR's.
			sameUnit := c.Unit == theirs.Unit || c.Unit == "Angstrom" && theirs.Unit == "AA" || form == "vizier" || theirs.Unit != "" && strings.ContainsAny(c.Unit, "/^*")
			if c.Name != theirs.Name || !sameUnit {
				t.Errorf("%s: column %q in %q, want %q in %q", path, c.Name, c.Unit, theirs.Name, theirs.Unit)
			}
			for k, row := range rows {
				if !sameCell(c.Type, row[j], theirs.Cells[k]) {
					t.Errorf("%s: row %d of %q is %+v, want %q", path, k+1, c.Name, row[j], theirs.Cells[k])
				}
			}
		}
	}
	return tables
}

func sameCell(columnType Type, v Value, text string) bool {
	if v.Null || !columnType.Numeric() || !strings.ContainsAny(text, ".ei") {
		return string(columnType.Append(nil, v)) == text
	}
	x, err := strconv.ParseFloat(text, 64)
	return err == nil && x == v.Float
}

func readAll(t *testing.T, path string) (columns []Column, rows [][]Value) {
	t.Helper()
	r, err := Open(path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	for {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			return r.Columns(), rows
		} else if err != nil {
			t.Fatal(err)
		}
		rows = append(rows, append([]Value(nil), row...))
	}
}

func TestArchiveFormatsAgreeWithAstropy(t *testing.T) {
	dir := t.TempDir() + string(filepath.Separator)
	runAstropy(t, "write_archives.py", dir)
	compareWithAstropy(t, "ascii.ecsv="+dir+"ecsv", "ascii.ecsv="+dir+"commas", "ascii.ipac="+dir+"ipac", "ascii.ipac="+dir+"ipac.bz2",
		"ascii.mrt="+dir+"mrt", "fits="+dir+"ascii.fits")
	packed, err := os.ReadFile(dir + "ipac.bz2")
	if err != nil {
		t.Fatal(err)
	}
	checkRefused(t, save(t, string(packed[:len(packed)-9])), "cannot decompress")
}

func TestUsersFilesAgreeWithAstropy(t *testing.T) {
	var files []string
	for name, form := range map[string]string{
		"irsa.tbl": "ascii.ipac", "vizier.tsv": "vizier", "ukidss.xml": "votable", "xmatch_2mass.csv": "ascii.csv",
		"cigale_kids.txt": "ascii.tab", "legacy_sweep.fits": "fits", "desi_redrock.fits": "fits", "COSMOS_first100specz.fits": "fits",
		"hdfn_eazy.cat": "ascii.commented_header", "svo_WISE_W1_with_DetectorType.xml": "votable",
	} {
		files = append(files, form+"="+testenv.Data(t, "user-files", name))
	}
	compareWithAstropy(t, files...)
}

func writeTable(t *testing.T, name string, columns []Column, rows [][]Value, keywords ...Keyword) (path string) {
	t.Helper()
	var file bytes.Buffer // which cannot seek
	w, err := NewWriter(&file, name, columns, keywords...)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		err = errors.Join(err, w.Write(row))
	}
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return save(t, file.String())
}

func TestAstropyReadsWhatWeWrite(t *testing.T) {
	columns := []Column{
		{Name: "name", Type: Text, Description: `it's <b> & "c": é`}, {Name: "z id", Type: Int}, {Name: "wide", Type: WideInt},
		{Name: "flux", Type: Float, Unit: "mJy"}, {Name: "m", Type: Real, Unit: "mag", Length: 2}, {Name: "at", Type: Timestamp},
	}
	rows := [][]Value{
		{{Text: `#=1+1 <a> & "é"`}, intValue(1<<62 + 1), uintValue(math.MaxUint64), {Float: 0.1}, {Float: 1.5}, {Float: math.Inf(-1)}, {Int: 1500000}},
		{null, null, null, null, null, null, null},
		{{Text: "null"}, intValue(0), uintValue(0), {Float: 1e-300}, {Float: 0}, {Float: 2}, {}},
	}
	const want = "name:text z id:integer wide:text flux:float m_1:real m_2:real at:text\n" +
		`#=1+1 <a> & "é"|4611686018427387905|18446744073709551615|0.1|1.5|-Inf|1970-01-01T00:00:01.5` +
		"\n||||||\nnull|0|0|1e-300|0|2|1970-01-01T00:00:00"
	command := strings.Repeat(`fit it's.csv --x "<&>": {#} `, 9) + "end"
	var files []string
	for name, form := range map[string]string{"t.fits": "fits", "t.ecsv": "ascii.ecsv", "t.vot": "votable", "t.parquet": ""} {
		path := writeTable(t, name, columns, rows, Keyword{"command", command})
		r, err := Open(path, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := r.Keyword("command"); got != command || r.Close() != nil {
			t.Errorf("%s records %q", name, got)
		}
		if form != "" {
			check(t, path, Options{}, want, "")
			files = append(files, form+"="+path)
		}
	}
	for name, form := range map[string]string{"t.fits": "fits", "t.ecsv": "ascii.ecsv", "t.vot": "votable"} {
		flags := []Column{{Name: "ok", Type: Bool}}
		check(t, writeTable(t, name, flags, [][]Value{{boolValue(true)}, {null}, {boolValue(false)}}), Options{}, "ok:boolean\ntrue\n\nfalse", "")
		files = append(files, form+"="+writeTable(t, name, flags, [][]Value{{boolValue(true)}, {boolValue(false)}}), form+"="+writeTable(t, name, flags, nil))
	}
	for i, table := range compareWithAstropy(t, files...)[:3] {
		if table.Meta["command"] != command || table.Columns[3].Unit != "mJy" {
			t.Errorf("%s: astropy finds the metadata %q and the unit %q", files[i], table.Meta, table.Columns[3].Unit)
		}
	}
}

func TestSeveralTablesInOneFITSFile(t *testing.T) {
	var out bytes.Buffer
	file := NewFITSFile(&out)
	meta, err1 := file.Table("META", []Column{{Name: "x", Type: Float, Length: 2}})
	data, err2 := file.Table("DATA", []Column{{Name: "n", Type: Int}})
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(data.Write([]Value{intValue(fitsNull)}), meta.Write([]Value{{Float: 1}, {Float: 2}}), meta.Close(), data.Close()); err != nil {
		t.Fatal(err)
	}
	path := save(t, out.String())
	check(t, path, Options{}, "x_1:float x_2:float\n1|2", `only table 1 "META" is read, of 1 "META", 2 "DATA"; choose by name or number, as in `+path+"#2")
	for _, choice := range []string{"#data", "#2", "[DATA]"} {
		check(t, path+choice, Options{}, "n:integer\n-9223372036854775808", "")
	}
	checkRefused(t, path+"#3", `no table "3"; the file has 1 "META", 2 "DATA"`)
	checkRefused(t, save(t, out.String()[:3*fitsBlock+100]), "cut short in a header")
}
