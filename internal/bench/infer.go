//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"github.com/whither-infer/whither/models"
)

// runs are whole processes of infer, one for each seed.
type runs struct {
	seconds, kls  []float64
	good          int // converged, and within KL 0.05 if there is a reference
	mb, flagError float64
}

func (r runs) median() float64 { return quantile(0.5, r.seconds) }

// inferWith runs a build on a scenario. The first argument may name a reference.
func inferWith(build string, seeds int, args ...string) (all runs) {
	reference, _ := models.LoadReference(args[0]) // not every scenario has one
	bounds := *must(models.Load(args[0])).Map.Bounds
	for seed := range seeds {
		r, kl := execute(nil, build, append([]string{"infer", "--json", "--seed", fmt.Sprint(seed + 1)}, args...)...), math.NaN()
		var p models.Posterior
		check(json.Unmarshal(r.stdout, &p))
		if reference != nil {
			kl = reference.KL(bounds, p.Samples)
		}
		all.seconds, all.kls, all.mb = append(all.seconds, r.seconds), append(all.kls, kl), max(all.mb, r.mb)
		if p.Diagnostics.Converged && !(kl > 0.05) {
			all.good++
		}
		if p.CommonGoal != nil && reference != nil {
			all.flagError = max(all.flagError, math.Abs(p.CommonGoal.Value-*reference.CommonGoal))
		}
	}
	return all
}

// infer times whole posteriors, beside those of the earlier build that WHITHER_BASE names, if it is set.
func (b *bench) infer() {
	report := func(label string, r, base runs) {
		more := ""
		if r.flagError > 0 {
			more = fmt.Sprintf("  p(common) within %.3f", r.flagError)
		}
		if base.seconds != nil {
			more += fmt.Sprintf("  base %.1f plain plans, %.1f× as long", base.median()/b.plain, base.median()/r.median())
		}
		row(label, "%8.3f s   %6.1f plain plans  %4.0f MB  KL %.3f  converged within KL 0.05: %d of %d%s",
			r.median(), r.median()/b.plain, r.mb, quantile(0.5, r.kls), r.good, len(r.seconds), more)
	}
	for i, c := range []struct {
		name             string
		seeds, baseSeeds int
		proposal         bool
	}{
		{"one-door", 20, 20, false}, {"two-doors", 20, 20, false}, {"waypoint", 20, 20, true}, {"meeting-early", 20, 5, false},
		{"meeting-late", 20, 20, true}, {"parting", 20, 5, false}, {"belief", 5, 5, true},
	} {
		var proposal string
		if c.proposal {
			proposal = b.proposal(c.name) // which takes minutes, so it comes before the unit is timed
		}
		if i > 0 { // every part begins with a fresh unit
			b.timePlain()
		}
		var base runs
		if build := os.Getenv(baseEnv); build != "" {
			base = inferWith(build, c.baseSeeds, c.name)
		}
		alone := inferWith(b.path("whither"), c.seeds, c.name)
		report(c.name, alone, base)
		if c.proposal {
			helped := inferWith(b.path("whither"), c.seeds, c.name, "--proposal", proposal)
			report(fmt.Sprintf("%s, with a proposal (× %.2f)", c.name, helped.median()/alone.median()), helped, base)
		}
	}
}

// network times the method network at an HTTP client.
func (b *bench) network() {
	const requests = 200
	for _, name := range []string{"one-door", "two-doors", "waypoint", "meeting-late"} {
		sc, reference := must(models.Load(name)), must(models.LoadReference(name))
		s := serve(b.path("whither"), name, "--proposal", b.proposal(name))
		var seconds, kls []float64
		for seed := range requests {
			body := must(json.Marshal(struct {
				Agents []models.Agent `json:"agents"`
				Method models.Method  `json:"method"`
				Seed   int            `json:"seed"`
			}{sc.Agents, models.Network, seed}))
			began := time.Now()
			answer := s.call("/v1/infer", body)
			seconds = append(seconds, time.Since(began).Seconds())
			var p models.Posterior
			check(json.Unmarshal(answer, &p))
			kls = append(kls, reference.KL(*sc.Map.Bounds, p.Samples))
		}
		s.stop()
		median := quantile(0.5, seconds)
		row(name+", served", "%8.2f ms  %6.2f plain plans  KL %.3f, at most %.3f", 1e3*median, median/b.plain, quantile(0.5, kls), slices.Max(kls))
	}
}

// ragged sets one-door beside itself redrawn with 1,000 edges.
func (b *bench) ragged() {
	const seeds = 20
	var plans, posteriors [2]float64
	for i, sc := range []*models.Scenario{must(models.Load("one-door")), withEdges(1000)} {
		p, rng, all := must(sc.Compile()).Planner(), rand.New(rand.NewPCG(2, 2)), goals()
		began := time.Now()
		for _, goal := range slices.Repeat(all, 3) {
			p.Plan(rng, start, goal)
		}
		plans[i] = time.Since(began).Seconds() / float64(3*len(all))
		check(os.WriteFile(b.path("twin.json"), must(json.Marshal(sc)), 0o600))
		posteriors[i] = inferWith(b.path("whither"), seeds, b.path("twin.json")).median()
	}
	row("one plan, 1,000 ragged edges", "%8.3f ms  %6.2f× the smooth map's", 1e3*plans[1], plans[1]/plans[0])
	row("a whole posterior, 1,000 ragged edges", "%8.3f s   %6.2f× the smooth map's", posteriors[1], posteriors[1]/posteriors[0])
}
