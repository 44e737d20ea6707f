package planner

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/whither-infer/whither/planner/internal/kernel"
)

// Planner draws paths on one map. It is safe for concurrent use.
type Planner struct {
	m        *Map
	settings Settings
}

// New returns a planner with the given settings, usually from [Defaults].
func New(m *Map, s Settings) (*Planner, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	return &Planner{m, s}, nil
}

// Map returns the map that p plans on.
func (p *Planner) Map() *Map { return p.m }

// Settings returns p's settings.
func (p *Planner) Settings() Settings { return p.settings }

// WithWall returns a planner like p that also avoids one more wall.
func (p *Planner) WithWall(wall Segment) *Planner { return &Planner{p.m.WithWall(wall), p.settings} }

// Instructions names the vector instructions that planners use on this
// processor: "avx2", or "portable" for none.
func Instructions() string {
	if kernel.Vector {
		return "avx2"
	}
	return "portable"
}

// Plan draws a path from start to goal, or nil if it finds none. It has the
// distribution of [Planner.PlanPlainly].
func (p *Planner) Plan(rng *rand.Rand, start, goal Point) Path {
	return p.Begin(rng, start, goal).Finish()
}

// Begin starts an independent plan that the caller advances a restart at a time.
func (p *Planner) Begin(rng *rand.Rand, start, goal Point) *Attempt {
	return (&Origin{planner: p, start: start, seeds: source(rng.Uint64())}).Begin(goal)
}

// Origin draws paths from one start, sharing one set of trees (or roadmap
// searches) among them. Each path has the distribution of [Planner.Plan], but
// they are not independent: use an Origin only where each path's own
// distribution is all that matters. It is not safe for concurrent use.
type Origin struct {
	planner *Planner
	start   Point
	seeds   source
	shared  bool
	pool    int      // how many routers the plans choose among, or 0 if all take the first ones
	routers []router // made when first needed
}

// router is one restart's way of reaching any goal from a start.
type router interface {
	// route appends the simplified path to goal, or nothing if it finds none.
	route(goal Point, into Path) Path
	// release gives up the router's memory for reuse.
	release()
}

// From returns an Origin at start. Release it when done.
func (p *Planner) From(rng *rand.Rand, start Point) *Origin {
	return &Origin{planner: p, start: start, seeds: source(rng.Uint64()), shared: true}
}

// FromPool is From with sets times as many trees as one plan takes, of which each
// plan draws its own. The paths then depend less on each other, and together show
// routes that win only if all of a plan's trees agree. It grows at most MaxRestarts trees.
func (p *Planner) FromPool(rng *rand.Rand, start Point, sets int) *Origin {
	o := p.From(rng, start)
	o.pool = min(max(sets, 1), MaxRestarts/p.settings.Restarts) * p.settings.Restarts
	return o
}

// hand says which routers a plan takes: first, first + stride and so on, round the pool.
type hand struct{ first, stride, pool int }

func (h hand) router(restart int) int { return (h.first + restart*h.stride) % h.pool }

// deal draws a hand of n different routers.
func (o *Origin) deal(n int) hand {
	if o.pool <= n {
		return hand{0, 1, n}
	}
	for {
		h := hand{int(o.seeds.Uint64() % uint64(o.pool)), int(o.seeds.Uint64() % uint64(o.pool)), o.pool}
		divisor := h.pool
		for rest := h.stride; rest != 0; {
			divisor, rest = rest, divisor%rest
		}
		if divisor == 1 {
			return h
		}
	}
}

// Release gives up the Origin's memory for reuse by later plans.
func (o *Origin) Release() {
	for _, r := range o.routers {
		if r != nil {
			r.release()
		}
	}
	o.routers = nil
}

// Plan draws a path to goal, or nil if it finds none.
func (o *Origin) Plan(goal Point) Path { return o.Begin(goal).Finish() }

// Begin starts a plan that the caller advances a restart at a time.
func (o *Origin) Begin(goal Point) *Attempt {
	a := &Attempt{origin: o, hand: o.deal(o.planner.settings.Restarts), goal: goal, length: none}
	a.done = !o.planner.m.Free(o.start) || !o.planner.m.Free(goal)
	return a
}

func (o *Origin) route(n int, goal Point, into Path) Path {
	if !o.shared {
		r := o.newRouter(&goal)
		defer r.release()
		return r.route(goal, into)
	}
	for len(o.routers) <= n {
		o.routers = append(o.routers, nil)
	}
	if o.routers[n] == nil {
		o.routers[n] = o.newRouter(nil)
	}
	return o.routers[n].route(goal, into)
}

// newRouter makes a router for the one goal given, or for any.
func (o *Origin) newRouter(goal *Point) router {
	seed := source(o.seeds.Uint64())
	if o.planner.settings.Kind == RRT {
		return newTree(o.planner, o.start, seed)
	}
	return newRandomSearch(o.planner.m, o.start, goal, seed)
}

// none is the length of no path.
var none = math.Inf(1)

// Attempt is a plan under way. Its path can only get shorter, so a caller that
// has seen enough may drop it early.
type Attempt struct {
	origin   *Origin
	hand     hand
	goal     Point
	restarts int
	done     bool
	best     Path
	length   float64
}

// Done reports whether Best is final.
func (a *Attempt) Done() bool { return a.done }

// Best returns the shortest path so far and its length, or nil and +Inf.
func (a *Attempt) Best() (Path, float64) { return a.best, a.length }

// Advance runs one more restart, unless the plan is done.
func (a *Attempt) Advance() {
	if a.done {
		return
	}
	o := a.origin
	r := refiners.Get().(*refiner)
	defer refiners.Put(r)
	r.path = o.route(a.hand.router(a.restarts), a.goal, r.path[:0])
	if len(r.path) > 0 {
		r.refine(o.planner, source(o.seeds.Uint64()))
		if length := r.path.Length(); length < a.length {
			a.best, a.length = slices.Clone(r.path), length
		}
	}
	a.restarts++
	a.done = a.restarts == o.planner.settings.Restarts || len(a.best) == 2 // nothing beats a straight line
}

// Finish runs the remaining restarts and returns the path, or nil if there is none.
func (a *Attempt) Finish() Path {
	for !a.done {
		a.Advance()
	}
	return a.best
}

// Succeeds runs only as many restarts as it takes to learn whether Finish would return a path.
func (a *Attempt) Succeeds() bool {
	for !a.done && a.best == nil {
		a.Advance()
	}
	return a.best != nil
}
