package people

import "math"

// normal is a weighted normal density of the log of a time.
type normal struct{ weight, mean, std float64 }

// logTimes is a mixture whose weights need not sum to 1.
type logTimes []normal

// The normal distribution is tabulated, to within 10⁻⁵, since a crowd's forecast reads it a million times.
const (
	normalReach = 5  // standard deviations on either side
	normalSteps = 64 // in each of them
)

// A stretch of the normal distribution has a value at its start, and rises by so much.
type stretch struct{ start, rise float64 }

// normalTable has a level stretch at either end, for all that lies beyond.
var normalTable = func() (table [2*normalReach*normalSteps + 2]stretch) {
	at := func(step int) float64 {
		z := float64(step)/normalSteps - normalReach
		return (1 + math.Erf(z/math.Sqrt2)) / 2
	}
	for step := range len(table) - 2 {
		table[1+step] = stretch{start: at(step), rise: at(step+1) - at(step)}
	}
	table[len(table)-1].start = 1
	return table
}()

// below returns the weight under x, and its density there. It has no branch, since one would often be mispredicted.
func (m logTimes) below(x float64) (weight, density float64) {
	const middle, last = normalReach*normalSteps + 1, len(normalTable) - 1
	for _, c := range m {
		perStep := normalSteps / c.std
		at := max(min((x-c.mean)*perStep+middle, float64(last)), 0)
		i := min(uint(int(at)), uint(last)) // NaN may give any number
		s := &normalTable[i]
		weight += c.weight * (s.start + (at-float64(int(i)))*s.rise)
		density += c.weight * s.rise * perStep
	}
	return weight, density
}

// level is a probability q, with the standard normal's quantile z of it.
type level struct{ q, z float64 }

// set computes z only if q is new, since a whole crowd is asked for the same few levels.
func (l *level) set(q float64) level {
	if l.q != q {
		*l = level{q: q, z: math.Sqrt2 * math.Erfinv(2*q-1)}
	}
	return *l
}

// quantile is Newton's method, within a bracket that it halves where a step would leave it.
func (m logTimes) quantile(at level) float64 {
	const tolerance, mostSteps = 0.01, 30

	// The components' own quantiles give the bracket, and their mean the first guess.
	q, z := at.q, at.z
	low := math.Inf(1)
	high := math.Inf(-1)
	var total, x float64
	for _, c := range m {
		own := c.mean + z*c.std
		low = min(low, own)
		high = max(high, own)
		total += c.weight
		x += c.weight * own
	}
	x /= total

	for range mostSteps {
		weight, density := m.below(x)
		if weight < q*total {
			low = x
		} else {
			high = x
		}
		next := x + (q*total-weight)/density
		if !(next >= low && next <= high) {
			next = (low + high) / 2
		}
		if math.Abs(next-x) < tolerance {
			return next
		}
		x = next
	}
	return x
}
