package classify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// A judged source has its evidences.
type judged struct {
	evidences
	*Source
}

// imaginedSources have the starting shares, at each magnitude.
const imaginedSources = 20

// fitShares makes the probabilities add up to the number of each class at each magnitude, by
// iterative scaling. That also makes up for a class whose evidences are all too high or too low.
func fitShares(start *trained.Classes, sources []judged, caution float64) [][classCount]float64 {
	const rounds = 50
	shares := slices.Clone(start.Shares)
	weights := classWeights(sources)
	for range rounds {
		found := make([][classCount]float64, len(shares))
		expected := make([][classCount]float64, len(shares))
		for i := range sources {
			s := &sources[i]
			at := locate(start.Magnitudes, s.magnitude)
			p := s.probabilities(start.Magnitudes, shares, nil, math.NaN())
			for node := at.below; node <= at.below+1; node++ {
				weight := at.weightAt(node) * weights[s.Class]
				found[node][s.Class] += weight
				floats.AddScaled(expected[node][:], weight, p[:])
			}
		}
		for node := range shares {
			row := shares[node][:]
			for class := range row {
				row[class] *= (found[node][class] + imaginedSources*start.Shares[node][class]) / (expected[node][class] + imaginedSources*row[class])
			}
			floats.Scale(1/floats.Sum(row), row)
		}
	}
	for node := range shares {
		for class, share := range shares[node] {
			shares[node][class] = properShare(place{part: caution}.mix(share, start.Shares[node][class]))
		}
	}
	return shares
}

// classWeights give a rare class more say, or it would be given up wherever it overlaps a common one.
// A source counts as the square root of how much rarer its class is than the commonest, up to a limit.
func classWeights(sources []judged) (weights [classCount]float64) {
	const most = 3
	var counts [classCount]float64
	for _, s := range sources {
		counts[s.Class]++
	}
	for class, count := range counts {
		weights[class] = min(math.Sqrt(slices.Max(counts[:])/max(count, 1)), most)
	}
	return weights
}

// fitPointLike counts the sources of which that is known.
func fitPointLike(start *trained.Classes, sources []judged) [][classCount]float64 {
	points := make([][classCount]float64, len(start.Magnitudes))
	counts := make([][classCount]float64, len(start.Magnitudes))
	for _, s := range sources {
		if !(s.PointLike >= 0 && s.PointLike <= 1) {
			continue
		}
		at := locate(start.Magnitudes, s.magnitude)
		for node := at.below; node <= at.below+1; node++ {
			points[node][s.Class] += at.weightAt(node) * s.PointLike
			counts[node][s.Class] += at.weightAt(node)
		}
	}
	for node := range points {
		for class, was := range start.PointLike[node] {
			points[node][class] = properShare((points[node][class] + imaginedSources*was) / (counts[node][class] + imaginedSources))
		}
	}
	return points
}

// properShare rules nothing out.
func properShare(share float64) float64 { return rounded(min(max(share, 1e-4), 1-1e-4)) }
