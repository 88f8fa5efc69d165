package photometry

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// Models say what a catalogue is compared with.
type Models struct {
	Templates string // see library.ParseTemplates
	Redshifts engine.Grid
	Prior     string // "flat", "hdf" or "general"
}

// The paper's number of luminosities, and the filter of the HDF prior.
const (
	LuminositySteps = 11
	HDFFilter       = 54
)

// AreCOSMOS reports whether the templates are that whole set.
func (m Models) AreCOSMOS() bool {
	refs, errRefs := library.ParseTemplates(m.Templates)
	cosmos, errCOSMOS := library.ParseTemplates("COSMOS")
	return errRefs == nil && errCOSMOS == nil && slices.Equal(refs, cosmos)
}

// A Setup is a configuration for a Table, with what users should know of it.
type Setup struct {
	Config    *engine.Config
	Templates []library.Template
	Classes   *trained.Classes // those of a model, if it has any
	Cache     *engine.Cache    // shared by the check of sense and the fits; the caller sets it
	StandIn   bool             // some filter or template is a built-in stand-in
}

// NewSetup loads the templates and applies the table's settings.
func NewSetup(ctx context.Context, t *Table, lib *library.Library, m Models) (s Setup, err error) {
	refs, err := library.ParseTemplates(m.Templates)
	if err != nil {
		return s, err
	}
	s.Templates, err = lib.Templates(ctx, refs)
	if err != nil {
		return s, err
	}
	s.StandIn = t.StandIn()
	models := engine.Models{FluxMultiplier: 1, Redshifts: m.Redshifts, LuminositySteps: LuminositySteps}
	for _, template := range s.Templates {
		models.Templates = append(models.Templates, template.Template)
		s.StandIn = s.StandIn || template.StandIn()
	}
	s.Config, err = engine.NewConfig().WithModels(models)
	if err != nil {
		return s, err
	}
	s.Config, err = withPrior(ctx, s.Config, lib, m)
	if err != nil {
		return s, err
	}
	s.Config, err = t.Configure(ctx, s.Config, lib)
	return s, err
}

// UsualLastRedshift is where a grid should end for this table: the paper's limit
// for SDSS, and that for deep fields otherwise.
func (t *Table) UsualLastRedshift() float64 {
	if slices.ContainsFunc(t.Bands, func(b Band) bool { return !strings.HasPrefix(b.Name, "SDSS/") }) {
		return 6.001
	}
	return 1.001
}

func withPrior(ctx context.Context, cfg *engine.Config, lib *library.Library, m Models) (*engine.Config, error) {
	switch strings.ToLower(m.Prior) {
	case "", "flat":
		return cfg, nil
	case "general":
		reference, err := lib.Filter(ctx, library.ByID(trained.ReferenceFilter))
		if err != nil {
			return nil, err
		}
		return preset.WithGeneralPrior(cfg, reference.Filter)
	case "hdf":
		reference, err := lib.Filter(ctx, library.ByID(HDFFilter))
		if err != nil {
			return nil, err
		}
		return cfg.WithPrior(engine.HDFPrior{Reference: reference.Filter, LePhare: m.AreCOSMOS()})
	}
	return nil, fmt.Errorf("the prior is flat, hdf or general, not %q", m.Prior)
}

// Describe gives the size of the grid of models.
func (s Setup) Describe() string {
	z := s.Config.Redshifts()
	return fmt.Sprintf("%d templates at %d redshifts from %g to %.6g", len(s.Templates), len(z), z[0], z[len(z)-1])
}
