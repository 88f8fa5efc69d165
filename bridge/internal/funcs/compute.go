package funcs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func computeFunctions() []*Function {
	const schema = photoZDatabase + ".Compute."
	return slices.Concat(
		byIDAndURL(Function{
			Name: schema + "PhotoZMinChiSqr", Class: Compute, Params: galaxyParams(), Result: typeFloat, scalar: minChiSqr,
			Doc: "Returns the redshift of the model with the least chi2, or a negative code. The prior plays no part.",
		}),
		byIDAndURL(Function{
			Name: schema + "PhotoZBayesian", Class: Compute, Params: galaxyParams(), table: bayesian,
			Columns: []Param{{"Redshift", typeFloat}, {"Probability", typeFloat}},
			Doc:     "Returns the posterior at every point of the redshift grid, summing to 1. On failure the one row is (code, 0).",
		}),
		byIDAndURL(Function{
			Name: schema + "PhotoZSummary", Class: Compute, Params: galaxyParams(), Columns: summaryColumns(), table: summary,
			Doc: "Returns one row that describes the posterior and the best fit. On failure Status is the code, Reason says why, and the rest is NULL.",
		}),
	)
}

// estimate runs one of the Fitter's methods on the galaxy in args. A failure of
// this row alone comes back with a code other than 0, already counted for the
// statement's messages.
func estimate[R any](ctx context.Context, w *Worker, args []Arg,
	method func(*engine.Fitter, context.Context, *engine.Observation) (R, error),
) (result R, failure engine.Failure, err error) {
	if err := w.statement.quota.CountGalaxy(); err != nil {
		return result, failure, err
	}
	w.fitted.Add(1)
	config := w.statement.config
	o, err := w.observe(ctx, args)
	if err == nil {
		if w.fit.fitter == nil {
			w.fit.fitter = engine.NewFitter(config.Config, w.service().options.Cache)
			w.usedStandIn = w.usedStandIn || config.standIn
		}
		result, err = method(w.fit.fitter, ctx, o)
		w.countWarnings(w.fit.fitter.Warnings())
	}
	if err == nil {
		return result, failure, nil
	}
	failed, ok := errors.AsType[*engine.Failure](err)
	if !ok {
		return result, failure, err
	}
	failure = *failed
	if failure.Code == engine.CodeNotConfigured && config.templates == nil {
		failure = *errNoTemplates
	}
	w.explain(int(failure.Code), failure.Cause)
	return result, failure, nil
}

var errNoTemplates = &engine.Failure{
	Code:  engine.CodeNotConfigured,
	Cause: "no templates are set up; call PhotoZSQL.Config.SetupTemplateList_ID in an earlier statement",
}

func minChiSqr(ctx context.Context, w *Worker, args []Arg) (sqltype.Value, error) {
	fit, failure, err := estimate(ctx, w, args, (*engine.Fitter).MaxLikelihood)
	if failure.Code != 0 {
		return sqltype.NewFloat(float64(failure.Code)), nil
	}
	return sqltype.NewFloat(fit.Redshift), err
}

func bayesian(ctx context.Context, w *Worker, args []Arg, out *tds.RowBuffer) error {
	posterior, failure, err := estimate(ctx, w, args, (*engine.Fitter).Posterior)
	if err != nil {
		return err
	}
	if failure.Code != 0 {
		out.AppendFloat(float64(failure.Code))
		out.AppendFloat(0)
		out.EndRow()
		return nil
	}
	for i, z := range w.statement.config.redshifts {
		out.AppendFloat(z)
		out.AppendFloat(storable(posterior[i]))
		out.EndRow()
	}
	return nil
}

// storable rounds to zero what is below the range of SQL Server's float.
func storable(probability float64) float64 {
	const smallestNormal = 0x1p-1022
	if probability < smallestNormal {
		return 0
	}
	return probability
}

// summaryNumbers are the leading columns of PhotoZSummary.
var summaryNumbers = []struct {
	name  string
	value func(*engine.Summary) float64
}{
	{"Redshift", func(s *engine.Summary) float64 { return s.Peak }},
	{"RedshiftML", func(s *engine.Summary) float64 { return s.Best.Redshift }},
	{"Mean", func(s *engine.Summary) float64 { return s.Mean }},
	{"Median", func(s *engine.Summary) float64 { return s.Median }},
	{"StdDev", func(s *engine.Summary) float64 { return s.StdDev }},
	{"Low68", func(s *engine.Summary) float64 { return s.Low68 }},
	{"High68", func(s *engine.Summary) float64 { return s.High68 }},
	{"Low95", func(s *engine.Summary) float64 { return s.Low95 }},
	{"High95", func(s *engine.Summary) float64 { return s.High95 }},
	{"Odds", func(s *engine.Summary) float64 { return s.Odds }},
	{"SecondPeak", func(s *engine.Summary) float64 { return s.SecondPeak }},
	{"SecondPeakRatio", func(s *engine.Summary) float64 { return s.SecondPeakRatio }},
	{"Chi2", func(s *engine.Summary) float64 { return s.Best.Chi2 }},
}

// A reason has at most this many characters, each of one or two UTF-16 units.
const maxReasonLength = 500

func summaryColumns() []Param {
	var columns []Param
	for _, number := range summaryNumbers {
		columns = append(columns, Param{number.name, typeFloat})
	}
	return append(columns, []Param{
		{"TemplateID", typeInt}, {"TemplateIndex", typeInt}, {"BandsUsed", typeInt}, {"PoorFit", typeBit}, {"AtEdge", typeBit},
		{"Status", typeInt}, {"Reason", sqltype.Type{Kind: sqltype.NVarChar, Length: 2 * maxReasonLength}},
	}...)
}

func summary(ctx context.Context, w *Worker, args []Arg, out *tds.RowBuffer) (err error) {
	var failure engine.Failure
	s := &w.fit.summary // not a local, which would escape
	*s, failure, err = estimate(ctx, w, args, (*engine.Fitter).Summary)
	if err != nil {
		return err
	}
	if failure.Code != 0 {
		row := slices.Repeat([]sqltype.Value{{Null: true}}, len(w.columns)-2)
		reason := fmt.Sprintf("%.*s", maxReasonLength, failure.Cause)
		return w.appendRow(out, append(row, sqltype.NewInt(int32(failure.Code)), sqltype.NewString(reason))...)
	}
	for _, number := range summaryNumbers {
		if v := number.value(s); math.IsNaN(v) {
			out.AppendNull()
		} else {
			out.AppendFloat(storable(v))
		}
	}
	if id := w.statement.config.templates[s.Best.Template].ID; id != 0 {
		out.AppendInt(int32(id))
	} else {
		out.AppendNull()
	}
	out.AppendInt(int32(s.Best.Template))
	out.AppendInt(int32(s.Best.Bands))
	appendBit(out, s.Best.PoorFit)
	appendBit(out, s.AtEdge)
	out.AppendInt(0)
	out.AppendNull()
	out.EndRow()
	return nil
}

func appendBit(out *tds.RowBuffer, set bool) {
	var cell [1]byte
	if set {
		cell[0] = 1
	}
	out.AppendCell(cell[:])
}

// appendRow appends a row of the worker's table function.
func (w *Worker) appendRow(out *tds.RowBuffer, values ...sqltype.Value) error {
	for i, v := range values {
		if err := out.AppendValue(&w.columns[i], v); err != nil {
			return err
		}
	}
	out.EndRow()
	return nil
}
