package funcs

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/sql/sqlarray"
	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// script returns a batch that restores c. It raises an error if a step fails,
// so that a server never starts with half of a configuration. Every setting of
// engine.Config that SQL can change needs its call here.
func script(curves *curves, c *configuration) string {
	var b strings.Builder
	for _, call := range slices.Concat([]string{"RemoveInitialization()"}, measurementCalls(curves, c), priorCalls(curves, c), calibrationCalls(curves, c), groupCalls(curves, c)) {
		name, _, _ := strings.Cut(call, "(")
		fmt.Fprintf(&b, "IF %s%s < 0\n    THROW 50000, '%s failed.', 1;\n", configSchema, call, name)
	}
	return b.String()
}

// measurementCalls restore the models, and all that decides how a galaxy is read.
func measurementCalls(curves *curves, c *configuration) (calls []string) {
	add := func(name string, args ...string) { calls = append(calls, callText(name, args...)) }
	for _, v := range c.MissingValues() {
		add("AddMissingValueSpecifier", floatText(v))
	}
	if c.hasTrainedTemplates() {
		calls = append(calls, trainedCalls(c)...)
	} else if m, ok := c.Models(); ok {
		args := []string{tsql.QuoteString(templateList(c.templates)), floatText(m.FluxMultiplier), gridText(m.Redshifts)}
		if m.LuminositySteps > 0 {
			add("SetupTemplateList_URL", append(args, strconv.Itoa(m.LuminositySteps))...)
		} else {
			add("SetupTemplateList_LuminositySpecified_URL", append(args, gridText(m.Luminosities))...)
		}
	}
	if e, ok := c.Extinction(); ok {
		reference := curveText(curves.templateEntry(e.Reference))
		add("SetupExtinctionLaw_URL", reference, floatText(e.RV), bitText(e.Law == engine.Fitzpatrick))
	}
	if c.FluxUnit() != engine.CGS {
		add("SetupFluxUnit", unitText(c.FluxUnit()))
	}
	for _, band := range c.Bands() {
		filter := curveText(curves.filterEntry(band.Filter))
		if band.System != (engine.MagnitudeSystem{}) {
			add("SetupMagnitudeSystem_URL", filter, floatText(band.System.Softening), floatText(band.System.Offset))
		}
		if band.FluxUnit != 0 {
			add("SetupFilterFluxUnit_URL", filter, unitText(band.FluxUnit))
		}
	}
	return append(calls, refinementCalls(c)...)
}

func priorCalls(curves *curves, c *configuration) []string {
	switch p := c.Prior().(type) {
	case engine.HDFPrior:
		return []string{callText("SetupBenitezHDFPrior_URL", curveText(curves.filterEntry(p.Reference)), bitText(p.LePhare))}
	case engine.AbsoluteMagnitudePrior:
		return []string{callText("SetupAbsoluteMagnitudeLimitPrior_URL", curveText(curves.filterEntry(p.Reference)),
			floatText(p.Limit), floatText(p.Cosmology.H), floatText(p.Cosmology.OmegaM), floatText(p.Cosmology.OmegaLambda))}
	case engine.TemplateTypePrior:
		return []string{callText("SetupTemplateTypePrior", arrayCall(p.Weights))}
	case engine.PopulationPrior:
		if preset.HasGeneralPrior(c.Config) { // any other came with the templates
			return []string{callText("SetupGeneralPrior")}
		}
	case engine.FlatPrior:
		if c.hasTrainedTemplates() {
			return []string{callText("SetupFlatPrior")}
		}
	}
	return nil
}

func calibrationCalls(curves *curves, c *configuration) (calls []string) {
	for _, fc := range c.calibrated() {
		filter := curveText(curves.filterEntry(fc.Filter))
		call := callText("SetupCalibration_URL", filter, floatText(fc.ZeroPoint), floatText(fc.ErrorScale))
		calls = append(calls, call)
	}
	return calls
}

// templateList joins the templates with bars, and runs of IDs into ranges.
func templateList(templates []library.Entry) string {
	var items []string
	for first := 0; first < len(templates); {
		last := first
		for templates[first].ID != 0 && last+1 < len(templates) && templates[last+1].ID == templates[last].ID+1 {
			last++
		}
		item := templates[first].Ref().String()
		if last > first {
			item += "-" + templates[last].Ref().String()
		}
		items = append(items, item)
		first = last + 1
	}
	return strings.Join(items, "|")
}

func callText(name string, args ...string) string { return name + "(" + strings.Join(args, ", ") + ")" }

func arrayCall(values []float64) string {
	array, _ := sqlarray.View(sqlarray.Vector(sqlarray.Float, values))
	return callText("PhotoZSQL.Util.ParseDoubleArray1D", "'"+array.String()+"'")
}

func curveText(e library.Entry) string { return tsql.QuoteString(e.Ref().String()) }

func floatText(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

func unitText(u engine.FluxUnit) string { return "'" + floatText(float64(u)) + "'" }

func gridText(g engine.Grid) string {
	return strings.Join([]string{floatText(g.From), floatText(g.To), floatText(g.Step), bitText(g.Log)}, ", ")
}

func bitText(set bool) string {
	if set {
		return "1"
	}
	return "0"
}
