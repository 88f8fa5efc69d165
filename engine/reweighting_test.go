package engine_test

import (
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

// A local correction raises the templates' posterior to a power below 1, which magnifies its tails.
func TestLocallyCorrectedSearchIsExactOnARealCatalogue(t *testing.T) {
	const taught = 1200
	boss := sdssSurvey(t, "boss", engine.Magnitudes, 1)
	var galaxies []train.Galaxy
	for i, o := range boss.rows[:taught] {
		galaxies = append(galaxies, train.Galaxy{Observation: o, Redshift: boss.redshifts[i]})
	}
	o := train.Defaults(librarytest.Filters(t, librarytest.Published(t), "54")[0])
	o.Templates = 20
	o.Rounds = 3
	r := must(train.Train(t.Context(), published(t, "BPZ", sdssGrid), galaxies, o))
	if len(r.Model.Local) == 0 {
		t.Fatal("the model has no local correction")
	}
	c := newComparison(t, must(r.Model.Apply(engine.NewConfig(), "boss", o.Reference, r.Filters)))
	for _, o := range boss.rows[taught:][:min(300**thoroughness, len(boss.rows)-taught)] {
		c.posterior(&o)
	}
	c.report("boss")
}
