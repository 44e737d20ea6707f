package marks

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/whither-infer/whither/planner"
)

// Spots are the places that answers choose among. They may be finer than the
// destinations, so that one closed gate of several shows. They are never changed.
type Spots struct {
	centres []planner.Point
	// past counts the tracks that ended at each spot when the site was fitted. It is nil if it was not.
	past      []float64
	pastTotal float64
	// neighbours lists, for each spot, itself and then the nearest others.
	neighbours [][]int
}

// mostNeighbours is how many spots an exit may span. Six cover a bank of gates.
const mostNeighbours = 6

// NewSpots returns spots with the count of past tracks that ended at each, or nil for counts if there is no past.
func NewSpots(centres []planner.Point, past []float64) *Spots {
	s := &Spots{centres: centres, past: past}
	for _, count := range past {
		s.pastTotal += count
	}
	for _, centre := range centres {
		order := make([]int, len(centres))
		for k := range order {
			order[k] = k
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(centres[a].Dist(centre), centres[b].Dist(centre)) })
		s.neighbours = append(s.neighbours, slices.Clone(order[:min(len(order), mostNeighbours)]))
	}
	return s
}

func (s *Spots) nearest(p planner.Point) (nearest int) {
	for k, centre := range s.centres {
		if centre.Dist(p) < s.centres[nearest].Dist(p) {
			nearest = k
		}
	}
	return nearest
}

// expected returns how much of a track was expected at each spot. When an exit closes, those who would
// have used it often stay away, and the answers for the rest are hardly wrong. So the site's own shares
// count for half, but not for a track that lasted many seconds: those who linger go to other places than the rest.
func (s *Spots) expected(chances []float64, seconds float64) []float64 {
	const lingering = 45
	expected := slices.Clone(chances[:len(s.centres)])
	if s.pastTotal > 0 && seconds < lingering {
		for k := range expected {
			expected[k] = (expected[k] + s.past[k]/s.pastTotal) / 2
		}
	}
	return expected
}

// lull is a run of the latest tracks in which a group of spots had far fewer arrivals than expected.
type lull struct {
	at       planner.Point
	tracks   int
	expected float64
	actual   int
	// surprise is about −log of the chance of such a run.
	surprise float64
}

const (
	// arrivalCost is how many expected arrivals one real one makes up for, so that only a near-total lull counts.
	arrivalCost = 8
	// burstSeconds is the time in which arrivals count as one burst. A busy site's tracks are far from independent.
	burstSeconds = 1.5
)

// worstLull returns the most surprising lull in marks that were all made on these spots. It may pass over one of no more than the least surprise.
func (s *Spots) worstLull(marks []*mark, least float64) (worst lull) {
	totals := make([]float64, len(s.centres))
	for _, m := range marks {
		floats.Add(totals, m.expected)
	}
	for _, group := range s.neighbours {
		var total float64
		for last, k := range group {
			total += totals[k]
			if total <= least { // a surprise is no more than the arrivals that were expected
				continue
			}
			if l := s.lullAt(group[:last+1], marks, total); l.surprise > worst.surprise {
				worst = l
			}
		}
	}
	return worst
}

// lullAt looks back from the latest mark for the run with the greatest shortfall. All the marks expected a total at the group.
func (s *Spots) lullAt(group []int, marks []*mark, total float64) lull {
	var run, best lull
	var shortfall, seconds float64
	// Once the arrivals make up for the total, no longer run can fall short.
	for i := len(marks) - 1; i >= 0 && arrivalCost*float64(run.actual) < total; i-- {
		m := marks[i]
		run.tracks++
		for _, k := range group {
			run.expected += m.expected[k]
			if k == m.spot {
				run.actual++
			}
		}
		if short := run.expected - arrivalCost*float64(run.actual); short > shortfall {
			best, shortfall = run, short
			seconds = marks[len(marks)-1].time - m.time
		}
	}

	// The rate is itself uncertain, by bursts and by a short past, so the count is negative binomial.
	dispersion := burstSeconds / (seconds + burstSeconds)
	if s.pastTotal > 0 {
		var past float64
		for _, k := range group {
			past += s.past[k]
		}
		dispersion += 1 / (past + 1)
	}
	best.at = s.centres[group[0]]
	best.surprise = math.Log1p(shortfall*dispersion) / dispersion
	return best
}
