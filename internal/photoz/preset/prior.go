package preset

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// typeEdges divide templates by their colour at rest, near U - V in AB magnitudes.
var typeEdges = [...]float64{0.5, 0.75, 1, 1.25, 1.5, 1.75}

// Types is the number of types, from blue to red.
const Types = len(typeEdges) + 1

var ultraviolet, visual = topHat(3200, 3900), topHat(5000, 5900)

func topHat(from, to float64) *engine.Filter {
	return constant(engine.NewFilter("top hat", constant(trained.NewCurve([][2]float64{{from, 1}, {to, 1}})), engine.PhotonCounting))
}

// TypeOf classifies a template.
func TypeOf(t *engine.Template) (int, error) {
	u, hasU := t.Magnitude(ultraviolet, 0)
	v, hasV := t.Magnitude(visual, 0)
	if !hasU || !hasV {
		return 0, fmt.Errorf("the general prior classifies templates by their colour from 3200 to 5900 A, which %s does not cover", t.Name())
	}
	kind, _ := slices.BinarySearch(typeEdges[:], u-v)
	return kind, nil
}

func typesOf(templates []*engine.Template) (kinds []int, err error) {
	kinds = make([]int, len(templates))
	for i, t := range templates {
		kinds[i], err = TypeOf(t)
		if err != nil {
			return nil, err
		}
	}
	return kinds, nil
}

// priorByType is written by `go run ./internal/tools/accuracy -refit-preset`.
//
//go:embed prior.json
var priorByType []byte

// GeneralPrior divides each type's share evenly among its templates.
func GeneralPrior(templates []*engine.Template, reference *engine.Filter) (p engine.PopulationPrior, err error) {
	var stored trained.Prior
	if err := json.Unmarshal(priorByType, &stored); err != nil {
		return p, err
	}
	kinds, err := typesOf(templates)
	if err != nil {
		return p, err
	}
	var counts [Types]float64
	for _, kind := range kinds {
		counts[kind]++
	}
	byType := stored.In(reference)
	p = engine.PopulationPrior{Reference: reference, Magnitudes: byType.Magnitudes}
	for _, kind := range kinds {
		row := slices.Clone(byType.Populations[kind])
		for j := range row {
			row[j].Share /= counts[kind]
		}
		p.Populations = append(p.Populations, row)
	}
	return p, nil
}

// WithGeneralPrior sets the general prior for the templates of cfg.
func WithGeneralPrior(cfg *engine.Config, reference *engine.Filter) (*engine.Config, error) {
	models, ok := cfg.Models()
	if !ok {
		return nil, errors.New("set up the templates first")
	}
	p, err := GeneralPrior(models.Templates, reference)
	if err != nil {
		return nil, err
	}
	return cfg.WithPrior(p)
}

// HasGeneralPrior tells the general prior from any other, such as a trained model's.
func HasGeneralPrior(cfg *engine.Config) bool {
	p, ok := cfg.Prior().(engine.PopulationPrior)
	if !ok {
		return false
	}
	models, _ := cfg.Models()
	general, err := GeneralPrior(models.Templates, p.Reference)
	return err == nil && slices.EqualFunc(p.Populations, general.Populations, slices.Equal)
}
