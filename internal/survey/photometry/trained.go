package photometry

import (
	"context"
	"fmt"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// NewTrainedSetup is NewSetup for a trained model. It adds to the table's Notes
// the bands that were not seen in training.
func NewTrainedSetup(ctx context.Context, t *Table, lib *library.Library, name string, model *trained.Model) (s Setup, err error) {
	reference, err := lib.Filter(ctx, library.ByID(trained.ReferenceFilter))
	if err != nil {
		return s, err
	}
	var filters []*engine.Filter
	for _, b := range t.Bands {
		filters = append(filters, b.Filter.Filter)
	}
	seen, unseen := model.Calibration(filters)
	for _, f := range unseen {
		t.Notes = append(t.Notes, fmt.Errorf("the model was not trained with this curve of filter %s, which therefore gets no zero point, and a wider error", f.Name()))
	}
	for _, saved := range model.Filters {
		if why := library.Superseded(saved.Curve, filters...); why != "" && len(unseen) > 0 {
			t.Notes = append(t.Notes, fmt.Errorf("the model's answers differ from before, since %s", why))
			break
		}
	}
	s.Config, err = model.Apply(engine.NewConfig(), name, reference.Filter, seen)
	if err != nil {
		return s, err
	}
	s.Templates = trainedTemplates(s.Config)
	s.Classes = model.Classes
	s.StandIn = t.StandIn()
	s.Config, err = t.Configure(ctx, s.Config, lib)
	return s, err
}

// NewRecommendedSetup is NewSetup, followed by the preset.
func NewRecommendedSetup(ctx context.Context, t *Table, lib *library.Library, m Models) (Setup, error) {
	if m.AreCOSMOS() {
		return newCorrectedSetup(ctx, t, lib, m.Redshifts)
	}
	s, err := NewSetup(ctx, t, lib, m)
	if err != nil {
		return s, err
	}
	recommended, err := preset.Load(ctx, lib)
	if err != nil {
		return s, err
	}
	s.Config, err = recommended.Apply(s.Config)
	if err == nil && preset.HasCorrectedTemplates(s.Config) {
		s.Templates = trainedTemplates(s.Config)
	}
	return s, err
}

// newCorrectedSetup spares the making of the standard templates that the preset would leave out.
func newCorrectedSetup(ctx context.Context, t *Table, lib *library.Library, redshifts engine.Grid) (s Setup, err error) {
	recommended, err := preset.Load(ctx, lib)
	if err != nil {
		return s, err
	}
	s.Config, err = t.Configure(ctx, engine.NewConfig(), lib)
	if err != nil {
		return s, err
	}
	s.Config, err = recommended.ApplyToStandard(s.Config, redshifts)
	if err != nil {
		return s, err
	}
	s.Templates = trainedTemplates(s.Config)
	s.StandIn = t.StandIn() || !lib.Installed()
	return s, nil
}

// trainedTemplates describes templates that the library does not know.
func trainedTemplates(cfg *engine.Config) (templates []library.Template) {
	models, _ := cfg.Models()
	for _, t := range models.Templates {
		templates = append(templates, library.Template{Entry: library.Entry{Kind: library.KindTemplate, Name: t.Name(), Description: "trained"}, Template: t})
	}
	return templates
}
