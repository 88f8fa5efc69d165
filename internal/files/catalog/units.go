package catalog

import (
	"regexp"
	"slices"
	"strings"
)

// usualUnit matches the units that catalogues and curves are mostly in, perhaps scaled or compounded.
var usualUnit = regexp.MustCompile(`(?i)^(10[-+^*\d]+ ?|[\d.]+(e[-+]?\d+)? ?)?` +
	`((ab|vega)[ _]?(mag)?|m?mags?|magnitudes?|([munµμ]|milli|micro|nano)?(jy|janskys?)|(n|nano)?(mgy|maggy|maggies)|` +
	`deg(rees?)?|rad|arc(sec|min)|mas|h:m:s|ergs?|[mk]?W|ct|counts?|adu|pix(els?)?|[kM]?pc|km|angstroms?|Å|AA|[nuµμ]m|microns?|%)` +
	`($|[ /.*(_])`)

// findUnits takes the line under the names for their units, as VizieR and many spreadsheets have it.
// A rule must follow, or it must have a usual unit above numbers: a row of data is never taken.
func (l *layout) findUnits(records []sampled) {
	start := slices.IndexFunc(records, func(r sampled) bool { return r.line > l.namesLine })
	if l.namesLine == 0 || start < 0 {
		return
	}
	line := records[start]
	below := records[start+1:]
	units := make([]string, len(l.names))
	if filled(line.cells) > len(units) || l.delimiter == whitespace && len(line.cells) != len(units) || isDecoration(line.cells) {
		return
	}
	usual := false
	for i, cell := range line.cells[:filled(line.cells)] {
		units[i] = bareUnit(cell)
		usual = usual || usualUnit.MatchString(units[i]) && holdsNumbers(below, i)
	}
	ruled := !line.comment && len(below) > 0 && isDecoration(below[0].cells) && strings.HasPrefix(below[0].cells[0], "-")
	hasValue := slices.ContainsFunc(units, func(unit string) bool { return looksNumeric(unit) && (unit != "1" || !ruled) })
	if !hasValue && (usual || ruled) && (!line.comment || len(line.cells) == len(units)) {
		l.units = units
		l.headerLine = max(l.headerLine, line.line)
	}
}

// bareUnit takes a unit out of its brackets. Dashes and the like mean none.
func bareUnit(cell string) string {
	for _, pair := range []string{"[]", "()"} {
		if strings.HasPrefix(cell, pair[:1]) && strings.HasSuffix(cell, pair[1:]) {
			cell = trim(cell[1 : len(cell)-1])
		}
	}
	if isNullWord(cell) {
		return ""
	}
	return cell
}

func holdsNumbers(rows []sampled, column int) (some bool) {
	for _, r := range rows {
		if r.comment || column >= len(r.cells) || isNullWord(r.cells[column]) || isDecoration(r.cells) {
			continue
		}
		if some = looksNumeric(r.cells[column]); some {
			break
		}
	}
	return some
}
