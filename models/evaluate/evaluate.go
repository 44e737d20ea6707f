// Package evaluate scores a site's forecasts and destination probabilities on
// recorded tracks, beside simple baselines. It neither splits nor fits: give it
// tracks that the scenario has not seen. [Report] defines the measures.
package evaluate

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/internal/people"
	"github.com/whither-infer/whither/models/tracks"
	"github.com/whither-infer/whither/models/warning"
)

// samples asks each inference for the least accuracy that counts as converged.
const samples = 500

// ErrNothingToScore is wrapped by the error for tracks of which none is long enough, or
// none is explained by the model. That error is a [models.ErrInvalid] too.
var ErrNothingToScore = errors.New("no track can be scored")

// nothingToScore is an ErrNothingToScore that reads as its cause alone.
type nothingToScore struct{ error }

func (e nothingToScore) Unwrap() []error { return []error{ErrNothingToScore, e.error} }

// Run scores every track that is long enough for both windows. A track that
// the model cannot explain is listed in the report and scored for no method.
// If the scenario has Stays, the tracks are cut there, and each leg is scored as a track.
//
// The model sees only the rows that a measure allows. For that to hold of the
// map too, do not compile the site to cover the tracks' later rows.
func Run(ctx context.Context, site *models.Site, all []tracks.Track, opt Options) (*Report, error) {
	opt, err := opt.settle(site)
	if err != nil {
		return nil, err
	}
	scored := journeysOf(site, all)
	all = scored.legs
	if len(opt.Past) > 0 {
		opt.Past = journeysOf(site, opt.Past).ended()
	}

	report := &Report{Method: opt.Method, Observe: opt.Observe, Predict: opt.Predict, Shard: opt.Shard, Shards: opt.Shards, Unexplained: []Failure{}}
	var chosen []int
	var someLongEnough bool
	for i, t := range all {
		_, ok := opt.cut(t.Rows)
		someLongEnough = someLongEnough || ok
		switch {
		case i%opt.Shards != opt.Shard:
		case ok:
			chosen = append(chosen, i)
		default:
			report.TooShort++
		}
	}
	if !someLongEnough {
		return nil, nothingToScore{opt.tooShort(all)}
	}
	j, err := newJudge(site, scored, opt)
	if err != nil {
		return nil, err
	}
	results, err := j.scoreEach(ctx, all, chosen)
	if err != nil {
		return nil, err
	}
	report.average(results)
	if report.Tracks == 0 && len(chosen) > 0 && opt.Shards == 1 {
		first := report.Unexplained[0]
		err := invalid("tracks", "the model %s explains none of them; for %.40q, %s", site.Scenario().Model, first.ID, first.Reason)
		return nil, nothingToScore{err}
	}

	warnings := slices.Concat(report.shortWindows(opt, j.scales.Tempo), sharedWithPast(all, opt.Past), scored.warnings)
	report.WarningCodes = append([]warning.Warning{}, warnings...) // never nil, so that its JSON is a list
	report.Warnings = warning.Wording{}.Texts(warnings)
	return report, nil
}

// judge scores tracks on one site.
type judge struct {
	site       *models.Site
	opt        Options
	scored     journeys
	scales     people.Scales
	places     *places     // nil if the site names no destinations
	neighbours *neighbours // nil without past tracks
}

func newJudge(site *models.Site, scored journeys, opt Options) (*judge, error) {
	places, err := newPlaces(site)
	if err != nil {
		return nil, err
	}
	j := &judge{site: site, opt: opt, places: places, scored: scored}
	if len(opt.Past) == 0 {
		j.scales = scalesOf(site, scored.legs)
	} else {
		j.scales = scalesOf(site, opt.Past)
		j.neighbours = newNeighbours(opt.Past, j.scales, places)
	}
	return j, nil
}

// scalesOf takes the speed from the scenario, else from some tracks, else as what crosses the map in a while.
func scalesOf(site *models.Site, some []tracks.Track) people.Scales {
	const crossing = 20 // seconds
	sc, side := site.Scenario(), site.Layout().Bounds.Side()
	s := people.Scales{Speed: sc.Speed, Noise: sc.Noise, Exits: sc.Walker.Exits}
	if s.Speed == 0 {
		s.Speed = tracks.Measure(some).Speed
	}
	if !(s.Speed > 0) {
		s.Speed = side / crossing
	}
	s.Tempo = people.Tempo(side, s.Speed)
	return s
}

// result holds one track's scores.
type result struct {
	model, unclustered, straight, sampled Errors
	neighbours                            *Errors
	observed, predicted                   float64 // seconds
	stages                                []Stage
	arrivals                              []Arrivals // each of one interval
	unconverged, cutOff                   bool
	failure                               *Failure
}

func (j *judge) scoreEach(ctx context.Context, all []tracks.Track, chosen []int) ([]result, error) {
	results := make([]result, len(chosen))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(j.opt.Workers)
	var progress sync.Mutex
	var done float64
	for n, i := range chosen {
		group.Go(func() error {
			r, err := j.score(ctx, rand.New(rand.NewPCG(j.opt.Seed, uint64(i))), all[i])
			if errors.Is(err, models.ErrUnexplained) {
				r = result{failure: &Failure{ID: all[i].ID, Reason: warning.Wording{}.Error(err)}}
			} else if err != nil {
				return err
			}
			results[n] = r
			progress.Lock()
			defer progress.Unlock()
			done++
			j.opt.Progress(done / float64(len(chosen)))
			return nil
		})
	}
	return results, group.Wait()
}

func (j *judge) score(ctx context.Context, rng *rand.Rand, t tracks.Track) (result, error) {
	var r result
	infer := func(seen []models.Row, times []float64) (models.Summary, error) {
		agent, err := j.site.AgentFrom(t.ID, seen)
		if errors.Is(err, models.ErrUnexplained) {
			return models.Summary{}, err
		} else if err != nil {
			return models.Summary{}, fmt.Errorf("track %.40q: %w", t.ID, err)
		}
		post, err := j.site.Infer(ctx, []models.Agent{agent}, j.inference(rng.Uint64(), times))
		if err != nil {
			return models.Summary{}, err
		}
		r.unconverged = r.unconverged || !post.Diagnostics.Converged
		return post.Agents[0], nil
	}

	w, _ := j.opt.cut(t.Rows)
	summary, err := infer(w.seen, w.times())
	if err != nil {
		return r, err
	}
	r.observed, r.predicted = w.seconds()
	r.model, r.unclustered = modelErrors(summary.Forecast, w.truth)
	r.straight, r.sampled = baselineErrors(rng, w.seen, w.truth)
	if j.neighbours != nil {
		r.neighbours = new(j.neighbours.errors(w, r.straight))
	}
	r.cutOff = !j.scored.hasEnd(t.Rows)
	if j.places == nil || r.cutOff {
		return r, nil
	}

	truth, arrived, rule := j.places.Nearest(t.Rows[len(t.Rows)-1].Point), j.scales.Arrived(t.Rows), j.places.costDifference(t.Rows[0].Point)
	for _, share := range stageShares {
		seen := t.Rows[:min(max(int(share*float64(len(t.Rows))), 1), models.MaxRows)]
		if summary, err = infer(seen, nil); err != nil {
			return r, err
		}
		now := seen[len(seen)-1]
		stage := Stage{Seen: share, Model: scoreOf(j.places.probabilities(summary.Destinations), truth), Prior: scoreOf(j.places.weights, truth), CostDifference: scoreOf(rule(now.Point), truth)}
		if j.neighbours != nil {
			stage.Neighbours = new(scoreOf(j.neighbours.destinations(seen), truth))
		}
		r.stages = append(r.stages, stage)
		if a := j.places.arrival(summary.Destinations, truth); a != nil && arrived > now.T {
			r.arrivals = append(r.arrivals, arrivalScore(*a, arrived-now.T))
		}
	}
	return r, nil
}

// inference returns the options for one question, which asks for a forecast if it has times.
func (j *judge) inference(seed uint64, times []float64) models.Options {
	o := j.opt
	opt := models.Options{Method: o.Method, Runtime: o.Runtime, Samples: samples, ForecastTimes: times, Proposal: o.Proposal, Budget: o.Budget, Seed: seed, Workers: 1}
	if o.Method == models.Network { // whose samples serve only as futures
		if opt.Samples = 1; times != nil {
			opt.Samples = models.ForecastSamples
		}
	}
	return opt
}
