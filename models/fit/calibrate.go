package fit

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/whither-infer/whither/models/internal/people"
)

// try asks the networks about some walks.
func (t *tuner) try(ctx context.Context, n networks, walks []people.Walk) (*people.Trial, error) {
	p, err := n.predictor()
	if err != nil {
		return nil, err
	}
	pause := func() { t.advance(0) }
	pause()
	return p.Try(ctx, rand.New(rand.NewPCG(t.opt.Seed, questionStream)), t.sites, walks, pause)
}

// calibrate fits the networks' pooling to walks that they were not trained on.
func (t *tuner) calibrate(ctx context.Context, n networks, walks []people.Walk) (people.Pooling, error) {
	const (
		// After a long past, the last training makes the networks a little better than they were here.
		gain = 1.04
		// A short past is a narrow sample of how a site is used, and later people stray from it more than its own folds show.
		// So the probabilities are softened, by up to hedge, and by half of that after shortPast tracks.
		hedge     = 0.15
		shortPast = 100
	)
	trial, err := t.try(ctx, n, walks)
	if err != nil {
		return n.pooling, err
	}

	shortness := shortPast / float64(len(t.walks)+shortPast)
	sharpness := gain - hedge*shortness
	p := trial.Calibrate(n.pooling.WithMargin(len(t.walks)), len(t.walks))
	p.RoutePower *= sharpness
	p.HabitPower *= sharpness
	return p, nil
}

// crowds span the simulated walkers, from commuters to shoppers.
var crowds = [...]struct{ changeGoal, pauseEvery float64 }{
	{changeGoal: 0.04, pauseEvery: 200},
	{changeGoal: 0.15, pauseEvery: 60},
	{changeGoal: 0.5, pauseEvery: 25},
}

// chooseCrowd tells the shipped network that people change goal and pause as often as suits the past best.
func (t *tuner) chooseCrowd(ctx context.Context, shipped networks) error {
	best := t.scales
	least := math.Inf(1)
	for _, crowd := range crowds {
		tried := t.scales
		tried.ChangeGoal = crowd.changeGoal
		tried.PauseEvery = crowd.pauseEvery
		t.useScales(tried)
		trial, err := t.try(ctx, shipped, t.earlier())
		if err != nil {
			return err
		}
		if loss := trial.Loss(); loss < least {
			best = tried
			least = loss
		}
	}
	t.useScales(best)
	return nil
}

func (t *tuner) useScales(scales people.Scales) {
	t.scales = scales
	for _, site := range t.sites {
		site.Scales = scales
	}
}
