package people

import (
	"math"

	"github.com/whither-infer/whither/planner"
	"github.com/whither-infer/whither/proposals"
)

// moreInputs follow the routeInputs, from people 2 on.
var moreInputs = []proposals.Field{
	{Name: "texture", Size: 4},
	{Name: "turn_on_route", Size: 2},
	{Name: "candidate", Size: 2},
	{Name: "fit_of_goals", Size: 3},
}

// hasMore reports whether a version has the moreInputs.
func (v *version) hasMore() bool { return v.more.steps > 0 }

// mostTextureSteps is room for the steps of any version.
const mostTextureSteps = 8

// texture tells a track that was smoothed, whose last step is exact, from a noisy one.
type texture struct {
	// change is the latest change of velocity from step to step, and usual the root mean square of such changes.
	change planner.Point
	usual  float64
	// least is the smallest of them, which is next to 0 if the track was filled in by straight lines.
	least float64
	// lasting is the correlation of each change with the next. It is −2/3 for white noise, and above 0 along a curve.
	lasting float64
	// smooth is how far the last step can be believed, from 0 to 1.
	smooth float64
}

// textureOf reads a track's latest steps. One that is too short to tell is taken to be noisy.
func (s *Seen) textureOf(w track) texture {
	values := &s.version().more
	step := max(values.step, s.Interval)
	steps := min(values.steps, int(s.Age/step+1e-6))
	if steps < 3 {
		return texture{usual: values.change.most, least: values.change.most, lasting: values.lasting.least}
	}

	var changes [mostTextureSteps]planner.Point
	now := w.last().T
	later := s.Here
	for i := range steps { // the velocities first, the latest at the front
		earlier := w.at(now - float64(i+1)*step*s.Tempo)
		changes[i] = later.Sub(earlier).Scale(1 / (step * s.length()))
		later = earlier
	}
	var squares, products float64
	least := math.Inf(1)
	for i := range steps - 1 {
		changes[i] = changes[i].Sub(changes[i+1])
		squares += changes[i].Dot(changes[i])
		least = min(least, changes[i].Dot(changes[i]))
		if i > 0 {
			products += changes[i].Dot(changes[i-1])
		}
	}

	t := texture{change: changes[0], least: math.Sqrt(least), usual: math.Sqrt(squares / float64(steps-1))}
	t.lasting = products / (squares + values.change.least*values.change.least)
	t.smooth = (values.lasting.clamp(t.lasting) - values.lasting.least) / (values.lasting.most - values.lasting.least)
	if t.least < values.straight*t.usual {
		t.smooth = 1
	}
	return t
}

// present is the velocity that a forecast sets out with: over a stride or, as far as the track is smooth, over its last step.
func (s *Seen) present() planner.Point {
	if s.texture.smooth == 0 {
		return s.velocity(lagStride)
	}
	return s.velocity(lagStride).Lerp(s.velocity(0), s.texture.smooth)
}

// appendMore appends the moreInputs, in the versions that have them.
func (v *view) appendMore(row []float64, k int, route planner.Point, left float64) []float64 {
	if !v.version().hasMore() {
		return row
	}
	values := &v.version().more
	row = append(row, v.textureLogs[:]...)
	row = append(row, v.texture.lasting)

	turn := into(route, v.texture.change).Scale(v.texture.smooth)
	row = append(row, within(turn.X, values.mostTurn), within(turn.Y, values.mostTurn))

	inset := max(v.site.insets[k], 0) / v.length()
	row = append(row, squash(inset, values.halfEdge), indicator(v.site.Candidates[k].Elsewhere))
	return v.appendFit(row, k, route, left)
}

// appendFit appends how well a candidate's goals, as a round normal spread, suit the person's place and heading.
// These tell a small destination from a large one close by, which the distance to its centre cannot.
func (v *view) appendFit(row []float64, k int, route planner.Point, left float64) []float64 {
	values := &v.version().more
	c := &v.site.Candidates[k]
	perLength := v.perLength
	spread := c.Radius * c.Radius * perLength * perLength / 2 // on each coordinate
	variance := spread + values.nearVariance
	distance := squaredDistance(c.Centre, v.Here) * perLength * perLength
	isThere := 1 / (1 + distance/(4*variance))

	velocity := v.velocities[lagSteady]
	speed := v.speeds[lagSteady]
	missed := 2 * (speed - route.Dot(velocity)) / (speed + values.nearVariance) // about the square of the angle
	isAhead := 1 / (1 + missed/(4*(values.headingVariance+spread/(left*left+variance))))
	return append(row, squash(variance, 1), isThere*isThere, isAhead*isAhead)
}

// insetsOf returns how far within some bounds each candidate lies, since people leave a view by its edge.
func insetsOf(candidates []Candidate, bounds planner.Rect) []float64 {
	insets := make([]float64, len(candidates))
	for k, c := range candidates {
		low := c.Centre.Sub(bounds.Min)
		high := bounds.Max.Sub(c.Centre)
		insets[k] = min(low.X, low.Y, high.X, high.Y)
	}
	return insets
}
