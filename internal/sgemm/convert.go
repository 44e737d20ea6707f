package sgemm

// leastVector is the narrowest row that the vector conversions take.
const leastVector = 4

// Standardise sets each row of y to (x − mean)·factor, which it computes in float64. A row is as long as mean.
func Standardise(y []float32, x, mean, factor []float64) {
	n := len(mean)
	factor = factor[:n]
	for ; len(x) > 0; x, y = x[n:], y[n:] {
		from, to := x[:n], y[:n]
		if hasAVX2 && n >= leastVector {
			standardiseRow(&to[0], &from[0], &mean[0], &factor[0], n)
			continue
		}
		for j := range to {
			to[j] = float32((from[j] - mean[j]) * factor[j])
		}
	}
}

// Restore sets each row of y to x·scale + shift, which it computes in float64. A row of y is as long as scale,
// and one of x has a width that may be more.
func Restore(y []float64, x []float32, width int, scale, shift []float64) {
	n := len(scale)
	shift = shift[:n]
	for ; len(x) > 0; x, y = x[width:], y[n:] {
		from, to := x[:n], y[:n]
		if hasAVX2 && n >= leastVector {
			restoreRow(&to[0], &from[0], &scale[0], &shift[0], n)
			continue
		}
		for j := range to {
			to[j] = float64(float64(from[j])*scale[j]) + shift[j] // the conversion forbids a fused product, which would round otherwise
		}
	}
}

// AddScaled adds factor·x to y.
func AddScaled(y []float64, factor float64, x []float32) {
	y = y[:len(x)]
	done := 0
	if hasAVX2 && len(x) >= leastVector {
		done = len(x) - len(x)%leastVector
		addScaled(&y[0], &x[0], factor, done)
	}
	for j := done; j < len(x); j++ {
		y[j] += float64(factor * float64(x[j]))
	}
}
