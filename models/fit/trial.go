package fit

import (
	"math"
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/whither-infer/whither/mh"
	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/internal/gait"
	"github.com/whither-infer/whither/planner"
)

// trial is a stretch of a track, the row that came a horizon later, and paths from the prior.
type trial struct {
	seen  []models.Row
	later models.Row
	paths []planner.Path
	// logWeights has one for each path, or is nil if they are equal.
	logWeights []float64
	half       int // 0 for the earlier half of the tracks, and 1 for the later
}

// cutTrial picks a moment with at least a third of a horizon before it and a whole one after. It reports false if there is none.
func cutTrial(rng *rand.Rand, rows []models.Row, horizon, interval float64) (trial, bool) {
	from := func(time float64) int { return sort.Search(len(rows), func(i int) bool { return rows[i].T >= time }) }
	first := max(from(rows[0].T+horizon/3), 1)
	last := from(rows[len(rows)-1].T - horizon)
	if first >= last {
		return trial{}, false
	}
	now := first + rng.IntN(last-first)

	// The trial sees a horizon of rows, but at least three and at most seenRows.
	start := min(from(rows[now].T-horizon), now-2)
	start = max(start, now+1-seenRows, 0)
	later := max(from(rows[now].T+horizon-interval/2), now+1)
	return trial{seen: rows[start : now+1], later: rows[min(later, len(rows)-1)]}, true
}

// weigh fills people with someone who has walked the rows seen on each path, and logs with the log of each one's weight.
func (one trial) weigh(g gait.Gait, people []gait.Person, logs []float64) {
	steps := g.Steps(one.seen[0].T, one.seen[1:])
	for i, path := range one.paths {
		people[i] = g.Start(one.seen[0].Point, path)
		logs[i] = max(people[i].Follow(steps, one.seen[1:]), -math.MaxFloat32)
	}
	if one.logWeights != nil {
		floats.Add(logs, one.logWeights)
	}
}

// screened returns the trial with fewer paths, weighted so that it estimates the same for any gait near a given one.
func (one trial) screened(rng *rand.Rand, g gait.Gait) trial {
	// Most of the paths go by their weight under the gait. The rest go evenly, for gaits that would favour others.
	const kept, evenShare = 16, 0.25
	logs := make([]float64, len(one.paths))
	one.weigh(g, make([]gait.Person, len(one.paths)), logs)
	byWeight := mh.Tier{Share: 1 - evenShare, LogScores: logs}
	even := mh.Tier{Share: evenShare, LogScores: make([]float64, len(logs))}

	fewer := one
	fewer.paths = nil
	for _, s := range mh.Screen(rng, kept, byWeight, even) {
		fewer.paths = append(fewer.paths, one.paths[s.Index])
		fewer.logWeights = append(fewer.logWeights, s.LogBoost)
	}
	return fewer
}

// follow is weigh that fills cumulative with the running sum of the weights.
func (one trial) follow(g gait.Gait, people []gait.Person, cumulative []float64) {
	weights := cumulative // in logs at first
	one.weigh(g, people, weights)

	top := floats.Max(weights)
	for i, w := range weights {
		weights[i] = math.Exp(w - top)
	}
	floats.CumSum(cumulative, weights)
}
