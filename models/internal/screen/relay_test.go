package screen

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/whither-infer/whither/mh"
	"github.com/whither-infer/whither/models/internal/travel"
)

func TestRelayDropsHopelessGoalsAndKeepsTheirWeight(t *testing.T) {
	const n = 20_000
	r := Relay{order: []int{1, 0}, best: []float64{3, 100}, cutoff: 1}
	rng := rand.New(rand.NewPCG(1, 1))
	for _, logWeight := range []float64{0, -2, -3, -5} {
		states := make([]mh.Weighted[travel.State], n)
		for i := range states {
			states[i].LogWeight = logWeight
		}
		kept := r.Thin(rng, 1, states)
		var sum float64
		for _, s := range kept {
			sum += math.Exp(s.LogWeight - logWeight)
		}

		chance := min(math.Exp(logWeight+3-1), 1)
		tolerance := 4 * math.Sqrt((1-chance)/(chance*n)) // four standard errors, of either ratio
		if math.Abs(sum/n-1) > tolerance || math.Abs(float64(len(kept))/(chance*n)-1) > tolerance {
			t.Errorf("of log weight %g it kept %d, with %.3f of the weight", logWeight, len(kept), sum/n)
		}
	}
}
