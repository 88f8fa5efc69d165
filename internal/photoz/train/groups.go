package train

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/physics"
)

// Where the learning of a group's width starts, and its bounds; as shares of the flux.
const firstGroupWidth, leastGroupWidth, mostGroupWidth = 0.1, 0.002, 1.5

// A group is filters that share an offset for each galaxy.
type group struct {
	name    string
	filters []int
	width   float64 // as a share of the flux
	learnt  bool
}

// groupsOf finds those of a configuration. A width of zero is to be learnt.
func groupsOf(cfg *engine.Config, filters []*engine.Filter) (groups []group) {
	for i, f := range filters {
		band := cfg.Band(f)
		if band.Group == "" {
			continue
		}
		at := slices.IndexFunc(groups, func(g group) bool { return g.name == band.Group })
		if at < 0 {
			at = len(groups)
			groups = append(groups, group{name: band.Group, width: physics.FluxPerMag * band.GroupWidth, learnt: band.GroupWidth == 0})
		}
		if groups[at].learnt {
			groups[at].width = firstGroupWidth
		}
		groups[at].filters = append(groups[at].filters, i)
	}
	return groups
}

// addOffsets adds u uᵀ to a covariance matrix for each group. As in the engine, u is the change
// of the fluxes at one standard deviation of the offset, less its weighted mean. It must follow setSmooth.
func (x *mixture) addOffsets(c *covariance, m *member, matrix []float64) {
	n := len(m.bands)
	c.offsets = resized(c.offsets, n*len(x.noise.groups))
	total := floats.Dot(c.precisions, c.precisions)
	for at, g := range x.noise.groups {
		u := c.offsets[at*n:][:n]
		var mean float64
		for i, filter := range c.used {
			u[i] = 0
			if slices.Contains(g.filters, filter) {
				u[i] = 1
				mean += c.precisions[i] * c.precisions[i] / total
			}
		}
		for i, b := range m.bands {
			u[i] = g.width * max(b.flux, 0) * (u[i] - mean)
		}
		for i := range u {
			floats.AddScaled(matrix[i*n:][:n], u[i], u)
		}
	}
}

// judgeOffsets compares (uᵀC⁻¹r)² with its expectation, uᵀC⁻¹u, for one claim.
func (r *residuals) judgeOffsets(weight, probability float64) {
	n := len(r.weighted)
	for at := range r.noise.groups {
		u := r.offsets[at*n:][:n]
		found := floats.Dot(u, r.weighted)
		var expected float64
		for i := range u {
			expected += u[i] * floats.Dot(r.inverse[i*n:][:n], u)
		}
		r.evidence.groups[at].add(1, weight*found*found, probability*expected)
	}
}

func (n *noise) updateGroups(e *noiseEvidence) {
	for at := range n.groups {
		if g := &n.groups[at]; g.learnt {
			g.width = min(max(g.width*e.groups[at].factor(firstGroupWidth/g.width), leastGroupWidth), mostGroupWidth)
		}
	}
}

func (x *mixture) storedGroups() (stored []trained.Group) {
	for _, g := range x.noise.groups {
		s := trained.Group{Name: g.name, Width: rounded(physics.MagPerFlux * g.width)}
		for _, filter := range g.filters {
			s.Curves = append(s.Curves, x.filters[filter].Key().String())
		}
		stored = append(stored, s)
	}
	return stored
}

func describeGroups(groups []trained.Group) (text string) {
	for _, g := range groups {
		text += fmt.Sprintf("\nthe bands of %s share an offset of width %.3f mag", g.Name, g.Width)
	}
	return text
}
