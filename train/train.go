package train

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/whither-infer/whither/datagen"
	"github.com/whither-infer/whither/proposals"
)

// A Model is a trained network.
type Model struct {
	Report Report

	network     *network
	scaling     scaling
	description description
}

// Fit trains a network on dataset files, which may be larger than memory. They
// must have one schema and one purpose, and hold each shard of each seed once.
// A nil encode means [datagen.DefaultEncoder].
//
// Whole blocks of records are held out, and the weights that score best on
// them are kept. The same files and options give the same model on one kind of
// processor. A run that diverges gives an [ErrDiverged] and no model.
func Fit(ctx context.Context, files []string, encode datagen.Encoder, opt Options) (*Model, error) {
	return fit(ctx, files, encode, opt, windowBytes)
}

// FitBytes is [Fit] for one whole dataset that is in memory, such as one that
// must leave no copy on disk. It gives the same model as for a file of those bytes.
func FitBytes(ctx context.Context, dataset []byte, encode datagen.Encoder, opt Options) (*Model, error) {
	opt, err := opt.withDefaults()
	if err != nil {
		return nil, err
	}
	header, files, err := listBytes(dataset, opt.AllowMissingShards)
	if err != nil {
		return nil, err
	}
	return fitFiles(ctx, header, files, encode, opt, windowBytes)
}

type trainer struct {
	Options
	examples examples
	corpus   *corpus
	scaling  scaling
	network  *network
}

func fit(ctx context.Context, paths []string, encode datagen.Encoder, opt Options, budget int) (*Model, error) {
	opt, err := opt.withDefaults()
	if err != nil {
		return nil, err
	}
	header, files, err := listFiles(paths, opt.AllowMissingShards)
	if err != nil {
		return nil, err
	}
	return fitFiles(ctx, header, files, encode, opt, budget)
}

// fitFiles takes options that have their defaults, and a budget of bytes for the training records.
func fitFiles(ctx context.Context, header datagen.Header, files []file, encode datagen.Encoder, opt Options, budget int) (*Model, error) {
	description, err := describe(header.Schema, header.TrainedFor)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", files[0].path, err)
	}
	if encode == nil {
		encode = datagen.DefaultEncoder(header.Schema)
	}
	t := &trainer{Options: opt, examples: examples{header.Schema, encode}}
	if t.network, err = newNetwork(header.Schema, opt); err != nil {
		return nil, err
	}
	if t.corpus, err = openCorpus(ctx, files, stream(opt.Seed, forDrawing, 0), budget, opt.HeldOut); err != nil {
		return nil, err
	}
	defer t.corpus.stop()
	if err := t.initialise(); err != nil {
		return nil, err
	}
	report, err := t.descend(ctx)
	if errors.Is(err, ErrDiverged) {
		err = fmt.Errorf("%w, so there is no model; lower the learning rate from %g, or look for outliers in the data", err, opt.LearningRate)
	}
	if err != nil {
		return nil, err
	}
	if report.Records = t.corpus.trainingCount; !t.corpus.judgesItself {
		report.HeldOut = len(t.corpus.held.records)
	}
	return &Model{report, t.network, t.scaling, description}, nil
}

// initialise takes the weights and scaling of the model to start from, or else learns a scaling.
func (t *trainer) initialise() error {
	if from := t.From; from != nil {
		if schema := from.network.schema; !schema.Equal(t.network.schema) || !slices.EqualFunc(schema.Heads, t.network.schema.Heads, sameOutputs) {
			return invalid("the model to start from has the schema %s, and the dataset %s; they must be the same", schema, t.network.schema)
		}
		copy(t.network.params, from.network.params)
		t.scaling = from.scaling
		return nil
	}
	sample, err := t.corpus.draw(scalingExamples)
	if err != nil {
		return err
	}
	if t.scaling, err = learnScaling(t.examples, stream(t.Seed, forScaling, 0), sample); err == nil {
		t.network.ignoreConstants(t.scaling.inputs)
	}
	return err
}

func sameOutputs(a, b proposals.Head) bool { return a.OutputSize() == b.OutputSize() }

// ruinous is how many nats below its untrained score a network's best must be
// for training to count as diverged, though its numbers stayed finite.
const ruinous = 10

// descend runs the schedule and leaves the best weights in the network.
func (t *trainer) descend(ctx context.Context) (Report, error) {
	stepper, err := newStepper(t.network, t.Options)
	if err != nil {
		return Report{}, err
	}
	judge, err := t.newJudge()
	if err != nil {
		return Report{}, err
	}
	untrained, err := judge.report()
	if err != nil {
		return Report{}, err
	}
	plan := schedule{peak: t.LearningRate, steps: t.Steps, end: t.Steps}
	kept := slices.Clone(t.network.params)
	best := Report{Score: Score{LogDensity: math.Inf(-1)}}
	bestScore := best.LogDensity // as it counts in the choice of weights
	againstStart := t.From != nil && !t.corpus.judgesItself
	if againstStart {
		best = untrained
		bestScore = untrained.LogDensity - t.Margin
	}
	untrainedParts := judge.parts

	step := 0
	for batch, err := range t.batches(ctx) {
		if err != nil {
			return Report{}, err
		}
		step++
		if err := stepper.step(batch, plan.rate(step)); err != nil {
			return Report{}, fmt.Errorf("step %d: %w", step, err)
		}
		if step == plan.end || plan.judges(step) && !t.corpus.judgesItself {
			report, err := judge.report()
			if err != nil {
				return Report{}, err
			}
			score := report.LogDensity
			if againstStart && t.MaxHarm > 0 {
				score += judge.harmBeyond(t.MaxHarm, untrainedParts)
			}
			if score > bestScore {
				bestScore = score
				best = report
				best.BestStep = step
				copy(kept, t.network.params)
			}
			plan.review(step, best.BestStep)
		}
		if t.Progress != nil {
			t.Progress(step, plan.end)
		}
		if step == plan.end {
			break
		}
	}
	if !againstStart && !(best.LogDensity > untrained.LogDensity-ruinous) {
		return Report{}, fmt.Errorf("%w: the held-out log density fell from %.3g to %.3g", ErrDiverged, untrained.LogDensity, best.LogDensity)
	}
	copy(t.network.params, kept)
	best.Steps = step
	return best, nil
}
