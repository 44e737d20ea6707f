package people

import (
	"slices"

	"github.com/whither-infer/whither/internal/prefetch"
	"github.com/whither-infer/whither/planner"
)

// tracer is a route that is being followed.
type tracer struct {
	candidate, node int
	at              planner.Point
}

// routes is [fields.route] for some candidates at once, each into its own one of the paths.
//
// Each step reads an entry that is seldom in the cache, and the next step depends on it.
// Taking a step of every route in turn lets the processor wait for them all together.
func (f *fields) routes(p planner.Point, wanted []int, candidates []Candidate, length float64, paths []planner.Path) {
	node := f.node(p)
	active := make([]tracer, 0, usualCandidates)
	for _, k := range wanted {
		paths[k] = append(paths[k][:0], p)
		active = append(active, tracer{candidate: k, node: node, at: p})
	}

	for steps := min(length/f.cell, float64(f.cutOff)); steps > 0 && len(active) > 0; steps-- {
		for i := len(active) - 1; i >= 0; i-- {
			t := &active[i]
			k := t.candidate
			if f.advance(t) {
				prefetch.Slice(f.entries[t.node*f.candidates+k:][:1])
				paths[k] = append(paths[k], t.at)
				continue
			}
			paths[k] = append(paths[k], candidates[k].Centre)
			active = slices.Delete(active, i, i+1)
		}
	}
}
