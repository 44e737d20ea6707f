package people

import (
	"slices"

	"github.com/whither-infer/whither/internal/fastmath"
)

// arrivalAt returns the time of arrival at a candidate, with weights that sum to 1.
func (b *Belief) arrivalAt(k int) logTimes {
	times := &b.arrivals[k]
	if times[0].std != 0 {
		return times[:]
	}

	h := &b.version().heads
	head := b.route[k*b.routeWidth+1:][:arrivalOutputs]
	base := h.logTime(b.left(k))
	first := 1 / (1 + fastmath.Exp(head[1]-head[0]))
	times[0] = normal{weight: first, mean: base + head[2], std: h.std(head[4])}
	times[1] = normal{weight: 1 - first, mean: base + head[3], std: h.std(head[5])}
	return times[:]
}

// Reached returns the probability of being at a candidate within some seconds, if that is the goal.
// It leaves out having arrived long ago.
func (b *Belief) Reached(k int, seconds float64) float64 {
	if b.hasSettledAt(k) {
		return 0
	}
	return b.moving(seconds) * b.reachedIfMoving(k, seconds)
}

// reachedIfMoving is Reached as the network has it, with no regard to a long stay.
func (b *Belief) reachedIfMoving(k int, seconds float64) float64 {
	return b.reached(k, b.version().heads.logTime(seconds/b.Tempo))
}

func (b *Belief) reached(k int, logTime float64) float64 {
	weight, _ := b.arrivalAt(k).below(logTime)
	return min(weight, 1)
}

// Share is a candidate's part in a destination.
type Share struct {
	Candidate int
	Share     float64
}

// Probability returns that of the destination with the given shares.
func (b *Belief) Probability(shares []Share) (sum float64) {
	for _, s := range shares {
		sum += s.Share * b.Probabilities[s.Candidate]
	}
	return min(sum, 1)
}

// appendArrivals appends the times of arrival at the candidates that count in a destination.
func (b *Belief) appendArrivals(times logTimes, shares []Share) logTimes {
	var most float64
	for _, s := range shares {
		most = max(most, s.Share*b.Probabilities[s.Candidate])
	}

	least := b.version().answers.minor * most
	for _, s := range shares {
		if w := s.Share * b.Probabilities[s.Candidate]; w > least {
			for _, c := range b.arrivalAt(s.Candidate) {
				c.weight = c.weight * w / most
				times = append(times, c)
			}
		}
	}
	return times
}

// Arrival returns the median and a 90% interval of the seconds to a destination of some probability.
func (b *Belief) Arrival(shares []Share) (median, low, high float64) {
	if b.hasStayed() && slices.ContainsFunc(shares, func(s Share) bool { return b.hasSettledAt(s.Candidate) }) {
		return 0, 0, 0
	}
	var room [16]normal // enough for most destinations, with no allocation
	times := b.appendArrivals(room[:0], shares)
	seconds := func(at level) float64 {
		if b.hasStayed() {
			return b.lateQuantile(times, at.q)
		}
		return b.version().heads.time(times.quantile(at)) * b.Tempo
	}

	longest := b.longestWait()
	median = min(seconds(level{q: 0.5}), longest)
	low = seconds(b.early.set(b.predictor.ArrivalTail))
	high = seconds(b.late.set(1 - b.predictor.lateTail()))
	return median, min(low, median), min(max(high, median), longest)
}

// longestWait bounds the seconds to any destination, since the network's tails mean nothing where it has seen no one go.
// It is the time to cross the site there and back at a dawdle, after a stay that goes on many times as long as it has.
func (b *Belief) longestWait() float64 {
	const crossings, dawdle, stays = 2, 0.1, 20
	return crossings*b.site.farthest/(dawdle*b.Speed) + stays*b.stood
}
