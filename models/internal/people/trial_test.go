package people

import (
	"math/rand/v2"
	"testing"

	"github.com/whither-infer/whither/planner"
)

// A server that learns relies on these pauses to answer its frames on time.
func TestATrialPausesInEachOfItsLongLoops(t *testing.T) {
	f, site, all := fitted(t, 1, planner.Point{X: 1})
	var walks []Walk
	for _, rows := range all[:10] {
		last := rows[len(rows)-1]
		walks = append(walks, Walk{Rows: rows, Goal: last.Point, Arrival: last.T})
	}

	var pauses int
	p := Predictor{Site: site, Pooling: f.Pooling, Route: parseNetwork(t, Shipped)}
	trial, err := p.Try(t.Context(), rand.New(rand.NewPCG(1, 1)), []*Site{site}, walks, func() { pauses++ })
	if err != nil {
		t.Fatal(err)
	}
	moments := len(trial.moments)
	if pauses < moments/p.chunkSize() || pauses < 2 {
		t.Errorf("asking about %d moments paused %d times", moments, pauses)
	}

	pauses = 0
	trial.Calibrate(f.Pooling, len(walks))
	if pauses <= moments {
		t.Errorf("calibrating on %d moments paused %d times", moments, pauses)
	}
}
