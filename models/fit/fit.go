package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/evaluate"
	"github.com/whither-infer/whither/models/internal/cutoff"
	"github.com/whither-infer/whither/models/internal/gait"
	"github.com/whither-infer/whither/models/tracks"
	"github.com/whither-infer/whither/models/warning"
	"github.com/whither-infer/whither/planner"
)

const (
	// maxTracks is how many tracks are drawn from a larger file.
	maxTracks = 2000
	// fewTracks is the number below which a fit leans on defaults, and says so.
	fewTracks = 10
)

// These keep the random streams of one seed apart.
const (
	scenarioStream  = 0xf17
	candidateStream = 0x1ea2
	questionStream  = 0x7e57
)

// Options are the settings of a fit. The same options and tracks give the same result.
type Options struct {
	// Map is optional. Unless it or its file states bounds, they are drawn around it and the tracks.
	Map models.MapSpec
	// Horizon is how far ahead forecasts are to be most accurate. If 0, it is about 5 s, or half of a typical track if that is less.
	Horizon time.Duration
	// Destinations, if given, are the site's, and only their weights are learnt. One with the weight 0 stays closed.
	Destinations []models.Destination
	// Previous, if set, is an earlier site in the same coordinates. Unless Destinations are given, those
	// that the user drew, named or closed there stand, and each exit that is found again keeps its name.
	Previous *models.Site
	// Areas are written into the scenario, and change nothing else. If nil, those of Previous are.
	Areas []models.Area
	// Stays, if above 0, cuts each track wherever it stays in one place for so long. Those
	// places are then the destinations, and the scenario keeps the setting.
	Stays time.Duration
	// Quick leaves out the Validation, and the tuning of forecasts for the method auto.
	Quick   bool
	Seed    uint64
	Workers int // all cores if 0; it has no effect on the result
	// Progress, if set, is told now and then what share of the work is done.
	Progress func(share float64)
}

// Result is a fitted scenario, with no agents, and what it rests on.
type Result struct {
	Scenario *models.Scenario `json:"scenario"`
	// Tracks and Rows count all that were given.
	Tracks int `json:"tracks"`
	Rows   int `json:"rows"`
	// Traffic says where they, or their legs between stays, began and ended. [Continue] leaves it empty.
	Traffic Traffic `json:"traffic,omitzero"`
	// Horizon is how many seconds ahead the forecasts were tuned for, or 0 if there were too few tracks to tune them.
	Horizon float64 `json:"horizon"`
	Network Network `json:"network"`
	// Validation scores the network on the latest tracks, before it learnt from them. It is nil if they are too few or too short.
	Validation *evaluate.Report `json:"validation,omitempty"`
	// Warnings say what the fit lacks, and what to do about it. WarningCodes has the same as values, in the same order.
	Warnings     []string          `json:"warnings"`
	WarningCodes []warning.Warning `json:"warning_codes"`

	heritage heritage
	cuts     cutoff.Cuts
}

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: tracks: %s", models.ErrInvalid, fmt.Sprintf(format, args...))
}

// Tracks fits a scenario to whole tracks, each from where someone appeared to
// where they left or stayed. One track is enough, but gives mostly defaults.
// Those who are still in view when a recording stops make no destination.
func Tracks(ctx context.Context, all []tracks.Track, opt Options) (*Result, error) {
	if opt.Horizon < 0 {
		return nil, fmt.Errorf("%w: horizon: is %v; give a positive duration", models.ErrInvalid, opt.Horizon)
	}
	if opt.Stays < 0 {
		return nil, fmt.Errorf("%w: stays: is %v; give a positive duration", models.ErrInvalid, opt.Stays)
	}
	if opt.Progress == nil {
		opt.Progress = func(float64) {}
	}

	r := newResult(len(all))
	walks, err := r.walksOf(all)
	if err != nil {
		return nil, err
	}
	if r.heritage, err = inherit(opt); err != nil {
		return nil, err
	}
	opt.Destinations = r.heritage.own
	rec := r.record(all, walks, opt.Stays.Seconds())
	walks = rec.walks
	r.cuts = rec.cuts

	rng := rand.New(rand.NewPCG(opt.Seed, scenarioStream))
	sample := slices.Clone(walks)
	rng.Shuffle(len(sample), func(i, j int) { sample[i], sample[j] = sample[j], sample[i] })
	sample = sample[:min(len(sample), maxTracks)]
	sizes, ok := measure(sample)
	if !ok || !slices.ContainsFunc(sample, sizes.moves) {
		return r.standing(sizes, rec.legs, opt)
	}

	site, err := compile(opt, sizes, len(sample) < fewTracks)
	if err != nil {
		return nil, err
	}
	r.Scenario = site.Scenario()
	r.Scenario.Method = models.Network
	const leastNoiseShare = 1e-6 // of the map's side, for tracks that are a speck on it
	sizes.leastNoise = max(sizes.leastNoise, leastNoiseShare*site.Layout().Bounds.Side())
	if err := r.learn(ctx, rng, site, sizes, sample, walks, opt); err != nil {
		return nil, err
	}
	r.warn(checkBreaks(all, r.Scenario.Destinations)...)
	return r.finish(site, rec.legs)
}

// finish counts the traffic between the scenario's destinations, and closes those that the user had closed.
func (r *Result) finish(site *models.Site, all []tracks.Track) (*Result, error) {
	traffic, err := countTraffic(site.Planner().Map(), r.Scenario.Destinations, all, r.cuts)
	if err != nil {
		return nil, err
	}
	r.Traffic = traffic
	r.heritage.close(r.Scenario)
	return r, nil
}

func newResult(tracks int) *Result {
	return &Result{Tracks: tracks, Network: Shipped, Warnings: []string{}, WarningCodes: []warning.Warning{}}
}

// walksOf checks and counts the tracks, and returns the rows of those that have two or more.
func (r *Result) walksOf(all []tracks.Track) (walks [][]models.Row, err error) {
	for _, t := range all {
		if err := check(t); err != nil {
			return nil, err
		}
		r.Rows += len(t.Rows)
		if len(t.Rows) > 1 {
			walks = append(walks, t.Rows)
		}
	}
	if len(walks) == 0 {
		return nil, invalid("none of the %d has two rows, so there is nothing to learn; give whole tracks", len(all))
	}
	return walks, nil
}

// learn fills the scenario's destinations and gait from a sample of the walks, and its network from all.
func (r *Result) learn(ctx context.Context, rng *rand.Rand, site *models.Site, s sizes, sample, walks [][]models.Row, opt Options) error {
	sc := r.Scenario
	m := site.Planner().Map()
	journeys := filter(sample, s.travels)
	if len(journeys) == 0 {
		journeys = sample
	}
	if err := r.heritage.setDestinations(sc, m, s, journeys, r.cuts); err != nil {
		return err
	}
	r.warn(checkWalls(m, s, journeys)...)

	usual := usualGait(s, journeys)
	likely, err := likeliest(ctx, rng, site.Planner(), s, sample, usual, opt)
	if err != nil {
		return err
	}
	setGait(sc, likely)
	const done = 0.05 // the share of the work up to here
	opt.Progress(done)
	progress := func(share float64) { opt.Progress(done + (1-done)*share) }
	if opt.Quick {
		return r.addNetwork(ctx, site, s, likely, walks, opt, progress)
	}

	// Training leaves part of a core idle, so the gait is tuned meanwhile. Only the method auto needs that.
	var tried *trials
	tuned := likely
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		horizon := cmp.Or(opt.Horizon.Seconds(), s.horizon(journeys))
		tried = newTrials(ctx, rng, site.Planner(), s, sample, horizon)
		if tried != nil {
			tried.workers = opt.Workers
			tuned, err = tried.tune(ctx, likely, usual)
		}
		return cmp.Or(err, ctx.Err())
	})
	group.Go(func() error {
		return r.addNetwork(ctx, site, s, likely, walks, opt, progress)
	})
	if err := group.Wait(); err != nil {
		return err
	}

	if tried == nil {
		r.warn(notCalibrated())
		return nil
	}
	setGait(sc, tuned)
	r.Horizon = significant(tried.horizon)
	return nil
}

// filter returns the walks that pass a test.
func filter(walks [][]models.Row, passes func([]models.Row) bool) (kept [][]models.Row) {
	for _, rows := range walks {
		if passes(rows) {
			kept = append(kept, rows)
		}
	}
	return kept
}

// standing is the result for people who go nowhere: a scenario with no speed, for the shipped network.
func (r *Result) standing(s sizes, all []tracks.Track, opt Options) (*Result, error) {
	const (
		// An extent within this many standard deviations of the noise is no size of a site.
		noiseExtent = 40
		// leastMargin, with the margin of the bounds, gives a room of 20 m where nothing gives a size.
		leastMargin = 5
		// The noise is at least the map's side over this, since tracks that stand still may show none.
		noisesPerSide = 1000
	)
	if s.extent.Side() <= noiseExtent*s.noise {
		s.extent = s.extent.Grow(max(leastMargin, noiseExtent*s.noise))
	}
	site, err := compile(opt, s, true)
	if err != nil {
		return nil, err
	}

	r.Scenario = site.Scenario()
	r.Scenario.Method = models.Network
	r.Scenario.Noise = significant(max(s.noise, site.Layout().Bounds.Side()/noisesPerSide))
	r.warn(nobodyMoves())
	return r.finish(site, all)
}

func check(t tracks.Track) error {
	for i, row := range t.Rows {
		if !(max(math.Abs(row.T), math.Abs(row.X), math.Abs(row.Y)) <= planner.MaxCoordinate) {
			return invalid("row %d of %.40q is out of range; use finite numbers within ±%g", i, t.ID, planner.MaxCoordinate)
		}
		if i > 0 && row.T <= t.Rows[i-1].T {
			return invalid("row %d of %.40q is not later than the one before; put the rows in order, one for each time", i, t.ID)
		}
	}
	return nil
}

// compile reads the map, and settles its bounds.
func compile(opt Options, s sizes, few bool) (*models.Site, error) {
	sc := models.Scenario{Version: models.Version, Model: models.Walker, Noise: s.extent.Side(), Map: opt.Map, Stays: opt.Stays.Seconds()}
	if sc.Map.File == "" && sc.Map.Bounds == nil {
		sc.Map.Bounds = new(boundsAround(s.extent, opt.Destinations, few))
	}
	for _, d := range opt.Destinations {
		d.Weight = nil
		sc.Destinations = append(sc.Destinations, d)
	}
	drawsBounds := opt.Map.File == "" && opt.Map.Bounds == nil
	return withAreas(&sc, keptAreas(opt), drawsBounds, s.extent.Min, s.extent.Max)
}

// boundsAround encloses the tracks' extent and the destinations. A few tracks show little of a site, so they get a wide margin.
func boundsAround(extent planner.Rect, destinations []models.Destination, few bool) planner.Rect {
	const usualMargin, wideMargin = 0.1, 0.5 // of the longer side
	margin := usualMargin
	if few {
		margin = wideMargin
	}
	bounds := extent.Grow(margin * extent.Side())
	for _, d := range destinations {
		own := extentOf(d)
		bounds = planner.Enclose(bounds.Min, bounds.Max, own.Min, own.Max)
	}

	unit := unitOf(bounds.Side() / 100) // three digits
	return planner.Rect{Min: roundPoint(bounds.Min, unit), Max: roundPoint(bounds.Max, unit)}
}

func setGait(sc *models.Scenario, g gait.Gait) {
	sc.Noise = significant(g.Noise)
	sc.Speed = significant(g.Speed)
	sc.Walker = models.WalkerSpec{
		SpeedStd:    significant(g.SpeedStd),
		SpeedMemory: significant(g.Memory),
		Relax:       significant(g.Relax),
		Wander:      significant(g.Wander),
		Veer:        significant(g.Veer),
		Sway:        significant(g.Sway),
		PauseBelow:  significant(g.PauseBelow),
		Exits:       g.Exits,
	}
}
