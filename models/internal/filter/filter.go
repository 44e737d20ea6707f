package filter

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/whither-infer/whither/mh"
	"github.com/whither-infer/whither/models/internal/motion"
	"github.com/whither-infer/whither/models/internal/travel"
	"github.com/whither-infer/whither/planner"
)

const (
	maxBatches    = 160  // the most batches kept between updates; the oldest go first
	leastESSShare = 0.15 // a generation with less than this share of its first ESS is dropped
	collapsed     = 0.25 // a batch whose ESS is under this share of its size is resampled and moved
	movedBatches  = 2    // the most batches moved in one update, since each move grows trees
	// A move steps the goal by up to longestStep of the map, and down to stepRange of that, to suit wide and narrow posteriors.
	longestStep, stepRange = 0.2, 0.03
)

// Particles holds a live track's particles, oldest first. It is never changed in place.
type Particles []generation

// generation is the batches that one update drew, weighted for the track so
// far. By itself it is an unbiased sample of the current posterior.
type generation struct {
	batches  [][]mh.Weighted[travel.State]
	born     float64 // its ESS when drawn
	essShare float64 // the share of that which it still has
}

// With returns the particles and a new generation.
func (s Particles) With(fresh *mh.Pool[travel.State]) Particles {
	ess, _ := fresh.ESS()
	return append(slices.Clip(s), generation{fresh.Batches, ess, 1})
}

// Merged pools the generations, each discounted by how far it has degenerated.
// One that has missed the agent's turn needs no discount: its weights are small.
func (s Particles) Merged() *mh.Pool[travel.State] {
	pool := new(mh.Pool[travel.State])
	for _, g := range s {
		discount := math.Log(g.essShare)
		for _, batch := range g.batches {
			batch = slices.Clone(batch)
			for i := range batch {
				batch[i].LogWeight += discount
			}
			pool.Batches = append(pool.Batches, batch)
		}
	}
	return pool
}

// Advance returns the particles that were weighted for one track, reweighed
// and moved for the longer track of the problem.
func (s Particles) Advance(ctx context.Context, p *travel.Problem, before *motion.Agent) Particles {
	rng := rand.New(rand.NewPCG(p.Seed, 0x11fe))
	var kept Particles
	room, moves := maxBatches, movedBatches
	for _, g := range slices.Backward(s) {
		if room -= len(g.batches); room < 0 || ctx.Err() != nil {
			break
		}
		g.batches = slices.Clone(g.batches)
		for i, batch := range g.batches {
			g.batches[i] = reweigh(p, rng, batch, before)
		}
		ess, _ := (&mh.Pool[travel.State]{Batches: g.batches}).ESS()
		if g.essShare = min(ess/max(g.born, 1), 1); g.essShare < leastESSShare {
			continue
		}
		for i := 0; i < len(g.batches) && moves > 0; i++ {
			one := &mh.Pool[travel.State]{Batches: g.batches[i : i+1]}
			if ess, _ := one.ESS(); ess > 0 && ess < collapsed*float64(one.Len()) {
				g.batches[i] = ResampleAndMove(p, rng, one, int(math.Ceil(2*ess)))
				moves--
			}
		}
		kept = append(kept, g)
	}
	slices.Reverse(kept)
	return kept
}

// reweigh returns a batch weighted for the problem's track instead of an earlier one.
func reweigh(p *travel.Problem, rng *rand.Rand, batch []mh.Weighted[travel.State], before *motion.Agent) []mh.Weighted[travel.State] {
	now, legs := p.Agents[0], lastLegs{Problem: p, rng: rng}
	defer legs.release()
	batch = slices.Clone(batch)
	added, extends := now.Extends(before)
	for i := range batch {
		t := batch[i].Value.Trips[0]
		if extends && !t.Partial {
			batch[i].LogWeight += now.Motion.LogDensity(added, t.Path)
			continue
		}
		batch[i].LogWeight -= before.LogLikelihood(t.Path)
		if t.Partial && t.Path.Length() < now.Motion.Horizon(now.Track) { // the track has passed the waypoint
			if rest := p.Plan(legs.of(batch[i].Value).Origin, t.Goal.Point).Finish(); rest != nil {
				t.Path, t.Partial = t.Path.Then(rest), false
			}
			t.Complete(rng, p.Planner)
			batch[i].Value.Trips = []travel.Trip{t}
		}
		batch[i].LogWeight += now.LogLikelihood(t.Path)
	}
	return batch
}

// ResampleAndMove turns one batch into n particles of the same total weight,
// and gives each a step of cascading resimulation MH: a new goal and a new last leg.
func ResampleAndMove(p *travel.Problem, rng *rand.Rand, batch *mh.Pool[travel.State], n int) []mh.Weighted[travel.State] {
	agent, legs := p.Agents[0], lastLegs{Problem: p, rng: rng}
	defer legs.release()
	states, _ := batch.Resample(rng, n)
	moved, logWeight := make([]mh.Weighted[travel.State], len(states)), batch.LogEvidence()-math.Log(float64(n))
	for i, s := range states {
		old := s.Trips[0]
		t := travel.Trip{Goal: p.Prior.Rand(rng), Waypoint: old.Waypoint}
		if !p.Prior.Named() { // a random walk at a random scale; the prior is flat wherever there is a path
			step := p.Bounds.Side() * longestStep * math.Pow(stepRange, rng.Float64())
			t.Goal.Point = old.Goal.Add(planner.Point{X: rng.NormFloat64(), Y: rng.NormFloat64()}.Scale(step))
		}
		logRatio := p.Finish(rng, agent, legs.of(s), &t) - agent.LogLikelihood(old.Path)
		if logRatio > -rng.ExpFloat64() {
			s.Trips = []travel.Trip{t}
		}
		moved[i] = mh.Weighted[travel.State]{Value: s, LogWeight: logWeight}
	}
	return moved
}

// lastLegs gives the last legs of particles, with fresh trees for each place and map that they start from.
type lastLegs struct {
	*travel.Problem
	rng     *rand.Rand
	origins map[departure]*planner.Origin
}

type departure struct {
	from planner.Point
	wall *planner.Segment
}

func (l *lastLegs) of(s travel.State) travel.Leg {
	t := s.Trips[0]
	last, key := travel.Leg{Waypoint: t.Waypoint, Wall: s.Wall}, departure{t.Path[0], s.Wall}
	if t.Waypoint != nil {
		key.from, last.Before = *t.Waypoint, t.Path[:slices.Index(t.Path, *t.Waypoint)+1]
	}
	if last.Origin = l.origins[key]; last.Origin == nil {
		by := l.Planner
		if s.Wall != nil {
			by = by.WithWall(*s.Wall)
		}
		if last.Origin = by.From(l.rng, key.from); l.origins == nil {
			l.origins = map[departure]*planner.Origin{}
		}
		l.origins[key] = last.Origin
	}
	return last
}

func (l *lastLegs) release() {
	for _, origin := range l.origins {
		origin.Release()
	}
}
