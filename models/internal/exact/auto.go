package exact

import (
	"context"
	"math"

	"github.com/whither-infer/whither/mh"
	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/models/internal/fault"
	"github.com/whither-infer/whither/models/internal/travel"
)

const (
	// enoughESS keeps the expected KL divergence on 25 cells, 24/(2·ESS), to 0.03.
	enoughESS = 400
	// essPerCell is what Auto aims for at the default count of samples, for each cell that holds part of the posterior.
	essPerCell = 40
	// enoughBatches is the effective number of batches from which an error can be estimated.
	enoughBatches = 10
	// A tail is heavy when its Pareto k is above heavyTail and one sample has over heavyShare of the weight.
	heavyTail, heavyShare = 0.7, 0.01
	// flagError is the standard error to which the probability of a common goal is taken.
	flagError = 0.015
	// hopeless is how many batches may all find no path before Auto gives up.
	hopeless = 128
	// firstRound is a few more batches than enoughBatches, so that an easy track needs one round.
	firstRound = 12
	// firstJointRound is shorter. The geometry guesses a shared goal poorly, so batches pay more once the screen has adapted.
	firstJointRound = 4
	// patience is about the batches that DefaultBudget allows. A run with no budget of its own ends once it would need more.
	patience = 16_000
	// noticeable is the probability from which a cell counts as holding part of the posterior.
	noticeable = 0.002
)

var errNoPath = fault.Unexplained("", "the planner reached no goal from this start; check that it is not walled in, or set planner.kind to roadmap")

// effort says how an importance run proceeds.
type effort struct {
	first, most int // batches: in the first round, and in all
	// patience ends a run whose pace says that convergence would take more batches than this.
	patience float64
	// with returns the samples to judge and report, given those drawn in this run.
	with func(fresh *mh.Pool[travel.State]) *mh.Pool[travel.State]
}

func (p *problem) auto(ctx context.Context, opt ask.Options) (solution, error) {
	e := effort{first: firstRound, most: math.MaxInt, patience: math.Inf(1), with: func(fresh *mh.Pool[travel.State]) *mh.Pool[travel.State] { return fresh }}
	if p.site.model.traits().Joint {
		e.first = firstJointRound
	}
	if opt.Budget == 0 {
		opt.Budget = ask.DefaultBudget
		e.patience = patience
	}
	return p.sample(ctx, opt, e)
}

// sample draws batches until the answer is accurate or the budget ends. The
// number in each round depends only on the batches before, never on timing.
func (p *problem) sample(ctx context.Context, opt ask.Options, e effort) (solution, error) {
	timed, cancel := context.WithTimeout(ctx, opt.Budget)
	defer cancel()
	by, err := p.site.model.sampler(p)
	if err != nil {
		return solution{}, err
	}
	fresh := &mh.Pool[travel.State]{Seed: p.Seed, Workers: opt.Workers}
	for round := e.first; ; {
		if err := fresh.Grow(timed, round, by.draw); err != nil && timed.Err() == nil {
			return solution{}, err
		}
		for e.with(fresh).Len() == 0 { // whatever the budget, there must be an answer
			if len(fresh.Batches) >= hopeless {
				return solution{}, errNoPath
			}
			if err := fresh.Grow(ctx, 2, by.draw); err != nil {
				return solution{}, err
			}
		}
		pool := e.with(fresh)
		accuracy := p.assess(pool)
		done := accuracy.progress(accuracy.target(opt.Samples))
		opt.Progress(min(done, 1))
		if ctx.Err() != nil {
			return solution{}, ctx.Err()
		}
		have := float64(len(pool.Batches))
		futile := have >= 8*hopeless && have/accuracy.progress(enoughESS) > e.patience
		if done >= 1 || futile || timed.Err() != nil || len(fresh.Batches) >= e.most {
			return solution{p, pool, accuracy.diagnose()}, nil
		}
		if by.adapt != nil {
			by.adapt(pool)
		}
		round = min(2*int(math.Ceil(min(max(have*(1/done-1), have/8), have/2)/2)), e.most-len(fresh.Batches))
	}
}
