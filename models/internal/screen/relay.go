package screen

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/whither-infer/whither/mh"
	"github.com/whither-infer/whither/models/internal/travel"
)

// Relay saves the plans for a shared goal that one agent has ruled out already. The agents plan
// in turn, and before each turn Russian roulette drops the goals that can no longer weigh much.
// Its zero value takes the agents as they come, and drops nothing.
type Relay struct {
	// order has first the agent that rules out the most goals.
	order []int
	// best is the highest log likelihood that each agent's plans have had.
	best []float64
	// cutoff is a negligible log weight.
	cutoff float64
}

// Order returns the turns of some agents.
func (r Relay) Order(agents int) []int {
	if r.order != nil {
		return r.order
	}
	order := make([]int, agents)
	for i := range order {
		order[i] = i
	}
	return order
}

// Thin plays roulette with shared goals before a turn. A goal's hope is the weight that it would have if each
// agent still to plan did its best. Under the cutoff, it goes on with the chance hope/cutoff, and its weight
// is divided by that. So the estimate is unbiased even if a plan does better than any before.
func (r Relay) Thin(rng *rand.Rand, turn int, states []mh.Weighted[travel.State]) []mh.Weighted[travel.State] {
	if r.order == nil || turn == 0 {
		return states
	}
	var toCome float64
	for _, agent := range r.order[turn:] {
		toCome += r.best[agent]
	}

	kept := states[:0]
	for _, s := range states {
		logBoost := max(r.cutoff-(s.LogWeight+toCome), 0)
		if logBoost <= rng.ExpFloat64() {
			s.LogWeight += logBoost
			kept = append(kept, s)
		}
	}
	return kept
}

// learnRelay reads the agents' plans in a pool, whose negligible weight is given.
// Only the first round has every agent's plan for every goal, so the order stays as that round found it.
func (p *Screen) learnRelay(pool *mh.Pool[travel.State], cutoff float64) Relay {
	r := Relay{order: p.Adaptation.Relay.order, cutoff: cutoff}
	for i, a := range p.Agents {
		best := math.Inf(-1)
		for _, batch := range pool.Batches {
			for _, s := range batch {
				best = max(best, a.LogLikelihood(s.Value.Trips[i].Path))
			}
		}
		r.best = append(r.best, best)
	}
	if r.order == nil {
		r.order = p.strictestFirst(pool, r.best)
	}
	return r
}

// strictestFirst orders the agents by how many of the pool's shared goals fit them nearly as well as their best.
func (p *Screen) strictestFirst(pool *mh.Pool[travel.State], best []float64) []int {
	fitting := make([]int, len(p.Agents))
	for _, s := range slices.Concat(pool.Batches...) {
		for i, a := range p.Agents {
			if s.Value.Common && a.LogLikelihood(s.Value.Trips[i].Path) >= best[i]+PoorFit {
				fitting[i]++
			}
		}
	}
	order := Relay{}.Order(len(p.Agents))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(fitting[a], fitting[b]) })
	return order
}
