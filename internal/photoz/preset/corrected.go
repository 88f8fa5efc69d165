package preset

import (
	_ "embed"
	"encoding/json"
	"slices"
	"strconv"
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
func (p *Preset) replaces(m engine.Models) (bool, error) {
	if m.LuminositySteps == 0 {
		return false, nil
	}
	if areCorrected(m.Templates) {
		return true, nil
	}
	return p.areStandard(m.Templates)
}

func (p *Preset) areStandard(templates []*engine.Template) (bool, error) {
	if len(templates) != p.standardCount {
		return false, nil
	}
	for i, t := range templates {
		standard, err := p.standard(i)
		if err != nil || standard.Template.Key() != t.Key() {
			return false, err
		}
	}
	return true, nil
}

// corrected numbers the names where one template has been corrected in several ways.
func (p *Preset) corrected(c trained.Corrections) (templates []*engine.Template, err error) {
	uses := map[int]int{}
	var last engine.Curve
	for i, source := range c.Sources {
		standard, err := p.standard(source)
		if err != nil {
			return nil, err
		}
		spectrum, err := c.Apply(i, standard.Template.Curve())
		if err != nil {
			return nil, err
		}
		spectrum, err = darkBelow(spectrum, last)
		if err != nil {
			return nil, err
		}
		last = spectrum
		name := standard.Name
		uses[source]++
		if uses[source] > 1 {
			name += "." + strconv.Itoa(uses[source])
		}
		template, err := engine.NewTemplate(name+correctedSuffix, spectrum)
		if err != nil {
			return nil, err
		}
		templates = append(templates, template)
	}
	return templates, nil
}

// darkBelow continues a spectrum blueward with no flux, so that it covers ultraviolet
// filters up to the last redshift. Hydrogen lets nothing through there.
// It shares the wavelengths of its last result, if they are the same.
func darkBelow(spectrum, last engine.Curve) (engine.Curve, error) {
	const shortest, added = 10, 2
	same := last.Len() == added+spectrum.Len()
	for i := 0; i < spectrum.Len() && same; i++ {
		wavelength, _ := spectrum.Point(i)
		before, _ := last.Point(added + i)
		same = wavelength == before
	}
	if same {
		return last.WithValues(func(i int) (value float64) {
			if i >= added {
				_, value = spectrum.Point(i - added)
			}
			return value
		})
	}
	from, _ := spectrum.Range()
	return engine.NewCurve(slices.Concat([]float64{shortest, from - 1}, spectrum.Wavelengths()), slices.Concat([]float64{0, 0}, spectrum.Values()))
}

// withCorrected keeps the grid of models. Training takes each template at its best scale, and so must a fit.
func (p *Preset) withCorrected(cfg *engine.Config, models engine.Models) (*engine.Config, error) {
	corrected, err := p.corrected(p.general.Corrections)
	if err != nil {
		return nil, err
	}
	templates, prior, err := withYoung(corrected, p.general.Prior.In(p.reference))
	if err != nil {
		return nil, err
	}
	models.Templates = templates
	models.LuminositySteps = 1
	cfg, err = cfg.WithModels(models)
	if err != nil {
		return nil, err
	}
	return cfg.WithPrior(prior)
}

// Types classifies the templates that corrections make of the standard set.
func (p *Preset) Types(c trained.Corrections) ([]int, error) {
	templates, err := p.corrected(c)
	if err != nil {
		return nil, err
	}
	return typesOf(templates)
}
