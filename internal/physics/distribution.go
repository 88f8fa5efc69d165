package physics

// Cell returns the redshifts over which the probability of point i of the grid z is spread:
// those that are nearer to it than to any other point, within the grid's range.
func Cell(z []float64, i int) (lo, hi float64) {
	return (z[max(i-1, 0)] + z[i]) / 2, (z[i] + z[min(i+1, len(z)-1)]) / 2
}

// Quantiles sets quantiles to the redshifts below which lie the given shares of the
// probabilities p of the grid z. The levels ascend, and lie between 0 and 1.
func Quantiles(quantiles, levels, z, p []float64) {
	last := len(p) - 1
	for p[last] == 0 {
		last--
	}
	i := 0
	below := 0.0
	for k, level := range levels {
		for ; i < last && below+p[i] < level; i++ {
			below += p[i]
		}
		lo, hi := Cell(z, i)
		quantiles[k] = lo + (hi-lo)*(level-below)/p[i]
	}
}

// Below returns the share of the probabilities p of the grid z that lies below a redshift. It is the inverse of Quantiles.
func Below(redshift float64, z, p []float64) (share float64) {
	for i := range z {
		lo, hi := Cell(z, i)
		if redshift < hi {
			if redshift > lo {
				share += p[i] * (redshift - lo) / (hi - lo)
			}
			break
		}
		share += p[i]
	}
	return min(share, 1)
}
