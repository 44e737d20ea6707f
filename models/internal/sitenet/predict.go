package sitenet

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	goruntime "runtime"
	"slices"
	"strings"

	"github.com/whither-infer/whither/models/internal/answer"
	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/models/internal/fault"
	"github.com/whither-infer/whither/models/internal/people"
	"github.com/whither-infer/whither/models/warning"
)

// samplesAtOnce bounds the samples of the answers that wait to be passed on.
const samplesAtOnce = 64 * ask.DefaultSamples

// Answer answers queries of one agent each, in as few runs of the network as it can, and
// passes each result on in order. An error about an agent names fields inside it, such as track[2].
func (s *Site) Answer(ctx context.Context, queries []ask.Query, opt ask.Options, receive answer.Receiver) error {
	if opt.Proposal != nil {
		return fault.Invalid("proposal", "this model has a network of its own for the method %s; leave the proposal out, or use it with %s or %s", ask.Network, ask.Auto, ask.NI)
	}
	done := 0
	for group := range slices.Chunk(queries, max(samplesAtOnce/opt.Samples, 1)) {
		agents := make([]ask.Agent, len(group))
		posteriors := make([]*answer.Posterior, len(group))
		for i, q := range group {
			agents[i] = q.Agents[0]
		}
		errs, err := s.believe(ctx, agents, opt, anyTime, func(i int, b prediction) {
			posteriors[i] = b.posterior(rand.New(rand.NewPCG(group[i].Seed, 0x9e7)), agents[i], opt)
		})
		if err != nil {
			return err
		}
		for i := range group {
			if err := receive(done+i, posteriors[i], errs[i]); err != nil {
				return err
			}
		}
		done += len(group)
		opt.Progress(float64(done) / float64(len(queries)))
	}
	return nil
}

// anyTime stands for all the times ahead that the networks know.
const anyTime = math.MaxFloat64

// prediction is the networks' answer for one walker, in the site's terms.
type prediction struct {
	*people.Belief
	*goalTable
	owner   *Site
	backend string
}

// believe calls visit, concurrently, for each agent that it does not refuse. It returns the error of each.
// Few of the visits should ask for positions more than some seconds ahead.
func (s *Site) believe(ctx context.Context, agents []ask.Agent, opt ask.Options, ahead float64, visit func(i int, b prediction)) ([]error, error) {
	predictor, table, backend, err := s.predictor(opt)
	if err != nil {
		return nil, err
	}
	defer goruntime.KeepAlive(s.tuned)
	predictor.Expect(ahead)
	seen, index, errs := s.seeAll(agents, opt.Workers)
	return errs, predictor.Predict(ctx, seen, cmp.Or(opt.Workers, goruntime.GOMAXPROCS(0)), func(i int, b *people.Belief) {
		visit(index[i], prediction{Belief: b, goalTable: table, owner: s, backend: backend})
	})
}

// warnings says whether the track does not fit the site, or is unlike the training data.
func (b prediction) warnings(a ask.Agent) []warning.Warning {
	warnings := b.owner.Misfits(a.Track, a.Speed)
	if ways := b.Unfamiliar(); ways != nil {
		found := warning.New(warning.Unfamiliar, "the track is unlike any that the network was trained on: %s", strings.Join(ways, ", and "))
		warnings = append(warnings, found.Advise(warning.Do("check its units and origin, or use the method auto")))
	}
	return warnings
}
