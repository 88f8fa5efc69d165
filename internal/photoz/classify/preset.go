package classify

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"io"

	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/library/recipe"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// The published and the built-in spectra have a storedPreset each, which
// `go run ./internal/tools/accuracy -refit-classes` writes.
var (
	//go:embed published.json
	presetOfPublished []byte
	//go:embed builtin.json
	presetOfBuiltin []byte
)

// A storedPreset holds no spectrum, only corrections to those of the library.
type storedPreset struct {
	trained.Classes
	Corrections [classCount][][]float64 `json:"corrections"` // by class, spectrum and knot
}

// Preset returns the classes that were learnt from a bright spectroscopic sample of the SDSS.
func Preset(lib *library.Library) (*trained.Classes, error) {
	text := presetOfBuiltin
	if lib.HasPublishedClasses() {
		text = presetOfPublished
	}
	var stored storedPreset
	if err := json.Unmarshal(text, &stored); err != nil {
		return nil, err
	}
	stored.Wavelengths = recipe.ClassWavelengths()
	for _, k := range kinds {
		spectra, err := k.spectra(lib)
		if err != nil {
			return nil, err
		}
		corrections := stored.Corrections[k.class]
		if len(corrections) != len(spectra) {
			return nil, fmt.Errorf("the preset has corrections for %d spectra of %ss, and the library has %d", len(corrections), k.class, len(spectra))
		}
		model := k.in(&stored.Classes)
		places := k.knots.places(stored.Wavelengths)
		for i, s := range spectra {
			model.Spectra = append(model.Spectra, corrected(s.Values, places, corrections[i]))
		}
	}
	return &stored.Classes, nil
}

// WritePreset stores what was learnt from Untrained.
func (l *Lesson) WritePreset(w io.Writer) error {
	stored := storedPreset{Classes: *l.Classes, Corrections: l.corrections}
	stored.Wavelengths = nil
	stored.Stars.Spectra = nil
	stored.Quasars.Spectra = nil
	return json.NewEncoder(w).Encode(stored)
}

// Untrained returns the library's spectra as they are, with the shares of a
// magnitude-limited sample far from the Milky Way's plane, in round figures.
func Untrained(lib *library.Library) (*trained.Classes, error) {
	c := &trained.Classes{
		Magnitudes: []float64{15, 17, 18, 19, 21, 23, 25},
		Shares: [][classCount]float64{
			{0.2, 0.78, 0.02}, {0.35, 0.62, 0.03}, {0.45, 0.5, 0.05}, {0.55, 0.4, 0.05}, {0.78, 0.19, 0.03}, {0.93, 0.06, 0.01}, {0.98, 0.015, 0.005},
		},
		PointLike: [][classCount]float64{
			{0.002, 0.99, 0.5}, {0.002, 0.99, 0.8}, {0.005, 0.99, 0.9}, {0.01, 0.99, 0.9}, {0.03, 0.97, 0.9}, {0.1, 0.9, 0.8}, {0.25, 0.8, 0.7},
		},
		Wavelengths: recipe.ClassWavelengths(),
	}
	for _, k := range kinds {
		spectra, err := k.spectra(lib)
		if err != nil {
			return nil, err
		}
		model := k.in(c)
		*model = trained.ClassModel{OwnError: k.ownError, SmoothError: k.smoothError, Prior: trained.Prior{Magnitudes: c.Magnitudes}}
		var total float64
		for _, s := range spectra {
			total += s.Share
		}
		for _, s := range spectra {
			var populations [][3]float64
			for _, magnitude := range c.Magnitudes {
				median, width := k.population(s, magnitude)
				populations = append(populations, [3]float64{s.Share / total, median, width})
			}
			model.Spectra = append(model.Spectra, s.Values)
			model.Prior.Populations = append(model.Prior.Populations, populations)
		}
	}
	return c, nil
}
