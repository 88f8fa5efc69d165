package preset

import (
	_ "embed"
	"encoding/json"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// StandardSet names the templates for which the preset has corrections.
const StandardSet = "COSMOS"

// General is what training on several surveys at once made of the standard set.
// Their zero points and errors are left out, so it suits any filters.
type General struct {
	trained.Corrections
	Prior trained.Prior `json:"prior"`
}

// The published and the built-in set have a General each, which
// `go run ./internal/tools/accuracy -refit-preset` writes.
var (
	//go:embed published.json
	generalOfPublished []byte
	//go:embed builtin.json
	generalOfBuiltin []byte
)

func generalFor(lib *library.Library) (g General, err error) {
	stored := generalOfBuiltin
	if lib.Installed() {
		stored = generalOfPublished
	}
	err = json.Unmarshal(stored, &g)
	return g, err
}

const correctedSuffix = " corrected"

// HasCorrectedTemplates says that the preset has replaced the templates of cfg.
func HasCorrectedTemplates(cfg *engine.Config) bool {
	models, ok := cfg.Models()
	return ok && areCorrected(models.Templates)
}

func areCorrected(templates []*engine.Template) bool {
	return strings.HasPrefix(templates[0].Name(), StandardSet+"/") && strings.HasSuffix(templates[0].Name(), correctedSuffix)
}

// replaces spares a grid of luminosities, which is a prior on the templates as they are.
func (p *Preset) replaces(m engine.Models) bool {
	same := func(a *engine.Template, b library.Template) bool { return a.Key() == b.Template.Key() }
	return m.LuminositySteps > 0 && (areCorrected(m.Templates) || slices.EqualFunc(m.Templates, p.standard, same))
}

// withCorrected keeps the grid of models. Training takes each template at its best scale, and so must a fit.
func (p *Preset) withCorrected(cfg *engine.Config, models engine.Models) (*engine.Config, error) {
	models.Templates = nil
	models.LuminositySteps = 1
	for i, source := range p.general.Sources {
		spectrum, err := p.general.Apply(i, p.standard[source].Template.Curve())
		if err != nil {
			return nil, err
		}
		template, err := engine.NewTemplate(p.standard[source].Name+correctedSuffix, spectrum)
		if err != nil {
			return nil, err
		}
		models.Templates = append(models.Templates, template)
	}
	cfg, err := cfg.WithModels(models)
	if err != nil {
		return nil, err
	}
	return cfg.WithPrior(p.general.Prior.In(p.reference))
}
