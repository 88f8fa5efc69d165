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
	curves []*standardCurve
	index  map[key]*standardCurve
}

type standardCurve struct {
	Entry
	member func() (recipe.Member, error)
	yields bool // to a user's filter of the same ID or name

	once   sync.Once
	loaded curve
	err    error
}

// standardCount is a little above the number of standard curves.
const standardCount = 880

// newStandard takes curves from the archives that are installed, and stand-ins for the rest.
func newStandard(archives map[*bundle]*archive) standard {
	s := standard{make([]*standardCurve, 0, standardCount), make(map[key]*standardCurve, 2*standardCount)}
	s.addFilters(archives)
	for _, set := range templateSets {
		source, members := set.choose(archives[paperBundle])
		for i := range set.count {
			entry := Entry{Kind: KindTemplate, ID: set.firstID + i, Name: set.name + "/" + strconv.Itoa(i+1), Source: source}
			s.add(&standardCurve{Entry: entry, member: func() (recipe.Member, error) {
				all, err := members()
				if err != nil {
					return recipe.Member{}, err
				}
				return all[i], nil
			}})
		}
	}
	return s
}

func (s *standard) add(c *standardCurve) {
	s.curves = append(s.curves, c)
	s.index[key{c.Kind, ByID(c.ID)}] = c
	s.index[nameKey(c.Kind, c.Name)] = c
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
