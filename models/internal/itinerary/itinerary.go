package itinerary

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/whither-infer/whither/models/internal/gait"
	"github.com/whither-infer/whither/models/internal/motion"
	"github.com/whither-infer/whither/models/internal/prior"
	"github.com/whither-infer/whither/models/internal/travel"
	"github.com/whither-infer/whither/planner"
)

const (
	// decisionInterval is the least time between two chances to change goal, as
	// a share of Relax. Changes closer together could not be told apart.
	decisionInterval = 1.0 / 3
	// maxCorners limits the points kept of the legs that are over, so that an endless track needs bounded memory.
	maxCorners = 256
)

// Model is the walk of a problem's one agent.
type Model struct {
	*travel.Problem
	Walking *motion.Walking
	track   []motion.Row
}

// Of returns the model for a problem whose agent's motion is a motion.Walking.
func Of(p *travel.Problem) *Model {
	return &Model{p, p.Agents[0].Motion.(*motion.Walking), p.Agents[0].Track}
}

// Coarse returns the model with only as many rows as show the shape of the track: a few between two chances to change goal, and the last.
func (m *Model) Coarse() *Model {
	const perDecision = 3
	gap, last := decisionInterval*m.Walking.Gait().Relax/perDecision, len(m.track)-1
	kept := []motion.Row{m.track[0]}
	for i, row := range m.track[1:] {
		if row.T-kept[len(kept)-1].T >= gap || i+1 == last {
			kept = append(kept, row)
		}
	}
	return &Model{m.Problem, m.Walking, kept}
}

// walk is the state of one history of legs, after some rows.
type walk struct {
	person gait.Person
	goal   prior.Goal   // of the present leg
	path   planner.Path // as walked on earlier legs, and then the present leg
	// interim is the chance that the present leg is not the last. Nothing else
	// depends on which it is until it ends, so that is summed over and never drawn.
	interim  float64
	duration float64 // the mean time that the leg is followed if it is an interim one
	stayed   float64 // the time since its end was reached
}

// first returns someone who sets out on their first leg.
func (m *Model) first(goal prior.Goal, path planner.Path) walk {
	origin, _ := m.Walking.Origin(m.track)
	return walk{person: m.Walking.Gait().Start(origin.Point, path), goal: goal, path: path, interim: m.Walking.Gait().ChangeGoal, duration: m.duration(path)}
}

// duration is the time that a leg takes, so on a site of any size about 1/e of interim goals are reached.
func (m *Model) duration(leg planner.Path) float64 {
	g := m.Walking.Gait()
	return leg.Length()/g.Speed + g.Relax
}

// next returns the walk on a new leg, given its path up to where that starts.
func (m *Model) next(w walk, walked planner.Path, goal prior.Goal, leg planner.Path) walk {
	path := walked.Then(leg)
	w.person.Redirect(path[len(walked)-1:])
	return walk{person: w.person, goal: goal, path: path, interim: m.Walking.Gait().ChangeGoal, duration: m.duration(leg)}
}

// upTo returns the walk's path as far as an open point near at, which comes before its last few corners.
func (m *Model) upTo(w *walk, ahead int, at planner.Point) planner.Path {
	at, _ = m.Planner.Map().NearestOpen(at)
	passed := len(w.path) - ahead
	return append(slices.Clone(w.path[max(passed-maxCorners, 0):passed]), at)
}

// walked returns the walk's path as far as the person has come.
func (m *Model) walked(w *walk) planner.Path { return m.upTo(w, len(w.person.Ahead()), w.person.At()) }

// survive returns the chance that the present leg ends over some time, and conditions the walk on its going on.
func (m *Model) survive(w *walk, elapsed float64) (ends float64) {
	var lasts float64
	if w.person.Arrived() {
		lasts = m.Walking.Gait().Stays(w.stayed, elapsed)
		w.stayed += elapsed
	} else {
		lasts = math.Exp(-elapsed * w.person.Walking() / w.duration)
	}
	ends = w.interim * (1 - lasts)
	w.interim *= lasts / (1 - ends)
	return ends
}

// clock says before which rows a goal may change.
type clock struct {
	now       float64 // the time of the last row
	undecided float64 // the time since a goal could last change
}

// tick moves on to the next row. It returns the step to it, and the time over
// which the goal may change as that step begins, or 0.
func (c *clock) tick(g *gait.Gait, t float64) (step gait.Step, elapsed float64) {
	const slack = 1 - 1e-6 // so that rounding does not decide for rows exactly an interval apart
	step, c.undecided, c.now = g.Step(t-c.now), c.undecided+t-c.now, t
	if c.undecided >= slack*decisionInterval*g.Relax {
		elapsed, c.undecided = c.undecided, 0
	}
	return step, elapsed
}

// turn draws where an interim leg will end, after the last row. It returns
// that turn with no path yet, and the walk's path up to there.
func (m *Model) turn(rng *rand.Rand, w *walk) (gait.Turn, planner.Path) {
	g, ahead := m.Walking.Gait(), w.person.Ahead()
	along := rng.ExpFloat64() * w.duration * g.Speed
	if along >= w.person.Remaining() {
		return gait.Turn{Wait: g.Stay(rng, w.stayed)}, m.upTo(w, 1, w.goal.Point)
	}
	turn, from := gait.Turn{Left: w.person.Remaining() - along}, w.person.At()
	for len(ahead) > 1 && along > from.Dist(ahead[0]) {
		along, from, ahead = along-from.Dist(ahead[0]), ahead[0], ahead[1:]
	}
	return turn, m.upTo(w, len(ahead), planner.Path{from, ahead[0]}.At(along))
}

// direct returns the trip of a walk whose present leg is the last.
func (m *Model) direct(w *walk) travel.Trip {
	return travel.Trip{Goal: w.goal, Path: w.path, Outlook: &outlook{m: m.Planner.Map(), person: &w.person}}
}

// turning returns the trip of a walk that goes on from a turn to its last goal.
func (m *Model) turning(w *walk, turn gait.Turn, upTo planner.Path, goal prior.Goal) travel.Trip {
	return travel.Trip{Goal: goal, Path: upTo.Then(turn.Path), Outlook: &outlook{m: m.Planner.Map(), person: &w.person, turn: turn}}
}

// outlook implements motion.Outlook.
type outlook struct {
	m      *planner.Map
	person *gait.Person // shared, so never changed
	turn   gait.Turn
}

func (o *outlook) Arrival(rng *rand.Rand) float64 { return o.person.Arrival(rng, o.turn) }

func (o *outlook) Future(rng *rand.Rand, times []float64) (at, seen []planner.Point) {
	at, seen = make([]planner.Point, len(times)), make([]planner.Point, len(times))
	person := *o.person
	person.FutureWith(rng, o.m, o.turn, times, at, seen)
	return at, seen
}
