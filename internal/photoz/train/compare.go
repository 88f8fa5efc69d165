package train

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/score"
)

// advantage compares two sets of estimates of the same galaxies by the mean of ln(1 + (dz/s)²), where s is
// the rival's sigma_NMAD. That counts both scatter and outliers, and is steadier than either. The
// result is in standard errors, and is positive if the rival does worse.
func advantage(estimates, rival []Estimate) float64 {
	const leastScatter, worst = 1e-3, 2 * score.OutlierLimit
	scatter := min(max(scatterOf(rival), leastScatter), worst)
	loss := func(e Estimate) float64 {
		dz := worst
		if e.Summary != nil {
			dz = min(math.Abs(e.Redshift-e.Summary.Peak)/(1+e.Redshift), worst)
		}
		return math.Log1p(dz * dz / (scatter * scatter))
	}
	gains := make([]float64, len(rival))
	for i := range gains {
		gains[i] = loss(rival[i]) - loss(estimates[i])
	}
	mean, deviation := stat.MeanStdDev(gains, nil)
	return mean / stat.StdErr(max(deviation, 1e-9), float64(len(gains)))
}

// scatterOf is sigma_NMAD, and infinite if no galaxy has a fit.
func scatterOf(estimates []Estimate) float64 {
	m, err := Sample(estimates).Measure()
	if err != nil {
		return math.Inf(1)
	}
	return m.SigmaNMAD
}

// loses says that the rival does clearly better, or a little better and with less scatter.
func loses(estimates, rival []Estimate) bool {
	const clearly = 2 // standard errors
	a := advantage(estimates, rival)
	return a < -clearly || a < 0 && scatterOf(rival) < scatterOf(estimates)
}

// compareWithPreset scores the preset on the held-out galaxies. If it may, it gives
// up templates that do worse, in the model and in the trials.
func (r *Result) compareWithPreset(ctx context.Context, v *validation, o Options) (err error) {
	if o.Preset == nil {
		return nil
	}
	r.ByPreset, err = v.run(ctx, func(int) (*engine.Config, error) { return o.Preset, nil })
	if err != nil || !o.FallBack || !loses(r.ByTemplates, r.ByPreset) {
		return err
	}
	model, err := modelOf(o.Preset)
	if err != nil {
		return err
	}
	model.Galaxies = r.Model.Galaxies
	model.Softening = r.Model.Softening
	model.Groups = r.Model.Groups
	for i := range r.Filters {
		r.Filters[i].ZeroPoint = 0
		r.Filters[i].ErrorScale = 1
	}
	model.Filters = storedFilters(r.Filters)
	cfg, err := model.Apply(v.measured, "preset", o.Reference, r.Filters)
	if err != nil {
		return err
	}
	for i := range v.trials {
		v.trials[i].config = cfg
	}
	scale, heldOut, err := v.tuneErrors(ctx)
	model.ErrorScale = rounded(scale)
	*r = Result{Model: model, Filters: r.Filters, ByTemplates: heldOut, ByPreset: r.ByPreset, FellBack: true, Doubts: r.Doubts}
	return err
}
