package models

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/whither-infer/whither/models/internal/answer"
	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/models/internal/fault"
	"github.com/whither-infer/whither/runtime"
)

// Infer returns the posterior over the goals of the scenario's agents.
func (s *Scenario) Infer(ctx context.Context, opt Options) (*Posterior, error) {
	site, err := s.Compile()
	if err != nil {
		return nil, err
	}
	return site.Infer(ctx, s.Agents, opt)
}

// Infer returns the posterior over the agents' goals. An answer that has not
// converged is not an error: see its Diagnostics. If ctx ends, so does Infer,
// with that error; use Options.Budget to get the best answer in a given time.
func (s *Site) Infer(ctx context.Context, agents []Agent, opt Options) (*Posterior, error) {
	opt, err := s.settle(opt)
	if err != nil {
		return nil, err
	}
	if opt.Method == Network {
		return s.inferByNetwork(ctx, agents, opt)
	}
	return s.exact.Infer(ctx, agents, opt)
}

// askNetwork answers independent queries by the method Network, under settled options.
func (s *Site) askNetwork(ctx context.Context, queries []ask.Query, opt Options, receive answer.Receiver) error {
	if s.scenario.Model.HasOwnNetwork() {
		return s.network.Answer(ctx, queries, opt, receive)
	}
	return s.exact.AskProposal(ctx, queries, opt, receive)
}

func (s *Site) inferByNetwork(ctx context.Context, agents []Agent, opt Options) (*Posterior, error) {
	began := time.Now()
	if err := cmp.Or(s.exact.CheckCount(agents), ask.CheckSamples(opt.Samples, agents)); err != nil {
		return nil, err
	}
	together := 1
	if s.scenario.Model.Joint() {
		together = len(agents)
	}
	var queries []ask.Query
	for group := range slices.Chunk(agents, together) {
		seed := rand.NewPCG(opt.Seed, uint64(len(queries))).Uint64()
		queries = append(queries, ask.Query{Agents: group, Seed: seed})
	}

	var all *Posterior
	err := s.askNetwork(ctx, queries, opt, func(i int, posterior *Posterior, err error) error {
		if err != nil {
			if together == 1 {
				err = fault.Under(fmt.Sprintf("agents[%d]", i), err)
			}
			return s.world.LocateAgents(agents, err)
		}
		if len(queries) > 1 {
			answer.Attribute(&posterior.Diagnostics, agents[i].ID, i)
		}
		if i == 0 {
			all = posterior
		} else {
			answer.Join(all, posterior)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	all.Seconds = time.Since(began).Seconds()
	return all, nil
}

// Briefs answers walkers by the method [Network], in one batch. Their rows may
// be on any clock. errs has an entry for each agent, which is not nil if it was
// refused. Of the options it uses the forecast, Workers and Runtime.
func (s *Site) Briefs(ctx context.Context, agents []Agent, opt Options) (briefs []Brief, errs []error, err error) {
	if opt, err = ask.Settle(opt); err != nil {
		return nil, nil, err
	}
	if err := s.checkOwnNetwork("a batch of brief answers"); err != nil {
		return nil, nil, err
	}
	return s.network.Briefs(ctx, agents, opt, nil)
}

// Backend loads the network that answers for walkers, and returns what runs it under some options.
func (s *Site) Backend(opt runtime.Options) (runtime.Backend, error) {
	if err := s.checkOwnNetwork("a network for crowds"); err != nil {
		return "", err
	}
	return s.network.Backend(opt)
}

// Simulate draws a truth from the model's prior, given that every agent has a
// path, and the tracks that it gives. The agents lend their starts, speeds and times.
// Under [Walker], the truth has the goal that a person ends at, and a track that outlasts the walk stays there.
func (s *Site) Simulate(rng *rand.Rand, agents []Agent) (Sample, []Agent, error) {
	return s.exact.Simulate(rng, agents)
}
