// Package simulate makes up galaxies that resemble the SDSS main sample, for
// the demonstration and for tests that need many distinct rows.
package simulate

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
)

const (
	bands = "ugriz"
	rBand = 2

	// Real galaxies differ from every template by about this many magnitudes.
	mismatch = 0.02

	// SDSS's own IDs start at about 1.2376e18, so these cannot be taken for them.
	firstID = 1_000_000_000_000_000_001
)

// depths are the magnitudes at which the error reaches 0.2, and errorFloors the errors of bright galaxies.
var (
	depths      = [len(bands)]float64{21.4, 22.3, 22.0, 21.5, 20.1}
	errorFloors = [len(bands)]float64{0.01, 0.003, 0.003, 0.003, 0.004}
)

// A Galaxy is simulated photometry in u, g, r, i and z, and the truth behind it.
type Galaxy struct {
	ID           int64
	RA, Dec      float64
	Mags, Errors [len(bands)]float64 // free of extinction
	Extinction   [len(bands)]float64
	Redshift     float64
}

// A Simulator yields the same galaxies for the same library and seed.
type Simulator struct {
	random    *rand.Rand
	filters   [len(bands)]*engine.Filter
	templates []library.Template
	nextID    int64
}

// New draws its spectra from the library's ellipticals and spirals.
func New(ctx context.Context, lib *library.Library, seed uint64) (*Simulator, error) {
	s := &Simulator{random: rand.New(rand.NewPCG(seed, 0)), nextID: firstID}
	for i, name := range bands {
		filter, err := lib.Filter(ctx, library.ParseRef("SDSS/"+string(name)))
		if err != nil {
			return nil, err
		}
		s.filters[i] = filter.Filter
	}
	refs, err := library.ParseTemplates("511-632")
	if err == nil {
		s.templates, err = lib.Templates(ctx, refs)
	}
	return s, err
}

// Next returns another galaxy.
func (s *Simulator) Next() Galaxy {
	const quiescentTemplates = 11
	r := s.random
	g := Galaxy{ID: s.nextID, RA: 130 + 100*r.Float64(), Dec: 60 * r.Float64()}
	s.nextID++
	template, typical := s.templates[r.IntN(len(s.templates))].Template, 0.09
	if r.Float64() < 0.55 { // red galaxies are brighter, and so are seen further
		template, typical = s.templates[r.IntN(quiescentTemplates)].Template, 0.16
	}
	g.Redshift = min(typical*math.Exp(0.5*r.NormFloat64()), 0.55)
	for i, filter := range s.filters {
		g.Mags[i], _ = template.Magnitude(filter, g.Redshift) // the standard templates cover these filters
	}
	shift := 17.2 + 2.5*math.Log10(g.Redshift/0.1) - 0.5*r.ExpFloat64() - g.Mags[rBand]
	dust := 0.01 + 0.025*r.ExpFloat64()
	for i, factor := range [...]float64{4.239, 3.303, 2.285, 1.698, 1.263} {
		mag := g.Mags[i] + shift + mismatch*r.NormFloat64()
		g.Errors[i] = min(math.Hypot(errorFloors[i], 0.2*math.Pow(10, 0.35*(mag-depths[i]))), 1.5)
		g.Mags[i], g.Extinction[i] = mag+g.Errors[i]*r.NormFloat64(), dust*factor
	}
	return g
}

// Columns have the names and types of SkyServer's Galaxy view. The last two are
// ours: the true redshift, and a mark that the row is simulated.
func Columns() []catalog.Column {
	columns := []catalog.Column{{Name: "objID", Type: catalog.Int}, {Name: "ra", Type: catalog.Float}, {Name: "dec", Type: catalog.Float}}
	for _, prefix := range []string{"dered_", "modelMag_", "modelMagErr_", "extinction_"} {
		for _, band := range bands {
			columns = append(columns, catalog.Column{Name: fmt.Sprintf("%s%c", prefix, band), Type: catalog.Real})
		}
	}
	return append(columns, catalog.Column{Name: "z_true", Type: catalog.Float}, catalog.Column{Name: "simulated", Type: catalog.Bool})
}

func (g Galaxy) appendRow(row []catalog.Value) []catalog.Value {
	row = append(row, catalog.Value{Int: g.ID}, catalog.Value{Float: g.RA}, catalog.Value{Float: g.Dec})
	observed := g.Mags
	for i := range observed {
		observed[i] += g.Extinction[i]
	}
	for _, group := range [...][len(bands)]float64{g.Mags, observed, g.Errors, g.Extinction} {
		for _, x := range group {
			row = append(row, catalog.Value{Float: x})
		}
	}
	return append(row, catalog.Value{Float: g.Redshift}, catalog.Value{Int: 1})
}

// Write writes so many galaxies, in the format that catalog.NewWriter takes from name.
func (s *Simulator) Write(ctx context.Context, w io.Writer, name string, count int) error {
	table, err := catalog.NewWriter(w, name, Columns())
	if err != nil {
		return err
	}
	var row []catalog.Value
	for range count {
		if err := ctx.Err(); err != nil {
			return err
		}
		row = s.Next().appendRow(row[:0])
		if err := table.Write(row); err != nil {
			return err
		}
	}
	return table.Close()
}
