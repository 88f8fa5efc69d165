package index

import (
	"context"
	"math/bits"

	"github.com/photozsql/photozsql/engine/internal/parallel"
)

// cluster orders the points as a k-d tree does, cutting only between whole
// leaves and whole branches.
func cluster(ctx context.Context, points []point) error {
	const serialBelow = 8192
	for parts := [][]point{points}; len(parts) > 0; {
		halves := make([][]point, 2*len(parts))
		err := parallel.For(ctx, parallel.Workers(), len(parts), func(_, i int) error {
			if len(parts[i]) < serialBelow {
				splitAll(parts[i])
			} else {
				halves[2*i], halves[2*i+1] = split(parts[i])
			}
			return nil
		})
		if err != nil {
			return err
		}
		parts = parts[:0]
		for _, half := range halves {
			if half != nil {
				parts = append(parts, half)
			}
		}
	}
	return nil
}

func splitAll(points []point) {
	if len(points) > Lanes {
		left, right := split(points)
		splitAll(left)
		splitAll(right)
	}
}

func split(points []point) (left, right []point) {
	unit := Lanes
	for unit*Lanes < len(points) {
		unit *= Lanes
	}
	cut := (len(points) + unit - 1) / unit / 2 * unit
	partition(points, cut, widestColour(points))
	return points[:cut], points[cut:]
}

// widestColour returns the axis of greatest variance in a sample of the points.
func widestColour(points []point) int {
	const sample = 48
	var sum, squares [colours]float32
	var n float32
	for i := 0; i < len(points); i += len(points)/sample + 1 {
		for c, v := range &points[i].colour {
			v -= points[0].colour[c]
			sum[c] += v
			squares[c] += v * v
		}
		n++
	}
	widest := 0
	most := float32(0)
	for c := range colours {
		if spread := squares[c] - sum[c]*sum[c]/n; spread > most {
			widest = c
			most = spread
		}
	}
	return widest
}

// partition moves the cut lowest points along an axis to the front (quickselect).
func partition(points []point, cut, axis int) {
	for lo, hi := 0, len(points)-1; lo < hi; {
		a := points[lo].colour[axis]
		b := points[(lo+hi)/2].colour[axis]
		c := points[hi].colour[axis]
		pivot := max(min(a, b), min(max(a, b), c))
		i, j := swapInBlocks(points, lo, hi, axis, pivot)
		for i <= j {
			for points[i].colour[axis] < pivot {
				i++
			}
			for points[j].colour[axis] > pivot {
				j--
			}
			if i <= j {
				points[i], points[j] = points[j], points[i]
				i++
				j -= 1
			}
		}
		switch {
		case cut <= j:
			hi = j
		case cut > i:
			lo = i
		default:
			return
		}
	}
}

// swapInBlocks makes the first swaps of partition's loop, and returns where that is to
// go on. It lists misplaced points a block at a time, with no branch to mispredict.
func swapInBlocks(points []point, i, j, axis int, pivot float32) (nextI, nextJ int) {
	const block = 32
	var high, low uint32 // a bit for each misplaced point from i up, and from j down
	for j-i >= 2*block {
		if high == 0 {
			for k := range block {
				high |= oneIf(points[i+k].colour[axis] >= pivot) << k
			}
		}
		if low == 0 {
			for k := range block {
				low |= oneIf(points[j-k].colour[axis] <= pivot) << k
			}
		}
		for high != 0 && low != 0 {
			left := &points[i+bits.TrailingZeros32(high)]
			right := &points[j-bits.TrailingZeros32(low)]
			*left, *right = *right, *left
			high &= high - 1
			low &= low - 1
		}
		if high == 0 {
			i += block
		}
		if low == 0 {
			j -= block
		}
	}
	// With no bits set, these add nothing.
	return i + bits.TrailingZeros32(high)%block, j - bits.TrailingZeros32(low)%block
}

func oneIf(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}
