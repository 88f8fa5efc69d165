package catalog

import (
	"bytes"
	"flag"
	"math"
	"strconv"
	"testing"
)

var realStride = flag.Int("real-stride", 997, "test every so many floats; 1 takes a minute")

func TestRealsPrintAsInStrconv(t *testing.T) {
	var got, want []byte
	check := func(x float32) {
		got = appendReal(append(got[:0], "0,"...), x)
		want = strconv.AppendFloat(append(want[:0], "0,"...), float64(x), 'g', -1, 32)
		if !bytes.Equal(got, want) {
			t.Fatalf("%s, want %s", got, want)
		}
	}
	for raw := math.Float32bits(0x1p-14); raw < math.Float32bits(0x1p20); raw += uint32(*realStride) {
		check(math.Float32frombits(raw))
	}
	for n := range 3000 {
		for _, scale := range []float64{1e-7, 1e-5, 1e-3, 0x1p-12, 0.125, 1, 1e3} {
			check(float32(float64(n) * scale))
			check(-float32(float64(n) * scale))
		}
	}
	for _, x := range []float64{math.NaN(), math.Inf(1), math.MaxFloat32, math.SmallestNonzeroFloat32} {
		check(float32(x))
	}
}
