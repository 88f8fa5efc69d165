package physics

import "slices"

// LeastOwnError, as a share of the smooth error, is added in quadrature to each
// band's own error. It keeps the covariance well conditioned.
const LeastOwnError = 1e-3

// leastWeight is the sum of squared precisions below which a galaxy has no flux to depart from.
const leastWeight = 1e-100

// A SmoothError builds the covariance of a galaxy's smooth departure from its
// template. It holds working memory, so each goroutine needs its own.
type SmoothError struct {
	// Kernel is the covariance of the departure between any two of so many Filters, by rows.
	Kernel  []float64
	Filters int

	means []float64
}

// AddTo adds to the lower triangle of a covariance matrix in units of the bands'
// own errors. Band i is in filter used[i], and its precision p_i is the number of
// its own errors by which a unit departure moves it. With K the kernel, it adds
//
//	scale² p_i p_j (K_ij - m_i - m_j + Σ_k w_k m_k),  m_i = Σ_k w_k K_ik,  w_k = p_k² / Σ p²
//
// That is the departure less its weighted mean, which the luminosity covers. In flux
// space that mean would let a model fade at no cost.
func (s *SmoothError) AddTo(matrix []float64, used []int, precisions []float64, scale float64) {
	var total float64
	for _, precision := range precisions {
		total += precision * precision
	}
	if total < leastWeight {
		return
	}
	n := len(used)
	s.means = slices.Grow(s.means[:0], n)[:n]
	var overall float64
	for i, a := range used {
		var sum float64
		for j, b := range used {
			sum += s.Kernel[a*s.Filters+b] * precisions[j] * precisions[j]
		}
		s.means[i] = sum / total
		overall += s.means[i] * precisions[i] * precisions[i] / total
	}
	for i, a := range used {
		for j, b := range used[:i+1] {
			covariance := s.Kernel[a*s.Filters+b] - s.means[i] - s.means[j] + overall
			matrix[i*n+j] += scale * scale * precisions[i] * precisions[j] * covariance
		}
	}
}
