package people

import (
	"reflect"
	"testing"

	"github.com/whither-infer/whither/planner"
	"github.com/whither-infer/whither/runtime"
)

func TestExpectingLessChangesNoAnswer(t *testing.T) {
	f, site, walks := fitted(t, 1, planner.Point{X: 1})
	route, err := runtime.Parse(Shipped, "shipped", runtime.Options{Backend: runtime.Go})
	if err != nil {
		t.Fatal(err)
	}
	var people []Seen
	for i, rows := range walks[:30] {
		people = append(people, See(site.Scales, rows[:2+i]))
	}

	type answer struct {
		arrival   [3]float64
		near, far Forecast
	}
	answers := func(p *Predictor) []answer {
		all := make([]answer, len(people))
		err := p.Predict(t.Context(), people, 2, func(i int, b *Belief) {
			a := &all[i]
			a.near = b.Forecast([]float64{1, 2, 3}, false)
			a.arrival[0], a.arrival[1], a.arrival[2] = b.Arrival([]Share{{Candidate: i % len(site.Candidates), Share: 1}})
			a.far = b.Forecast([]float64{10, 20}, false)
		})
		if err != nil {
			t.Fatal(err)
		}
		return all
	}

	want := answers(&Predictor{Site: site, Pooling: f.Pooling, Route: route})
	for _, seconds := range []float64{0, 1, 3, 100} {
		p := &Predictor{Site: site, Pooling: f.Pooling, Route: route}
		p.Expect(seconds)
		if got := answers(p); !reflect.DeepEqual(got, want) {
			t.Errorf("expecting %g s changes the answers", seconds)
		}
	}
}
