package sitenet

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/whither-infer/whither/mh"
	"github.com/whither-infer/whither/models/internal/answer"
	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/models/internal/people"
	"github.com/whither-infer/whither/planner"
)

// outcomes returns up to n destinations, the likeliest first.
func (b prediction) outcomes(n int) []answer.Outcome {
	if !b.owner.Prior.Named() {
		return nil
	}
	type ranked struct {
		place int
		p     float64
	}
	order := make([]ranked, 0, 32)
	for place, shares := range b.shares {
		p := b.Probability(shares)
		rank := len(order)
		for rank > 0 && order[rank-1].p < p {
			rank--
		}
		if rank < n {
			order = slices.Insert(order[:min(len(order), n-1)], rank, ranked{place: place, p: p})
		}
	}

	n = len(order)
	outcomes := make([]answer.Outcome, n)
	arrivals := make([]answer.Arrival, n)
	for i, r := range order {
		outcomes[i] = (answer.Outcome{Name: b.owner.Prior[r.place].Name, Probability: mh.Estimate{Value: r.p}})
		if r.p > 0 {
			a := &arrivals[i]
			a.Median, a.Low, a.High = b.Arrival(b.shares[r.place])
			outcomes[i].Arrival = a
		}
	}
	return outcomes
}

func (b prediction) summary(id string) answer.Summary {
	s := answer.Summary{ID: id, Destinations: b.outcomes(len(b.shares)), Mean: b.means[0]}
	for k, p := range b.Probabilities {
		s.Mean = s.Mean.Add(b.means[k].Sub(b.means[0]).Scale(p))
	}
	for k, p := range b.Probabilities {
		s.Std = s.Std.Add(squared(b.means[k].Sub(s.Mean)).Add(b.spread[k]).Scale(p))
	}
	s.Std = planner.Point{X: math.Sqrt(max(s.Std.X, 0)), Y: math.Sqrt(max(s.Std.Y, 0))}
	if degrees := b.owner.LonLat(s.Mean); degrees != nil {
		s.MeanLonLat = &degrees[0]
	}
	cells := make([]mh.Estimate, len(b.cells))
	for cell, shares := range b.cells {
		cells[cell].Value = b.Probability(shares)
	}
	s.Regions = answer.RegionsOf(b.owner.Bounds(), cells)
	return s
}

// draw returns n goals in random order with their candidates, by systematic sampling, and how many differ.
func (b prediction) draw(rng *rand.Rand, n int) (goals []people.Goal, candidates []int, distinct int) {
	goals = make([]people.Goal, 0, n)
	candidates = make([]int, 0, n)
	upTo := rng.Float64()
	last := slices.Index(b.Probabilities, slices.Max(b.Probabilities))
	for i := range b.Probabilities {
		k := (last + 1 + i) % len(b.Probabilities) // the likeliest comes last, and takes what rounding leaves
		upTo += float64(n) * b.Probabilities[k]
		count := min(int(upTo), n) - len(goals)
		if k == last {
			count = n - len(goals)
		}
		pool := b.goals[k]
		from := rng.IntN(len(b.goals[k]))
		for j := range count {
			goals = append(goals, pool[(from+j)%len(pool)])
			candidates = append(candidates, k)
		}
		distinct += min(count, len(pool))
	}
	rng.Shuffle(n, func(i, j int) {
		goals[i], goals[j] = goals[j], goals[i]
		candidates[i], candidates[j] = candidates[j], candidates[i]
	})
	return goals, candidates, distinct
}

func (b prediction) posterior(rng *rand.Rand, a ask.Agent, opt ask.Options) *answer.Posterior {
	goals, candidates, distinct := b.draw(rng, opt.Samples)
	warnings := b.warnings(a)
	post := &answer.Posterior{Samples: make([]answer.Sample, len(goals)), Agents: []answer.Summary{b.summary(a.ID)}, Diagnostics: answer.Diagnostics{
		Method: ask.Network, Approximate: true, Converged: len(warnings) == 0,
		ESS: float64(len(goals)), Distinct: distinct, Backend: b.backend,
	}}
	answer.Warn(&post.Diagnostics, warnings...)
	points := make([]planner.Point, len(goals))
	names := make([]string, len(goals))
	for i, g := range goals {
		sample := &post.Samples[i]
		points[i] = g.Point
		names[i] = b.owner.Prior[g.Place].Name
		sample.Goals = points[i : i+1 : i+1]
		sample.LonLat = b.owner.LonLat(g.Point)
		if b.owner.Prior.Named() {
			sample.Destinations = names[i : i+1 : i+1]
		}
		if i < opt.Paths {
			sample.Paths = []planner.Path{b.Path(candidates[i], g.Point)}
		}
	}
	times := ask.ForecastTimes(opt, a.Track)
	if len(times) > 0 {
		f := b.Forecast(times, false)
		n := min(len(goals), answer.ForecastSamples)
		post.Agents[0].Forecast = &answer.Forecast{Times: times, Point: f.Points, Regions: f.Regions, Samples: b.Futures(rng, times, candidates[:n], goals[:n])}
		if b.Exits {
			post.Agents[0].Forecast.InView = f.InView
		}
	}
	answer.WatchSummary(&post.Agents[0], b.watched(times))
	return post
}
