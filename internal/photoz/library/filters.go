package library

import (
	"cmp"
	"fmt"
	"path"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library/model"
	"github.com/photozsql/photozsql/internal/photoz/library/recipe"
)

// A family is a group of standard filters from one source. Several may share a name.
type family struct {
	name       string
	instrument string // if set, NAME/INSTRUMENT_BAND names a filter too
	bundle     *bundle
	dir        string
	credit     string
	vegaFrom   string // who published the Vega offsets; empty if we computed them
	filters    []standardFilter
}

type standardFilter struct {
	id    int
	band  string
	file  string
	pivot float64
	width float64 // of the top hat with the same span from 5% to 95% of the area; zero if drawnBands has the filter
	vega  float64 // AB - Vega
	rms   float64 // of the stand-in against the published curve, in magnitudes
}

func band(blue, red, blueWidth, redWidth, centre float64) model.Band {
	return model.Band{Blue: blue, Red: red, BlueWidth: blueWidth, RedWidth: redWidth, Centre: centre}
}

// drawnBands are the stand-ins that have edges of their own. Saved models know
// them by their points, so they must not change.
var drawnBands = map[int]model.Band{
	14: band(3250, 3850, 400, 250, 3557),  // SDSS/u
	15: band(4000, 5350, 350, 250, 4702),  // SDSS/g
	16: band(5580, 6750, 380, 380, 6175),  // SDSS/r
	17: band(6870, 8240, 200, 200, 7491),  // SDSS/i
	18: band(8260, 9550, 300, 1900, 8946), // SDSS/z
	54: band(7050, 9550, 250, 350, 8012),  // HST/F814W
	10001: { // LSST/u
		Blue: 3480, Red: 3960, BlueWidth: 450, RedWidth: 200, Centre: 3706, Leak: 3e-4,
	},
	10002: band(4020, 5520, 250, 250, 4790),    // LSST/g
	10003: band(5520, 6910, 250, 250, 6210),    // LSST/r
	10004: band(6910, 8180, 250, 250, 7550),    // LSST/i
	10005: band(8180, 9220, 250, 250, 8680),    // LSST/z
	10006: band(9250, 10250, 250, 900, 9750),   // LSST/y
	10011: band(4140, 5510, 300, 150, 4849),    // PS1/g
	10012: band(5500, 6890, 150, 150, 6201),    // PS1/r
	10013: band(6900, 8190, 150, 150, 7535),    // PS1/i
	10014: band(8180, 9220, 150, 150, 8674),    // PS1/z
	10015: band(9180, 10010, 150, 700, 9628),   // PS1/y
	10021: band(11250, 13450, 600, 600, 12390), // 2MASS/J
	10022: band(15100, 17900, 700, 700, 16490), // 2MASS/H
	10023: band(20150, 23100, 900, 700, 21640), // 2MASS/Ks
}

// lastReserved is the last of the IDs that no user's filter can have, together
// with its name. Filters after it, and PS1/w, came when users' libraries already existed.
const (
	lastReserved = 10032
	ps1W         = 10016
)

func (s *standard) addFilters(archives map[*bundle]*archive) {
	for i := range families {
		family := &families[i]
		for _, f := range family.filters {
			c := family.curve(f, archives[family.bundle])
			s.addFilter(c)
			if family.instrument != "" && !strings.Contains(f.band, "_") {
				s.filters[nameKey(KindFilter, family.name+"/"+family.instrument+"_"+f.band)] = c
			}
		}
	}
	for _, c := range formerFilters() {
		s.addFilter(c)
	}
}

func (g *family) entry(f standardFilter) Entry {
	return Entry{Kind: KindFilter, ID: f.id, Name: g.name + "/" + f.band, Pivot: f.pivot, VegaOffset: f.vega, VegaFrom: cmp.Or(g.vegaFrom, computedOffset), Credit: g.credit}
}

// curve takes a filter from the archive, or its stand-in if the archive is nil.
func (g *family) curve(f standardFilter, published *archive) *standardCurve {
	c := &standardCurve{Entry: g.entry(f), yields: f.id > lastReserved || f.id == ps1W}
	if published == nil {
		c.Source = SourceBuiltin
		c.member = f.standIn
		return c
	}
	c.Source = SourcePublished
	c.member = func() (recipe.Member, error) {
		description := g.dir + f.file
		if g.bundle != paperBundle {
			description = strings.TrimSpace(g.instrument + " " + path.Base(f.file))
		}
		read := func() (engine.Curve, error) { return published.curve(g.dir + f.file) }
		return recipe.Member{Description: description, Curve: read}, nil
	}
	return c
}

func (f standardFilter) standIn() (recipe.Member, error) {
	b, drawn := drawnBands[f.id]
	if !drawn {
		b = model.TopHat(f.pivot, f.width)
	}
	description := fmt.Sprintf("analytic, %.0f-%.0f Angstrom, error %.3f mag rms", b.Blue, b.Red, max(f.rms, 0.001))
	return recipe.Member{Description: description, Curve: b.Curve}, nil
}

// StandardFilter describes the standard filter of a name, in any letter case,
// without loading it. A library may give a user's own filter for that name.
func StandardFilter(name string) (Entry, bool) {
	familyName, band, _ := strings.Cut(name, "/")
	for i := range families {
		g := &families[i]
		if !strings.EqualFold(g.name, familyName) {
			continue
		}
		for _, f := range g.filters {
			if strings.EqualFold(f.band, band) || g.instrument != "" && strings.EqualFold(g.instrument+"_"+f.band, band) {
				return g.entry(f), true
			}
		}
	}
	return Entry{}, false
}
