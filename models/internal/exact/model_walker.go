package exact

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/whither-infer/whither/datagen"
	"github.com/whither-infer/whither/mh"
	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/models/internal/fault"
	"github.com/whither-infer/whither/models/internal/itinerary"
	"github.com/whither-infer/whither/models/internal/motion"
	"github.com/whither-infer/whither/models/internal/prior"
	"github.com/whither-infer/whither/models/internal/travel"
	"github.com/whither-infer/whither/models/internal/world"
	"github.com/whither-infer/whither/planner"
)

// walker is a real person, who strays, pauses and may change goal. Packages gait and itinerary describe it.
type walker struct{ direct }

func (walker) traits() traits {
	return traits{Offer: Offer{FreePace: true, OwnNetwork: true, Planner: planner.Roadmap}}
}

// wildest is how far a wild row may lie, in its standard deviations. One in a million lies farther.
const wildest = 50

func (walker) check(spec *world.Spec) error { return world.CheckWalker(spec.Walker) }

// prepare gives the agent a start and a speed even if it came with none.
func (walker) prepare(s *Site, a ask.Agent) (*motion.Agent, error) {
	if err := cmp.Or(motion.CheckTrack(a.Track), world.CheckWalkerSpeed(a.Speed)); err != nil {
		return nil, err
	}
	a.Speed = cmp.Or(a.Speed, s.Speed)
	if a.Speed == 0 {
		a.Speed = s.SpeedOf(a.Track)
	}
	a.Speed = max(a.Speed, world.LeastGaitValue)
	if a.Start != nil {
		if err := s.CheckStart(a); err != nil {
			return nil, err
		}
	}
	g := s.Gait(a.Speed)
	if err := s.checkNearMap(a.Track, wildest*g.WildStd()); err != nil {
		return nil, err
	}
	origin := a.Track[0].Point
	if a.Start != nil {
		origin = *a.Start
	}
	anchor, err := s.OpenNear(origin)
	if err != nil {
		return nil, err
	}
	return motion.NewWalking(g, s.Planner.Map(), a.Start, anchor, a.Track).Agent(a.ID, a.Track), nil
}

// checkNearMap refuses rows that are farther out of bounds than the map's own
// size. A lone one after the first may be wild, and so farther still by some distance.
func (s *Site) checkNearMap(track []ask.Row, wild float64) error {
	limit := s.Bounds().Side() + motion.GenerousNoise*s.Noise
	excused := false
	for i, row := range track {
		d := s.Bounds().Clamp(row.Point).Dist(row.Point)
		if d > limit+wild || d > limit && !excused {
			return fault.Unexplained(fault.Row(i), "%v is %.4g out of bounds, more than the map's own size; check bounds and units", row.Point, d)
		}
		excused = d <= limit
	}
	return nil
}

// program draws the first goal. Any later ones are internal choices of the track, as a waypoint is.
func (walker) program(g *travel.Graph) func(*mh.Trace) travel.State {
	walk := itinerary.Of(g.Problem)
	first := g.Goal("first goal", g.Agents[0])
	track := mh.Nested(&g.Builder, "track", func(rng *rand.Rand, t *mh.Trace) ([]ask.Row, error) {
		_, rows := walk.Simulate(rng, first.In(t))
		return rows, nil
	}, mh.MeanWeight(func(rng *rand.Rand, t *mh.Trace, _ []ask.Row) (travel.Trip, float64, error) {
		trip, logDensity := walk.Weigh(rng, first.In(t))
		return trip, logDensity, nil
	}), "first goal")
	track.Observe(g.Agents[0].Track)
	return func(t *mh.Trace) travel.State { return travel.State{Trips: []travel.Trip{track.Internal(t)}} }
}

// simulator draws the path and the track together, since where a walker turns depends on where they have strayed to.
func (walker) simulator(p *problem) (simulator, error) {
	walk := itinerary.Of(p.Problem)
	return func(rng *rand.Rand) (travel.State, [][]ask.Row, error) {
		trip, track := walk.Simulate(rng, p.Prior.Rand(rng))
		return travel.State{Trips: []travel.Trip{trip}}, [][]ask.Row{track}, nil
	}, nil
}

// SimulateWalker draws a walker's track at an agent's times, given their first goal. It returns their last
// goal too, and the row at which they came to it. That is −1 if they did not, or if the agent is refused.
func (s *Site) SimulateWalker(rng *rand.Rand, a ask.Agent, first prior.Goal) (goal prior.Goal, track []ask.Row, arrival int) {
	problems, _, err := s.problems([]ask.Agent{a}, ask.Options{Samples: 1})
	if err != nil {
		return first, nil, -1
	}
	trip, track, arrival := itinerary.Of(problems[0].Problem).SimulateToGoal(rng, first)
	return trip.Goal, track, arrival
}

// sampler runs a particle filter over the track for each batch.
func (walker) sampler(p *problem) (sampler, error) {
	walk := itinerary.Of(p.Problem)
	q, err := walk.Proposal()
	return sampler{draw: func(ctx context.Context, rng *rand.Rand) ([]mh.Weighted[travel.State], error) {
		f, err := walk.Run(ctx, rng, q, 1)
		if err != nil {
			return nil, err
		}
		return walk.Trips(rng, f)[0], nil
	}}, err
}

func (walker) follower() follower { return walkFollower{} }

func (w walker) record(s *Site, rng *rand.Rand, r *recording) planner.Trace {
	run := planner.Trace{Path: r.origin.Plan(r.x.Goal)}
	if run.Path != nil {
		a := w.anyone(s, rng, run.Path)
		r.x.Speed = a.Speed
		r.x.Times = motion.Times(a.Track)
		for _, row := range a.Track {
			run.Observed = append(run.Observed, row.Point)
		}
	}
	return run
}

func (w walker) example(s *Site, rng *rand.Rand, _ datagen.Record, path planner.Path, into *datagen.Example) {
	s.askForGoal(w.anyone(s, rng, path), path[len(path)-1], into)
}

// anyone draws a walker on a path, seen from its start until some time before it would arrive.
func (walker) anyone(s *Site, rng *rand.Rand, path planner.Path) ask.Agent {
	a := ask.Agent{Start: &path[0], Speed: s.UsualGaitSpeed()}
	times := anyTimes(rng, s.Bounds())
	span := (0.05 + rng.Float64()) * max(path.Length(), s.Noise) / a.Speed
	for _, t := range times {
		a.Track = append(a.Track, ask.Row{T: t / times[len(times)-1] * span})
	}
	a.Track = motion.NewWalking(s.Gait(a.Speed), s.Planner.Map(), a.Start, path[0], a.Track).Observe(rng, a.Track, path)
	return a
}
