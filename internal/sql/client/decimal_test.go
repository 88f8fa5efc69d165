package client

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestShortDecimalsAreThoseOfStrconv(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	numbers := []float64{0, 1e-5, 1, 1000, 999.999999999999, 0.1 + 1e-12, math.NaN(), math.Inf(1)}
	for range 100_000 {
		digits := r.Int64N(int64(math.Pow10(1 + r.IntN(17))))
		numbers = append(numbers, float64(digits)/math.Pow10(r.IntN(18)))
	}
	short := 0
	for _, n := range numbers {
		for _, v := range []float64{n, -n, math.Nextafter(n, 0), math.Nextafter(n, 2000)} {
			got, ok := appendShortDecimal([]byte("x"), v)
			if !ok {
				continue
			}
			short++
			if want := "x" + strconv.FormatFloat(v, 'f', -1, 64); string(got) != want {
				t.Fatalf("got %s, want %s", got, want)
			}
		}
	}
	if short < 50_000 {
		t.Errorf("only %d numbers were short", short)
	}
}
