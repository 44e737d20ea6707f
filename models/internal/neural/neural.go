package neural

import (
	"math"
	"slices"

	"github.com/whither-infer/whither/models/internal/mixture"
	"github.com/whither-infer/whither/models/internal/motion"
	"github.com/whither-infer/whither/planner"
	"github.com/whither-infer/whither/proposals"
)

const (
	// trackBins is how many stretches a track is averaged into, whatever its length and time grid.
	trackBins = 16
	// components is the number of Gaussians in each head that proposes a point.
	components = 8
)

// The heads of a network.
const (
	GoalHead     = "goal"
	DetourHead   = "use_waypoint"
	WaypointHead = "waypoint"
	// A route is rare if it is far from the shortest one on the true map; see [Rare].
	RareHead     = "rare_route"
	RareGoalHead = "rare_goal"
	// The heads of a believed wall hold given a rare route: whether it runs up y, and where it is for each answer.
	UprightHead    = "wall_upright"
	WallAlongXHead = "wall_along_x"
	WallAlongYHead = "wall_along_y"
	// PlaceHead is the number of the goal's destination, with elsewhere last.
	PlaceHead = "destination"
	// CellHead stands in for that on a site with no destinations; see [Cell].
	CellHead = "goal_cell"
)

// PointHead returns a head that proposes a point.
func PointHead(name string) proposals.Head {
	return proposals.Head{Name: name, Kind: proposals.Real, Size: 2, Components: components}
}

// Schema describes a network that proposes the goal when goal_given is 0, and
// when it is 1 proposes from the further heads for that goal.
func Schema(further ...proposals.Head) proposals.Schema {
	return proposals.Schema{
		Inputs: []proposals.Field{
			{Name: "goal_given", Size: 1}, {Name: "goal", Size: 2}, {Name: "start", Size: 2}, {Name: "last", Size: 2},
			{Name: "track", Size: 2 * trackBins}, {Name: "headings", Size: 4}, {Name: "walked", Size: 1}, {Name: "log_rows", Size: 1},
		},
		Heads: append([]proposals.Head{PointHead(GoalHead)}, further...),
	}
}

// Features appends a network's input row. Time enters only as distance walked,
// so one network serves any speed.
func Features(row []float64, start planner.Point, speed float64, track []motion.Row, goal *planner.Point) []float64 {
	add := func(p planner.Point) { row = append(row, p.X, p.Y) }
	last := track[len(track)-1]
	if goal == nil {
		row = append(row, 0)
		add(last.Point)
	} else {
		row = append(row, 1)
		add(*goal)
	}
	add(start)
	add(last.Point)
	bins := binTrack(start, track)
	for _, p := range bins {
		add(p)
	}
	walked := speed * last.T
	for _, from := range []int{trackBins / 2, trackBins * 3 / 4} {
		d := bins[trackBins-1].Sub(bins[from-1])
		add(d.Scale(1 / max(math.Sqrt(d.Dot(d)), walked/trackBins, 1e-300)))
	}
	return append(row, walked, math.Log(float64(len(track))))
}

// binTrack averages the line through the start and the rows over equal spans of time.
func binTrack(start planner.Point, track []motion.Row) (bins [trackBins]planner.Point) {
	span := track[len(track)-1].T / trackBins
	before := motion.Row{Point: start}
	for _, row := range track {
		at := func(t float64) planner.Point { return before.Lerp(row.Point, (t-before.T)/(row.T-before.T)).Sub(start) }
		for b := 0; b < trackBins && row.T > before.T; b++ {
			if from, to := max(before.T, float64(b)*span), min(row.T, float64(b+1)*span); to > from {
				bins[b] = bins[b].Add(at((from + to) / 2).Scale((to - from) / span))
			}
		}
		before = row
	}
	for b := range bins {
		bins[b] = bins[b].Add(start)
	}
	return bins
}

// Input returns an agent's input row. The goal is nil unless it is given.
func Input(a *motion.Agent, goal *planner.Point) []float64 {
	track := a.Track
	if a.Since > 0 {
		track = slices.Clone(track)
		for i := range track {
			track[i].T -= a.Since
		}
	}
	return Features(nil, a.Start, a.Speed, track, goal)
}

// Mixture converts a network's density. Spreads are kept within reason, so that a wild network stays usable.
func Mixture(m *proposals.Mixture, side float64) mixture.Mixture {
	var all mixture.Mixture
	for _, c := range m.Components {
		std := func(i int) float64 { return min(max(c.Std[i], 1e-9*side), 1e3*side) }
		if weight := math.Exp(c.LogWeight); weight > 1e-4 {
			all = append(all, mixture.Aligned(weight, planner.Point{X: c.Mean[0], Y: c.Mean[1]}, planner.Point{X: std(0), Y: std(1)}))
		}
	}
	return mixture.Mix(all)
}
