package fit

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/optimize"

	"github.com/whither-infer/whither/internal/parallel"
	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/internal/gait"
	"github.com/whither-infer/whither/planner"
)

const (
	// The likelihood is that of about fittedRows rows, in pieces of up to pieceRows.
	fittedRows = 12_000
	pieceRows  = 400
	// defaultTracks is how many tracks the defaults count for.
	defaultTracks = 3
)

// forecastParameters is how many of the first parameters forecasts tune.
const forecastParameters = 6

// parameters lists what is fitted.
func parameters(g *gait.Gait) []*float64 {
	return []*float64{&g.Wander, &g.Relax, &g.SpeedStd, &g.Memory, &g.Sway, &g.Veer, &g.PauseBelow, &g.Noise}
}

// oddness is the negative log of a prior under which each parameter is log-normal about its usual value.
func oddness(g, usual gait.Gait) (sum float64) {
	const std = 0.4
	for i, p := range parameters(&g) {
		z := math.Log(*p / *parameters(&usual)[i]) / std
		sum += z * z / 2
	}
	return sum
}

// usualGait is the default, for a site's sizes.
func usualGait(s sizes, journeys [][]models.Row) gait.Gait {
	g := gait.Default(s.speed, max(s.noise, s.leastNoise))
	g.Exits = s.exits(journeys)
	if len(journeys) >= fewTracks {
		g.Relax *= s.timeScale()
		g.Memory *= s.timeScale()
	}
	return g
}

// vary returns a gait with its first parameters multiplied by exp(x).
func vary(g gait.Gait, x []float64) gait.Gait {
	const mostLog = 4 // a factor of about 50
	for i, p := range parameters(&g)[:len(x)] {
		*p *= math.Exp(min(max(x[i], -mostLog), mostLog))
	}
	g.Sway = min(g.Sway, g.Wander)
	g.PauseBelow = min(g.PauseBelow, g.Speed/2)
	return g
}

// minimise searches from 0 for the least of cost.
func minimise(ctx context.Context, dimensions, evaluations int, cost func(x []float64) float64) ([]float64, error) {
	const firstStep = 0.6 // in the log of a parameter, which about doubles it
	problem := optimize.Problem{
		Func:   func(x []float64) float64 { return min(cost(x), math.MaxFloat64) },
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := &optimize.Settings{FuncEvaluations: evaluations}
	best, err := optimize.Minimize(problem, make([]float64, dimensions), settings, &optimize.NelderMead{SimplexSize: firstStep})
	if err != nil {
		return nil, err
	}
	return best.X, nil
}

// plan returns a path between two rows, or nil.
func plan(rng *rand.Rand, p *planner.Planner, from, to models.Row) planner.Path {
	start, _ := openNear(p.Map(), from.Point)
	goal, _ := openNear(p.Map(), to.Point)
	return p.Plan(rng, start, goal)
}

// prolong moves the end of a path straight on, so that nobody on it is expected to brake.
func prolong(path planner.Path, by float64) planner.Path {
	before := path[max(len(path)-2, 0)]
	end := &path[len(path)-1]
	if d := before.Dist(*end); d > 0 {
		*end = before.Lerp(*end, 1+by/d)
	}
	return path
}

// piece is a stretch of a track, and a plan from there to where the track ended.
type piece struct {
	rows []models.Row
	path planner.Path
}

func (p piece) logLikelihood(g gait.Gait) float64 {
	person := g.Start(p.rows[0].Point, p.path)
	return person.Follow(g.Steps(p.rows[0].T, p.rows[1:]), p.rows[1:])
}

// drawPieces takes about fittedRows rows from the walks.
func drawPieces(ctx context.Context, rng *rand.Rand, p *planner.Planner, walks [][]models.Row, usual gait.Gait) (pieces []piece) {
	var used int
	for _, rows := range walks {
		if used >= fittedRows || ctx.Err() != nil {
			break
		}
		size := min(len(rows), pieceRows)
		fairShare := min(len(rows), fittedRows/len(walks))
		for range max(fairShare/size, 1) {
			first := rng.IntN(len(rows) - size + 1)
			path := plan(rng, p, rows[first], rows[len(rows)-1])
			if path == nil {
				continue
			}
			if usual.Exits {
				path = prolong(path, usual.Speed*usual.Relax)
			}
			pieces = append(pieces, piece{rows: rows[first : first+size], path: path})
			used += size
		}
	}
	return pieces
}

// likeliest returns the gait under which tracks are likeliest, given a plan to
// where each ended and a weak prior about the defaults.
func likeliest(ctx context.Context, rng *rand.Rand, p *planner.Planner, s sizes, walks [][]models.Row, usual gait.Gait, opt Options) (gait.Gait, error) {
	pieces := drawPieces(ctx, rng, p, walks, usual)
	gaitAt := func(x []float64) gait.Gait {
		g := vary(usual, x)
		g.Noise = max(g.Noise, s.leastNoise)
		return g
	}

	const evaluations, leastPart = 600, 20
	parts := parallel.Parts(len(pieces), leastPart, opt.Workers)
	logs := make([]float64, len(pieces))
	x, err := minimise(ctx, len(parameters(&usual)), evaluations, func(x []float64) (cost float64) {
		opt.Progress(0) // where a caller may pause the work
		g := gaitAt(x)
		parallel.Split(len(pieces), parts, func(_, first, end int) {
			for i := first; i < end; i++ {
				logs[i] = pieces[i].logLikelihood(g)
			}
		})
		for _, log := range logs {
			cost -= log
		}
		return cost + oddness(g, usual)
	})
	if err != nil {
		return usual, err
	}

	// However long one person's track is, it says little of other people. It does show the noise, which comes last.
	for i := range x[:len(x)-1] {
		x[i] *= float64(len(walks)) / float64(len(walks)+defaultTracks)
	}
	return gaitAt(x), nil
}
