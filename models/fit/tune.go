package fit

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/whither-infer/whither/datagen"
	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/internal/people"
	"github.com/whither-infer/whither/proposals"
	"github.com/whither-infer/whither/train"
)

const (
	// Under leastToTune tracks, too few are left to validate on.
	leastToTune = 40
	// A habit network starts from nothing, so it needs more.
	leastForHabits = 150
)

// Training was set by validation within the past tracks of real sites, from 100 tracks to 5,000.
const (
	// The route network takes a step for each track, and the habit network a fifth more. The
	// limits are the time of the tutorial's fit, and about a minute.
	leastSteps     = 300
	mostRouteSteps = 5000
	mostHabitSteps = 8000
	routeBatch     = 128

	// The route network's rate rises with the tracks, from leastRateShare of the peak to all of it at fullRateTracks.
	peakRate       = 0.004
	leastRateShare = 0.25
	fullRateTracks = 2000
	// Its pull back to the shipped weights is routeDecay over the number of tracks.
	routeDecay = 400
	habitDecay = 0.1

	// A little tuning helps on real sites as a rule, and a small fold often says otherwise by chance. So the shipped
	// weights are kept only if they beat the tuned ones by marginPerTrack nats over the root of the fold's tracks.
	marginPerTrack = 0.5
	// One person who loiters as no earlier one did can cost thousands of nats, which would outweigh the gain on all others.
	// So no part of the fold counts for a loss of more than mostHarm nats. A limit of 1 or less hid real harm.
	mostHarm = 3

	// The last training is this share of the first, in steps and in rate: enough to take in a fold, and too little to overfit.
	lastShare = 0.3
	// Before calibration, the habit network has up to mostHabitShare of the pool, and half of that at habitTracks.
	// With few tracks it is the weaker, and validation can say little.
	mostHabitShare = 0.5
	habitTracks    = 500
)

// stage is the share of the tuning's progress that one training covers.
type stage float64

const (
	firstRoute stage = 0.4
	firstHabit stage = 0.35
	lastRoute  stage = 0.15
	lastHabit  stage = 0.1
)

// tuner trains on a site's past.
type tuner struct {
	*past
	opt   Options
	sites []*people.Site // one for each fold

	mu       sync.Mutex // guards the two below
	progress func(share float64)
	done     float64 // the share that was last reported
}

func (p *past) tuner(opt Options, progress func(share float64)) *tuner {
	t := &tuner{past: p, opt: opt, progress: progress}
	for _, habits := range p.others {
		t.advance(0)
		t.sites = append(t.sites, p.Sites(p.m, p.scales, habits)...)
	}
	return t
}

// advance reports progress. It is called between all long steps, even if no share is gained, since a caller may pause the work there.
func (t *tuner) advance(share float64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.done = min(t.done+share, 1)
	t.progress(t.done)
}

// together runs the two networks' trainings at once, since each leaves part of a core idle.
// A quick fit runs beside a server, which needs those parts, so it takes them in turn.
func (t *tuner) together(ctx context.Context, route, habit func(context.Context) error) error {
	group, ctx := errgroup.WithContext(ctx)
	if t.opt.Quick || t.opt.Workers == 1 {
		group.SetLimit(1)
	}
	group.Go(func() error { return route(ctx) })
	group.Go(func() error { return habit(ctx) })
	return group.Wait()
}

// tune returns the networks as validated, which have not seen the last fold, and as they are after a short last training on all.
func (t *tuner) tune(ctx context.Context) (validated, final networks, err error) {
	shipped, err := train.ReadONNX(people.Shipped)
	if err != nil {
		return networks{}, networks{}, err
	}
	untuned := networks{route: shipped, pooling: people.Uncalibrated}
	untuned.pooling.Unseen = unseenShare(len(t.walks))
	if err := t.chooseCrowd(ctx, untuned); err != nil {
		return networks{}, networks{}, err
	}
	if len(t.walks) < leastToTune { // the shipped network has seen none of the folds, so all serve to calibrate it
		untuned.pooling, err = t.calibrate(ctx, untuned, t.walks)
		return untuned, untuned, err
	}

	validated, err = t.trainOnEarlier(ctx, untuned)
	if err != nil {
		return networks{}, networks{}, err
	}
	final, err = t.trainOnAll(ctx, validated)
	t.advance(1) // a stage may have been left out
	return validated, final, err
}

// routeOptions and habitOptions are those of the first training, which holds out the last fold.
func (t *tuner) routeOptions(from *train.Model) train.Options {
	n := len(t.walks)
	return train.Options{
		From:         from,
		HeldOut:      inHeldFold,
		Margin:       marginPerTrack / math.Sqrt(float64(len(t.held()))),
		MaxHarm:      mostHarm,
		Steps:        min(max(n, leastSteps), mostRouteSteps),
		Batch:        routeBatch,
		LearningRate: peakRate * min(max(float64(n)/fullRateTracks, leastRateShare), 1),
		WeightDecay:  routeDecay / float64(n),
	}
}

func (t *tuner) habitOptions() train.Options {
	n := len(t.walks)
	return train.Options{
		HeldOut:      inHeldFold,
		Steps:        min(max(n+n/5, leastSteps), mostHabitSteps),
		LearningRate: peakRate,
		WeightDecay:  habitDecay,
	}
}

func inHeldFold(r datagen.Record) bool { return people.SiteOf(r) == heldFold }

// lastOptions go on from a model with all the tracks, briefly and at a lower rate than the first training's.
func lastOptions(first train.Options, from *train.Model) train.Options {
	return train.Options{
		From:         from,
		HeldOut:      func(datagen.Record) bool { return false },
		Steps:        max(int(float64(from.Report.BestStep)*lastShare), 1),
		Batch:        first.Batch,
		LearningRate: first.LearningRate * lastShare,
	}
}

// trainOnEarlier trains on the earlier folds. The last chooses the weights, and calibrates them.
func (t *tuner) trainOnEarlier(ctx context.Context, n networks) (_ networks, err error) {
	route := func(ctx context.Context) (err error) {
		n.route, err = t.trainRoute(ctx, t.routeOptions(n.route), firstRoute)
		return err
	}
	habit := func(ctx context.Context) (err error) {
		if len(t.walks) >= leastForHabits {
			n.pooling = t.withHabitNetwork(n.pooling)
			n.habit, err = t.trainHabit(ctx, t.habitOptions(), n.pooling.HabitKnots, firstHabit)
		}
		return err
	}
	if err := t.together(ctx, route, habit); err != nil {
		return n, err
	}

	n.tuned = n.route.Report.BestStep > 0
	n.pooling, err = t.calibrate(ctx, n, t.held())
	return n, err
}

// withHabitNetwork gives a habit network its usual part in a pooling.
func (t *tuner) withHabitNetwork(p people.Pooling) people.Pooling {
	var training [][]models.Row
	for _, w := range t.earlier() {
		training = append(training, w.Rows)
	}
	p.HabitKnots = people.HabitKnots(training, t.scales)

	share := mostHabitShare * float64(len(t.walks)) / float64(len(t.walks)+habitTracks)
	p.RoutePower = 1 - share
	p.HabitPower = share
	p.HabitShare = share
	return p
}

// trainOnAll takes the last fold into the networks that were trained on the others.
func (t *tuner) trainOnAll(ctx context.Context, n networks) (networks, error) {
	route := func(ctx context.Context) (err error) {
		if n.tuned {
			n.route, err = t.trainRoute(ctx, lastOptions(t.routeOptions(n.route), n.route), lastRoute)
		}
		return err
	}
	habit := func(ctx context.Context) (err error) {
		if n.habit != nil {
			n.habit, err = t.trainHabit(ctx, lastOptions(t.habitOptions(), n.habit), n.pooling.HabitKnots, lastHabit)
		}
		return err
	}
	err := t.together(ctx, route, habit)
	return n, err
}

func (t *tuner) site(fold int) (*people.Site, error) { return t.sites[fold], nil }

func (t *tuner) trainRoute(ctx context.Context, opt train.Options, s stage) (*train.Model, error) {
	return t.train(ctx, t.scales.RouteSchema(), people.Sites(t.site).EncodeRoute, opt, s)
}

func (t *tuner) trainHabit(ctx context.Context, opt train.Options, knots int, s stage) (*train.Model, error) {
	return t.train(ctx, t.scales.HabitSchema(len(t.Candidates), knots), people.Sites(t.site).EncodeHabit, opt, s)
}

// train makes a dataset of the walks and trains on it. The dataset holds people's
// tracks, so it stays in memory, where a process that is killed leaves nothing behind.
func (t *tuner) train(ctx context.Context, schema proposals.Schema, encode datagen.Encoder, opt train.Options, s stage) (*train.Model, error) {
	source := datagen.Source{
		Schema: schema,
		Simulate: func(_ *rand.Rand, block []datagen.Record) error {
			t.walks[block[0].Index].Record(&block[0])
			return nil
		},
	}
	var dataset bytes.Buffer
	_, err := datagen.Generate(ctx, &dataset, source, datagen.Options{Records: len(t.walks), Workers: t.opt.Workers})
	if err != nil {
		return nil, err
	}

	opt.Seed = t.opt.Seed
	opt.Workers = t.opt.Workers
	var reported float64
	opt.Progress = func(done, total int) {
		share := float64(s) * float64(done) / float64(total)
		t.advance(share - reported)
		reported = share
	}
	return train.FitBytes(ctx, dataset.Bytes(), encode, opt)
}
