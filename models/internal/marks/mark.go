package marks

import (
	"math"
	"slices"

	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/planner"
)

// leastChance is added to a probability before its log is taken, so that one stray track cannot decide a mean.
const leastChance = 1e-3

// sums add up over answers.
type sums struct {
	answers    float64
	right      float64
	confidence float64 // the top probability
	loss       float64
	entropy    float64 // the loss that the answers expected

	forecasts     float64
	ahead         float64
	forecastError float64
	straightError float64
}

func (s *sums) add(t sums) {
	s.answers += t.answers
	s.right += t.right
	s.confidence += t.confidence
	s.loss += t.loss
	s.entropy += t.entropy
	s.forecasts += t.forecasts
	s.ahead += t.ahead
	s.forecastError += t.forecastError
	s.straightError += t.straightError
}

// mark is the score of one track.
type mark struct {
	sums
	time float64

	// The arrivals are those of the first claim, whose choice owes nothing to how the track went on.
	judge   Judge
	chances []float64
	place   int
	// The same by spots, if the claim has any.
	spots    *Spots
	expected []float64
	spot     int
}

// markOf scores the claims, of which there is at least one, of a track with a last row.
func markOf(claims []*Claim, end ask.Row, time float64) *mark {
	first := claims[0]
	m := &mark{time: time, judge: first.Judge, chances: first.Chances, place: first.Judge.Place(end.Point)}
	if s := first.Spots; s != nil && len(s.centres) > 0 {
		m.spots = s
		m.expected = s.expected(first.SpotChances, end.T-first.madeAt)
		m.spot = s.nearest(end.Point)
	}
	for _, c := range claims {
		m.add(c.score(end.Point))
	}
	return m
}

func (c *Claim) score(end planner.Point) (s sums) {
	if c.checked {
		s = sums{forecasts: 1, ahead: c.Ahead, forecastError: c.forecastError, straightError: c.straightError}
	}
	if len(c.Chances) < 2 { // a site with no destinations is always right
		return s
	}
	truth := c.Chances[c.Judge.Place(end)]
	s.answers = 1
	s.confidence = slices.Max(c.Chances)
	if truth == s.confidence {
		s.right = 1
	}
	s.loss = loss(truth)
	for _, p := range c.Chances {
		s.entropy += p * loss(p)
	}
	return s
}

func loss(chance float64) float64 { return -math.Log((chance + leastChance) / (1 + leastChance)) }

// tally is the marks of some tracks, taken together.
type tally struct {
	sums
	tracks int // whose answers chose among destinations
	// elsewhere is the arrivals at no destination.
	elsewhere Arrivals
	// excessError is the standard error of the mean loss less the mean entropy. A track's answers err together.
	excessError float64
}

func tallyOf(all []*mark) tally {
	var t tally
	for _, m := range all {
		t.add(m.sums)
		if m.answers > 0 {
			t.tracks++
			last := len(m.chances) - 1
			t.elsewhere = t.elsewhere.plus(m.chances[last], last == m.place)
		}
	}
	if t.answers == 0 {
		return t
	}
	var squares float64
	for _, m := range all {
		deviation := m.loss - m.entropy - m.answers*t.excess()
		squares += deviation * deviation
	}
	t.excessError = math.Sqrt(squares) / t.answers
	return t
}

// arrivalsOf returns the arrivals at each destination, by its name.
func arrivalsOf(all []*mark) map[string]Arrivals {
	arrivals := map[string]Arrivals{}
	for _, m := range all {
		if m.answers == 0 {
			continue
		}
		names := m.judge.Destinations()
		for place, name := range names[:len(names)-1] {
			a := arrivals[name].plus(m.chances[place], place == m.place)
			a.Name = name
			arrivals[name] = a
		}
	}
	return arrivals
}

// excess is how far the mean log loss is above what the answers expected.
func (t *tally) excess() float64 { return (t.loss - t.entropy) / t.answers }

func (a Arrivals) plus(chance float64, arrived bool) Arrivals {
	a.Expected += chance
	if arrived {
		a.Actual++
	}
	return a
}
