package screen

import (
	"cmp"
	"math"

	"github.com/whither-infer/whither/mh"
	"github.com/whither-infer/whither/models/internal/mixture"
	"github.com/whither-infer/whither/models/internal/travel"
	"github.com/whither-infer/whither/planner"
)

// Adaptation is what the real weights of earlier batches say about where plans
// pay, which the geometry cannot know. It changes only between rounds, so each
// batch stays unbiased.
//
// A state is plain if each agent goes straight for a goal of its own. Any other
// has a focus: the common goal, or the waypoint.
type Adaptation struct {
	own        []mixture.Mixture // for each agent's goal in plain states; nil until something is learned
	Focus      mixture.Mixture
	plain      float64 // the probability of a plain state
	roundabout float64 // that of a plain state whose goal's shortest route does not fit the first agent's track
	network    float64 // its share of the plans, or 0 before any batch
	// Roulette is for plans whose weight is whole. It is nil before any batch.
	Roulette *travel.Roulette
	Relay    Relay // for a shared goal
}

const (
	// tilt is the power of its weight by which a sample counts. Heavy ones cause the variance, so it is above 1.
	tilt = 1.25
	// adaptedShare is the adaptation's part of a screen, where the geometry's parts sum to 1.
	adaptedShare = 2
	// A network starts with half of the plans. It keeps enough to earn more, and leaves enough for what it misses.
	firstShare, leastShare, mostShare = 0.5, 0.05, 0.8
	// negligible, as a share of a batch's mean weight, is about a tenth of a typical sample's.
	negligible = 0.003
)

// focusOf returns the common goal or the waypoint, or nil for a plain state.
func focusOf(s travel.State) *planner.Point {
	if s.Common {
		return &s.Trips[0].Goal.Point
	}
	return s.Trips[0].Waypoint
}

// Learn fits the adaptation to a pool.
func (p *Screen) Learn(pool *mh.Pool[travel.State]) {
	l := Adaptation{own: make([]mixture.Mixture, len(p.Agents)), plain: pool.Mean(func(s travel.State) float64 { return indicator(focusOf(s) == nil) }).Value}
	buffer := make(planner.Path, 0, 64)
	l.roundabout = pool.Mean(func(s travel.State) float64 {
		route, _ := p.Agents[0].FromStart().To(s.Trips[0].Goal.Point, buffer)
		return indicator(focusOf(s) == nil && p.Agents[0].LogLikelihood(route) < p.Agents[0].LogLikelihood(s.Trips[0].Path)+2*PoorFit)
	}).Value
	l.network, l.Roulette = networkYield(pool), &travel.Roulette{Cutoff: pool.LogEvidence() + math.Log(negligible)}
	if len(p.Agents) > 1 {
		l.Relay = p.learnRelay(pool, l.Roulette.Cutoff)
	}
	if !p.Prior.Named() { // else the prior is concentrated already
		for i := range l.own {
			l.own[i] = p.cover(pool, func(s travel.State) *planner.Point {
				if focusOf(s) != nil {
					return nil
				}
				return &s.Trips[i].Goal.Point
			})
		}
		l.Focus = p.cover(pool, focusOf)
	}
	p.Adaptation = l
}

// networkYield is the network's part of the weight, which population Monte Carlo makes its next share of the draws.
func networkYield(pool *mh.Pool[travel.State]) float64 {
	return min(max(pool.Mean(func(s travel.State) float64 { return s.Credit }).Value, leastShare), mostShare)
}

// NetworkShare is the part of the plans that a network directs.
func (l Adaptation) NetworkShare() float64 { return cmp.Or(l.network, firstShare) }

// cover fits a mixture to the points that states have, or returns nil if none has one.
func (p *Screen) cover(pool *mh.Pool[travel.State], point func(travel.State) *planner.Point) mixture.Mixture {
	var all []mh.Weighted[planner.Point]
	for _, batch := range pool.Batches {
		for _, w := range batch {
			if at := point(w.Value); at != nil {
				all = append(all, mh.Weighted[planner.Point]{Value: *at, LogWeight: tilt * w.LogWeight})
			}
		}
	}
	points, distinct := (&mh.Pool[planner.Point]{Batches: [][]mh.Weighted[planner.Point]{all}}).Resample(p.Setup(), 32*mixture.Components)
	if distinct == 0 {
		return nil
	}
	// Few distinct points say little of the shape, so blur them more.
	// A lone point is taken to span leastExtent deviations of the noise, and the bandwidth is a share of the extent, as in a kernel estimate.
	const leastExtent, bandwidth = 10, 0.3
	extent := max(planner.Enclose(points...).Side(), leastExtent*p.Noise/float64(distinct))
	return mixture.Mix(mixture.Fit(points, max(bandwidth*extent/math.Sqrt(float64(distinct)), p.Noise/4)))
}

// Of returns the mixture for an agent's own goal, or nil if there is none yet.
func (l Adaptation) Of(agent int) mixture.Mixture {
	if l.own == nil {
		return nil
	}
	return l.own[agent]
}

// Effort returns how much of the usual work to spend on plain states and on the others.
func (l Adaptation) Effort() (plain, focused float64) {
	if l.own == nil {
		return 1, 1
	}
	const least, most = 0.15, 1.6 // neither kind is ever starved, and a batch costs about the same throughout
	return min(least+2*l.plain, most), min(least+2*(1-l.plain), most)
}

func indicator(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}
