package curvefile

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
)

// A Unit is a unit of wavelength, as a number of Angstrom. Zero is undeclared.
type Unit float64

// The units of wavelength.
const (
	Angstrom   Unit = 1
	Nanometre  Unit = 10
	Micron     Unit = 1e4
	Millimetre Unit = 1e7
	Centimetre Unit = 1e8
	Metre      Unit = 1e10
)

// ParseUnit reads the name of a unit. The empty name is the undeclared unit.
func ParseUnit(name string) (Unit, error) {
	switch strings.TrimSuffix(strings.ToLower(strings.Join(strings.Fields(name), "")), "s") {
	case "":
		return 0, nil
	case "a", "aa", "å", "ang", "angstrom", "angstroem", "ångström", "ångstrom", "0.1nm", "1e-10m", "10**-10m", "10-10m":
		return Angstrom, nil
	case "nm", "nanometer", "nanometre":
		return Nanometre, nil
	case "um", "µm", "μm", "mum", "micron", "micrometer", "micrometre":
		return Micron, nil
	case "mm":
		return Millimetre, nil
	case "cm":
		return Centimetre, nil
	case "m", "meter", "metre":
		return Metre, nil
	}
	return 0, fmt.Errorf("unknown wavelength unit %q: use angstrom, nm or micron", name)
}

// A Flux is what the values of a spectrum measure. Zero is undeclared, and taken as f_lambda.
type Flux int

// The measures of a spectrum.
const (
	PerWavelength Flux = iota + 1
	PerFrequency
	PerLogWavelength // nu f_nu, which has the shape of photons per wavelength
	ABMagnitude
)

// String returns the usual symbol.
func (f Flux) String() string {
	return [...]string{"f_lambda", "f_lambda", "f_nu", "nu f_nu", "AB magnitudes"}[f]
}

// perWavelength converts values to f_lambda, up to a factor.
func (f Flux) perWavelength(wavelengths, values []float64) []float64 {
	if f <= PerWavelength {
		return values
	}
	converted := slices.Clone(values)
	for i, w := range wavelengths {
		switch {
		case w == 0:
		case f == PerFrequency:
			converted[i] /= w * w
		case f == PerLogWavelength:
			converted[i] /= w
		case f == ABMagnitude:
			converted[i] = math.Pow(10, -0.4*values[i]) / (w * w)
		}
	}
	return converted
}

// Patterns for names and units in lower case, without spaces and ornaments. The first that matches holds.
var fluxPatterns = []struct {
	flux    Flux
	matches lazyPattern
}{
	{PerLogWavelength, pattern(`^(nu|ν)[flsi](nu|ν)|^(lambda|lam|λ)[flsi](lam|λ)|^photlam|^ph(otons?)?[^hz]*(/a|/nm|/um|a-1|angstrom-1|nm-1|um-1)`)},
	{ABMagnitude, pattern(`^(abmag|magab|mab$|ab$|mag\(ab)`)},
	{PerFrequency, pattern(`^(flux)?[flsi]?(nu|ν)$|^[fl](nu|ν)|jy|jansk|maggie|maggy|/.*hz|hz-1`)},
	{PerWavelength, pattern(`^(flux)?[flsi]?(lam|λ)|/.*(a|angstrom|å|nm|um|micron)\)?$|(a|angstrom|nm|um)-1`)},
}

var withoutOrnaments = strings.NewReplacer(" ", "", "_", "", "*", "", "^", "", "{", "", "}", "", `\`, "", "$", "", ".", "")

// fluxOf tells the measure from a column's unit, or else from its name.
func fluxOf(name, unit string) Flux {
	for _, text := range []string{unit, name} {
		text = withoutOrnaments.Replace(strings.ToLower(text))
		for _, p := range fluxPatterns {
			if text != "" && p.matches().MatchString(text) {
				return p.flux
			}
		}
	}
	return 0
}

// infraredBands are those whose wavelengths in nm could pass for Angstrom. The values are rough centres.
var infraredBands = map[string]float64{
	"j": 12500, "h": 16500, "k": 22000, "ks": 21500, "kp": 21200,
	"w1": 34000, "w2": 46000, "w3": 120000, "w4": 220000, "ch1": 35500, "ch2": 45000, "ch3": 57000, "ch4": 79000,
}

// namesInfraredBand reports whether a word of a filter's name stands for a band near the pivot.
func namesInfraredBand(name string, pivot float64) bool {
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return slices.ContainsFunc(words, func(word string) bool {
		centre := infraredBands[strings.TrimSuffix(word, "band")]
		return math.Abs(pivot-centre) < 0.12*centre
	})
}
