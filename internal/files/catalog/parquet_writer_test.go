package catalog

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestHoldingValuesDoesNotMovePages(t *testing.T) {
	columns := []Column{{Name: "i", Type: Int}, {Name: "r", Type: Real}, {Name: "f", Type: Float}, {Name: "t", Type: Text}}
	write := func(rowByRow bool) []byte {
		var file bytes.Buffer
		w := newParquetWriter(&file, columns)
		random := rand.New(rand.NewPCG(1, 2))
		row := make([]Value, len(columns))
		var err error
		for range rowsPerGroup + rowsPerGroup/2 {
			for i := range row {
				n := random.IntN(10)
				row[i] = Value{Null: n == 0, Int: int64(n), Float: float64(n), Text: strings.Repeat("x", n-min(n, 1))}
			}
			err = errors.Join(err, w.Write(row))
			if rowByRow {
				err = errors.Join(err, w.handOver())
			}
		}
		if err := errors.Join(err, w.Close()); err != nil {
			t.Fatal(err)
		}
		return file.Bytes()
	}
	if !bytes.Equal(write(false), write(true)) {
		t.Error("the files differ")
	}
}
