package funcs

import (
	"context"
	"errors"
	"math"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func photometryFunctions() []*Function {
	return byIDAndURL(Function{
		Name: photoZDatabase + ".Compute.PhotoZPhotometry", Class: Compute, table: modelPhotometry,
		Params: append(galaxyParams(), []Param{{"outputFilters", typeCurveList}, {"h", typeFloat}, {"Omega_m", typeFloat}, {"Omega_lambda", typeFloat}}...),
		Columns: []Param{
			{"Band", typeInt}, {"Redshift", typeFloat}, {"TemplateIndex", typeInt},
			{"ModelMagnitude", typeFloat}, {"AbsoluteMagnitude", typeFloat}, {"Status", typeInt},
		},
		Doc: "Returns a row for each output filter, counted from 0: the apparent and rest-frame absolute AB magnitudes of the template that fits best at the " +
			"posterior's most probable grid point. One is NULL where the template has no flux. On failure the one row has the code as its Status.",
	})
}

func modelPhotometry(ctx context.Context, w *Worker, args []Arg, out *tds.RowBuffer) error {
	var filters []*engine.Filter
	var cosmology engine.Cosmology
	fit, failure, err := estimate(ctx, w, args, func(f *engine.Fitter, ctx context.Context, o *engine.Observation) (fit engine.Fit, err error) {
		filters, cosmology, err = w.readOutputs(ctx, args)
		if err != nil {
			return fit, err
		}
		s, err := f.Summary(ctx, o)
		if err != nil {
			return fit, err
		}
		return f.AtRedshift(ctx, o, s.Peak)
	})
	null := sqltype.Value{Null: true}
	if err != nil {
		return err
	} else if failure.Code != 0 {
		return w.appendRow(out, null, null, null, null, null, sqltype.NewInt(int32(failure.Code)))
	}
	for band, filter := range filters {
		apparent, absolute, err := w.statement.config.Magnitudes(fit, filter, cosmology)
		if err != nil {
			return w.errorf("%v", err)
		}
		err = w.appendRow(out, sqltype.NewInt(int32(band)), sqltype.NewFloat(fit.Redshift), sqltype.NewInt(int32(fit.Template)),
			floatOrNull(apparent), floatOrNull(absolute), sqltype.NewInt(0))
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *Worker) readOutputs(ctx context.Context, args []Arg) (filters []*engine.Filter, c engine.Cosmology, err error) {
	for i, number := range []*float64{&c.H, &c.OmegaM, &c.OmegaLambda} {
		*number, err = w.readNumber(args, galaxyArgCount+1+i)
		if err != nil {
			return nil, c, err
		}
	}
	filters, err = w.loadFilters(ctx, args, galaxyArgCount)
	if _, isFailure := errors.AsType[*engine.Failure](err); err != nil && !isFailure && ctx.Err() == nil {
		err = &engine.Failure{Code: engine.CodeBadFilter, Cause: err.Error()}
	}
	return filters, c, err
}

func floatOrNull(v float64) sqltype.Value {
	if math.IsNaN(v) {
		return sqltype.NewNull(typeFloat)
	}
	return sqltype.NewFloat(v)
}
