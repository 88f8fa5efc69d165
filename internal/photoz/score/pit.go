package score

import "slices"

// PIT describes the probability integral transform: for each galaxy, the posterior's probability
// below the known redshift. It is uniform if the posteriors are right (Schmidt et al. 2020).
type PIT struct {
	Galaxies int `json:"galaxies"`
	// Shares are those of the galaxies in equal steps from 0 to 1.
	Shares [20]float64 `json:"shares"`
	// Distance is Kolmogorov and Smirnov's, from the uniform distribution.
	Distance float64 `json:"ks_distance"`
	// Extreme is the share within ExtremePIT of 0 or 1.
	Extreme float64 `json:"extreme_share"`
}

// ExtremePIT is the tail beyond which a posterior has as good as missed the redshift.
const ExtremePIT = 0.001

// AddPIT ignores what is not a probability.
func (s *Sample) AddPIT(probability float64) {
	if probability >= 0 && probability <= 1 {
		s.pit = append(s.pit, probability)
	}
}

// PIT is nil if no galaxy has one.
func (s Sample) PIT() *PIT {
	if len(s.pit) == 0 {
		return nil
	}
	p := &PIT{Galaxies: len(s.pit)}
	n := float64(len(s.pit))
	for i, x := range slices.Sorted(slices.Values(s.pit)) {
		p.Shares[min(int(x*float64(len(p.Shares))), len(p.Shares)-1)]++
		p.Distance = max(p.Distance, x-float64(i)/n, float64(i+1)/n-x)
		if x < ExtremePIT || x > 1-ExtremePIT {
			p.Extreme++
		}
	}
	for i := range p.Shares {
		p.Shares[i] /= n
	}
	p.Extreme /= n
	return p
}
