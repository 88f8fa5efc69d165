//go:build unix

package engine_test

import (
	"testing"

	"github.com/photozsql/photozsql/engine"
)

func BenchmarkRecommended(b *testing.B) {
	for name, field := range presetFields(b) {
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
