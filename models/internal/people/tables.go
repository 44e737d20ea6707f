package people

import (
	"math"
	"slices"

	"github.com/whither-infer/whither/internal/prefetch"
	"github.com/whither-infer/whither/internal/sgemm"
	"github.com/whither-infer/whither/planner"
)

// tables are habits made ready to read.
type tables struct {
	lattice // of the flows
	tracks  float64
	// trust, from 0 to 1, scales the plain coordinates that the route network reads, on which few tracks would overfit.
	trust        float64
	prior        []float64
	fine, coarse []float32
	ground       lattice
	trodden      []float32 // the density of tracks, where that of well-used ground is 1
}

func (h *Habits) tables() *tables {
	values := &h.flowLattice.version.tables
	prior := make([]float64, len(h.Ends))
	for k := range prior {
		seen := h.Ends[k] + float32(values.startShare)*h.Starts[k]
		prior[k] = float64(seen) + values.evenEnds/float64(len(prior))
	}
	normalise(prior)

	trodden := slices.Clone(h.Ground)
	if usual := usualDensity(h.Ground); usual > 0 {
		for i := range trodden {
			trodden[i] /= usual
		}
	}

	return &tables{
		lattice: h.flowLattice,
		tracks:  h.Tracks,
		trust:   h.Tracks / (h.Tracks + values.manyTracks),
		prior:   prior,
		fine:    h.Flows,
		coarse:  h.flowLattice.blur(h.Flows, values.coarseCells),
		ground:  h.groundLattice,
		trodden: trodden,
	}
}

// usualDensity is the median of the density where people walk, not where cells are.
func usualDensity(ground []float32) (median float32) {
	sorted := slices.Sorted(slices.Values(ground))
	var total float32
	for _, v := range sorted {
		total += v
	}

	left := total / 2
	for i := 0; left > 0 && i < len(sorted); i++ {
		median = sorted[i]
		left -= median
	}
	return median
}

// centred returns a point in the frame, about its centre and scaled by the trust.
func (t *tables) centred(p planner.Point) planner.Point {
	f := &t.version.features
	p = t.local(p).Sub(t.Size.Scale(0.5)).Scale(f.placeSpan / t.side())
	return planner.Point{X: within(p.X, f.mostPlace), Y: within(p.Y, f.mostPlace)}.Scale(t.trust)
}

// density is how much p is walked on, from 0 to about 1 on well-used ground.
func (t *tables) density(p planner.Point) (sum float64) {
	for _, node := range t.ground.around(new([4]portion), p) {
		sum += node.share * float64(t.trodden[node.index])
	}
	return sum
}

// slowness makes untrodden ground dear, the more so the more tracks have shunned it.
func (t *tables) slowness(p planner.Point) float64 {
	values := &t.version.tables
	extra := (values.mostSlowness - 1) * t.tracks / (t.tracks + values.convincingTracks)
	d := t.density(p) / values.sparseDensity
	return 1 + extra/(1+d*d)
}

// shares say where the past tracks that were like this one ended, by a narrow and a wide kernel.
type shares struct {
	fine, coarse []float64
	// evidence is how many tracks the narrow one holds, and visits the wide one.
	evidence, visits float64
	sources          []source
}

// A source is a run of counts, one for each candidate, and its weight in a reading.
type source struct {
	first  int
	weight float64
}

// askFlows begins a reading, which readFlows ends. The counts are seldom in the cache, and are fetched meanwhile.
func (t *tables) askFlows(into *shares, p, velocity planner.Point) {
	into.sources = into.sources[:0]
	for _, slot := range t.slots(new([3]portion), velocity) {
		t.ask(into, p, slot.index, slot.share)
	}
}

func (t *tables) readFlows(into *shares) {
	t.gather(into)
	// A track adds to every cell along its way, so the wide kernel holds each several times.
	repeats := t.version.tables.coarseCells * math.Sqrt(2*math.Pi)
	t.settle(into, 1/repeats)
}

// askEntries and readEntries are likewise for where tracks began.
func (t *tables) askEntries(into *shares, entry planner.Point) {
	into.sources = into.sources[:0]
	t.ask(into, entry, entrySlot, 1)
}

func (t *tables) readEntries(into *shares) {
	t.gather(into)
	t.settle(into, 1)
}

func (t *tables) ask(into *shares, p planner.Point, slot int, weight float64) {
	n := len(t.prior)
	for _, node := range t.around(new([4]portion), p) {
		first := (node.index*slots + slot) * n
		prefetch.Slice(t.fine[first:][:n])
		prefetch.Slice(t.coarse[first:][:n])
		into.sources = append(into.sources, source{first: first, weight: weight * node.share})
	}
}

// gather sums the counts that were asked for.
func (t *tables) gather(s *shares) {
	n := len(t.prior)
	s.fine = resized(s.fine, n)
	s.coarse = resized(s.coarse, n)
	clear(s.fine)
	clear(s.coarse)
	for _, from := range s.sources {
		sgemm.AddScaled(s.fine, from.weight, t.fine[from.first:][:n])
		sgemm.AddScaled(s.coarse, from.weight, t.coarse[from.first:][:n])
	}
}

// settle turns counts into probabilities, each with the next coarser as its Dirichlet prior.
func (t *tables) settle(s *shares, coarseWeight float64) {
	priorTracks := t.version.tables.priorTracks
	for k, prior := range t.prior {
		s.coarse[k] = coarseWeight*s.coarse[k] + priorTracks*prior
	}
	total := normalise(s.coarse)
	s.visits = total - priorTracks

	wideTracks := t.version.tables.wideTracks
	for k, coarse := range s.coarse {
		s.fine[k] += wideTracks * coarse
	}
	total = normalise(s.fine)
	s.evidence = max(total-wideTracks, 0)
}
