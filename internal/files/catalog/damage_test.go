package catalog

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

func fitsHeader(cards string) (text string) {
	for card := range strings.FieldsSeq(cards) {
		keyword, value, _ := strings.Cut(card, "=")
		text += fmt.Sprintf("%-8s= %-70s", keyword, value)
	}
	return fmt.Sprintf("%-*s", fitsBlock, text+"END")
}

// framedSamples has a small table in each format that says where it ends.
func framedSamples(tb testing.TB) []string {
	var parquet bytes.Buffer
	w := newParquetWriter(&parquet, []Column{{Name: "a", Type: Int}, {Name: "b", Type: Text}})
	if err := errors.Join(w.Write([]Value{intValue(1), {Text: "x"}}), w.Write([]Value{null, null}), w.Close()); err != nil {
		tb.Fatal(err)
	}
	return []string{
		parquet.String(),
		fitsHeader("SIMPLE=T BITPIX=8 NAXIS=0") +
			fitsHeader("XTENSION='BINTABLE' BITPIX=8 NAXIS=2 NAXIS1=6 NAXIS2=2 TFIELDS=2 TFORM1='2I' TFORM2='2A' TZERO1=1") + "abcdefghijkl",
		smallVOTable,
		jsonSample,
		`<VOTABLE><TABLE><FIELD datatype="char" arraysize="*"/><BINARY2><STREAM encoding="base64">AAAAAAFh</STREAM></BINARY2></TABLE></VOTABLE>`,
	}
}

func TestDamageGivesAnErrorOrAWholeTable(t *testing.T) {
	random, path := rand.New(rand.NewPCG(1, 2)), save(t, "")
	read := func(content []byte) (string, error) {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		table, _, err := dump(path, Options{})
		return table, err
	}
	for _, sample := range framedSamples(t) {
		if _, err := read([]byte(sample)); err != nil {
			t.Fatal(err)
		}
		for range 150 {
			// Fewer bytes would no longer show the format.
			const mark = 10
			at := mark + random.IntN(len(sample)-mark)
			if table, err := read([]byte(sample[:at])); err == nil {
				t.Fatalf("%.8q cut at byte %d reads as %q", sample, at, table)
			}
			changed := []byte(sample)
			changed[at] = byte(random.Uint32())
			_, _ = read(changed) // it may be valid; it must not panic
		}
	}
}

func FuzzOpen(f *testing.F) {
	for _, sample := range append(framedSamples(f), "#Table1\na;b\n\"1,5\";x\n", "# 1 a\n# 3 b\n1 2 3\n",
		ecsvSample, ipacSample, cdsDescription+cdsRows, vizierSample, unitsSample) {
		f.Add(sample)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if table, _, err := dump(save(t, text), Options{}); err == nil && !strings.Contains(table, ":") {
			t.Errorf("a table without columns: %q", table)
		}
	})
}
