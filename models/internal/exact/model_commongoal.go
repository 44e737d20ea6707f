package exact

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/whither-infer/whither/mh"
	"github.com/whither-infer/whither/models/internal/mixture"
	"github.com/whither-infer/whither/models/internal/screen"
	"github.com/whither-infer/whither/models/internal/travel"
	"github.com/whither-infer/whither/planner"
)

// commonGoal is the paper's Example 3, for any number of agents: they share one goal, or each has its own.
type commonGoal struct{ direct }

// commonChance is the prior probability that agents share a goal.
const commonChance = 0.5

// traits has no head for the shared goal. Given that goal the tracks are independent, so
// its posterior is the product of what the network says of each agent, for any number of them.
func (commonGoal) traits() traits {
	t := direct{}.traits()
	t.Joint = true
	t.alone = direct{}
	return t
}

func (commonGoal) program(g *travel.Graph) func(*mh.Trace) travel.State {
	common := travel.Root(g, "common", mh.Flip(commonChance))
	shared := travel.Root(g, "shared goal", g.Prior)
	var ways []func(*mh.Trace) travel.Trip
	for i, agent := range g.Agents {
		name := fmt.Sprint("goal ", i)
		own := g.Goal(name, agent)
		ways = append(ways, g.Travel(agent, func(t *mh.Trace) travel.Task {
			if common.In(t) {
				return travel.Task{Planner: g.Planner, Goal: shared.In(t)}
			}
			return travel.Task{Planner: g.Planner, Goal: own.In(t)}
		}, "common", "shared goal", name))
	}
	return func(t *mh.Trace) travel.State {
		s := travel.State{Common: common.In(t)}
		for _, way := range ways {
			s.Trips = append(s.Trips, way(t))
		}
		return s
	}
}

// poolSets is how many plans' worth of trees an agent has in a batch. A batch has hundreds of
// plans, and with fewer trees their common luck would be most of the error.
const poolSets = 4

// sampler weighs a shared goal and separate goals as two strata of each batch.
func (commonGoal) sampler(p *problem) (sampler, error) {
	sc := p.screen()
	agents := make([]screen.Agent, len(sc.Agents))
	var hints, learned []mixture.Mixture
	for i, a := range sc.Agents {
		var err error
		if agents[i], err = sc.Agent(a); err != nil {
			return sampler{}, err
		}
		hints = append(hints, agents[i].GoalHints(sc.Bounds.Side()))
		learned = append(learned, agents[i].Guess.Worthwhile)
	}
	score := func(goal planner.Point, buffer planner.Path) (sharp, broad float64) {
		for _, s := range agents {
			a, b := s.Score(s.FromStart(), 0, goal, buffer)
			sharp, broad = sharp+a, broad+b
		}
		return max(sharp, screen.Unreachable), max(broad, screen.Unreachable)
	}
	shared := screen.Adapt(sc.Setup(), sc.Planner.Map(), sc.Prior, mixture.Mix(hints...), agents[0].Finest(), func(goal planner.Point) float64 {
		sharp, _ := score(goal, nil)
		return sharp
	})
	return sampler{adapt: sc.Learn, draw: func(ctx context.Context, rng *rand.Rand) ([]mh.Weighted[travel.State], error) {
		apartEffort, togetherEffort := sc.Adaptation.Effort()
		scored := sc.GuideGoals(screen.Score(shared.Draw(rng, sc.Planner.Map(), screen.GoalCandidates), score), learned...)
		kept, credits := scored.ScreenWithCredit(rng, togetherEffort*screen.GoalPlans, sc.Shares, sc.Adaptation.Focus)
		together := make([]mh.Weighted[travel.State], len(kept))
		for i, g := range kept {
			trips := slices.Repeat([]travel.Trip{{Goal: g.Value}}, len(agents))
			together[i].Value = travel.State{Trips: trips, Common: true, Credit: credits[i]}
			together[i].LogWeight = math.Log(commonChance) + g.LogWeight
		}
		apart := make([]mh.Weighted[travel.State], screen.GoalPlans)
		for i := range apart {
			apart[i].Value.Trips = make([]travel.Trip, len(agents))
			apart[i].LogWeight = math.Log((1 - commonChance) / screen.GoalPlans)
		}

		relay := sc.Adaptation.Relay
		for turn, agent := range relay.Order(len(agents)) {
			s := agents[agent]
			origin := sc.Planner.FromPool(rng, s.Start, poolSets)
			together = relay.Thin(rng, turn, together)
			for i := 0; i < len(together) && ctx.Err() == nil; i++ {
				together[i].LogWeight += planShared(rng, sc, s, origin, &together[i].Value.Trips[agent])
			}
			own := sc.Straight(ctx, rng, s, origin, apartEffort*screen.GoalPlans, sc.Adaptation.Of(agent), nil)
			apart = pairUp(rng, apart, agent, own)
			origin.Release()
		}
		return append(together, apart...), ctx.Err()
	}}, nil
}

// planShared plans an agent's trip to a shared goal, and returns the log of its likelihood. One plan
// tells that well where the shortest route fits. A route that seldom wins gets every tree of the pool.
func planShared(rng *rand.Rand, sc *screen.Screen, s screen.Agent, origin *planner.Origin, trip *travel.Trip) float64 {
	leg := travel.Leg{Origin: origin}
	if sc.Sets() > 1 && s.IsRoundabout(trip.Goal.Point) {
		leg.Sets = poolSets
	}
	return sc.Finish(rng, s.Agent, leg, trip)
}

// pairUp gives each of the states a draw from one agent's own batch. Apart, the agents are independent.
func pairUp(rng *rand.Rand, apart []mh.Weighted[travel.State], agent int, batch []mh.Weighted[travel.State]) []mh.Weighted[travel.State] {
	own := mh.Pool[travel.State]{Batches: [][]mh.Weighted[travel.State]{batch}}
	draws, _ := own.Resample(rng, len(apart))
	evidence := own.LogEvidence()
	for i, drawn := range draws {
		s := &apart[i]
		s.Value.Trips[agent] = drawn.Trips[0]
		s.Value.Credit += drawn.Credit / float64(len(s.Value.Trips))
		s.LogWeight += evidence
	}
	return apart[:len(draws)]
}
