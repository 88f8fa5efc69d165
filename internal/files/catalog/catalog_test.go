package catalog

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// dump reads a table and prints it: "name:type ...", then each row, with | between cells.
func dump(path string, opts Options) (table, warnings string, err error) {
	r, err := Open(path, opts)
	if err != nil {
		return "", "", err
	}
	defer r.Close()
	var text []byte
	for _, c := range r.Columns() {
		text = fmt.Appendf(text, "%s:%v ", c.Name, c.Type)
	}
	for text = text[:len(text)-1]; ; {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			return string(text), strings.Join(r.Warnings(), "\n"), nil
		} else if err != nil {
			return "", "", err
		}
		for i, v := range row {
			text = r.Columns()[i].Type.Append(append(text, "\n|"[min(i, 1)]), v)
		}
	}
}

func save(tb testing.TB, content string) string {
	path := filepath.Join(tb.TempDir(), "table")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

// check wants no warning at all if warning is empty.
func check(t *testing.T, path string, opts Options, want, warning string) {
	t.Helper()
	got, warnings, err := dump(path, opts)
	if err != nil || got != want {
		t.Errorf("read\n%s\n%v\nwant\n%s", got, err, want)
	}
	if !strings.Contains(warnings, warning) || warning == "" && warnings != "" {
		t.Errorf("warnings %q, want %q", warnings, warning)
	}
}

func checkRefused(t *testing.T, path, want string) {
	t.Helper()
	if got, _, err := dump(path, Options{}); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("read %q with the error %v, want %q", got, err, want)
	}
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

func TestSpellingsOfOneTable(t *testing.T) {
	const want = "id:integer u:float err:float\n1237648704585662641|19.655|0.012\n2||-3.5e-05"
	const clean = "id,u,err\n1237648704585662641,19.655,0.012\n2,,-3.5E-05\n"
	blanks := strings.NewReplacer(",,", "  NaN\t", ",", " ").Replace(clean)
	_, rows, _ := strings.Cut(blanks, "\n")
	for name, c := range map[string]struct{ text, warning string }{
		"clean":              {clean, ""},
		"gzip":               {gzipped(clean), ""},
		"SkyServer":          {"#Table1\n" + strings.Replace(clean, ",,", ",null,", 1), ""},
		"re-saved":           {"\ufeff#Table1,,\r\n" + strings.ReplaceAll(clean, "\n", "\r\n,,\r\n\r\n"), ""},
		"tabs":               {strings.ReplaceAll(clean, ",", "\t"), ""},
		"decimal commas":     {strings.NewReplacer(",", ";", ".", ",").Replace(clean), ""},
		"Excel's hint":       {"sep=;\n" + strings.ReplaceAll(clean, ",", ";"), ""},
		"quoted commas":      {"id,u,err\n1237648704585662641,\"19,655\",\"0,012\"\n2,\"\",\"-3,5E-05\"", ""},
		"padded":             {strings.ReplaceAll(clean, ",", " , "), ""},
		"trailing delimiter": {strings.ReplaceAll(clean, "\n", ",\n"), ""},
		"title":              {"My galaxies\n\n" + clean, "line 1 is not part"},
		"padded title":       {"My galaxies,,\n" + clean, "line 1 is not part"},
		"whitespace":         {blanks, ""},
		"commented header":   {"# A survey of galaxies\n#" + blanks, ""},
		"EAZY":               {"# id u err\n# id F1 E1\n" + rows, "taken from line 1"},
		"SExtractor":         {"#  1 id  Running number\n#  2 u  [mag]\n#  3 err\n" + rows, ""},
		"commented row":      {clean + "#3,20.1,0.1\n", "look like rows are left out: 1, the first on line 4"},
		"joined files":       {strings.Replace(clean, "\n2,", "\nid,u,err\n2,", 1), "repeats of the header"},
		"sqlcmd":             {strings.Replace(clean, "\n", "\n--,-,---\n", 1) + "\n(2 rows affected)\n", ""},
		"Fortran":            {strings.NewReplacer("-3.5E", "−3.5D").Replace(clean), ""},
	} {
		t.Run(name, func(t *testing.T) { check(t, save(t, c.text), Options{}, want, c.warning) })
	}
}

func TestColumnTypes(t *testing.T) {
	for name, c := range map[string]struct{ text, want, warning string }{
		"wide":          {"id\n1\n18446744073709551615", "id:wide integer\n1\n18446744073709551615", ""},
		"leading zeros": {"id,n\n007,1", "id:text n:integer\n007|1", ""},
		"others": {"ok,day,at\nTrue,2017-03-01,2017-03-01T10:20:30.5\nFALSE,,2017-03-02",
			"ok:boolean day:date at:timestamp\ntrue|2017-03-01|2017-03-01 10:20:30.5\nfalse||2017-03-02 00:00:00", ""},
		"quotes":       {"a,b\n\"x, \"\"y\"\"\n#z\",1\nNA,2\n5'3\",3", "a:text b:integer\nx, \"y\"\n#z|1\nNA|2\n5'3\"|3", ""},
		"late decimal": {"a,b\n" + strings.Repeat("1,1\n", 999) + "1,2.5", "a:integer b:float" + strings.Repeat("\n1|1", 999) + "\n1|2.5", ""},
		"stray word":   {"a,b\n1,2\n3,oops", "a:integer b:text\n1|2\n3|oops", `line 3 holds "oops"`},
		"twin names":   {"z,Z,\n1,2,3", "z:integer Z_2:integer col3:integer\n1|2|3", "two columns"},
		"no header":    {"1 2\n3 4", "col1:integer col2:integer\n1|2\n3|4", "found no header"},
		"no rows":      {"a,b\n", "a:float b:float", ""},
		"number names": {"id,3.6\n1,20.5", "id:integer 3.6:float\n1|20.5", "taken as the header"},
		"thousands":    {"n,x\n\"1,234\",0.5", "n:integer x:float\n1234|0.5", "thousands"},
		"code page":    {"\xb5Jy,b\n1,2", "µJy:integer b:integer\n1|2", "Windows-1252"},
		"ruined IDs":   {"objID,u\n1.23765E+18,1", "objID:float u:integer\n1237650000000000000|1", `"objID" has lost digits`},
		"some ruined":  {"objID,u\n1.2E+18,1\n1237648704585662641,2", "objID:text u:integer\n1.2E+18|1\n1237648704585662641|2", "has lost digits"},
	} {
		t.Run(name, func(t *testing.T) { check(t, save(t, c.text), Options{}, c.want, c.warning) })
	}
}

func TestOptionsSettleAmbiguity(t *testing.T) {
	path := save(t, "id;u\n1;19,655\n")
	checkRefused(t, path, `line 2 holds "19,655"`)
	check(t, path, Options{Decimal: "comma"}, "id:integer u:float\n1|19.655", "")
	check(t, save(t, "\xe7:b\n1:2"), Options{Delimiter: ":", Encoding: "windows-1251"}, "з:integer b:integer\n1|2", "")
}

func TestMalformedFilesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "holds no table",
		"a,b,c\n1,2,3\n4,5\n6,7,8":         "line 3 has 2 cells, but the header has 3",
		"a,b,c\n1,2\n3,4,5\n6,7,8":         "line 2 has 2 cells",
		"a,b\n1,2,3\n4,5,6":                "line 2 has 3 cells",
		"a,b\n1,2\n3,4\n5,\"6\n7,8":        "line 4: a quote is never closed",
		"a,b\n1,2\n3,4\n5,\"6\n7,\"8\"\n":  "line 4: text follows the closing quote",
		"a,b\n1,1e999":                     "outside the range",
		gzipped("a,b\n1,2\n")[:20]:         "cannot decompress",
		"PK\x03\x04...":                    "spreadsheet",
		"<html><body>Error</body></html>":  "not a VOTable",
		"PAR1 and nothing more":            "damaged",
		"SIMPLE  =                    T /": "cut short in a header",
	} {
		checkRefused(t, save(t, text), want)
	}
}

func TestUsersFiles(t *testing.T) {
	for name, want := range map[string]struct {
		rows            int
		start, warnings string
	}{
		"skyserver_raw_export.csv":                  {200, "zErr:float\n1237648704585662641|203.042941207404|", ""},
		"skyserver_resaved_in_spreadsheet.csv":      {200, "z:float redshift:float\n25.16339|21.59082|", ""},
		"skyserver_objid_ruined_by_spreadsheet.csv": {201, "|STAR|-8.96e-06|3306|", `"objid" has lost digits`},
		"hdfn_eazy.cat":                             {114, "e_irimk:float z_spec:float\n3|-0.0195041|", "line 1"},
		"COSMOS_first100specz.fits":                 {100, "id:float f_cosmos/u_cfht.lowres:float", ""},
		"panstarrs_mast.json":                       {35, "surveyID:integer\nPSO J002353.230-323148.612|68960059717834079|350.9591004254081|", ""},
		"svo_SLOAN_SDSS.r.xml":                      {75, "Wavelength:real Transmission:real\n5380|0\n5405|0.0014\n", ""},
	} {
		got, warnings, err := dump(testenv.Data(t, "user-files", name), Options{})
		if err != nil || strings.Count(got, "\n") != want.rows || !strings.Contains(got, want.start) || !strings.Contains(warnings, want.warnings) {
			t.Errorf("%s: %d rows, %v, warnings %q, starting %.300q", name, strings.Count(got, "\n"), err, warnings, got)
		}
	}
}

func TestWrittenTablesReadBack(t *testing.T) {
	columns := []Column{{Name: "z id", Type: Int}, {Name: "name", Type: Text}, {Name: "a", Type: Float}}
	rows := [][]Value{{intValue(1<<62 + 1), {Text: "#x,\t\"y\"\nz"}, {Float: 0.1}}, {intValue(-2), null, null}}
	for _, name := range []string{"t.csv", "t.tsv", "t.parquet"} {
		var file bytes.Buffer
		w, err := NewWriter(&file, name, columns)
		if err != nil {
			t.Fatal(err)
		}
		if err := errors.Join(w.Write(rows[0]), w.Write(rows[1]), w.Close()); err != nil {
			t.Fatal(err)
		}
		check(t, save(t, file.String()), Options{}, "z id:integer name:text a:float\n4611686018427387905|#x,\t\"y\"\nz|0.1\n-2||", "")
	}
}

func TestFormulasAreWrittenAsText(t *testing.T) {
	for text, want := range map[string]string{"=1+1": "'=1+1", "@SUM(A1)": "'@SUM(A1)", "-12.5": "-12.5", "J0001+02": "J0001+02"} {
		if got := string(appendQuoted(nil, text)); got != want {
			t.Errorf("%q is written as %q", text, got)
		}
	}
}

const smallVOTable = `<VOTABLE><RESOURCE><TABLE><FIELD name="a" datatype="int"/><DATA><TABLEDATA><TR><TD>1</TD></TR></TABLEDATA></DATA></TABLE></RESOURCE></VOTABLE>`

func TestVOTableFaults(t *testing.T) {
	overflow := strings.Replace(smallVOTable, "</TABLE>", `</TABLE><INFO name="QUERY_STATUS" value="OVERFLOW"/>`, 1)
	check(t, save(t, overflow), Options{}, "a:integer\n1", "row limit")
	checkRefused(t, save(t, strings.Replace(smallVOTable, "</TD>", "</TD><TD/>", 1)), "row 1 does not have 1 cells")
	checkRefused(t, save(t, strings.Replace(smallVOTable, ">1<", ">x<", 1)), `row 1: "x"`)
	checkRefused(t, save(t, smallVOTable[:strings.Index(smallVOTable, "</TABLEDATA")]), "unexpected EOF")
}

func BenchmarkCSV(b *testing.B) {
	const row = "1237648704585662641,19.655096,18.149183,17.298376,16.878389,16.562674,0.063680,0.008182,0.006024,0.005716,0.012887,0.083125\n"
	path := save(b, "id,u,g,r,i,z,eu,eg,er,ei,ez,redshift\n"+strings.Repeat(row, 100_000))
	b.SetBytes(int64(len(row)) * 100_000)
	for b.Loop() {
		r, err := Open(path, Options{})
		for err == nil {
			_, err = r.Next()
		}
		if !errors.Is(err, io.EOF) || r.Close() != nil {
			b.Fatal(err)
		}
	}
}
