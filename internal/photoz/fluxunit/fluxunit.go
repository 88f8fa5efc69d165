// Package fluxunit reads the names of units of flux density, so that SQL and the
// command line take the same ones.
package fluxunit

import (
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/engine"
)

// Names lists the usual spellings, for messages.
const Names = "cgs, Jy, mJy, uJy, nJy, maggy, nanomaggy"

var units = map[engine.FluxUnit][]string{
	engine.CGS:         {"cgs"},
	engine.Jansky:      {"jy", "jansky"},
	engine.Millijansky: {"mjy", "millijansky"},
	engine.Microjansky: {"ujy", "\u00b5jy", "\u03bcjy", "microjansky"}, // the micro sign, and the letter mu
	engine.Nanojansky:  {"njy", "nanojansky"},
	engine.Maggy:       {"maggy", "maggies"},
	engine.Nanomaggy:   {"nanomaggy", "nanomaggies", "nmgy"},
}

// Parse reads a unit's name, or a zero point such as "zp25".
func Parse(name string) (unit engine.FluxUnit, ok bool) {
	name = strings.TrimSpace(name)
	if name == "MJy" { // a megajansky, which ignoring case would make a millijansky
		return 0, false
	}
	name = strings.ToLower(name)
	for unit, spellings := range units {
		if slices.Contains(spellings, name) {
			return unit, true
		}
	}
	number, ok := strings.CutPrefix(name, "zp")
	zeroPoint, err := strconv.ParseFloat(number, 64)
	if !ok || err != nil {
		return 0, false
	}
	return FromZeroPoint(zeroPoint)
}

// FromZeroPoint returns the unit in which the AB magnitude is zeroPoint - 2.5 log10(flux),
// unless zeroPoint cannot be a magnitude.
func FromZeroPoint(zeroPoint float64) (unit engine.FluxUnit, ok bool) {
	const cgsZeroPoint = -48.6 // no flux is given in a larger unit
	return min(engine.ZeroPointUnit(zeroPoint), engine.CGS), zeroPoint >= cgsZeroPoint && zeroPoint < 100
}
