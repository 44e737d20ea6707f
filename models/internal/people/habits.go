package people

import (
	"math"

	"github.com/whither-infer/whither/models/tracks"
	"github.com/whither-infer/whither/planner"
)

// The flows to a candidate are kept if fewestShown tracks ended there. Those of one would be that person's way.
const fewestShown = 2

// Habits are counts over past tracks. They add up, until they are smoothed.
type Habits struct {
	Tracks float64
	// Ends counts the tracks that ended at each candidate, and Starts those that began there.
	Ends, Starts []float32
	// Flows counts the tracks that crossed each flow cell, by slot and by the candidate where they ended.
	Flows []float32
	// Ground counts the tracks that crossed each ground cell.
	Ground []float32

	flowLattice, groundLattice lattice
}

// NewHabits returns empty counts for l's frame and candidates.
func (l *Learnt) NewHabits() *Habits {
	counts := &l.version.counts
	flows := newLattice(l.version, l.Frame, counts.flowCells)
	ground := newLattice(l.version, l.Frame, counts.groundCells)
	n := len(l.Candidates)
	return &Habits{
		Ends:          make([]float32, n),
		Starts:        make([]float32, n),
		Flows:         make([]float32, flows.nodes()*slots*n),
		Ground:        make([]float32, ground.nodes()),
		flowLattice:   flows,
		groundLattice: ground,
	}
}

// all returns the counts in the order in which they are stored.
func (h *Habits) all() [4][]float32 { return [4][]float32{h.Ends, h.Starts, h.Flows, h.Ground} }

// Count takes in a track that began and ended at the given candidates.
func (h *Habits) Count(scales Scales, rows []tracks.Row, start, end int) {
	h.Tracks++
	h.Starts[start]++
	h.Ends[end]++
	h.addFlow(rows[0].Point, entrySlot, end, 1)

	version := h.flowLattice.version
	step := version.counts.step
	oldest := min((rows[len(rows)-1].T-rows[0].T)/scales.Tempo, version.counts.longest)
	w := trackOf(rows)
	for age := step; age <= oldest; age += step {
		t := rows[0].T + age*scales.Tempo
		span := min(version.time.lags[lagSteady], age)
		p := w.at(t)
		velocity := p.Sub(w.at(t - span*scales.Tempo)).Scale(1 / (span * scales.length()))
		pace := min(norm(velocity), version.features.mostSpeed)

		// A step counts for the share of a cell that it crosses.
		for _, slot := range h.flowLattice.slots(new([3]portion), velocity) {
			h.addFlow(p, slot.index, end, slot.share*max(pace, version.counts.leastPace)*step*scales.length()/h.flowLattice.cell)
		}
		for _, node := range h.groundLattice.around(new([4]portion), p) {
			h.Ground[node.index] += float32(node.share * pace * step * scales.length() / h.groundLattice.cell)
		}
	}
}

func (h *Habits) addFlow(p planner.Point, slot, end int, weight float64) {
	for _, node := range h.flowLattice.around(new([4]portion), p) {
		h.Flows[(node.index*slots+slot)*len(h.Ends)+end] += float32(weight * node.share)
	}
}

// Add adds other's counts to h's.
func (h *Habits) Add(other *Habits) {
	h.Tracks += other.Tracks
	for n, counts := range h.all() {
		for i, v := range other.all()[n] {
			counts[i] += v
		}
	}
}

// Smooth readies finished counts for use, and hides where any one person walked: it blurs
// the ground and clears it where only one track came near, and drops the flows to candidates that only one went to.
func (h *Habits) Smooth(scales Scales) {
	// Few tracks leave gaps in walkable ground, which a wider blur closes. It is
	// leastBlur + blurPerRoot/√tracks units of length wide, within a range of cells.
	const leastBlur, blurPerRoot = 0.3, 5
	cells := limits{least: 0.5, most: 8}
	ground := h.groundLattice
	std := cells.clamp(scales.length() / ground.cell * (leastBlur + blurPerRoot/math.Sqrt(h.Tracks+1)))

	wide := ground.blur(h.Ground, 2*std)
	oneTrack := float32(2 * std * math.Sqrt(2*math.Pi)) // what a straight track adds to wide along its way
	h.Ground = ground.blur(h.Ground, std)
	for i := range h.Ground {
		h.Ground[i] *= min(max(wide[i]/oneTrack-1, 0), 1)
	}

	for i := range h.Flows {
		if h.Ends[i%len(h.Ends)] < fewestShown {
			h.Flows[i] = 0
		}
	}
}

// SmoothOnto is Smooth for counts that come on top of a share of earlier ones, which are smooth already.
func (h *Habits) SmoothOnto(earlier *Habits, share float64, scales Scales) {
	addShare := func(to, from []float32) {
		for i, count := range from {
			to[i] += float32(share) * count
		}
	}
	h.Tracks += share * earlier.Tracks
	addShare(h.Ends, earlier.Ends)
	addShare(h.Starts, earlier.Starts)
	h.Smooth(scales)
	addShare(h.Flows, earlier.Flows)
	addShare(h.Ground, earlier.Ground)
}
