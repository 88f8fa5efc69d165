package index

import (
	"context"
	"math"

	"github.com/photozsql/photozsql/engine/internal/parallel"
)

// cluster orders the models as a k-d tree does, cutting only between whole
// leaves and whole branches.
func (t *colourTable) cluster(ctx context.Context) ([]point, error) {
	const serialBelow = 8192
	points := make([]point, len(t.brightness))
	for model := range points {
		points[model].model = int32(model)
	}
	for parts := [][]point{points}; len(parts) > 0; {
		halves := make([][]point, 2*len(parts))
		err := parallel.For(ctx, parallel.Workers(), len(parts), func(_, i int) error {
			if len(parts[i]) < serialBelow {
				t.splitAll(parts[i])
			} else {
				halves[2*i], halves[2*i+1] = t.split(parts[i])
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		parts = parts[:0]
		for _, half := range halves {
			if half != nil {
				parts = append(parts, half)
			}
		}
	}
	return points, nil
}

func (t *colourTable) splitAll(points []point) {
	if len(points) > Lanes {
		left, right := t.split(points)
		t.splitAll(left)
		t.splitAll(right)
	}
}

func (t *colourTable) split(points []point) (left, right []point) {
	unit := Lanes
	for unit*Lanes < len(points) {
		unit *= Lanes
	}
	cut := (len(points) + unit - 1) / unit / 2 * unit
	t.setKeys(points)
	partition(points, cut)
	return points[:cut], points[cut:]
}

func (t *colourTable) setKeys(points []point) {
	axis := t.widestColour(points)
	if !t.slanted {
		for i := range points {
			points[i].key = t.of(points[i].model)[axis]
		}
		return
	}
	direction := t.principalDirection(points, axis)
	for i := range points {
		points[i].key = direction.along(t.of(points[i].model))
	}
}

// sampleStep picks a few dozen of the points.
func sampleStep(points []point) int { return len(points)/48 + 1 }

// widestColour returns the axis of greatest variance in a sample of the points.
func (t *colourTable) widestColour(points []point) int {
	var sum, squares colourVector
	var n float32
	first := t.of(points[0].model)
	for i := 0; i < len(points); i += sampleStep(points) {
		for c, v := range t.of(points[i].model) {
			v -= first[c]
			sum[c] += v
			squares[c] += v * v
		}
		n++
	}
	widest := 0
	most := float32(0)
	for c := range first {
		if spread := squares[c] - sum[c]*sum[c]/n; spread > most {
			widest = c
			most = spread
		}
	}
	return widest
}

type colourVector [mostColours]float32

func (v *colourVector) along(colours []float32) (sum float32) {
	for c, colour := range colours {
		sum += v[c] * colour
	}
	return sum
}

// principalDirection turns an axis towards that of greatest variance in a sample, by power iteration.
func (t *colourTable) principalDirection(points []point, axis int) (direction colourVector) {
	const iterations = 2
	direction[axis] = 1
	for range iterations {
		var sum, moment colourVector
		var n, total float32
		origin := direction.along(t.of(points[0].model))
		for i := 0; i < len(points); i += sampleStep(points) {
			colours := t.of(points[i].model)
			place := direction.along(colours) - origin
			for c, v := range colours {
				sum[c] += v
				moment[c] += v * place
			}
			total += place
			n++
		}
		for c := range moment {
			moment[c] -= sum[c] * total / n
		}
		length := float32(math.Sqrt(float64(moment.along(moment[:]))))
		if !(length > 0) {
			break
		}
		for c := range moment {
			direction[c] = moment[c] / length
		}
	}
	return direction
}
