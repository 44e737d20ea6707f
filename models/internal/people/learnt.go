package people

import (
	"math"
	"math/rand/v2"

	"github.com/whither-infer/whither/planner"
)

// Learnt is what a site's past says, beside its networks. It comes from [Learn] or [ParseFitted].
type Learnt struct {
	Frame      Frame
	Candidates []Candidate
	// Shapes holds the covariance of the ends about each candidate.
	Shapes []Covariance
	Habits *Habits `json:"-"`

	version *version
}

// Sites returns a site for each set of counts, all with l's candidates and version.
func (l *Learnt) Sites(m *planner.Map, scales Scales, habits ...*Habits) []*Site {
	scales.pinned = l.version
	g := newGrid(l.version, m, len(l.Candidates))
	sites := make([]*Site, len(habits))
	for i, h := range habits {
		t := h.tables()
		sites[i] = newSite(g, scales, l.Candidates, t.slowness)
		sites[i].habits = t
		sites[i].setPrior(t.prior)
		for _, c := range l.Candidates {
			sites[i].centres = append(sites[i].centres, t.centred(c.Centre))
		}
	}
	return sites
}

// Nearest returns the candidate, of those that are not Elsewhere, that stands for a track's end.
func (l *Learnt) Nearest(end planner.Point) (nearest int) {
	least := math.Inf(1)
	for k := range l.Candidates {
		c := &l.Candidates[k]
		if d := squaredDistance(end, c.Centre); d < least && !c.Elsewhere {
			nearest = k
			least = d
		}
	}
	return nearest
}

// Goals draws the points that each candidate stands for, and asks placeOf for the destination of each.
func (l *Learnt) Goals(m *planner.Map, placeOf func(planner.Point) int) [][]Goal {
	values := l.version.goals
	rng := rand.New(rand.NewPCG(values.seed, values.seed))
	goals := make([][]Goal, len(l.Candidates))
	for k, c := range l.Candidates {
		for i := 0; i < values.tries && len(goals[k]) < values.draws; i++ {
			p := c.Centre.Add(l.Shapes[k].draw(rng))
			belongs := c.Elsewhere || l.Nearest(p) == k
			if belongs && m.Open(p) && m.Clear(c.Centre, p) {
				goals[k] = append(goals[k], Goal{Point: p, Place: placeOf(p)})
			}
		}
		if len(goals[k]) == 0 { // the map has changed, and covers it
			p, _ := m.NearestOpen(m.Bounds().Clamp(c.Centre))
			goals[k] = []Goal{{Point: p, Place: placeOf(p)}}
		}
	}
	return goals
}
