// Package golden compares results with those of the released program, which are in testdata/golden.
package golden

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// tolerance is the bound on the search's own error, which the engine's tests hold it to.
const tolerance = 1e-5

// Galaxies returns the path of the simulated catalogue that the paper's batches were run on.
func Galaxies(tb testing.TB) string {
	tb.Helper()
	return testenv.Testdata(tb, "simulated", "galaxies.csv")
}

// Records returns the lines of a golden file, starting with its header.
func Records(tb testing.TB, name string) [][]string {
	tb.Helper()
	text, err := os.ReadFile(testenv.Testdata(tb, "golden", name))
	if err != nil {
		tb.Fatal(err)
	}
	return parse(tb, string(text))
}

// CheckCSV compares a command's output, which may have gained columns at the end.
func CheckCSV(tb testing.TB, name, text string) {
	tb.Helper()
	got := parse(tb, text)
	want := Records(tb, name)
	for i := range min(len(got), len(want)) {
		got[i] = got[i][:min(len(got[i]), len(want[i]))]
	}
	compare(tb, name, got, want)
}

// CheckRows compares the rows of a query, which have | between their cells and no header.
func CheckRows(tb testing.TB, name string, rows []string) {
	tb.Helper()
	var got [][]string
	for _, row := range rows {
		got = append(got, strings.Split(row, "|"))
	}
	compare(tb, name, got, Records(tb, name)[1:])
}

func parse(tb testing.TB, text string) [][]string {
	tb.Helper()
	reader := csv.NewReader(strings.NewReader(text))
	reader.FieldsPerRecord = -1 // a file may hold several results
	records, err := reader.ReadAll()
	if err != nil {
		tb.Fatal(err)
	}
	return records
}

func compare(tb testing.TB, name string, got, want [][]string) {
	tb.Helper()
	if len(got) != len(want) || len(want) == 0 {
		tb.Fatalf("%s: got %d rows, want %d", name, len(got), len(want))
	}
	for i := range want {
		if !slices.EqualFunc(got[i], want[i], SameCell) {
			tb.Fatalf("%s, row %d:\ngot  %q\nwant %q", name, i+1, got[i], want[i])
		}
	}
}

// SameCell allows numbers a small difference. Text and IDs must be equal.
func SameCell(got, want string) bool {
	if got == want {
		return true
	}
	x, gotErr := strconv.ParseFloat(got, 64)
	y, wantErr := strconv.ParseFloat(want, 64)
	isID := len(want) > 4 && !strings.ContainsAny(want, ".e")
	return gotErr == nil && wantErr == nil && !isID && math.Abs(x-y) <= tolerance*max(1, math.Abs(y))
}
