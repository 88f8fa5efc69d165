package fluxunit

import (
	"math"
	"testing"
)

func TestParse(t *testing.T) {
	for name, want := range map[string]float64{"CGS": 1, " Jy ": 1e-23, "mJy": 1e-26, "µJy": 1e-29, "μJy": 1e-29, "nanomaggies": 3.631e-29, "ZP23.9": 1e-29} {
		if got, ok := Parse(name); !ok || math.Abs(float64(got)/want-1) > 1e-4 {
			t.Errorf("%q is %v, %v; want %v", name, got, ok, want)
		}
	}
	for _, name := range []string{"", "MJy", "25", "zp", "zpNaN", "zp1e9"} {
		if got, ok := Parse(name); ok {
			t.Errorf("%q is taken as %v", name, got)
		}
	}
}
