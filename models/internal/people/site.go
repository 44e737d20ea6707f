// Package people answers where a walker is going from networks alone.
// docs/how/people.md gives the method.
//
// A [Site] has candidate goals and the cost-to-go to each. The route network,
// which is the same for every map, scores each candidate from how the person
// moves relative to its route, and says how that route would be walked. A site
// with past tracks also has [Habits], and may have a habit network, which reads
// plain coordinates. A [Predictor] pools the two.
//
// A stored site must keep its answers, so every value that they depend on is
// either in its file or in version.go, under the version that the file names.
// The one exception is the correction for long stays, in stay.go, which all versions share.
package people

import (
	"math"
	"slices"

	"github.com/whither-infer/whither/planner"
)

// Candidate is a goal that stands for those around it.
type Candidate struct {
	Centre planner.Point
	// Radius is the root mean square distance of those goals from the centre.
	Radius float64
	// Elsewhere marks the candidates that are spread over the free space.
	Elsewhere bool
}

// Goal is a point that a candidate stands for, with the number of its destination.
type Goal struct {
	planner.Point
	Place int
}

// Site is all that the features need of a place. It is safe for concurrent use.
type Site struct {
	Scales
	Candidates []Candidate

	m        *planner.Map
	walled   bool // the map has walls or obstacles
	fields   *fields
	farthest float64   // about the longest way across the site
	insets   []float64 // of each candidate, from the bounds
	places   []int     // the destination of each candidate, on a site that is from a prior
	logPrior []float64
	habits   *tables         // nil without past tracks
	centres  []planner.Point // of the candidates, as the habits give a place
}

// NewSite computes the routes to the candidates, which start equally likely.
func NewSite(m *planner.Map, scales Scales, candidates []Candidate) *Site {
	return newSite(newGrid(scales.version(), m, len(candidates)), scales, candidates, nil)
}

func newSite(g *grid, scales Scales, candidates []Candidate, slowness func(planner.Point) float64) *Site {
	even := -math.Log(float64(len(candidates)))
	s := &Site{
		Scales:     scales,
		Candidates: candidates,
		m:          g.m,
		walled:     hasWalls(g.m.Layout()),
		fields:     newFields(g, candidates, slowness),
		insets:     insetsOf(candidates, g.m.Bounds()),
		logPrior:   slices.Repeat([]float64{even}, len(candidates)),
	}
	s.farthest = s.longestRoute()
	return s
}

// longestRoute returns that between any two candidates, or the diagonal of the bounds if that is longer.
func (s *Site) longestRoute() float64 {
	longest := s.m.Bounds().Min.Dist(s.m.Bounds().Max)
	for _, from := range s.Candidates {
		at := s.fields.at(from.Centre)
		for k := range s.Candidates {
			if at.entries[k].cost < s.fields.cutOff {
				longest = max(longest, at.cost(k))
			}
		}
	}
	return longest
}

// Pin makes a site with no habits give the rows of a known version. All versions so far have the same routes.
func (s *Site) Pin(name string) { s.pinned = versions[name] }

func (s *Site) setPrior(weights []float64) {
	normalise(weights)
	for k, w := range weights {
		s.logPrior[k] = math.Log(max(w, s.version().features.leastPrior))
	}
}

// Nearest returns the candidate that stands for a goal: the nearest by route
// among those that are, or are not, Elsewhere.
func (s *Site) Nearest(goal planner.Point, elsewhere bool) int {
	return s.nearestOf(goal, func(k int) bool { return s.Candidates[k].Elsewhere == elsewhere })
}

func (s *Site) nearestOf(goal planner.Point, allowed func(k int) bool) (nearest int) {
	at := s.fields.at(goal)
	least := math.Inf(1)
	for k, c := range s.Candidates {
		if !allowed(k) {
			continue
		}
		// The grid is too coarse to tell neighbours apart, so it counts only where it shows a wall.
		d := goal.Dist(c.Centre)
		if cost := at.cost(k); s.showsWall(cost, d) {
			d = cost
		}
		if d < least {
			nearest = k
			least = d
		}
	}
	return nearest
}

// showsWall reports whether a cost-to-go is more than the ground and the grid's error could make of a straight distance.
func (s *Site) showsWall(cost, distance float64) bool {
	if s.habits == nil && cost > distance+2*s.fields.cell {
		return true
	}
	return cost > s.version().tables.mostSlowness*(distance+s.fields.cell)
}
