package index

import "math/bits"

// A point is a model, with its place along the direction of the next cut.
type point struct {
	key   float32
	model int32
}

// partition moves the cut lowest points to the front (quickselect).
func partition(points []point, cut int) {
	for lo, hi := 0, len(points)-1; lo < hi; {
		a := points[lo].key
		b := points[(lo+hi)/2].key
		c := points[hi].key
		pivot := max(min(a, b), min(max(a, b), c))
		i, j := swapInBlocks(points, lo, hi, pivot)
		for i <= j {
			for points[i].key < pivot {
				i++
			}
			for points[j].key > pivot {
				j--
			}
			if i <= j {
				points[i], points[j] = points[j], points[i]
				i++
				j--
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
func swapInBlocks(points []point, i, j int, pivot float32) (nextI, nextJ int) {
	const block = 32
	var high, low uint32 // a bit for each misplaced point from i up, and from j down
	for j-i >= 2*block {
		if high == 0 {
			for k := range block {
				high |= oneIf(points[i+k].key >= pivot) << k
			}
		}
		if low == 0 {
			for k := range block {
				low |= oneIf(points[j-k].key <= pivot) << k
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
