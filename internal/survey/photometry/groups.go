package photometry

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/engine"
)

// WithGroups lets some bands share an offset. Each group is BANDS=WIDTH, where BANDS lists families,
// filters, bands or columns. If widths can be learnt, BANDS alone gives a group of width zero.
func (t *Table) WithGroups(cfg *engine.Config, groups []string, canLearn bool) (*engine.Config, error) {
	grouped := map[int]string{}
	for _, group := range groups {
		name, width, err := parseGroup(group, canLearn)
		if err != nil {
			return nil, err
		}
		members, err := t.bandsNamed(name)
		if err != nil {
			return nil, err
		}
		if len(members) == len(t.Bands) {
			return nil, fmt.Errorf("the group %q has all the bands, and an offset of them all changes no colour", name)
		}
		for i := range members {
			if other, taken := grouped[i]; taken {
				return nil, fmt.Errorf("band %s is in two groups, %q and %q", t.Bands[i].Name, other, name)
			}
			grouped[i] = name
			settings := cfg.Band(t.Bands[i].Filter.Filter)
			settings.Group = name
			settings.GroupWidth = width
			cfg, err = cfg.WithBand(settings)
			if err != nil {
				return nil, err
			}
		}
	}
	return cfg, nil
}

func parseGroup(text string, canLearn bool) (name string, width float64, err error) {
	name, number, stated := strings.Cut(text, "=")
	if !stated && canLearn {
		return name, 0, nil
	}
	width, err = strconv.ParseFloat(number, 64)
	if err != nil || canLearn && width == 0 {
		return "", 0, fmt.Errorf("%q needs the width of the offset in magnitudes, as in %s=0.1; training can learn one", text, name)
	}
	return name, width, nil
}

// bandsNamed returns the set of bands that a list of words names.
func (t *Table) bandsNamed(list string) (map[int]bool, error) {
	bands := map[int]bool{}
	for word := range strings.SplitSeq(list, ",") {
		found := false
		for i := range t.Bands {
			if t.Bands[i].Reading.isNamedBy(strings.TrimSpace(word)) {
				bands[i] = true
				found = true
			}
		}
		if !found {
			return nil, fmt.Errorf("%q is none of the bands: their columns are %s", word, strings.Join(match{readings: t.Readings}.values(), ", "))
		}
	}
	return bands, nil
}
