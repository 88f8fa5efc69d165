package kernel

// whitening is the part of a Query that serves correlated errors.
type whitening struct {
	// forward is M, packed by rows. backward is M' with its rows and columns
	// reversed, which makes it a lower triangle too.
	forward, backward []float64
	// Columns of one block each, for M m and M'M m, and the same in reverse order.
	white, pulled                 [][]Block
	whiteReversed, pulledReversed [][]Block
	scratch                       []Block
}

func (w *whitening) reserve(n int) {
	if len(w.white) == n {
		return
	}
	w.forward = resize(w.forward, n*(n+1)/2)
	w.backward = resize(w.backward, n*(n+1)/2)
	w.scratch = resize(w.scratch, 2*n)
	w.white = resize(w.white, n)
	w.pulled = resize(w.pulled, n)
	w.whiteReversed = resize(w.whiteReversed, n)
	w.pulledReversed = resize(w.pulledReversed, n)
	for i := range n {
		w.white[i] = w.scratch[i : i+1]
		w.pulled[i] = w.scratch[n+i : n+i+1]
		w.whiteReversed[n-1-i] = w.white[i]
		w.pulledReversed[n-1-i] = w.pulled[i]
	}
}

// setCorrelated returns the greatest diagonal element of C^-1, and the greatest
// factor by which correlation raises one.
func (q *Query) setCorrelated(values, errors, whitener []float64, origin, unit float64) (precision, inflation float64) {
	n := len(values)
	q.reserve(n)
	for i := range n {
		b := band{weight: 1, pullWeight: 1}
		for j, m := range whitener[i*n:][:i+1] {
			b.data += m * (values[j] - origin)
			b.lift += m
			q.forward[i*(i+1)/2+j] = m * unit
			q.backward[(n-1-j)*(n-j)/2+n-1-i] = m * unit
		}
		b.share = b.lift
		q.bands[i] = b
	}
	for j := range n {
		b := &q.bands[j]
		diagonal := 0.0
		for i := j; i < n; i++ {
			m := whitener[i*n+j]
			b.pullData += m * unit * q.bands[i].data
			b.pullLift += m * q.bands[i].lift
			diagonal += m * m
		}
		precision = max(precision, diagonal)
		inflation = max(inflation, diagonal*errors[j]*errors[j])
	}
	return precision, inflation
}
