package figure

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/photozsql/photozsql/internal/survey/filefit"
)

// densitySteps turns the probability of each grid point into a density over the redshifts nearest to it.
// It returns the two ends of each step.
func densitySteps(redshifts, probability []float64) (steps []xy) {
	const loneStep = 0.01
	last := len(redshifts) - 1
	for i, z := range redshifts {
		below := z - redshifts[max(i-1, 0)]
		above := redshifts[min(i+1, last)] - z
		if i == 0 {
			below = above
		}
		if i == last {
			above = below
		}
		if last == 0 {
			below = loneStep
			above = loneStep
		}
		density := probability[i] / ((below + above) / 2)
		steps = append(steps, xy{z - below/2, density}, xy{z + above/2, density})
	}
	return steps
}

// stepsBetween cuts steps to a range of redshifts.
func stepsBetween(steps []xy, from, to float64) (cut []xy) {
	for step := range slices.Chunk(steps, 2) {
		if step[1].x > from && step[0].x < to {
			cut = append(cut, xy{max(step[0].x, from), step[0].y}, xy{min(step[1].x, to), step[1].y})
		}
	}
	return cut
}

// redshiftAxis spans the redshifts whose density is above least, and those that are marked.
func redshiftAxis(steps []xy, least float64, marked []float64) axis {
	from := slices.Min(marked)
	to := slices.Max(marked)
	for _, step := range steps {
		if step.y > least {
			from = min(from, step.x)
			to = max(to, step.x)
		}
	}
	room := 0.02*(1+to) + 0.08*(to-from)
	return axis{name: "redshift", from: max(from-room, 0), to: to + room}
}

func drawPosterior(p panel, d filefit.Detail, log bool) {
	s := d.Summary
	steps := densitySteps(d.Redshifts, d.Posterior)
	highest := 0.0
	for _, step := range steps {
		highest = max(highest, step.y)
	}
	peakLine := solid(black, 0.8)
	knownLine := dashed(orange, 1.2)
	likelihoodLine := dashed(grey, 0.8)
	likelihoodLine.Dashes = []vg.Length{1, 1.5}
	keys := []key{
		lineKey(fmt.Sprintf("peak %.3f", s.Peak), peakLine),
		lineKey(fmt.Sprintf("68%%: %.3f to %.3f", s.Low68, s.High68), solid(midBlue, 6)),
		lineKey(fmt.Sprintf("95%%: %.3f to %.3f", s.Low95, s.High95), solid(paleBlue, 6)),
	}
	marked := []float64{s.Peak, s.Best.Redshift}
	if likelihoodPeaksElsewhere(d) {
		keys = append(keys, lineKey(fmt.Sprintf("max. likelihood %.3f", s.Best.Redshift), likelihoodLine))
	}
	if d.Known >= 0 {
		keys = append(keys, lineKey(fmt.Sprintf("known redshift %.3f", d.Known), knownLine))
		marked = append(marked, d.Known)
	}
	p.y = axis{name: "probability density p(z)", log: log}
	if log {
		p.y.from = highest / 1e6
	}
	p.y.to = p.y.headroom(highest, p.Size().Y, 16+keyHeight*vg.Length(len(keys)))
	linesEnd := p.y.headroom(highest, p.Size().Y, 6)
	least := highest / 1000
	if log {
		least = p.y.from
	}
	p.x = redshiftAxis(steps, least, marked)

	p.fillUnder(paleBlue, stepsBetween(steps, s.Low95, s.High95))
	p.fillUnder(midBlue, stepsBetween(steps, s.Low68, s.High68))
	p.line(solid(blue, 1), steps...)
	if likelihoodPeaksElsewhere(d) {
		p.vertical(likelihoodLine, s.Best.Redshift, linesEnd)
	}
	p.vertical(peakLine, s.Peak, linesEnd)
	if d.Known >= 0 {
		p.vertical(knownLine, d.Known, linesEnd)
	}
	p.legend(keys...)
	p.frame(axis{})
}
