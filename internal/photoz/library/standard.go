package library

import (
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library/model"
	"github.com/photozsql/photozsql/internal/photoz/library/recipe"
)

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
	curves    []*standardCurve
	filters   map[key]*standardCurve
	templates []standardCurve // by ID, which run on from set to set
}

type standardCurve struct {
	Entry
	member func() (recipe.Member, error)
	yields bool // to a user's filter of the same ID or name

	once   sync.Once
	loaded curve
	err    error
}

// The numbers of standard curves; that of filters is rounded up.
const (
	standardFilters   = 170
	standardTemplates = recipe.BPZCount + recipe.COSMOSCount
)

// newStandard takes curves from the archives that are installed, and stand-ins for the rest.
func newStandard(archives map[*bundle]*archive) standard {
	s := standard{
		curves:    make([]*standardCurve, 0, standardFilters+standardTemplates),
		filters:   make(map[key]*standardCurve, 2*standardFilters),
		templates: make([]standardCurve, standardTemplates),
	}
	s.addFilters(archives)
	for _, set := range templateSets {
		source, members := set.choose(archives[paperBundle])
		for i := range set.count {
			c := s.template(set.firstID + i)
			c.Entry = Entry{Kind: KindTemplate, ID: set.firstID + i, Name: set.name + "/" + strconv.Itoa(i+1), Source: source}
			c.member = func() (recipe.Member, error) {
				all, err := members()
				if err != nil {
					return recipe.Member{}, err
				}
				return all[i], nil
			}
			s.curves = append(s.curves, c)
		}
	}
	return s
}

func (s *standard) addFilter(c *standardCurve) {
	s.curves = append(s.curves, c)
	s.filters[key{c.Kind, ByID(c.ID)}] = c
	s.filters[nameKey(c.Kind, c.Name)] = c
}

// find returns the curve of an ID, or of a name in lower case, or nil.
func (s *standard) find(k key) *standardCurve {
	if k.kind != KindTemplate {
		return s.filters[k]
	}
	if k.ref.text == "" {
		return s.template(k.ref.id)
	}
	_, digits, _ := strings.Cut(k.ref.text, "/")
	number, _ := strconv.Atoi(digits)
	for _, set := range templateSets {
		if c := s.template(set.firstID + number - 1); c != nil && nameKey(c.Kind, c.Name) == k {
			return c
		}
	}
	return nil
}

func (s *standard) template(id int) *standardCurve {
	if i := id - templateSets[0].firstID; i >= 0 && i < len(s.templates) {
		return &s.templates[i]
	}
	return nil
}

func nameKey(kind Kind, name string) key { return key{kind, Ref{text: strings.ToLower(name)}} }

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
	member, err := c.member()
	entry := c.Entry
	entry.Description = member.Description
	return entry, member, err
}

// load returns the same curve to all callers, whichever name they used.
func (c *standardCurve) load() (curve, error) {
	c.once.Do(func() { c.loaded, c.err = c.read() })
	return c.loaded, c.err
}

func (c *standardCurve) read() (curve, error) {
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
