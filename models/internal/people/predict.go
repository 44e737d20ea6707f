package people

import (
	"context"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/whither-infer/whither/planner"
)

// Runner maps input rows, laid end to end, to the first width numbers of their output rows. It is safe for concurrent use.
type Runner interface {
	AppendLeading(output, input []float64, width int) ([]float64, error)
}

// Predictor answers for people on a site. It is safe for concurrent use.
type Predictor struct {
	*Site
	Pooling
	Route Runner
	Habit Runner // or nil
	// Factors, if not nil, multiply the candidates' probabilities.
	Factors []float64

	// skipped is how many of the route network's last knots are computed only for someone who turns out to need them.
	skipped int
}

// Expect says that few will be asked about more than some seconds ahead. That saves time, and changes no answer.
func (p *Predictor) Expect(seconds float64) {
	p.skipped = knotCount
	if seconds > 0 {
		_, later, _ := p.version().heads.blend(seconds/p.Tempo, knotCount)
		p.skipped -= later + 1
	}
}

// Belief is the answer for one person.
type Belief struct {
	view
	predictor *Predictor
	// Probabilities has one for each candidate.
	Probabilities []float64
	// routeLogs and habitLogs are each network's logits.
	routeLogs, habitLogs []float64
	route, habit         []float64 // output rows
	// routeWidth is that of a row of route, which may lack the later knots. The inputs can give those.
	routeWidth int
	inputs     []float64
	err        error // from doing so
	// arrivals and routes are filled as they are needed.
	arrivals   [][routeComponents]normal
	routes     []planner.Path
	routeSpan  float64 // how far ahead the routes are traced
	mixture    []component
	inRunning  []int         // see running
	start      planner.Point // see openStart
	knowsStart bool
	// early and late bound an interval of arrival.
	early, late level
}

// chunkRows is about how many rows go through the network at once, so that they stay in the cache.
const chunkRows = 384

// chunkSize is how many people make up a chunk.
func (p *Predictor) chunkSize() int { return max(chunkRows/len(p.Candidates), 1) }

// chunk is the memory for a few people.
type chunk struct {
	beliefs            []Belief
	route, habit       []float64 // input rows
	routeOut, habitOut []float64
}

var chunks = sync.Pool{New: func() any { return new(chunk) }}

// Predict calls visit with each person's belief, which is valid during the call, on up to workers goroutines.
func (p *Predictor) Predict(ctx context.Context, people []Seen, workers int, visit func(i int, b *Belief)) error {
	size := p.chunkSize()
	var next atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range min(workers, 1+len(people)/size) {
		group.Go(func() error {
			c := chunks.Get().(*chunk)
			defer chunks.Put(c)
			for ctx.Err() == nil {
				first := int(next.Add(int64(size))) - size
				if first >= len(people) {
					return nil
				}
				if err := p.believe(c, people[first:min(first+size, len(people))]); err != nil {
					return err
				}
				for i := range c.beliefs {
					b := &c.beliefs[i]
					visit(first+i, b)
					if b.err != nil {
						return b.err
					}
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// believe fills the chunk's beliefs.
func (p *Predictor) believe(c *chunk, people []Seen) error {
	n := len(p.Candidates)
	c.beliefs = resized(c.beliefs, len(people))
	c.route = c.route[:0]
	c.habit = c.habit[:0]
	for i := range people {
		b := &c.beliefs[i]
		b.reset(p, &people[i])
		for k := range n {
			c.route, b.routeLogs[k] = b.row(c.route, k)
		}
		if p.Habit != nil {
			c.habit = p.habits.row(c.habit, &people[i])
		}
	}

	width := routeOutputs - p.skipped*routeKnotSize
	route, err := run(p.Route, &c.routeOut, c.route, len(people)*n, width)
	if err != nil {
		return err
	}
	habitOutputs := n + p.HabitKnots*habitKnotSize
	habit, err := run(p.Habit, &c.habitOut, c.habit, len(people), habitOutputs)
	if err != nil {
		return err
	}

	inputs := len(c.route) / len(people)
	for i := range c.beliefs {
		b := &c.beliefs[i]
		b.inputs = c.route[i*inputs:][:inputs]
		b.route = route[i*n*width:][:n*width]
		b.routeWidth = width
		for k := range n {
			b.routeLogs[k] += b.route[k*width]
		}
		if habit != nil {
			row := habit[i*habitOutputs:][:habitOutputs]
			b.habitLogs = row[:n]
			b.habit = row[n:]
		}
		b.pool()
		if math.IsNaN(b.Probabilities[0]) {
			return fmt.Errorf("the network gave no number for a track at %v", b.Here)
		}
	}
	return nil
}

// reset readies the belief for another person, and keeps its memory.
func (b *Belief) reset(p *Predictor, person *Seen) {
	b.predictor = p
	b.routeLogs = resized(b.routeLogs, len(p.Candidates))
	b.arrivals = resized(b.arrivals, len(p.Candidates))
	clear(b.arrivals)
	b.err = nil
	b.habit = nil
	b.habitLogs = nil
	b.routeSpan = 0
	b.knowsStart = false
	b.look(p.Site, person)
}

// routeHead returns a candidate's head for a knot, and runs the network again if that was skipped.
func (b *Belief) routeHead(k, knot int) []float64 {
	first := 1 + arrivalOutputs + knot*routeKnotSize
	if first >= b.routeWidth {
		n := len(b.Probabilities)
		b.route = make([]float64, n*routeOutputs) // which are zeros after an error
		b.routeWidth = routeOutputs
		memory := b.route
		_, b.err = run(b.predictor.Route, &memory, b.inputs, n, routeOutputs)
	}
	return b.route[k*b.routeWidth+first:][:routeKnotSize]
}

// run reuses some memory for the output. It returns nil for a nil network.
func run(network Runner, memory *[]float64, input []float64, rows, width int) ([]float64, error) {
	if network == nil {
		return nil, nil
	}
	output, err := network.AppendLeading((*memory)[:0], input, width)
	*memory = output
	if err != nil {
		return nil, err
	}
	if want := rows * width; len(output) != want {
		return nil, fmt.Errorf("the network gave %d numbers where %d are needed", len(output), want)
	}
	return output, nil
}
