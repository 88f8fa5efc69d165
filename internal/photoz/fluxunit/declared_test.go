package fluxunit

import (
	"math"
	"testing"
)

func TestParseDeclared(t *testing.T) {
	for text, want := range map[string]float64{
		"mJy": 1e-26, "10**-9 Jy": 1e-32, "10-6Jy": 1e-29, "3.631e-6 Jy": 3.631e-29, "microJy": 1e-29,
		"erg/s/cm2/Hz": 1, "erg s-1 cm-2 Hz-1": 1, "erg / (Hz s cm2)": 1, "W.m**-2.Hz**-1": 1e3,
		"MJy": 0, "Jy/beam": 0, "erg/s/cm2/Angstrom": 0, "mag": 0, "": 0,
	} {
		unit, ok := ParseDeclared(text)
		if ok != (want != 0) || ok && math.Abs(float64(unit)/want-1) > 1e-12 {
			t.Errorf("%q is %g, %v", text, unit, ok)
		}
	}
}
