package filefit

import (
	"context"
	"math"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
)

// cosmology is that of absolute magnitudes.
var cosmology = engine.Cosmology{H: 0.7, OmegaM: 0.3, OmegaLambda: 0.7}

func (j *Job) magnitudeColumns() (columns []catalog.Column) {
	for _, f := range j.Magnitudes {
		columns = append(columns, catalog.Column{Name: "model_" + f.Name, Type: catalog.Real, Unit: "mag"},
			catalog.Column{Name: "abs_" + f.Name, Type: catalog.Real, Unit: "mag"})
	}
	return columns
}

// findMagnitudes takes the template that fits best at the posterior's peak.
func (j *Job) findMagnitudes(ctx context.Context, f *engine.Fitter, g *galaxy) error {
	fit, err := f.AtRedshift(ctx, &g.observation, g.summary.Peak)
	if err != nil {
		return err
	}
	g.magnitudes = g.magnitudes[:0]
	for _, filter := range j.Magnitudes {
		apparent, absolute, err := j.Setup.Config.Magnitudes(fit, filter.Filter, cosmology)
		if err != nil {
			return err
		}
		g.magnitudes = append(g.magnitudes, catalog.Value{Float: apparent, Null: math.IsNaN(apparent)}, catalog.Value{Float: absolute, Null: math.IsNaN(absolute)})
	}
	return nil
}
