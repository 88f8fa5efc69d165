package curvefile

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestPlainNumbersAreThoseOfStrconv(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	lines := []string{"", ".", "5.", ".5", "1.2.3", "-0 0", "9007199254740993", "0.0020992488\n", "1e5\t2", "1_0", "1 2,"}
	for range 50_000 {
		var line strings.Builder
		for range 3 {
			line.WriteString(strings.Repeat(" ", 1+r.IntN(10)))
			line.WriteString(strconv.FormatFloat(r.Float64()*math.Pow10(r.IntN(18)), 'f', r.IntN(18), 64))
		}
		text := []byte(line.String())
		if r.IntN(4) == 0 {
			text[r.IntN(len(text))] = "-+.e\t\n/:x"[r.IntN(9)]
		}
		lines = append(lines, string(text))
	}
	for _, line := range lines {
		var want []float64
		readable := true
		for field := range strings.FieldsSeq(line) {
			v, err := strconv.ParseFloat(field, 64)
			readable = readable && err == nil
			want = append(want, v)
		}
		got, ok := appendPlainNumbers(nil, line)
		if ok != readable || ok && !slices.Equal(got, want) {
			t.Fatalf("%q gives %v, %t; want %v, %t", line, got, ok, want, readable)
		}
	}
}
