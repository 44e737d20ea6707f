package gait

import (
	"math"
	"math/rand/v2"

	"github.com/whither-infer/whither/models/tracks"
)

// Gait holds the model's parameters. Lengths are in map units and times in seconds.
type Gait struct {
	Noise      float64 // standard deviation of a row's error on each coordinate
	Speed      float64 // mean of the preferred speed
	SpeedStd   float64 // its standard deviation
	Memory     float64 // time over which the preferred speed follows the actual one
	Relax      float64 // time in which the velocity returns to the plan's
	Wander     float64 // standard deviation of the velocity about the plan's, on each coordinate
	Veer       float64 // standard deviation of a sideways velocity that lasts, as the preferred speed does
	Sway       float64 // Wander for someone who has paused or arrived
	PauseBelow float64 // the speed under which someone is likely to pause
	PauseEvery float64 // mean time walked between pauses
	PauseFor   float64 // mean length of a pause
	ChangeGoal float64 // the chance that a goal is not the last; a Person knows only one at a time
	WildRows   float64 // the chance that a row is a tracker's error, far from the person
	Exits      bool    // goals are where people leave from sight: rows beyond count against one, but forecasts walk on
}

// Default is a typical pedestrian, scaled to a speed.
func Default(speed, noise float64) Gait {
	return Gait{
		Noise: noise, Speed: speed, SpeedStd: speed / 4, Memory: 3, Relax: 1.5, Wander: 0.15 * speed, Veer: 0.1 * speed, Sway: 0.04 * speed,
		PauseBelow: speed / 4, PauseEvery: 50, PauseFor: 10, ChangeGoal: 0.1, WildRows: 0.002,
	}
}

// braking is the time in which someone stops, and that by which they anticipate a corner, as a share of Relax.
const braking = 0.25

// Stays is the chance that someone who has stood for a time stands for dt more. The
// length of a stay has a Lomax distribution: most are short, and the longer
// one has lasted, the longer it is likely to go on.
func (g *Gait) Stays(stood, dt float64) float64 {
	ratio := (g.PauseFor + stood) / (g.PauseFor + stood + dt)
	return ratio * ratio
}

// Stay draws how much longer someone stands who has stood for a time.
func (g *Gait) Stay(rng *rand.Rand, stood float64) float64 {
	return (g.PauseFor + stood) * math.Expm1(rng.ExpFloat64()/2)
}

// WildStd is the least spread of a wild row: the walk of a few seconds, which no turn or stop could be mistaken for.
func (g *Gait) WildStd() float64 { return 2 * g.Relax * g.Speed }

// Peak bounds the log density of some number of rows.
func (g *Gait) Peak(rows int) float64 { return -float64(rows) * math.Log(math.Pi*g.Noise*g.Noise) }

// Step holds what depends only on the time between two rows.
type Step struct {
	dt, remember float64
	walk, stop   drift
	pauses       float64 // the chance that someone at full speed pauses
	lasts        float64 // the chance that a pause begun in the step lasts to its end
}

// Step prepares a step of dt ≥ 0 seconds.
func (g *Gait) Step(dt float64) Step {
	return Step{
		dt: dt, remember: math.Exp(-dt / g.Memory), walk: newDrift(dt, g.Relax), stop: newDrift(dt, braking*g.Relax),
		// A pause begins as its step does, so over a long gap only the first moments count.
		pauses: -math.Expm1(-min(dt, 2*g.Relax) / g.PauseEvery), lasts: g.Stays(0, dt/2),
	}
}

// Steps prepares the step to each row, from the time since.
func (g *Gait) Steps(since float64, rows []tracks.Row) []Step {
	steps := make([]Step, len(rows))
	for i, row := range rows {
		steps[i], since = g.Step(row.T-since), row.T
	}
	return steps
}
