// Package fitcall writes a binding as the arguments of a fit in T-SQL. It follows the
// rules of photometry.Table.Read, and needs no setting of the server for units or limits.
package fitcall

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/survey/photometry"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Column names a column of the catalogue, whose alias is g.
func Column(name string) string { return "g." + tsql.QuoteName(strings.TrimSpace(name)) }

// Text writes a string.
func Text(text string) string { return sqltype.NewString(text).Literal() }

// Number writes a float. A literal with a point and no exponent would be a decimal.
func Number(x float64) string {
	text := strconv.FormatFloat(x, 'g', -1, 64)
	if strings.Contains(text, ".") && !strings.Contains(text, "e") {
		return text + "e0"
	}
	return text
}

func float(column string) string { return "CAST(" + Column(column) + " AS float)" }

// InFluxes reports whether the arguments are fluxes, which are then in erg/s/cm2/Hz.
// A non-detection goes as a flux of zero, so magnitudes with limits are converted.
func InFluxes(b *photometry.Binding) bool { return b.Input == engine.Fluxes || b.HasLimits() }

// Arguments returns those of PhotoZSummary_URL and its kin, with a line for each band's value and error.
func Arguments(b *photometry.Binding) (string, error) {
	if b.SDSSAsinh && InFluxes(b) {
		return "", setting.Errorf("in SQL, %v needs magnitudes with no upper limits", setting.SDSSAsinh)
	}
	var filters, values, sigmas, limited []string
	for _, r := range b.Readings {
		if path, _ := photometry.CurveFile(r.Filter); path != "" {
			return "", fmt.Errorf("a server cannot read the curve in %s: add it with `photozsql library add`, and give its name", path)
		}
		band := band{b, r}
		value, sigma := band.expressions()
		filters = append(filters, r.Filter)
		values = append(values, value)
		sigmas = append(sigmas, sigma)
		if len(r.Undetected) > 0 {
			limited = append(limited, band.forcesFluxes())
		}
	}
	inMagnitudes := "1"
	if InFluxes(b) {
		inMagnitudes = "0"
	}
	fitInFlux := "0"
	if b.Fit == engine.Fluxes {
		fitInFlux = "1"
	} else if len(limited) > 0 {
		fitInFlux = "CASE WHEN " + strings.Join(limited, "\n        OR ") + " THEN 1 ELSE 0 END"
	}
	dust := "0.0"
	if b.DustColumn != "" {
		dust = when(notAmong(b.DustColumn, b.Missing), float(b.DustColumn))
	}
	return fmt.Sprintf("\n    %s,\n    %s,\n    %s, %s, %s, %s, %s",
		vector(values), vector(sigmas), inMagnitudes, Text(strings.Join(filters, "|")), dust, fitInFlux, Number(b.Softening)), nil
}

func vector(items []string) string {
	return fmt.Sprintf("SqlArray.FloatArrayMax.Vector_%d(\n        %s)", len(items), strings.Join(items, ",\n        "))
}

func and(conditions []string) string { return strings.Join(conditions, " AND ") }

func when(conditions []string, value string) string {
	if len(conditions) == 0 {
		return value
	}
	return "CASE WHEN " + and(conditions) + " THEN " + value + " END"
}

// among tests a column for markers. One with a fraction is matched as closely as a real holds it.
func among(column string, markers []float64) string {
	var whole, tests []string
	for _, marker := range markers {
		switch {
		case math.IsNaN(marker - marker):
			tests = append(tests, Column(column)+" IS NULL", "ABS("+float(column)+") > 1e300")
		case marker == math.Trunc(marker) && math.Abs(marker) < 1<<24:
			if !slices.Contains(whole, Number(marker)) {
				whole = append(whole, Number(marker))
			}
		default:
			const singlePrecision = 6e-8
			tests = append(tests, fmt.Sprintf("ABS(%s - (%s)) < %s", float(column), Number(marker), Number(math.Abs(marker)*singlePrecision)))
		}
	}
	if len(whole) > 0 {
		tests = append(tests, Column(column)+" IN ("+strings.Join(whole, ", ")+")")
	}
	return "(" + strings.Join(tests, " OR ") + ")"
}

func notAmong(column string, markers []float64) []string {
	if len(markers) == 0 {
		return nil
	}
	return []string{"NOT " + among(column, markers)}
}

// positive is a column that is NULL unless it is above zero, so that it can be divided by.
func positive(column string) string {
	return when([]string{Column(column) + " > 0"}, float(column))
}
