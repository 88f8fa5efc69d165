package fluxunit

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/engine"
)

// scale matches a factor before a unit: 10**-3, 10-3, 1e-3 or 3631.
var scale = regexp.MustCompile(`^(?:10(?:\*\*|\^)\(?([-+]?\d+)\)?|10([-+]\d+)|([\d.]+(?:[eE][-+]?\d+)?))[ .*x]*`)

var punctuation = strings.NewReplacer(" ", "", ".", "", "*", "", "^", "", "(", "", ")", "", "{", "", "}", "", "/", "", "-", "", "1", "")

// spelledOut are the units that files write in many ways, without their punctuation and exponents of -1.
var spelledOut = map[string]engine.FluxUnit{
	"ergscm2hz": engine.CGS, "ergcm2shz": engine.CGS, "erghzscm2": engine.CGS, "erghzcm2s": engine.CGS, "ergcm2hzs": engine.CGS, "ergshzcm2": engine.CGS,
	"wm2hz": 1e3, "whzm2": 1e3,
	"millijy": engine.Millijansky, "microjy": engine.Microjansky, "mujy": engine.Microjansky, "nanojy": engine.Nanojansky,
	"mgy": engine.Maggy, "nmaggy": engine.Nanomaggy, "nmaggies": engine.Nanomaggy, "nanomaggys": engine.Nanomaggy,
}

// ParseDeclared is Parse for a unit as the headers of FITS, VOTable, ECSV and CDS write it.
func ParseDeclared(text string) (unit engine.FluxUnit, ok bool) {
	text = strings.TrimSpace(text)
	factor := 1.0
	if m := scale.FindStringSubmatch(text); m != nil {
		text = text[len(m[0]):]
		number := strings.TrimSuffix(m[3], ".")
		if number == "" {
			number = "1e" + m[1] + m[2]
		}
		factor, _ = strconv.ParseFloat(number, 64)
	}
	unit, ok = Parse(text)
	if !ok {
		unit, ok = spelledOut[punctuation.Replace(strings.ToLower(text))]
	}
	return unit * engine.FluxUnit(factor), ok && factor > 0 && !math.IsInf(factor, 0)
}
