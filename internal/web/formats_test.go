package web

import (
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// python runs Debian's interpreter, which has Debian's packages.
func python(t *testing.T, modules string, args ...string) string {
	t.Helper()
	const interpreter = "/usr/bin/python3"
	find := "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"
	if exec.Command(interpreter, append([]string{"-c", find}, strings.Fields(modules)...)...).Run() != nil {
		testenv.Missing(t, "needs Debian's Python with "+modules)
	}
	command := exec.CommandContext(t.Context(), interpreter, args...)
	command.Env = []string{"HOME=" + t.TempDir()} // for caches, and with no proxy
	var stderr strings.Builder
	command.Stderr = &stderr
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%v: %s%s", err, out, stderr.String())
	}
	return string(out)
}

const manyRows = "SELECT TOP 30000 a.objID, b.ra FROM DR12.Galaxy AS a CROSS JOIN DR12.Galaxy AS b"

func TestReadersTakeWholeResultsAndNoOthers(t *testing.T) {
	s := embeddedSite(t, Options{MaxRows: 30000})
	dir := t.TempDir()
	t.Setenv("TMPDIR", t.TempDir())
	want := map[string]string{}
	save := func(name, format, sql, rows string) answer {
		a := s.send(s.request(http.MethodGet, format, sql))
		path := filepath.Join(dir, name+"."+format)
		check(t, os.WriteFile(path, []byte(a.body), 0o600))
		want[path] = rows
		return a
	}
	for format := range formats {
		save("types", format, `SELECT CAST(1237660241924063461 AS bigint) AS id, CAST(0.5 AS real) AS id, 1.25, CAST(NULL AS float),
			'<b>a,"b"&#</b>' AS [<i>], CAST(1 AS bit) AS flag, CAST('2020-01-02' AS date) AS day`,
			`[[1237660241924063461,0.5,1.25,null,"<b>a,\"b\"&#<\/b>",true,"2020-01-02"]]`).want(t, 200)
		save("nulls", format, "SELECT x FROM (VALUES (1.5e0), (NULL), (2.5e0)) AS v (x)", "[[1.5],[null],[2.5]]").want(t, 200)
		s.send(s.request(http.MethodGet, format, manyRows)).want(t, 200) // exactly the limit
		s.send(s.request(http.MethodGet, format, "SELECT 1 AS early; THROW 50000, 'broken', 1")).want(t, 400, "error_message", "broken")

		for name, sql := range map[string]string{
			"rows than the limit of 30000": strings.Replace(manyRows, "30000", "30001", 1),
			"broken":                       manyRows + "; THROW 50000, 'broken', 1",
		} {
			if format == "fits" { // of which nothing has been sent
				a := s.send(s.request(http.MethodGet, format, sql))
				if a.StatusCode < 400 || !strings.HasPrefix(a.body, "#Table1\nerror_message\n") || !strings.Contains(a.body, name) {
					t.Errorf("FITS, %s: %d %.200q", name, a.StatusCode, a.body)
				}
				continue
			}
			a := save(name, format, sql, "unreadable")
			if end := a.body[len(a.body)-400:]; a.broken == nil || !strings.Contains(end, "error_message") || !strings.Contains(end, name) {
				t.Errorf("%s, %s: read with error %v, and ends %q", format, name, a.broken, end)
			}
		}
	}
	if left, _ := os.ReadDir(os.TempDir()); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
	paths := slices.Sorted(maps.Keys(want))
	read := strings.Split(python(t, "astropy pandas", append([]string{"testdata/read.py"}, paths...)...), "\n")
	for i, path := range paths {
		if read[i] != want[path] {
			t.Errorf("%s is read as %.200s, want %s", filepath.Base(path), read[i], want[path])
		}
	}
}

func TestTextStaysTextAndMessagesArrive(t *testing.T) {
	s := embeddedSite(t, Options{})
	s.get("SELECT '=1+1' AS [=A1], '@SUM(A1)' AS b, CHAR(9) + '=1' AS c, -1 AS d, 2 AS d, 3, 4 AS d_2").
		want(t, 200, "#Table1\n'=A1,b,c,d,d_3,Column1,d_2\n'=1+1,'@SUM(A1),\"'\t=1\",-1,2,3,4\n")
	s.get("SELECT CAST(18446744073709551615 AS numeric(20)) AS a, 0.12345678901234567890123 AS b").
		want(t, 200, "18446744073709551615,0.12345678901234567890123\n")
	const noted = "PRINT 'a <note>' + CHAR(10) + 'X: y' SELECT '<script>' AS a"
	if got := s.get(noted).want(t, 200).Header.Get(messageHeader); got != `"a <note>\nX: y"` {
		t.Errorf("the header is %s", got)
	}
	if got := s.get(manyRows+" PRINT 'late'").want(t, 200).Trailer.Get(messageHeader); got != `"late"` {
		t.Errorf("the trailer is %s", got)
	}
	for format, want := range map[string]string{"json": `"Message":"a \u003cnote\u003e`, "votable": "a &lt;note&gt;", "fits": "a <note>"} {
		s.send(s.request(http.MethodGet, format, noted)).want(t, 200, want)
	}
}

func TestSciServersRequest(t *testing.T) {
	s := embeddedSite(t, Options{})
	r := s.request(http.MethodGet, "", "")
	r.URL.RawQuery = "format=csv&cmd=SELECT%20TOP%201%20a=1;&TaskName=SciScript-Python.SkyServer.sqlSearch&"
	r.Header.Set("Content-Type", "application/json")
	s.send(r).want(t, 200, "#Table1\na\n1\n")
	r.URL.RawQuery = "cmd=SELECT%201%20AS%20a"
	s.send(r).want(t, 200, `[{"TableName":"Table1","Rows":[`+"\n"+`{"a":1}]}]`)
}

func TestAstroqueryRunsThePapersSecondQuery(t *testing.T) {
	s := embeddedSite(t, Options{Anonymous: &Login{Name: "guest"}, MaxRows: 29999})
	s.post(appendix.Configure).want(t, 200)
	var id, z string
	check(t, s.tds.DB(t).QueryRow(appendix.MaximumLikelihood).Scan(&id, &z))
	out := python(t, "astroquery", "testdata/sdss.py", strings.TrimSuffix(s.URL(), "/"), appendix.MaximumLikelihood, manyRows)
	row := " ['objID', 'zphot'] 100 " + id + "," + z + "\n"
	for _, want := range []string{"9" + row, "10" + row, "17" + row, "error_message", "Invalid column name 'nothing'", "cut result raised"} {
		if !strings.Contains(out, want) {
			t.Errorf("no %q in\n%s", want, out)
		}
	}
}
