package recipe

import (
	"fmt"
	"slices"

	"github.com/photozsql/photozsql/engine"
)

// The BPZ set follows Coe et al. (2006).
const (
	BPZBases = 8
	BPZCount = (BPZBases-1)*bpzSteps + 1

	bpzSteps = 10 // from one base to the next

	// All eight published spectra are known between bpzFrom and bpzTo.
	bpzFrom, bpzTo, bpzZeroAt = 91.0, 25592.0, 150000.0
)

// BPZ returns the 71 templates: the bases, from elliptical to youngest
// starburst, with nine linear mixtures between neighbours.
func BPZ(bases [BPZBases]Named) []Member {
	members := make([]Member, BPZCount)
	for i := range members {
		first := min(i/bpzSteps, BPZBases-2)
		a := bases[first]
		b := bases[first+1]
		step := i - first*bpzSteps
		description := fmt.Sprintf("%d%% %s, %d%% %s", 100-10*step, a.Name, 10*step, b.Name)
		if i%bpzSteps == 0 {
			description = bases[i/bpzSteps].Name
		}
		members[i] = Member{Description: description, Base: first + 1, Curve: func() (engine.Curve, error) {
			return mixture(a.Curve, b.Curve, float64(step)/bpzSteps)
		}}
	}
	return members
}

var visual = newWindow(5000, 6000)

// mixture takes the given share of b, with both spectra scaled to a mean of one
// over 5000-6000 Angstrom. Past the red end the flux falls linearly to zero.
func mixture(a, b engine.Curve, share float64) (engine.Curve, error) {
	wavelengths := slices.Concat(a.Wavelengths(), b.Wavelengths(), []float64{bpzFrom, bpzTo})
	wavelengths = slices.DeleteFunc(wavelengths, func(w float64) bool { return w < bpzFrom || w > bpzTo })
	slices.Sort(wavelengths)
	wavelengths = slices.Compact(wavelengths)

	flux := func(_, value float64) float64 { return value }
	scaleA := (1 - share) / mean(a, visual, flux)
	scaleB := share / mean(b, visual, flux)
	values := sample(a, wavelengths)
	for i, v := range sample(b, wavelengths) {
		values[i] = scaleA*values[i] + scaleB*v
	}
	return engine.NewCurve(append(wavelengths, bpzZeroAt), append(values, 0))
}
