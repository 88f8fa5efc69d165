package client_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/sql/client"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

func run(t *testing.T, format, script string) (results, messages string, err error) {
	c, err := client.Open(t.Context(), servertest.Start(t, servertest.Embedded, servertest.Options{}).Addr)
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	var out, said strings.Builder
	printer, err := client.NewPrinter(format, &out)
	if err != nil {
		t.Fatal(err)
	}
	err = c.Run(t.Context(), script, printer, &said)
	return out.String(), said.String(), err
}

func TestFormats(t *testing.T) {
	const script = `SELECT CAST(1237645879551066262 AS bigint) AS id, CAST(0.1 AS real) AS z, N'a,"b"' + CHAR(10) + CHAR(27) AS z, '', NULL AS n,
		-0.50 AS d, 0x0A AS b, CAST('2017-01-31' AS date) AS day
		SELECT 1 AS none WHERE 1 = 0`
	for format, want := range map[string]string{
		"table": `id                   z    z               n     d      b     day
-------------------  ---  -----------  -  ----  -----  ----  ----------
1237645879551066262  0.1  a,"b"\n\x1b     NULL  -0.50  0x0A  2017-01-31
(1 row)

none
----
(0 rows)
`,
		"csv": "id,z,z,\"\",n,d,b,day\n1237645879551066262,0.1,\"a,\"\"b\"\"\n\x1b\",\"\",,-0.50,0x0A,2017-01-31\n\nnone\n",
		"json": `[
{"id":1237645879551066262,"z":0.1,"z_3":"a,\"b\"\n\u001b","column4":"","n":null,"d":-0.50,"b":"0x0A","day":"2017-01-31"}
]
[
]
`,
	} {
		if got, _, err := run(t, format, script); err != nil || got != want {
			t.Errorf("%s: %v\n%s\nwant\n%s", format, err, got, want)
		}
	}
}

func TestScriptsAndMessages(t *testing.T) {
	const script = "CREATE TABLE #t (a int)\r\ngo\r\nINSERT #t VALUES (1)\r\n  GO 2 -- twice\nBEGIN TRAN\nGO\nCOMMIT\nGO\n" +
		"PRINT 'a\nGO\nb' /*\nGO\n*/ SELECT COUNT(*) AS\n[go] FROM #t\nGO\n\nSELECT * FROM missing\nGO\nPRINT 'not reached'"
	results, messages, err := run(t, "csv", script)
	want := "(1 row affected)\n(1 row affected)\na\nGO\nb\nMsg 208, Level 16, State 1, Line 17\n"
	if !errors.Is(err, client.ErrFailed) || results != "go\n2\n" || !strings.HasPrefix(messages, want) || strings.Contains(messages, "not reached") {
		t.Errorf("got %q, %q, %v", results, messages, err)
	}
}

func TestManyMessagesAndRows(t *testing.T) {
	results, messages, err := run(t, "table", "DECLARE @i int = 0 WHILE @i < 50 BEGIN SET @i += 1 PRINT @i END SELECT value FROM GENERATE_SERIES(1, 2500) SELECT 1/0")
	if !errors.Is(err, client.ErrFailed) || !strings.Contains(results, fmt.Sprintf("%5d\n(2500 rows)\n", 2500)) || !strings.Contains(messages, "\n50\nMsg 8134") {
		t.Errorf("got %q, %q, %v", results[max(len(results)-50, 0):], messages, err)
	}
}

func TestManyMessagesAroundRows(t *testing.T) {
	var prints, printed string
	for i := range 100 {
		prints += fmt.Sprintf(" PRINT %d;", i)
		printed += fmt.Sprintln(i)
	}
	results, messages, err := run(t, "csv", prints+"SELECT 1 AS a;"+prints+"SELECT 2 AS b;"+prints)
	if err != nil || results != "a\n1\n\nb\n2\n" || messages != strings.Repeat(printed, 3) {
		t.Errorf("%v\n%s\n%s", err, results, messages)
	}

	// These messages come inside the result, before its end.
	results, messages, err = run(t, "csv", `SELECT PhotoZSQL.Config.LoadCalibration(CONCAT('a', value)) AS code,
		PhotoZSQL.Config.SetupCalibration_ID(15, 0, -value) AS other FROM GENERATE_SERIES(1, 30)`)
	if err != nil || strings.Count(results, "-9999,-9999") != 30 || strings.Count(messages, "errorScale must be above 0") != 30 {
		t.Errorf("%v\n%s\n%s", err, results, messages)
	}

	_, messages, err = run(t, "csv", "SELECT 1;"+strings.Repeat(" RAISERROR('bad', 16, 1);", 40))
	if !errors.Is(err, client.ErrFailed) || strings.Count(messages, "bad") != 40 {
		t.Errorf("%v\n%s", err, messages)
	}
}

func TestReservedCharactersInAPassword(t *testing.T) {
	for _, password := range []string{"se#cret", "12#secret", "se?cret", "12?secret", "se/cret", "12/secret", "secret%", "se cret", "se@cr#et"} {
		for _, scheme := range []string{"sqlserver://", ""} {
			_, err := client.ParseAddress(scheme + "ada:" + password + "@127.0.0.1:1")
			if err == nil || !strings.Contains(err.Error(), "# as %23") || strings.Contains(err.Error(), "cret") {
				t.Errorf("%s: %v", password, err)
			}
		}
	}
	for address, want := range map[string]string{
		"sqlserver://ada:se%23cret@127.0.0.1":                "se#cret",
		"sqlserver://ada:se@cret@127.0.0.1":                  "se@cret",
		"sqlserver://127.0.0.1:1?user+id=ada&password=s@t/x": "s@t/x",
		"server=127.0.0.1;user id=ada;password=se#cret":      "se#cret",
	} {
		if config, err := client.ParseAddress(address); err != nil || config.Password != want {
			t.Errorf("%s: %q, %v", address, config.Password, err)
		}
	}
}
