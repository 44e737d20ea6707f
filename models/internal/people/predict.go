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

// Runner maps input rows, laid end to end, to output rows. It is safe for concurrent use.
type Runner interface {
	AppendRun(output, input []float64) ([]float64, error)
}

// Predictor answers for people on a site. It is safe for concurrent use.
type Predictor struct {
	*Site
	Pooling
	Route Runner
	Habit Runner // or nil
	// Factors, if not nil, multiply the candidates' probabilities.
	Factors []float64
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
	// arrivals and routes are filled as they are needed.
	arrivals   [][routeComponents]normal
	routes     []planner.Path
	routeSpan  float64 // how far ahead the routes are traced
	mixture    []component
	start      planner.Point // see openStart
	knowsStart bool
}

// chunkRows is about how many rows go through the network at once, so that they stay in the cache.
const chunkRows = 384

// chunk is the memory for a few people.
type chunk struct {
	beliefs            []Belief
	route, habit       []float64 // input rows
	routeOut, habitOut []float64
}

var chunks = sync.Pool{New: func() any { return new(chunk) }}

// Predict calls visit with each person's belief, which is valid during the call, on up to workers goroutines.
func (p *Predictor) Predict(ctx context.Context, people []Seen, workers int, visit func(i int, b *Belief)) error {
	size := max(chunkRows/len(p.Candidates), 1)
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
					visit(first+i, &c.beliefs[i])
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

	route, err := run(p.Route, &c.routeOut, c.route, len(people)*n*routeOutputs)
	if err != nil {
		return err
	}
	habitOutputs := n + p.HabitKnots*habitKnotSize
	habit, err := run(p.Habit, &c.habitOut, c.habit, len(people)*habitOutputs)
	if err != nil {
		return err
	}

	for i := range c.beliefs {
		b := &c.beliefs[i]
		b.route = route[i*n*routeOutputs:][:n*routeOutputs]
		for k := range n {
			b.routeLogs[k] += b.route[k*routeOutputs]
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
	b.habit = nil
	b.habitLogs = nil
	b.routeSpan = 0
	b.knowsStart = false
	b.look(p.Site, person)
}

// run reuses some memory for the output. It returns nil for a nil network.
func run(network Runner, memory *[]float64, input []float64, want int) ([]float64, error) {
	if network == nil {
		return nil, nil
	}
	output, err := network.AppendRun((*memory)[:0], input)
	*memory = output
	if err != nil {
		return nil, err
	}
	if len(output) != want {
		return nil, fmt.Errorf("the network gave %d numbers where %d are needed", len(output), want)
	}
	return output, nil
}
