package people

import (
	"slices"

	"github.com/whither-infer/whither/internal/fastmath"
	"github.com/whither-infer/whither/planner"
)

// logTime is the variable of the arrival head, for a time in units of Tempo or a length that takes so long to walk.
func (h *headValues) logTime(ahead float64) float64 { return fastmath.Log(ahead + h.soon) }

// time is the inverse of logTime.
func (h *headValues) time(logTime float64) float64 { return max(fastmath.Exp(logTime)-h.soon, 0) }

// std reads a head's log standard deviation.
func (h *headValues) std(logStd float64) float64 { return fastmath.Exp(h.logStd.clamp(logStd)) }

// coasting is for how much of some time ahead the present velocity counts.
func (h *headValues) coasting(ahead float64) float64 {
	return h.inertia * (1 - fastmath.Exp(-ahead/h.inertia))
}

func (h *headValues) lastKnot() float64 { return h.knots[knotCount-1] }

// blend returns the knots whose heads serve for some time ahead, and how far from the earlier to the later it is.
// Outside the first count knots, the nearest serves alone.
func (h *headValues) blend(ahead float64, count int) (earlier, later int, u float64) {
	later, _ = slices.BinarySearch(h.knots[:count-1], ahead)
	if later == 0 || ahead >= h.knots[later] {
		return later, later, 0
	}
	earlier = later - 1
	return earlier, later, (ahead - h.knots[earlier]) / (h.knots[later] - h.knots[earlier])
}

// appendComponents appends those of a future head, with the given weight in all, unless that is none.
func (h *headValues) appendComponents(parts []component, b basis, head []float64, weight float64) []component {
	if weight <= 0 {
		return parts
	}
	first := len(parts)
	n := len(head) / positionOutputs
	peak := slices.Max(head[:n])
	for c, logit := range head[:n] {
		mean := head[n+2*c:]
		logStd := head[3*n+2*c:]
		parts = append(parts, component{
			weight: fastmath.Exp(max(logit-peak, h.leastLogit)),
			mean:   b.decode(planner.Point{X: mean[0], Y: mean[1]}),
			axis:   b.axis,
			std:    planner.Point{X: h.std(logStd[0]), Y: h.std(logStd[1])}.Scale(b.size),
		})
	}
	scaleTo(parts[first:], weight)
	return parts
}

// basis is the frame of a future head: a position is base + size × (a residual along and across axis).
type basis struct {
	base, axis planner.Point
	size       float64
}

func (b basis) encode(p planner.Point) planner.Point {
	return into(b.axis, p.Sub(b.base)).Scale(1 / b.size)
}

func (b basis) decode(r planner.Point) planner.Point {
	return b.base.Add(outOf(b.axis, r).Scale(b.size))
}

// coast is the basis of the habit network: the present velocity dies away.
func (s *Seen) coast(axis planner.Point, ahead float64) basis {
	return s.coastFor(axis, ahead, s.version().heads.coasting(ahead))
}

// coastFor is [Seen.coast] for a caller that has the time of coasting already.
func (s *Seen) coastFor(axis planner.Point, ahead, coasting float64) basis {
	move := s.present().Scale(coasting * s.length())
	return basis{base: s.Here.Add(move), axis: axis, size: ahead * s.length()}
}

// pace is the person's present speed, in units of the site's.
func (v *view) pace() float64 { return min(v.shared[lagSteady], v.version().heads.mostPace) }

// route returns the way to a candidate, as far as a basis needs for some time ahead.
func (v *view) route(k int, ahead float64, buffer planner.Path) planner.Path {
	return v.site.fields.route(v.Here, k, v.site.Candidates[k].Centre, v.routeLength(ahead), buffer)
}

func (v *view) routeLength(ahead float64) float64 {
	return v.version().heads.routeMargin*max(v.pace(), 1)*ahead*v.length() + v.site.fields.cell
}

// follow is the basis of the route network: the present velocity gives way to walking the route at the present pace.
func (v *view) follow(route planner.Path, ahead float64) basis {
	f := v.follower(ahead)
	return f.follow(route)
}

// follower is what the bases of all routes share at one time.
type follower struct {
	here  planner.Point
	coast basis
	// The person walks the stretch of a route between from and to, and faces the point at aim.
	from, to, aim float64
}

func (v *view) follower(ahead float64) follower {
	speed := v.pace() * v.length()
	coasting := v.version().heads.coasting(ahead)
	f := follower{
		here:  v.Here,
		coast: v.coastFor(planner.Point{}, ahead, coasting),
		from:  speed * coasting,
		to:    speed * ahead,
		aim:   max(speed, v.length()) * ahead,
	}
	f.coast.size *= 1 - v.version().more.slowShrink*max(1-v.pace(), 0)
	return f
}

func (f *follower) follow(route planner.Path) basis {
	walk := route.Walk()
	from := walk.To(f.from)
	to := walk.To(f.to)
	aim := walk.To(f.aim)
	return basis{base: f.coast.base.Add(to.Sub(from)), axis: unit(aim.Sub(f.here)), size: f.coast.size}
}
