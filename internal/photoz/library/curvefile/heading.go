package curvefile

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/engine"
)

// A lazyPattern is compiled on first use, so that it costs nothing at start-up.
type lazyPattern = func() *regexp.Regexp

func pattern(expression string) lazyPattern {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

const (
	wavelengthWord = `(?:wave(?:len(?:gth)?)?s?|lambda|lam|wl|wav|λ)`
	unitWord       = `(nm|nanomet(?:er|re)s?|[uµμ]m|microns?|micromet(?:er|re)s?|[aå]ngstr(?:o|ö|oe)ms?|ang|aa|a|å|mm|cm|m|met(?:er|re)s?)`
)

// The patterns are for lines in lower case.
var (
	wavelengthName = pattern(`^(?:rest_?|obs_?)?` + wavelengthWord + `(?:$|[\s_(\[/])`)

	// "wavelength (nm)", "lambda_um", `"lambda" is in Angstroms`, "wavelength unit: nm"
	unitOfWavelength = pattern(wavelengthWord + `"?(?:[\s_]*units?)?(?:\s+(?:is|are))?(?:\s+(?:given\s+)?in\s(?:units of\s)?|[\s_(\[/:=,]+)\s*` + unitWord + `(?:$|[\s)\],;"|.:=])`)
	// "microns throughput", "nm,T", "units: nm", "column 1: nm"
	leadingUnit = pattern(`^(?:(?:units?|col(?:umn)?\s*1)\s*[:=]\s*)?[(\[]?` + unitWord + `[)\]]?(?:$|[\s,;|])`)

	// One wavelength that describes the curve has its own unit: "Lambda (micron) = 0.62".
	beforeOneWavelength = pattern(`\b(?:central|cent(?:er|re)|effective|eff|pivot|mean|peak|nominal|reference|min(?:imum)?|max(?:imum)?|delta)[\s._]*$`)
	afterOneWavelength  = pattern(`^[\s)\]]*(?:[=:~]\s*[\d.]|\d[\d.]*(?:e[-+]?\d+)?\s*$|[\d]*\.\d)`)

	notWavelength = pattern(`^(?:freq(?:uency)?|nu|wave_?number)$`)

	// "energy", "detector: energy", "photon counting", "DetectorType = 0"
	detectorLine = pattern(`^(?:(?:detector|counting|response|transmission|filter|trans)?[\s_]*(?:type)?\s*[:=]\s*|counts\s+)?(energy|photon)s?(?:[\s_-]*count(?:ing|er|s)?\b.*|\s+detector|\s+response)?$|^detector_?type\s*[:=]\s*([01])$`)

	// A name with the unit in brackets after it, if it has one.
	headingColumn = pattern(`([^\s,;|()\[\]]+)(?:\s*(?:\[([^\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|in\s+([^\s,;|]+)))?`)
	// "flux in Jy", "column 2: f_nu", "flux unit = erg/s/cm2/Hz"
	fluxLine = pattern(`^(?:col(?:umn)?\s*2\W+(?:flux(?: density)?\b)?|flux(?: density)?(?:[\s_]*units?)?|units?)\s*(?:is\s+|are\s+)?(?:in\s|[:=(\[])?\s*([^=]*?)[)\]]?$`)
)

var plainPunctuation = strings.NewReplacer(`"`, "", "'", "", "（", "(", "）", ")", "［", "[", "］", "]")

func namesWavelength(name string) bool {
	return wavelengthName().MatchString(strings.ToLower(strings.TrimSpace(name)))
}

// readHeading takes what a comment or heading declares. A later line overrides an earlier one.
func (f *File) readHeading(line string) error {
	line = strings.ToLower(strings.Trim(plainPunctuation.Replace(line), "#!%|,; \t\r\n"))
	if line == "" || len(line) > 1000 {
		return nil
	}
	if detector, ok := detectorOf(line); ok {
		f.Detector = detector
		return nil
	}
	f.Unit = cmp.Or(unitOf(line), f.Unit)
	columns := headingColumn().FindAllStringSubmatch(strings.ReplaceAll(line, "flux density", "flux"), 3)
	if len(columns) < 2 {
		columns = nil
	}
	switch {
	case len(columns) == 2 && notWavelength().MatchString(columns[0][1]):
		return fmt.Errorf("the first column is %s, and must be wavelength", columns[0][1])
	case columns != nil && (namesWavelength(columns[0][1]) || unitOf(columns[0][1]) != 0):
		value := columns[1]
		if unit, _ := ParseUnit(value[1]); unit != 0 && len(columns) > 2 { // "wavelength nm fnu"
			value = columns[2]
		}
		f.Flux = cmp.Or(fluxOfHeading(value[0]), f.Flux)
	case line == "f_nu" || line == "fnu":
		f.Flux = PerFrequency
	default:
		if m := fluxLine().FindStringSubmatch(line); m != nil && !isProse(m[1]) {
			f.Flux = cmp.Or(fluxOf(m[1], ""), f.Flux)
		}
	}
	return nil
}

// wavelengthIsSecond reports whether a heading names the second column as the wavelength, and not the first.
func wavelengthIsSecond(names []string) bool {
	return len(names) >= 2 && namesWavelength(names[1]) && !namesWavelength(names[0])
}

// fluxOfHeading is fluxOf for a name with its unit after it.
func fluxOfHeading(heading string) Flux {
	m := headingColumn().FindStringSubmatch(heading)
	if m == nil {
		return 0
	}
	return fluxOf(m[1], m[2]+m[3]+m[4])
}

var proseWord = pattern(`\b(?:from|to|at|by|not|was|were)\b`)

// isProse recognises a remark, such as "normalised to 1 Jy", which declares nothing.
func isProse(text string) bool { return proseWord().MatchString(text) }

func detectorOf(line string) (engine.Detector, bool) {
	m := detectorLine().FindStringSubmatch(line)
	if m != nil && (m[1] == "energy" || m[2] == "0") {
		return engine.EnergyCounting, true
	}
	return engine.PhotonCounting, m != nil
}

// unitOf returns the unit that a line gives to the column of wavelengths, or zero.
func unitOf(line string) Unit {
	for _, m := range unitOfWavelength().FindAllStringSubmatchIndex(line, -1) {
		isArticle := strings.HasPrefix(line[m[2]-1:], " a ")
		if !isArticle && !beforeOneWavelength().MatchString(line[:m[0]]) && !afterOneWavelength().MatchString(line[m[3]:]) {
			unit, _ := ParseUnit(line[m[2]:m[3]])
			return unit
		}
	}
	m := leadingUnit().FindStringSubmatchIndex(line)
	// Alone, a single letter is more often a word or a band than a unit.
	if m == nil || m[3]-m[2] == 1 || afterOneWavelength().MatchString(line[m[3]:]) {
		return 0
	}
	unit, _ := ParseUnit(line[m[2]:m[3]])
	return unit
}
