package people

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/whither-infer/whither/models/internal/cloud"
	"github.com/whither-infer/whither/models/tracks"
	"github.com/whither-infer/whither/planner"
)

var walking = Scales{Speed: 1.3, Noise: 0.05, Tempo: 1, Wander: 0.15, Veer: 0.1, Exits: true}

func newMap(t *testing.T, bounds planner.Rect, walls ...[]planner.Point) *planner.Map {
	t.Helper()
	m, err := planner.NewMap(planner.Layout{Bounds: bounds, Walls: walls})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestFieldsGoThroughADoorNarrowerThanACell(t *testing.T) {
	t.Parallel()
	for _, y := range []float64{20, 20.25, 20.5, 20.75} { // wherever the door falls on the grid
		door, goal := planner.Point{X: 50, Y: y}, planner.Point{X: 80, Y: 70}
		m := newMap(t, planner.Rect{Max: planner.Point{X: 100, Y: 100}}, []planner.Point{{X: 50}, {X: 50, Y: y - 0.25}}, []planner.Point{{X: 50, Y: y + 0.25}, {X: 50, Y: 100}})
		s, rng := NewSite(m, walking, []Candidate{{Centre: goal}}), rand.New(rand.NewPCG(1, 1))
		for range 50 {
			p := m.Bounds().At(rng.Float64(), rng.Float64())
			next, want := goal, p.Dist(goal)
			if p.X < 50 {
				next, want = door, p.Dist(door)+door.Dist(goal)
			}
			// First-order fast marching errs by about a cell at each source, and the door is one.
			at := s.fields.at(p)
			if got := at.cost(0); math.Abs(got-want) > 0.02*want+2.5*s.fields.cell {
				t.Fatalf("door at %v: the cost from %v is %.1f, want %.1f", door, p, got, want)
			}
			if cos := at.entries[0].direction().Dot(unit(next.Sub(p))); p.Dist(next) > 10 && cos < 0.98 {
				t.Fatalf("door at %v: the way from %v is %.0f° off", door, p, math.Acos(cos)*180/math.Pi)
			}
			if route := s.fields.route(p, 0, goal, math.Inf(1), nil); route[len(route)-1] != goal || math.Abs(route.Length()-want) > 0.08*want+2 {
				t.Fatalf("door at %v: the route from %v is %.1f long, want %.1f", door, p, route.Length(), want)
			}
		}
	}
}

// arcs are walks from the west that bend round the south of a kiosk, to one of two exits, moved by a map of the plane.
func arcs(move func(planner.Point) planner.Point) (walks [][]tracks.Row) {
	rng := rand.New(rand.NewPCG(2, 2))
	for i := range 200 {
		side := rng.NormFloat64() / 2
		path := planner.Path{{X: 1, Y: 10 + side}, {X: 15, Y: 3 + side}, {X: 29, Y: 10 + 6*indicator(i%4 == 0) + side}}
		var rows []tracks.Row
		for t := 0.0; 1.3*t < path.Length(); t += 0.5 {
			rows = append(rows, tracks.Row{T: t, Point: move(path.At(1.3 * t))})
		}
		walks = append(walks, rows)
	}
	return walks
}

func fitted(t *testing.T, scale float64, axis planner.Point) (*Fitted, *Site, [][]tracks.Row) {
	walks := arcs(func(p planner.Point) planner.Point {
		return outOf(axis, p.Sub(planner.Point{X: 15, Y: 10})).Scale(scale)
	})
	f := &Fitted{Scales: walking, Pooling: Uncalibrated}
	f.Scales.Speed, f.Scales.Noise = scale*walking.Speed, scale*walking.Noise
	m := newMap(t, planner.Rect{}.Grow(20*scale))
	f.Learnt = *Learn(rand.New(rand.NewPCG(1, 1)), m, f.Scales, walks)
	f.Habits = f.NewHabits()
	for _, rows := range walks {
		f.Habits.Count(f.Scales, rows, f.Nearest(rows[0].Point), f.Nearest(rows[len(rows)-1].Point))
	}
	f.Habits.Smooth(f.Scales)
	return f, f.Sites(m, f.Scales, f.Habits)[0], walks
}

func rowOf(s *Site, rows []tracks.Row, k int) []float64 {
	var v view
	v.look(s, new(See(s.Scales, rows)))
	row, _ := v.row(nil, k)
	return s.habits.row(row, v.Seen)
}

func TestFeaturesHoldInAnyUnitsAndThroughAFile(t *testing.T) {
	t.Parallel()
	f, site, walks := fitted(t, 1, planner.Point{X: 1})
	k := f.Nearest(walks[1][len(walks[1])-1].Point)
	want := rowOf(site, walks[1][:12], k)
	if n := RouteSchema().InputSize() + f.Scales.HabitSchema(1, 0).InputSize(); len(want) != n {
		t.Fatalf("rows have %d numbers, and their schemas %d", len(want), n)
	}
	if route := site.fields.route(walks[1][0].Point, k, f.Candidates[k].Centre, math.Inf(1), nil); route.At(route.Length()/2).Y > -4 {
		t.Errorf("the route passes %v, and not where people walk", route.At(route.Length()/2))
	}

	entries, err := f.Entries()
	if err != nil {
		t.Fatal(err)
	}
	read, err := ParseFitted(entries)
	if err != nil {
		t.Fatal(err)
	}
	_, turned, turnedWalks := fitted(t, 100, unit(planner.Point{X: 4, Y: 3}))
	for name, got := range map[string][]float64{
		"read back": rowOf(read.Sites(site.m, read.Scales, read.Habits)[0], walks[1][:12], k), "turned, in cm": rowOf(turned, turnedWalks[1][:12], k),
	} {
		for i := range want { // the grid does not turn with the tracks, which shows most in the misalignments
			if math.Abs(got[i]-want[i]) > 0.25 {
				t.Errorf("%s: input %d is %.3f, want %.3f", name, i, got[i], want[i])
			}
		}
	}
	entries[countsKey] = entries[countsKey][:len(entries[countsKey])/8*4]
	if _, err := ParseFitted(entries); err == nil {
		t.Error("cut tables were read")
	}
}

func TestALoneTrackLeavesNoTrail(t *testing.T) {
	t.Parallel()
	f, _, walks := fitted(t, 1, planner.Point{X: 1})
	h := f.NewHabits()
	h.Count(f.Scales, walks[1][:len(walks[1])/2], 0, 1)
	before := slices.Max(h.Ground)
	if h.Smooth(f.Scales); before == 0 || slices.Max(h.Ground) > 0.1*before || slices.Max(h.Flows) > 0 {
		t.Errorf("the ground's peak goes from %g to %g, and the flows' is %g", before, slices.Max(h.Ground), slices.Max(h.Flows))
	}
}

func TestCandidatesAreShownWithTheirStatedChances(t *testing.T) {
	t.Parallel()
	const draws = 20_000
	_, site, walks := fitted(t, 1, planner.Point{X: 1})
	s, rng := new(scratch), rand.New(rand.NewPCG(3, 3))
	s.view.look(site, new(See(site.Scales, walks[0][:12])))
	s.sample(rng, 0)
	// With the truth drawn by those chances too, the shown sets are a plain systematic sample, in which it is any one.
	truths, shown := distuv.NewCategorical(slices.Clone(s.chances), rng), make([]float64, len(s.chances))
	for range draws {
		s.sample(rng, int(truths.Rand()))
		if len(s.shown) != shownCandidates {
			t.Fatalf("%d are shown", len(s.shown))
		}
		for _, k := range s.shown {
			shown[k] += 1.0 / draws
		}
	}
	for k, p := range s.chances {
		if math.Abs(shown[k]-p) > 4.5*math.Sqrt(p*(1-p)/draws)+1e-9 {
			t.Errorf("candidate %d is shown %.4f of the time, with a stated chance of %.4f", k, shown[k], p)
		}
	}
}

func TestQuantilesOfArrival(t *testing.T) {
	t.Parallel()
	times := logTimes{{0.3, 0, 0.01}, {1.2, 3, 0.2}, {0.5, 3.5, 1.5}}
	for _, q := range []float64{0.05, 0.2, 0.5, 0.95} {
		below := func(x float64) (sum float64) {
			for _, c := range times {
				sum += c.weight / 2 * distuv.Normal{Mu: c.mean, Sigma: c.std}.CDF(x)
			}
			return sum
		}
		if x := times.quantile(new(level).set(q)); below(x-0.02) > q || below(x+0.02) < q {
			t.Errorf("%.3f of the weight lies below the %g quantile", below(x), q)
		}
	}
}

func TestRegionsHoldTheirShare(t *testing.T) {
	t.Parallel()
	const draws = 4000
	parts := []component{{0.7, planner.Point{X: 5}, unit(planner.Point{X: 1, Y: 2}), planner.Point{X: 2, Y: 0.3}}, {0.3, planner.Point{X: 7, Y: 1}, planner.Point{X: 1}, planner.Point{X: 1, Y: 1}}}
	var points drawn
	centre, rng := median(parts), rand.New(rand.NewPCG(4, 4))
	points.draw(parts, centre)
	region := new(points.region(0.9)).polygon(centre)
	var inside float64
	for i := range draws {
		if cloud.Holds(region, parts[i%10/7].at(planner.Point{X: rng.NormFloat64(), Y: rng.NormFloat64()})) {
			inside += 1.0 / draws
		}
	}
	if math.Abs(inside-0.9) > 0.035 { // four standard errors, and the 320 points' own
		t.Errorf("the region holds %.3f", inside)
	}
}

func TestThinningKeepsWhatIsSeen(t *testing.T) {
	t.Parallel()
	var whole, thinned []tracks.Row
	for i := range 9000 {
		y, x := math.Sincos(float64(i) / 300)
		row := tracks.Row{T: float64(i) / 30, Point: planner.Point{X: 13 * x, Y: 13 * y}}
		whole, thinned = append(whole, row), walking.Thin(append(thinned, row))
	}
	want, got := See(walking, whole), See(walking, thinned)
	if len(thinned) > 120 || got.Entry != want.Entry || got.Age != want.Age || got.Interval != want.Interval {
		t.Errorf("%d rows are kept, and give %+v", len(thinned), got)
	}
	for i := range lagCount {
		if d := got.velocity(i).Dist(want.velocity(i)); d > 0.005 {
			t.Errorf("the velocity over %g s is %.3f off", latest.time.lags[i], d)
		}
	}
}
