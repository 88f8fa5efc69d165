package library

import (
	"fmt"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library/model"
	"github.com/photozsql/photozsql/internal/photoz/library/recipe"
)

// A standardFilter has a published curve, a stand-in, or both.
type standardFilter struct {
	id   int
	name string
	file string     // among the published filters
	band model.Band // zero if there is no stand-in
}

func band(blue, red, blueWidth, redWidth, centre float64) model.Band {
	return model.Band{Blue: blue, Red: red, BlueWidth: blueWidth, RedWidth: redWidth, Centre: centre}
}

// IDs up to 54 are the paper's; the others are ours.
var standardFilters = []standardFilter{
	{14, "SDSS/u", "sdss/up.pb", band(3250, 3850, 400, 250, 3557)},
	{15, "SDSS/g", "sdss/gp.pb", band(4000, 5350, 350, 250, 4702)},
	{16, "SDSS/r", "sdss/rp.pb", band(5580, 6750, 380, 380, 6175)},
	{17, "SDSS/i", "sdss/ip.pb", band(6870, 8240, 200, 200, 7491)},
	{18, "SDSS/z", "sdss/zp.pb", band(8260, 9550, 300, 1900, 8946)},
	{54, "HST/F814W", "hst/f814.pb", band(7050, 9550, 250, 350, 8012)},
	{10001, "LSST/u", "lsst/total_u.pb", model.Band{Blue: 3480, Red: 3960, BlueWidth: 450, RedWidth: 200, Centre: 3706, Leak: 3e-4}},
	{10002, "LSST/g", "lsst/total_g.pb", band(4020, 5520, 250, 250, 4790)},
	{10003, "LSST/r", "lsst/total_r.pb", band(5520, 6910, 250, 250, 6210)},
	{10004, "LSST/i", "lsst/total_i.pb", band(6910, 8180, 250, 250, 7550)},
	{10005, "LSST/z", "lsst/total_z.pb", band(8180, 9220, 250, 250, 8680)},
	{10006, "LSST/y", "lsst/total_y.pb", band(9250, 10250, 250, 900, 9750)},
	{10011, "PS1/g", "", band(4140, 5510, 300, 150, 4849)},
	{10012, "PS1/r", "", band(5500, 6890, 150, 150, 6201)},
	{10013, "PS1/i", "", band(6900, 8190, 150, 150, 7535)},
	{10014, "PS1/z", "", band(8180, 9220, 150, 150, 8674)},
	{10015, "PS1/y", "", band(9180, 10010, 150, 700, 9628)},
	{10021, "2MASS/J", "2mass/J.pb", band(11250, 13450, 600, 600, 12390)},
	{10022, "2MASS/H", "2mass/H.pb", band(15100, 17900, 700, 700, 16490)},
	{10023, "2MASS/Ks", "2mass/Ks.pb", band(20150, 23100, 900, 700, 21640)},
	{10031, "GALEX/FUV", "galex/FUV.pb", model.Band{}},
	{10032, "GALEX/NUV", "galex/NUV.pb", model.Band{}},
}

type templateSet struct {
	name           string
	firstID, count int
	published      func(*archive) ([]recipe.Member, error)
	builtin        func(model.Parameters) ([]recipe.Member, error)
}

var templateSets = []templateSet{
	{"BPZ", 440, recipe.BPZCount, (*archive).bpz, model.Parameters.BPZ},
	{"COSMOS", 511, recipe.COSMOSCount, (*archive).cosmos, model.Parameters.COSMOS},
}

// standard holds the curves that every library has, published or built in.
type standard struct {
	curves []*standardCurve
	index  map[key]*standardCurve
}

type standardCurve struct {
	Entry
	member func() (recipe.Member, error)
}

// newStandard takes curves from the archive, which is nil if none is installed.
func newStandard(published *archive) standard {
	s := standard{index: map[key]*standardCurve{}}
	for _, f := range standardFilters {
		source, member := f.choose(published)
		s.add(Entry{Kind: KindFilter, ID: f.id, Name: f.name, Source: source}, member)
	}
	for _, set := range templateSets {
		source, members := set.choose(published)
		for i := range set.count {
			entry := Entry{Kind: KindTemplate, ID: set.firstID + i, Name: fmt.Sprintf("%s/%d", set.name, i+1), Source: source}
			s.add(entry, func() (recipe.Member, error) {
				all, err := members()
				if err != nil {
					return recipe.Member{}, err
				}
				return all[i], nil
			})
		}
	}
	return s
}

func (s *standard) add(e Entry, member func() (recipe.Member, error)) {
	c := &standardCurve{e, member}
	s.curves = append(s.curves, c)
	s.index[key{e.Kind, ByID(e.ID)}] = c
	s.index[key{e.Kind, Ref{text: strings.ToLower(e.Name)}}] = c
}

// choose returns a nil function for a filter that needs the published curves and lacks them.
func (f standardFilter) choose(published *archive) (Source, func() (recipe.Member, error)) {
	switch {
	case published != nil && f.file != "":
		return SourcePublished, func() (recipe.Member, error) {
			read := func() (engine.Curve, error) { return published.curve(filterDir + f.file) }
			return recipe.Member{Description: filterDir + f.file, Curve: read}, nil
		}
	case f.band == model.Band{}:
		return SourcePublished, nil
	}
	return SourceBuiltin, func() (recipe.Member, error) {
		return recipe.Member{Description: fmt.Sprintf("analytic, %g-%g Angstrom", f.band.Blue, f.band.Red), Curve: f.band.Curve}, nil
	}
}

func (set templateSet) choose(published *archive) (Source, func() ([]recipe.Member, error)) {
	if published != nil {
		return SourcePublished, sync.OnceValues(func() ([]recipe.Member, error) { return set.published(published) })
	}
	return SourceBuiltin, sync.OnceValues(func() ([]recipe.Member, error) {
		parameters, err := model.Builtin()
		if err != nil {
			return nil, err
		}
		return set.builtin(parameters)
	})
}

// describe returns the entry with its description, and the way to its points.
func (c *standardCurve) describe() (Entry, recipe.Member, error) {
	if c.member == nil {
		return Entry{}, recipe.Member{}, fmt.Errorf("%s %s has no built-in stand-in: run `photozsql library install`", c.Kind, c.Name)
	}
	member, err := c.member()
	entry := c.Entry
	entry.Description = member.Description
	return entry, member, err
}

func (c *standardCurve) load() (curve, error) {
	entry, member, err := c.describe()
	if err != nil {
		return curve{}, err
	}
	points, err := member.Curve()
	if err != nil {
		return curve{}, fmt.Errorf("%s %s: %w", c.Kind, c.label(), err)
	}
	return newCurve(entry, points, engine.PhotonCounting)
}
