package people

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/whither-infer/whither/planner"
)

// traceRoutes makes routeTo serve up to some time ahead.
func (b *Belief) traceRoutes(ahead float64) {
	if ahead <= b.routeSpan {
		return
	}
	b.routeSpan = ahead
	b.routes = resized(b.routes, len(b.Probabilities))
	for k := range b.routes {
		b.routes[k] = b.routes[k][:0]
	}
}

func (b *Belief) routeTo(k int) planner.Path {
	if len(b.routes[k]) == 0 {
		b.routes[k] = b.view.route(k, b.routeSpan, b.routes[k])
	}
	return b.routes[k]
}

// position is the density of the position at some time.
type position struct {
	// The first fromRoute components are the route network's, and the rest the habit network's.
	components []component
	fromRoute  int
	habitShare float64
	inView     float64
	// staying is the weight of a last component, which someone who has long stood still has for staying put.
	staying float64
}

// stay is a candidate's probability, parted by whether the person is in view at a time, and at the next knot too.
type stay struct{ here, gone, lasting float64 }

// position returns the density at some time ahead. It is valid until the next call.
func (b *Belief) position(ahead float64) position {
	b.traceRoutes(ahead)
	parts, all := b.appendRouteParts(b.mixture[:0], ahead)
	at := position{fromRoute: len(parts), inView: all.here / (all.here + all.gone)}
	parts, at.habitShare = b.appendHabitParts(parts, ahead, all)

	if ahead < b.version().heads.knots[0] { // the first head's spread shrinks with the time, and a row's error does not
		for i := range parts {
			parts[i].std.X = max(parts[i].std.X, b.Noise)
			parts[i].std.Y = max(parts[i].std.Y, b.Noise)
		}
	}
	scaleTo(parts[:at.fromRoute], 1-at.habitShare)
	scaleTo(parts[at.fromRoute:], at.habitShare)
	at.components = parts
	if b.hasStayed() {
		at = b.withStay(at, ahead)
	}
	b.mixture = at.components
	return at
}

// appendRouteParts appends the route network's density, and returns the sum of the candidates' stays too.
//
// It mixes the heads of the knots on either side. The later one's is of those
// who are still in view then, who are the slower, so it counts only for their share.
func (b *Belief) appendRouteParts(parts []component, ahead float64) (_ []component, all stay) {
	h := &b.version().heads
	values := &b.version().answers
	earlier, later, u := h.blend(ahead, knotCount)
	then := h.logTime(ahead)
	next := h.logTime(h.knots[later])

	stays := make([]stay, 0, usualCandidates)
	var most float64
	for _, k := range b.running() {
		p := b.Probabilities[k]
		s := stay{here: p, lasting: p}
		if b.Exits {
			s.gone = p * b.reached(k, then)
			s.here = p - s.gone
			if u > 0 {
				s.lasting = p * (1 - b.reached(k, next))
			}
		}
		stays = append(stays, s)
		if weight := max(s.here, values.goneWeight*s.gone); weight > most {
			most = weight
		}
		all.here += s.here
		all.gone += s.gone
		all.lasting += s.lasting
	}

	least := values.minor * most
	untraced := make([]int, 0, usualCandidates)
	for i, k := range b.running() {
		if len(b.routes[k]) == 0 && stays[i].here > least {
			untraced = append(untraced, k)
		}
	}
	if len(untraced) > 0 {
		b.site.fields.routes(b.Here, untraced, b.site.Candidates, b.routeLength(b.routeSpan), b.routes)
	}

	follower := b.follower(ahead)
	for i, k := range b.running() {
		s := &stays[i]
		if s.here > least {
			basis := follower.follow(b.routes[k])
			parts = h.appendComponents(parts, basis, b.routeHead(k, earlier), s.here-u*s.lasting)
			if u > 0 {
				parts = h.appendComponents(parts, basis, b.routeHead(k, later), u*s.lasting)
			}
		}
		if weight := values.goneWeight * s.gone; weight > least {
			parts = append(parts, b.atExit(k, weight))
		}
	}
	return parts, all
}

// running returns the candidates whose probability is not negligible.
func (b *Belief) running() []int {
	if len(b.inRunning) > 0 {
		return b.inRunning
	}
	negligible := b.version().answers.negligible * floats.Max(b.Probabilities)
	for k, p := range b.Probabilities {
		if p >= negligible {
			b.inRunning = append(b.inRunning, k)
		}
	}
	return b.inRunning
}

// atExit is the density of someone who has left by a candidate.
func (b *Belief) atExit(k int, weight float64) component {
	c := b.site.Candidates[k]
	std := max(c.Radius/math.Sqrt2, b.Noise)
	return component{weight: weight, mean: c.Centre, axis: planner.Point{X: 1}, std: planner.Point{X: std, Y: std}}
}

// appendHabitParts appends the habit network's density, if it has one so far ahead, and returns its share too.
func (b *Belief) appendHabitParts(parts []component, ahead float64, all stay) (_ []component, share float64) {
	h := &b.version().heads
	values := &b.version().answers
	knots := b.predictor.HabitKnots
	if b.habit == nil || knots == 0 || !(all.here > 0) || ahead >= values.habitReach*h.knots[knots-1] {
		return parts, 0
	}

	earlier, later, u := h.blend(ahead, knots)
	u *= all.lasting / all.here
	parts = b.appendHabitKnot(parts, earlier, ahead, 1-u)
	parts = b.appendHabitKnot(parts, later, ahead, u)

	// The last head serves a little past its knot, and fades out there.
	fade := min((values.habitReach-ahead/h.knots[later])/(values.habitReach-1), 1)
	share = b.predictor.HabitShare * all.here / (all.here + values.goneWeight*all.gone)
	return parts, share * fade
}

// appendHabitKnot appends the habit network's density at a knot, stretched at constant velocity to some time ahead.
func (b *Belief) appendHabitKnot(parts []component, knot int, ahead, weight float64) []component {
	h := &b.version().heads
	first := len(parts)
	basis := b.coast(b.site.habits.Axis, h.knots[knot])
	parts = h.appendComponents(parts, basis, b.habit[knot*habitKnotSize:][:habitKnotSize], weight)

	stretch := ahead / h.knots[knot]
	for i := first; i < len(parts); i++ {
		parts[i].mean = b.Here.Lerp(parts[i].mean, stretch)
		parts[i].std = parts[i].std.Scale(stretch)
	}
	return parts
}

// point is the position with the least expected error. Each network's is found by itself, since their mean is the better guess.
func (p position) point() planner.Point {
	if p.staying > 0 {
		return median(p.components)
	}
	route := p.components[:p.fromRoute]
	habit := p.components[p.fromRoute:]
	switch p.habitShare {
	case 0:
		return median(route)
	case 1:
		return median(habit)
	}
	return median(route).Lerp(median(habit), p.habitShare)
}
