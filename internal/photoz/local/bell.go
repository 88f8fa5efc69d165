package local

import (
	"math"
	"sync"
)

// farthest is in widths, where a Gaussian is far below networksFloor.
const farthest = 6

const stepsPerWidth = 128

// A bell tabulates exp(-x²/2). A galaxy needs it thousands of times, which would take a fifth of its fit.
type bell [farthest*stepsPerWidth + 2]float64

var theBell = sync.OnceValue(func() *bell {
	b := new(bell)
	for i := range b {
		x := float64(i) / stepsPerWidth
		b[i] = math.Exp(-x * x / 2)
	}
	return b
})

// at is good to 1e-5 of the peak.
func (b *bell) at(x float64) float64 {
	place := math.Abs(x) * stepsPerWidth
	if !(place < float64(len(b)-1)) {
		return 0
	}
	i := int(place)
	return b[i] + (b[i+1]-b[i])*(place-float64(i))
}
