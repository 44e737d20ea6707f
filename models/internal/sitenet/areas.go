package sitenet

import (
	"context"
	"math"
	"sync"

	"github.com/whither-infer/whither/models/internal/answer"
	"github.com/whither-infer/whither/models/internal/area"
	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/models/internal/people"
)

var tallies = sync.Pool{New: func() any { return new(area.Tally) }}

// watched answers for the site's areas over a forecast's times, of which there may be none, and for its rules.
func (b prediction) watched(times []float64) (w answer.Watched) {
	watch := b.owner.Watch
	var forecast float64
	if len(times) > 0 {
		forecast = times[len(times)-1]
	}
	if horizon := watch.Horizon(forecast); horizon > 0 {
		tally := tallies.Get().(*area.Tally)
		defer tallies.Put(tally)
		tally.Reset(watch, b.Here, people.FanSize)
		b.Fan(horizon, b.goals, tally)
		w.Readings = tally.Readings()
		if forecast > 0 {
			w.Areas = answer.EntriesOf(tally, watch.Areas, forecast, math.Inf(1))
		}
	}

	for _, rule := range watch.Triggers {
		if !rule.OfDestination {
			continue
		}
		if p := b.arrives(rule.Place, rule.Within); p > 0 {
			median, _, _ := b.Arrival(b.shares[rule.Place])
			w.Readings = append(w.Readings, area.Reading{Rule: rule, Probability: p, Seconds: min(median, rule.Within)})
		}
	}
	return w
}

// arrives returns the probability that a destination is the goal and is reached within some seconds.
func (b prediction) arrives(place int, within float64) (sum float64) {
	for _, part := range b.shares[place] {
		sum += part.Share * b.Probabilities[part.Candidate] * b.Reached(part.Candidate, within)
	}
	return min(sum, 1)
}

// InsideChances returns, for each agent and each area, the probability of being inside
// at that agent's seconds after its last row. They are 0 for an agent that is refused.
func (s *Site) InsideChances(ctx context.Context, agents []ask.Agent, after []float64, opt ask.Options) ([][]float64, error) {
	chances := make([][]float64, len(agents))
	for i := range chances {
		chances[i] = make([]float64, len(s.Watch.Areas))
	}
	_, err := s.believe(ctx, agents, opt, anyTime, func(i int, p prediction) {
		tally := tallies.Get().(*area.Tally)
		defer tallies.Put(tally)
		tally.Reset(s.Watch, p.Here, people.FanSize)
		for a := range chances[i] {
			tally.CountAt(a, after[i])
		}
		p.Fan(after[i], p.goals, tally)
		for a := range chances[i] {
			chances[i][a] = tally.Inside(a, after[i])
		}
	})
	return chances, err
}
