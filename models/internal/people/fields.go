package people

import (
	"github.com/whither-infer/whither/internal/parallel"
	"github.com/whither-infer/whither/internal/prefetch"
	"github.com/whither-infer/whither/planner"
)

// entry is a candidate's cost-to-go at a node, in cells, and the direction of its best route.
type entry struct{ cost, x, y float32 }

func (e entry) direction() planner.Point { return planner.Point{X: float64(e.x), Y: float64(e.y)} }

// fields hold an entry for each node and candidate, node after node.
type fields struct {
	*grid
	candidates int
	entries    []entry
	slowness   []float32 // the cost of a unit of length at each node
	// cutOff is the cost, in cells, from which a candidate is out of reach.
	cutOff float32
}

// newFields takes a nil slowness as 1 everywhere.
func newFields(g *grid, candidates []Candidate, slowness func(planner.Point) float64) *fields {
	n := len(g.links)
	f := &fields{
		grid:       g,
		candidates: len(candidates),
		entries:    make([]entry, n*len(candidates)),
		slowness:   make([]float32, n),
		cutOff:     float32(g.version.grid.cutOffCrossings * g.version.tables.mostSlowness * float64(g.columns+g.rows)),
	}
	for i := range f.slowness {
		f.slowness[i] = 1
		if slowness != nil {
			f.slowness[i] = float32(slowness(g.position(i)))
		}
	}

	parallel.Split(len(candidates), parallel.Parts(len(candidates), 1, 0), func(_, first, end int) {
		march := marcher{fields: f, cost: make([]float32, n), final: make([]bool, n)}
		for k := first; k < end; k++ {
			march.from(k, candidates[k].Centre)
		}
	})
	return f
}

func (f *fields) entry(node, k int) *entry { return &f.entries[node*f.candidates+k] }

// reading is the fields at one point.
type reading struct {
	entries []entry
	offset  planner.Point // from the node, times the slowness
	cell    float64
}

func (f *fields) at(p planner.Point) reading {
	i := f.node(p)
	entries := f.entries[i*f.candidates:][:f.candidates]
	prefetch.Slice(entries)
	return reading{
		entries: entries,
		offset:  p.Sub(f.position(i)).Scale(float64(f.slowness[i])),
		cell:    f.cell,
	}
}

// cost is the cost-to-go to a candidate, to first order about the node.
func (r *reading) cost(k int) float64 {
	e := r.entries[k]
	return max(float64(e.cost)*r.cell-e.direction().Dot(r.offset), 0)
}

// route follows a candidate's field from p for some length, or to its centre. It reuses the buffer.
func (f *fields) route(p planner.Point, k int, centre planner.Point, length float64, buffer planner.Path) planner.Path {
	path := append(buffer[:0], p)
	t := tracer{candidate: k, node: f.node(p), at: p}
	for steps := min(length/f.cell, float64(f.cutOff)); steps > 0; steps-- {
		if !f.advance(&t) {
			return append(path, centre)
		}
		path = append(path, t.at)
	}
	return path
}

// advance takes a step of a route. It returns false if the route goes straight to its centre from there.
func (f *fields) advance(t *tracer) bool {
	here := f.entry(t.node, t.candidate)
	if here.cost < f.version.grid.arrivalCells*f.slowness[t.node] || here.cost >= f.cutOff {
		return false
	}
	t.at = t.at.Add(here.direction().Scale(f.cell))
	next := f.cellOf(t.at)
	if f.links[t.node] != allSides || f.links[next] != allSides { // by a wall, keep to the links
		if next = f.downhill(t.node, t.candidate); next == t.node {
			return false
		}
		t.at = f.spot[next]
	}
	t.node = next
	return true
}

// downhill returns the linked neighbour with the least cost, or the node itself if that has less.
func (f *fields) downhill(node, k int) int {
	best := node
	for side, step := range f.steps() {
		if f.links[node]&(1<<side) != 0 && f.entry(node+step, k).cost < f.entry(best, k).cost {
			best = node + step
		}
	}
	return best
}
