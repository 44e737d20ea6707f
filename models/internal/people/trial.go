package people

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/whither-infer/whither/planner"
)

const (
	// mostQuestions are enough to fix a handful of numbers, and take a second.
	mostQuestions    = 2000
	questionsPerWalk = 20
	// lossFloor is added to a probability or a density, so that one stray walk cannot decide a loss.
	lossFloor = 1e-3
)

// Trial is a predictor's beliefs about moments of walks that it was not trained on.
type Trial struct {
	pause     func()
	predictor *Predictor
	walks     int
	moments   []moment
	beliefs   []Belief
	door      []int // of each candidate
}

// Try asks about random moments of the walks, each on its own one of the sites. The predictor is copied.
// The trial calls pause often during its long work, so that a caller can give way to other work.
func (p Predictor) Try(ctx context.Context, rng *rand.Rand, sites []*Site, walks []Walk, pause func()) (*Trial, error) {
	moments := make([][]moment, len(sites))
	for i := range min(mostQuestions, questionsPerWalk*len(walks)) {
		w := walks[i%len(walks)]
		if len(walks) > mostQuestions {
			w = walks[rng.IntN(len(walks))]
		}
		m := sites[w.Site].cut(rng, trackOf(w.Rows), w.Goal, w.Elsewhere, w.Arrival)
		m.stood = m.stoodFor(w.Rows[:m.whole.upTo(m.now)]) // so that the trial is of the answers as they are given
		moments[w.Site] = append(moments[w.Site], m)
	}

	p.skipped = 0 // so no belief needs its inputs again
	t := &Trial{pause: pause, predictor: &p, walks: len(walks)}
	for number, site := range sites {
		p.Site = site
		if err := t.ask(moments[number]); err != nil {
			return nil, err
		}
	}
	t.door = p.doors(rng)
	return t, ctx.Err()
}

// ask adds the beliefs about some moments on the predictor's present site.
func (t *Trial) ask(moments []moment) error {
	var c chunk
	for group := range slices.Chunk(moments, t.predictor.chunkSize()) {
		t.pause()
		people := make([]Seen, len(group))
		for i, m := range group {
			people[i] = m.Seen
		}
		c = chunk{route: c.route, habit: c.habit} // the beliefs and their outputs are kept, so only the inputs' memory serves again
		if err := t.predictor.believe(&c, people); err != nil {
			return err
		}
		t.beliefs = append(t.beliefs, c.beliefs...)
	}
	t.moments = append(t.moments, moments...)
	return nil
}

// doors returns a number for each candidate, which neighbours share.
// Which of a door's several candidates someone passes is mostly chance, and is not what users ask.
func (s *Site) doors(rng *rand.Rand) []int {
	const leastDoors, perDoor = 2, 5
	centres := make([]planner.Point, len(s.Candidates))
	weights := make([]float64, len(s.Candidates))
	for k, c := range s.Candidates {
		centres[k] = c.Centre
		weights[k] = math.Exp(s.logPrior[k])
	}

	doors := kMeans(rng, centres, weights, leastDoors+len(centres)/perDoor)
	numbers := make([]int, len(centres))
	for k, centre := range centres {
		numbers[k] = nearestPoint(doors, centre)
	}
	return numbers
}

// usePooling sets the beliefs' probabilities by a pooling.
func (t *Trial) usePooling(pooling Pooling) {
	t.pause()
	t.predictor.Pooling = pooling
	for i := range t.beliefs {
		t.beliefs[i].pool()
	}
}

// goalLoss is the mean of −log p of the true candidate's door.
func (t *Trial) goalLoss() float64 {
	var sum, total float64
	for i, m := range t.moments {
		right := lossFloor
		for k, p := range t.beliefs[i].Probabilities {
			if t.door[k] == t.door[m.candidate] {
				right += p
			}
		}
		sum -= m.weight * math.Log(right)
		total += m.weight
	}
	return sum / total
}

// Loss is the log loss of the goal and, with its weight in training, that of the time of arrival.
func (t *Trial) Loss() float64 {
	var sum, total float64
	for i, m := range t.moments {
		_, density := t.beliefs[i].arrivalAt(m.candidate).below(m.version().heads.logTime(m.arrival))
		sum -= m.weight * math.Log(density+lossFloor)
		total += m.weight
	}
	return t.goalLoss() + arrivalWeight*sum/total
}
