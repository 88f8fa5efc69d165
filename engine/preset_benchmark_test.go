//go:build unix

package engine_test

import (
	"testing"

	"github.com/photozsql/photozsql/engine"
)

func BenchmarkRecommended(b *testing.B) {
	for name, field := range map[string]struct {
		grid engine.Grid
		catalogue
	}{
		"SDSS":       {sdssGrid, sdssGalaxies(b, 0.01)},
		"GOODS-S":    {deepGrid, deepGalaxies(b, 0.01, deepBands...)},
		"GOODS-S-39": {deepGrid, deepGalaxies(b, 0.01)},
		"3D-HST-44":  {deepGrid, survey(b, "3dhst_cosmos", engine.Observation{Input: engine.Fluxes, Fit: engine.Fluxes, Softening: 0.01}, float64(engine.ZeroPointUnit(25)))},
		"DC2":        {deepGrid, survey(b, "dc2_simulated", engine.Observation{Softening: 0.01}, 1)},
		"Crenshaw":   {deepGrid, survey(b, "crenshaw_test", engine.Observation{Softening: 0.01}, 1)},
	} {
		for _, set := range []string{"COSMOS", "BPZ"} {
			b.Run(set+"/"+name, func(b *testing.B) {
				cfg, rows := published(b, set, field.grid), field.sample(400)
				race(b, map[string]contender{
					"hdf":         fitting(b, engine.NewFitter(withHDF(b, cfg), sharedCache), rows, summary),
					"recommended": fitting(b, engine.NewFitter(recommended(b, cfg), sharedCache), rows, summary),
				}, [2]string{"recommended", "hdf"})
			})
		}
	}
}
