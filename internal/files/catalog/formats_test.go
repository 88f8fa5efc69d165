package catalog

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const (
	ecsvSample = `# %ECSV 1.0
# ---
# datatype:
# - {name: id, datatype: int64}
# - {name: name, datatype: string}
# - {name: g, unit: mJy, datatype: float64}
# meta: !!omap
# - {detector: energy}
# - site: {name: Paranal}
id name g
1237648704585662641 "NGC 1" 18.15
2 "" ""
3 x -0.5
`
	ipacSample = `\fixlen = T
\ a comment
|                 id| name |     g|
|               long| c    |double|
|                   |      |   mJy|
|               null| null |   -99|
 1237648704585662641 NGC 1   18.15 
                   2 null    -99.0 
                   3 x        -0.5 
`
	cdsDescription = `Byte-by-byte Description of file: table*.dat
--------------------------------------------------------------------------------
   Bytes Format Units   Label     Explanations
--------------------------------------------------------------------------------
   1- 19  I19   ---     id        Number
  21- 25  A5    ---     name      Name, over
                                  2 lines (1)
  27- 31  F5.2  mJy     g         [-1/20]?=99.99 Flux
--------------------------------------------------------------------------------
Note (1): made up.
--------------------------------------------------------------------------------
`
	cdsRows      = "1237648704585662641 NGC 1 18.15\n                  2       99.99\n                  3 x     -0.50\n"
	vizierSample = "#\n#Table\tII_1_out:\n#Column\tid\t(I19)\tNumber\nid\tname\tg\n \t\"h:m:s\"\tmJy\n---\t-----\t-----\n" +
		"1237648704585662641\tNGC 1\t18.15\n2\t     \t     \n3\tx    \t-0.50\n\n"
	jsonColumns = `[{"name": "id", "type": "long"}, {"name": "name", "type": "char"}, {"name": "g", "type": "float", "unit": "mJy"}]`
	jsonSample  = `{"info": ` + jsonColumns + `, "data": [["1237648704585662641", "NGC 1", 18.15], [2, null, "None"], [3, "x", -0.5]]}`
	jsonObjects = `[{"id": 1237648704585662641, "name": "NGC 1", "g": 18.15}, {"id": 2}, {"g": -0.5, "name": "x", "id": 3}]`
	unitsSample = "id,name,g\n,,[mJy]\n1237648704585662641,NGC 1,18.15\n2,,\n3,x,-0.5\n"

	sampleTable = "id:integer name:text g:float\n1237648704585662641|NGC 1|18.15\n2||\n3|x|-0.5"
)

func TestOneTableInEachFormat(t *testing.T) {
	for name, text := range map[string]string{
		"ECSV": ecsvSample, "IPAC": ipacSample, "MRT": "Title: x\n" + cdsDescription + cdsRows, "VizieR": vizierSample,
		"VizieR with semicolons": strings.ReplaceAll(vizierSample, "\t", ";"), "VizieR with bars": strings.ReplaceAll(vizierSample, "\t", "|"),
		"ECSV saved with tabs": ecsvSample[:strings.Index(ecsvSample, "id name")] + "ID\tNAME\tG\n1237648704585662641\tNGC 1\t18.15\n2\t\t\n3\tx\t-0.5\n",
		"MAST":                 jsonSample, "MAST's portal": `{"status": "COMPLETE", "data": ` + jsonObjects + `, "fields": ` + jsonColumns + `}`,
		"a row of units": unitsSample, "units in a comment": strings.Replace(unitsSample, ",,[", "#,,[", 1),
	} {
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		t.Run(name, func(t *testing.T) {
			for _, saved := range []string{text, wide, "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), strings.ReplaceAll(text, "\n", "\r")} {
				path := save(t, saved)
				check(t, path, Options{}, sampleTable, "")
				if columns, _ := readAll(t, path); columns[2].Unit != "mJy" || columns[0].Unit != "" {
					t.Errorf("the columns are %+v", columns)
				}
			}
		})
	}
	check(t, save(t, jsonObjects), Options{}, sampleTable, "")
	check(t, save(t, "|  a| b  |\n   1 x y\n"), Options{}, "a:integer b:text\n1|x y", "")
	check(t, save(t, "| a | b |\n|---|---|\n| 1 | 2 |\n"), Options{}, "a:integer b:integer\n1|2", "")
}

func TestReadMeDescribesTheFileBesideIt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "table1.dat.gz")
	readMe := filepath.Join(filepath.Dir(path), "ReadMe")
	for name, text := range map[string]string{path: gzipped(cdsRows), readMe: cdsDescription + "(End)\n"} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	check(t, path, Options{}, sampleTable, "ReadMe")
	checkRefused(t, readMe, "give the data file")
}

func TestKeywords(t *testing.T) {
	r, err := Open(save(t, ecsvSample), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if r.Keyword("Detector") != "energy" || r.Keyword("site.name") != "Paranal" {
		t.Errorf("the keywords are %q", r.Keywords())
	}
}

func TestUnitsOfOtherHeaders(t *testing.T) {
	astropy := Keyword{"table_meta_yaml", "datatype:\n- {name: g, unit: mJy, datatype: float64}"}
	for name, path := range map[string]string{
		"Parquet":      writeTable(t, "t.parquet", []Column{{Name: "id", Type: Int}, {Name: "g", Type: Float}}, [][]Value{{{}, {}}}, astropy),
		"SExtractor":   save(t, "# 1 id Number\n# 2 g Flux [mJy]\n1 2.5\n"),
		"empty VizieR": save(t, "id\tg\n \tmJy\n---\t---\n"),
	} {
		if columns, _ := readAll(t, path); columns[1].Unit != "mJy" || columns[1].Type != Float {
			t.Errorf("%s: the columns are %+v", name, columns)
		}
	}
}

func TestASCIITableScalesAndNulls(t *testing.T) {
	header := fitsHeader("SIMPLE=T BITPIX=8 NAXIS=0") + fitsHeader("XTENSION='TABLE' BITPIX=8 NAXIS=2 NAXIS1=8 NAXIS2=3 TFIELDS=2 "+
		"TTYPE1='a' TFORM1='F5.2' TBCOL1=1 TNULL1='*' TTYPE2='b' TFORM2='I3' TBCOL2=6 TSCAL2=0.5 TZERO2=1")
	check(t, save(t, header+" 1.25  3"+"  125   "+"*     -2"), Options{}, "a:float b:float\n1.25|2.5\n1.25|\n|0", "")
	checkRefused(t, save(t, header+" 1.25  3"+"  1x5   "+"*     -2"), `row 2: "  1x5"`)
	checkRefused(t, save(t, header+" 1.25  3"), "cut short")
}

func TestDataIsNotTakenForUnits(t *testing.T) {
	check(t, save(t, "name,kind,g\na,mag,NaN\nb,mag,1.5\n"), Options{}, "name:text kind:text g:float\na|mag|\nb|mag|1.5", "")
	check(t, save(t, "id,g\n7,mag\n8,1.5\n"), Options{}, "id:integer g:text\n7|mag\n8|1.5", "read as text")
	check(t, save(t, "id,g\n1,mag\n8,1.5\n"), Options{}, "id:integer g:text\n1|mag\n8|1.5", "read as text")
}

func TestDamagedFormatsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		ecsvSample[:60]: "cut short in its header",
		strings.Replace(ecsvSample, "int64}", "int64", 1):        "header is damaged",
		strings.Replace(ecsvSample, "id name g", "id g name", 1): "line 10 does not hold the 3 names",
		strings.Replace(ecsvSample, "18.15", "18,150", 1):        `line 11: "18,150" does not suit column "g"`,
		strings.TrimSuffix(ecsvSample, " -0.5\n"):                "line 13 has 2 cells",
		ipacSample[:40]:                                             "cut short",
		strings.TrimSuffix(ipacSample, "5 \n"):                      "cut short in line 9",
		strings.Replace(ipacSample, " 18.15 ", "  18.15", 1):        "line 7 is out of line",
		cdsDescription[:300]:                                        "cut short",
		cdsDescription + cdsRows[:len(cdsRows)-3]:                   "cut short in line 14",
		cdsDescription + " " + cdsRows:                              "line 12 is out of line",
		cdsDescription + "1 a 18.15\n":                              "line 12",
		strings.Replace(cdsDescription, "F5.2", "5.2", 1) + cdsRows: "line 8 of the description",
		jsonSample[:len(jsonSample)-1]:                              "after 3 rows",
		strings.Replace(jsonSample, "null, ", "", 1):                "row 2 has 2 cells",
		`{"status": "ERROR", "msg": "no such table"}`:               "no such table",
		`{"a": 1}`: "neither a list",
	} {
		checkRefused(t, save(t, text), want)
	}
	check(t, save(t, strings.TrimSuffix(ecsvSample, "\n")), Options{}, sampleTable, "may be cut short")
	check(t, save(t, strings.TrimSuffix(vizierSample, "0\n\n")), Options{}, sampleTable, "may be cut short")
	check(t, save(t, "\\RowsRetrieved = 4\n"+ipacSample), Options{}, sampleTable, "counts 4 rows")
}

func TestChoiceOfTable(t *testing.T) {
	const second = `<TABLE name="phot"><FIELD name="b" datatype="int"/><DATA><TABLEDATA><TR><TD>2</TD></TR></TABLEDATA></DATA></TABLE>`
	for text, first := range map[string]string{
		vizierSample + "#Table\tphot:\nb\n \n-----\n2\n":                sampleTable,
		strings.Replace(smallVOTable, "</TABLE>", "</TABLE>"+second, 1): "a:integer\n1",
	} {
		path := save(t, text)
		check(t, path, Options{}, first, `2 "phot"; choose`)
		check(t, path+"#1", Options{}, first, "")
		check(t, path+"#PHOT", Options{}, "b:integer\n2", "")
		checkRefused(t, path+"#spec", `no table "spec"`)
	}
	check(t, save(t, "#Table1\na,b\n1,2\n#Table2\nc,d\n3,4\n")+"#2", Options{}, "c:integer d:integer\n3|4", "")
	check(t, save(t, "Galaxies\n"+vizierSample), Options{}, sampleTable, "line 1 is not part")
	checkRefused(t, save(t, unitsSample)+"#2", "holds one table")
}

func TestVOTableNulls(t *testing.T) {
	const fields = `<FIELD name="a" datatype="float"><VALUES null="-9.999995e8"/></FIELD><FIELD name="b" datatype="int"/>` +
		`<FIELD name="c" datatype="char" arraysize="*"><VALUES null="N"/></FIELD>`
	const rows = `<TR><TD>-999999500</TD><TD>NaN</TD><TD>N</TD></TR><TR><TD>NULL</TD><TD>null</TD><TD>null</TD></TR>`
	path := save(t, "<VOTABLE><TABLE>"+fields+"<DATA><TABLEDATA>"+rows+"</TABLEDATA></DATA></TABLE></VOTABLE>")
	check(t, path, Options{}, "a:real b:integer c:text\n||\n||null", "")
}

func TestRoundedIDsInAnySpelling(t *testing.T) {
	for id, lost := range map[string]bool{
		"1.23765000000001E+018": true, "1.23765e18": true, "1.237648704585662720e+18": true, "1237648704585662720.0": true,
		"1.234567890120000000e+11": false, "12.0": false,
	} {
		if _, warnings, err := dump(save(t, "objid,u\n"+id+",1\n"), Options{}); err != nil || strings.Contains(warnings, "lost digits") != lost {
			t.Errorf("%s: warnings %q, error %v", id, warnings, err)
		}
	}
}
