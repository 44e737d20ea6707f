package screen

import (
	"context"
	"math/rand/v2"

	"github.com/whither-infer/whither/mh"
	"github.com/whither-infer/whither/models/internal/mixture"
	"github.com/whither-infer/whither/models/internal/motion"
	"github.com/whither-infer/whither/models/internal/neural"
	"github.com/whither-infer/whither/models/internal/travel"
	"github.com/whither-infer/whither/planner"
)

// Each batch grows its own trees, so errors across batches include their effect.
// These sizes balance the cost of the trees, the candidates and the plans.
const (
	GoalCandidates = 512
	GoalPlans      = 36
)

// roundaboutWorth is the probability of routes that are not the shortest above which they earn more restarts.
const roundaboutWorth = 0.04

// Screen chooses the plans of one problem.
type Screen struct {
	*travel.Problem
	Shares     Shares
	Adaptation Adaptation
}

// Agent is what the screen knows of one agent.
type Agent struct {
	*motion.Agent
	*Scorer
	Goals mixture.Proposal
	Guess neural.Guess
}

// Agent scores an agent's track, and fits a proposal for its goal.
func (p *Screen) Agent(a *motion.Agent) (s Agent, err error) {
	s, buffer := Agent{Agent: a, Scorer: p.scorer(a)}, make(planner.Path, 0, 64)
	s.Guess, err = p.Guess(a)
	s.Goals = Adapt(p.Setup(), p.Planner.Map(), p.Prior, mixture.Mix(s.Guess.Worthwhile, s.GoalHints(p.Bounds.Side())), s.Finest(), func(goal planner.Point) float64 {
		sharp, _ := s.Score(a.FromStart(), 0, goal, buffer)
		return sharp
	})
	if s.Goals.Mixture == nil {
		s.Goals.Mixture = s.Guess.Worthwhile
	}
	return s, err
}

// IsRoundabout reports whether a goal explains the track only by a route a little longer than the shortest.
func (s Agent) IsRoundabout(goal planner.Point) bool {
	sharp, broad := s.Score(s.FromStart(), 0, goal, nil)
	return sharp <= PoorFit && broad >= longDetour
}

// Guide lets a network's mixtures, if there are any, direct its share of the plans by their product.
func (p *Screen) Guide(goals Scored, learned ...mixture.Mixture) Scored {
	if learned[0] == nil {
		return goals
	}
	return goals.Guided(p.Adaptation.NetworkShare(), func(goal planner.Point) (sum float64) {
		for _, m := range learned {
			sum += m.LogProb(goal)
		}
		return sum
	})
}

// GuideGoals is Guide for candidates from the prior of goals. One with destinations is concentrated already.
func (p *Screen) GuideGoals(goals Scored, learned ...mixture.Mixture) Scored {
	if p.Prior.Named() {
		return goals
	}
	return p.Guide(goals, learned...)
}

// Straight screens goals for an agent with no waypoint, and plans for about n.
// The roulette, which may be nil, takes the weights as they are here.
func (p *Screen) Straight(ctx context.Context, rng *rand.Rand, s Agent, origin *planner.Origin, n float64, adapted mixture.Mixture, roulette *travel.Roulette) []mh.Weighted[travel.State] {
	scored := p.GuideGoals(s.ScoreAll(s.Goals.Draw(rng, p.Planner.Map(), GoalCandidates), s.FromStart(), 0), s.Guess.Worthwhile)
	goals, credits := scored.ScreenWithCredit(rng, n, p.Shares, adapted)
	// More restarts pay where only a route a little longer than the shortest can fit,
	// unless such routes have shown no weight; and wherever the error multiplies other agents'.
	worthIt := p.Adaptation.own == nil || p.Adaptation.roundabout > roundaboutWorth
	batch := make([]mh.Weighted[travel.State], 0, len(goals))
	for i := 0; i < len(goals) && ctx.Err() == nil; i++ {
		leg := travel.Leg{Origin: origin, Roulette: roulette}
		if len(p.Agents) > 1 || worthIt && s.IsRoundabout(goals[i].Value.Point) {
			leg.Sets = p.Sets()
		}
		batch = p.Weigh(ctx, rng, s.Agent, leg, goals[i:i+1], 0, batch)
		travel.Credit(batch[i:], credits[i])
	}
	return batch
}
