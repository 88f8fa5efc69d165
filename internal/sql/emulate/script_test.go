//go:build cgo

package emulate_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// A script is statements, each followed by lines that say what it gives:
//
//	= 1|a / 2|NULL    the rows
//	: int|varchar(1)  the column types
//	# n|s             the column names
//	+ 2               the row count
//	! 208 words       the error's number, and words of its text
//
// A statement with none must merely succeed. A line that starts with a space
// continues a statement. The expectations are SQL Server's documented behaviour.
type step struct {
	line     int
	sql      string
	expected []string
}

func readScript(t *testing.T, path string) (steps []step) {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for i, line := range strings.Split(string(content), "\n") {
		switch {
		case line == "" || strings.HasPrefix(line, "--"):
		case line[0] == ' ':
			steps[len(steps)-1].sql += "\n" + line
		case strings.Contains("=:#+!", line[:1]):
			steps[len(steps)-1].expected = append(steps[len(steps)-1].expected, line)
		default:
			steps = append(steps, step{line: i + 1, sql: line})
		}
	}
	return steps
}

func (db database) scripts(t *testing.T) {
	shared, _ := filepath.Glob("testdata/*.txt")
	own, _ := filepath.Glob("testdata/" + db.name + "/*.txt")
	if len(shared) == 0 || len(own) == 0 {
		t.Fatal("no scripts")
	}
	for _, path := range append(shared, own...) {
		session := db.connect(t, nil)
		for _, step := range readScript(t, path) {
			var result backend.Result
			err := session.Exec(t.Context(), backend.Statement{SQL: step.sql, Line: 1}, &result)
			if problem := check(t, &result, err, step.expected); problem != "" {
				t.Errorf("%s:%d: %s\n%s", path, step.line, step.sql, problem)
			}
		}
	}
}

func check(t *testing.T, result *backend.Result, err error, expected []string) (problem string) {
	if len(expected) == 1 && expected[0][0] == '!' {
		number, words, _ := strings.Cut(expected[0][2:], " ")
		if fmt.Sprint(errorNumber(err)) != number || !strings.Contains(err.Error(), words) {
			return fmt.Sprintf("got error %d (%v) and rows %s\nwant %s", errorNumber(err), err, rowsOf(t, result), expected[0])
		}
		return ""
	}
	if err != nil {
		return fmt.Sprintf("error %d: %v", errorNumber(err), err)
	}
	actual := map[byte]string{
		'=': rowsOf(t, result),
		':': describe(result.Header, func(c *tds.Column) string { return c.Type().String() }),
		'#': describe(result.Header, func(c *tds.Column) string { return c.Name }),
		'+': fmt.Sprint(result.End.RowCount),
	}
	for _, want := range expected {
		if got := actual[want[0]]; got != strings.TrimPrefix(want[1:], " ") {
			problem += fmt.Sprintf("got  %c %s\nwant %s\n", want[0], got, want)
		}
	}
	return problem
}

func errorNumber(err error) int32 {
	var message *sqltype.Message
	if errors.As(err, &message) {
		return message.Number
	}
	return 0
}

func describe(columns []tds.Column, show func(*tds.Column) string) string {
	parts := make([]string, len(columns))
	for i := range columns {
		parts[i] = show(&columns[i])
	}
	return strings.Join(parts, "|")
}

func rowsOf(t testing.TB, result *backend.Result) string {
	t.Helper()
	rows := make([]string, result.Rows.Len())
	for i := range rows {
		var cells []string
		for j, cell := range result.Rows.Row(i, nil) {
			v, err := result.Header[j].Decode(cell)
			if err != nil {
				t.Fatal(err)
			}
			cells = append(cells, v.String())
		}
		rows[i] = strings.Join(cells, "|")
	}
	return strings.Join(rows, " / ")
}
