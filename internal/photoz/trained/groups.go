package trained

import (
	"fmt"
	"slices"

	"github.com/photozsql/photozsql/engine"
)

// A Group is filters that share an offset, whose standard deviation is Width magnitudes.
type Group struct {
	Name   string   `json:"name"`
	Width  float64  `json:"width"`
	Curves []string `json:"curves"` // as in Model.Filters
}

// withGroups replaces the groups of cfg by the model's.
func (m *Model) withGroups(cfg *engine.Config, filters []engine.FilterCalibration) (_ *engine.Config, err error) {
	bands := cfg.Bands()
	for _, fc := range filters {
		bands = append(bands, cfg.Band(fc.Filter))
	}
	for _, band := range bands {
		var group Group
		curve := band.Filter.Key().String()
		if i := slices.IndexFunc(m.Groups, func(g Group) bool { return slices.Contains(g.Curves, curve) }); i >= 0 {
			group = m.Groups[i]
		}
		band.Group = group.Name
		band.GroupWidth = group.Width
		cfg, err = cfg.WithBand(band)
		if err != nil {
			return nil, fmt.Errorf("the group %.40q: %w", group.Name, err)
		}
	}
	return cfg, nil
}
