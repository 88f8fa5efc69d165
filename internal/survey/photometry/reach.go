package photometry

import (
	"slices"

	"github.com/photozsql/photozsql/internal/photoz/preset"
)

// RecommendedLastRedshift is UsualLastRedshift under the preset, which goes on where the filters can see further.
func (t *Table) RecommendedLastRedshift() float64 {
	seesFar := func(b Band) bool { return b.Filter.Filter != nil && preset.SeesFar(b.Filter.Filter) }
	if slices.ContainsFunc(t.Bands, seesFar) {
		return preset.LastRedshift
	}
	return t.UsualLastRedshift()
}
