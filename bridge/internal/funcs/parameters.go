package funcs

import (
	"slices"
	"strings"
)

// originalNames lists, for a parameter of ours, what Photo-z-SQL calls it where that differs.
var originalNames = map[string]string{
	"value":             "aMissingValue",
	"templates":         "templateIDList templateURLList",
	"zFrom":             "redshiftFrom",
	"zTo":               "redshiftTo",
	"zStep":             "redshiftStep",
	"logSteps":          "logarithmicRedshiftSteps",
	"luminositySteps":   "luminosityStepNumber",
	"lumFrom":           "luminosityFrom",
	"lumTo":             "luminosityTo",
	"lumStep":           "luminosityStep",
	"logLumSteps":       "logarithmicLuminositySteps",
	"referenceSpectrum": "referenceSpectrumID referenceSpectrumURL",
	"R_V":               "dustParameterR_V",
	"useFitzpatrick":    "useFitzpatrickExtinctionInsteadOfODonnell",
	"referenceFilter":   "referenceFilterID referenceFilterURL",
	"weights":           "templateProbabilities",
	"values":            "magOrFluxArray",
	"errors":            "magOrFluxErrorArray",
	"filters":           "filterIDList filterURLList",
	"text":              "doubleListAsStr intListAsStr",
}

// ParamIndex returns the place of the parameter with a name, ours or the original's, or -1.
func (f *Function) ParamIndex(name string) int {
	matches := func(other string) bool { return strings.EqualFold(other, strings.TrimPrefix(name, "@")) }
	return slices.IndexFunc(f.Params, func(p Param) bool {
		return matches(p.Name) || slices.ContainsFunc(strings.Fields(originalNames[p.Name]), matches)
	})
}
