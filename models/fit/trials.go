package fit

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/whither-infer/whither/internal/parallel"
	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/internal/cloud"
	"github.com/whither-infer/whither/models/internal/cutoff"
	"github.com/whither-infer/whither/models/internal/gait"
	"github.com/whither-infer/whither/planner"
)

const (
	// Trials stop at this many, or at this many rows seen in all.
	maxTrials = 1200
	trialRows = 16_000
	// A trial sees at most seenRows rows, and weighs trialGoals goals.
	seenRows   = 60
	trialGoals = 64
	// trialsPerTrack limits how often one track is tried.
	trialsPerTrack = 8
	// regionShare is the share of futures that a forecast's region is to hold.
	regionShare = 0.9
)

// trials tune a gait for forecasts. The likelihood looks one row ahead, which
// on smoothed or fast-sampled tracks says little of where someone will be in seconds.
type trials struct {
	m       *planner.Map
	all     []trial
	tracks  int // how many the trials come from
	horizon float64
	seed    uint64
	workers int // all cores if 0
}

// halves puts each track in the earlier or the later half, and finds for each half the destinations of the other.
func halves(m *planner.Map, s sizes, walks [][]models.Row) (half []int, others [2]destinations) {
	order := make([]int, len(walks))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(walks[a][0].T, walks[b][0].T) })
	half = make([]int, len(walks))
	for rank, i := range order {
		half[i] = 2 * rank / len(walks)
	}
	var journeys [2][][]models.Row
	for i, rows := range walks {
		if s.travels(rows) {
			journeys[half[i]] = append(journeys[half[i]], rows)
		}
	}
	var whole cutoff.Cuts // the few cut-off tracks that are left do not change how widely forecasts spread
	return half, [2]destinations{findDestinations(m, s, journeys[1], whole), findDestinations(m, s, journeys[0], whole)}
}

// newTrials returns nil if there are too few tracks. No trial's goals were
// learned from its own track or period, since those of a real forecast will not be.
func newTrials(ctx context.Context, rng *rand.Rand, p *planner.Planner, s sizes, walks [][]models.Row, horizon float64) *trials {
	t := &trials{m: p.Map(), horizon: horizon, seed: rng.Uint64()}
	half, goals := halves(t.m, s, walks)
	tried := map[int]bool{}
	var rowsUsed int
	for i := range trialsPerTrack * len(walks) {
		if len(t.all) >= maxTrials || rowsUsed >= trialRows || ctx.Err() != nil {
			break
		}
		track := i % len(walks)
		one, ok := cutTrial(rng, walks[track], horizon, s.interval)
		if !ok {
			continue
		}
		one.half = half[track]
		one.paths = goals[one.half].plans(rng, p, one.seen[0].Point)
		if len(one.paths) == 0 {
			continue
		}
		t.all = append(t.all, one)
		rowsUsed += len(one.seen)
		tried[track] = true
	}

	t.tracks = len(tried)
	if t.tracks < fewTracks {
		return nil
	}
	return t
}

// plans returns paths from near a point to those of trialGoals goals that can be reached.
func (ds destinations) plans(rng *rand.Rand, p *planner.Planner, from planner.Point) (paths []planner.Path) {
	start, _ := openNear(ds.m, from)
	origin := p.From(rng, start)
	defer origin.Release()
	for _, goal := range ds.draw(rng, trialGoals) {
		if path := origin.Plan(goal); path != nil {
			paths = append(paths, path)
		}
	}
	return paths
}

// scores returns a score for each trial, from draws of its later row. Every call uses
// the same random numbers, so that gaits differ by little else.
func (t *trials) scores(g gait.Gait, draws int, score func(drawn []planner.Point, later planner.Point) float64) []float64 {
	const leastPart = 20
	scores := make([]float64, len(t.all))
	parallel.Split(len(t.all), parallel.Parts(len(t.all), leastPart, t.workers), func(_, first, end int) {
		people := make([]gait.Person, trialGoals)
		weights := make([]float64, trialGoals)
		drawn := make([]planner.Point, draws)
		for n := first; n < end; n++ {
			one := t.all[n]
			cumulative := weights[:len(one.paths)]
			one.follow(g, people, cumulative)
			t.draw(n, people, cumulative, drawn)
			scores[n] = score(drawn, one.later.Point)
		}
	})
	return scores
}

// draw fills drawn with later rows of the nth trial, from the people and weights that follow gave.
func (t *trials) draw(n int, people []gait.Person, cumulative []float64, drawn []planner.Point) {
	const steps = 8 // as in a forecast with a few times
	one := t.all[n]
	ahead := one.later.T - one.seen[len(one.seen)-1].T
	var times [steps]float64
	for i := range times {
		times[i] = ahead * float64(i+1) / steps
	}

	source := rand.NewPCG(0, 0)
	rng := rand.New(source)
	total := cumulative[len(cumulative)-1]
	var at, seen [steps]planner.Point
	for d := range drawn {
		source.Seed(t.seed+uint64(n), uint64(d))
		person := people[sort.SearchFloat64s(cumulative, (float64(d)+0.5)/float64(len(drawn))*total)]
		person.Future(rng, t.m, times[:], at[:], seen[:])
		drawn[d] = seen[steps-1]
	}
}

// energy is the mean energy score, E|X − y| − E|X − X′|/2, which is least for the true distribution.
func (t *trials) energy(g gait.Gait) float64 {
	const draws = 16
	scores := t.scores(g, draws, func(drawn []planner.Point, later planner.Point) (sum float64) {
		for i, p := range drawn {
			sum += p.Dist(later) / draws
			for _, q := range drawn[:i] {
				sum -= p.Dist(q) / (draws * (draws - 1))
			}
		}
		return sum
	})
	return floats.Sum(scores) / float64(len(scores))
}

// coverage is the share of trials that end in the 90% region, in the half where it is lower: how people walk changes with the hour.
func (t *trials) coverage(g gait.Gait) float64 {
	const draws = 150
	hits := t.scores(g, draws, func(drawn []planner.Point, later planner.Point) float64 {
		if cloud.Holds(cloud.Region(drawn, regionShare), later) {
			return 1
		}
		return 0
	})

	var inside, tried [2]float64
	for n, one := range t.all {
		tried[one.half]++
		inside[one.half] += hits[n]
	}
	if min(tried[0], tried[1]) < fewTracks {
		return (inside[0] + inside[1]) / float64(len(t.all))
	}
	return min(inside[0]/tried[0], inside[1]/tried[1])
}

// tune lowers the energy score, then scales the spreads until 90% regions cover 90%.
func (t *trials) tune(ctx context.Context, g, usual gait.Gait) (gait.Gait, error) {
	g, err := t.lowerEnergy(ctx, g, usual)
	if err != nil {
		return g, err
	}
	logScale := t.coveringScale(ctx, g)
	logScale += regression(widen(g, logScale), usual)
	return widen(g, logScale), ctx.Err()
}

func (t *trials) lowerEnergy(ctx context.Context, g, usual gait.Gait) (gait.Gait, error) {
	// The search scores many gaits, so it takes a third of the trials, unless that is under leastTrials, and fewer paths.
	const evaluations, leastTrials = 150, 200
	some := *t
	some.all = nil
	rng := rand.New(rand.NewPCG(t.seed, t.seed))
	for _, one := range t.all[:min(len(t.all), max(len(t.all)/3, leastTrials))] {
		some.all = append(some.all, one.screened(rng, g))
	}

	// A track's score varies by about its mean, which sets its weight against the prior.
	tracks := float64(min(t.tracks, len(some.all)))
	base := some.energy(g)
	x, err := minimise(ctx, forecastParameters, evaluations, func(x []float64) float64 {
		tried := vary(g, x)
		return tracks*some.energy(tried)/base + oddness(tried, usual)
	})
	if err != nil {
		return g, err
	}
	return vary(g, x), nil
}

// coveringScale finds, by bisection, the log of the factor on the spreads at which the regions cover their share.
func (t *trials) coveringScale(ctx context.Context, g gait.Gait) float64 {
	const (
		// Coverage is itself an estimate, and a region that is too small misleads more than one that
		// is too large. So the aim is higher by the standard errors that make 90% sure, up to a limit.
		standardErrors = 1.28
		mostExtra      = 0.025
		// The factor is found to 3%, between about 0.6 and 4.5.
		leastLog, mostLog = -0.5, 1.5
		halvings          = 6
	)
	standardError := math.Sqrt(regionShare * (1 - regionShare) / float64(t.tracks))
	aim := regionShare + min(standardErrors*standardError, mostExtra)

	low := leastLog
	high := mostLog
	for i := 0; i < halvings && ctx.Err() == nil; i++ {
		middle := (low + high) / 2
		if t.coverage(widen(g, middle)) < aim {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}

// widen multiplies a gait's spreads, and not its times, by exp(logScale).
func widen(g gait.Gait, logScale float64) gait.Gait {
	return vary(g, []float64{logScale, 0, logScale, 0, logScale, logScale})
}

// regression is the log of a last factor on the spreads. A period that was
// unusually orderly, or unusually restless, tends to be followed by one that is
// less so: they go a third of the way to the usual, but change by about 15% at most.
func regression(g, usual gait.Gait) float64 {
	const most = 0.15
	straying := func(g gait.Gait) float64 { return math.Sqrt(g.Wander*g.Wander*g.Relax + g.Veer*g.Veer*g.Memory) }
	toUsual := math.Log(straying(usual) / straying(g))
	return min(max(toUsual/3, -most), most)
}
