package library

import (
	"sync"

	"github.com/photozsql/photozsql/engine"
)

// The stand-ins of PS1 were once its only curves. They stay at hand as a family
// of their own, for the models and calibrations that were made with them.
const (
	analyticPS1   = "PS1-analytic"
	firstPS1      = 10011
	firstAnalytic = 10041
)

// formerFilters returns the filters of that family.
func formerFilters() (curves []*standardCurve) {
	for i := range families {
		for _, f := range families[i].filters {
			if f.id < firstPS1 || f.id >= ps1W {
				continue
			}
			c := families[i].curve(f, nil)
			c.ID += firstAnalytic - firstPS1
			c.Name = analyticPS1 + "/" + f.band
			c.yields = true
			curves = append(curves, c)
		}
	}
	return curves
}

var formerNames = sync.OnceValue(func() map[string]string {
	names := map[string]string{}
	for _, c := range formerFilters() {
		if loaded, err := c.load(); err == nil {
			names[loaded.filter.Key().String()] = c.Name
		}
	}
	return names
})

// FormerName returns the name of the one whose curve has a key, or "".
func FormerName(key string) string { return formerNames()[key] }

// Superseded explains that something was made with one of them, given the key of
// its curve. It returns "" if it was not, or if the stand-in is among the filters in use.
func Superseded(key string, inUse ...*engine.Filter) string {
	for _, f := range inUse {
		if f.Key().String() == key {
			return ""
		}
	}
	name := FormerName(key)
	if name == "" {
		return ""
	}
	return "it was made with the stand-in " + name + ", whose place the published curve has taken: make it again, or fit with the filters of " + analyticPS1
}
