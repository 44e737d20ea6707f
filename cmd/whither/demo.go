package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/whither-infer/whither/internal/atomicfile"
	"github.com/whither-infer/whither/internal/plot"
	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/train"
)

const demoScenario = "waypoint"

type demoFlags struct {
	proposal                proposalFlags
	dir                     string
	records, steps, samples int
	budget                  time.Duration
}

type demoResult struct {
	Dataset  generateResult `json:"dataset"`
	Proposal trainResult    `json:"proposal"`
	Backend  string         `json:"backend"`
	Runs     []demoRun      `json:"runs"`
	Picture  string         `json:"picture"`
	Seconds  float64        `json:"seconds"`
}

type demoRun struct {
	title       string
	Method      string  `json:"method"`
	Transitions int     `json:"transitions,omitempty"`
	KL          float64 `json:"kl"`
	Converged   bool    `json:"converged"`
	Seconds     float64 `json:"seconds"`
}

func (a *app) demoCommand() *cobra.Command {
	f := demoFlags{records: 20_000, steps: 3000, samples: 480, budget: 6 * time.Second}
	c := &cobra.Command{
		Use:   "demo",
		Short: "Run the whole pipeline on a built-in scenario",
		Long: `Demo generates traces for the scenario waypoint, trains a proposal, and loads it
through ONNX Runtime. It then gives the paper's two samplers equal time, runs the
default sampler too, and scores each against a reference posterior.

It leaves traces.msgpack, proposal.onnx and demo.png in a folder.`,
		Example: `  whither demo
  whither demo -o out --budget 30s`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error { return a.runDemo(c.Context(), f) },
	}
	flags := c.Flags()
	flags.StringVarP(&f.dir, "output", "o", "whither-demo", "the `folder` for the dataset, the network and the picture")
	flags.VarP(between(&f.records, 1, math.MaxInt32), "records", "n", "how many runs to simulate")
	flags.Var(between(&f.steps, 1, math.MaxInt32), "steps", "the most training steps")
	flags.Var(between(&f.samples, 1, models.MaxSamples), "samples", "how many samples each sampler draws")
	flags.Var((*positiveDuration)(&f.budget), "budget", "the time for each sampler")
	f.proposal.addBackend(flags)
	return c
}

func (a *app) runDemo(ctx context.Context, f demoFlags) (err error) {
	began := time.Now()
	if err := f.proposal.check(); err != nil {
		return err
	}
	if err := os.MkdirAll(f.dir, 0o777); err != nil {
		return fmt.Errorf("%w %s: %w; name another folder with -o", atomicfile.ErrInvalid, f.dir, err)
	}
	dataset := filepath.Join(f.dir, "traces.msgpack")
	result := demoResult{Picture: filepath.Join(f.dir, "demo.png")}
	f.proposal.path = filepath.Join(f.dir, "proposal.onnx")
	for _, path := range []string{dataset, f.proposal.path, result.Picture} {
		if err := checkOutput(path); err != nil {
			return err
		}
	}
	site, _, err := a.loadSite(demoScenario, siteFlags{}, trackFlags{})
	if err != nil {
		return err
	}
	a.note("1/3 Simulating %s of the planner", counted(f.records, "run"))
	if result.Dataset, err = a.generate(ctx, site, generateFlags{records: f.records, output: dataset}); err != nil {
		return err
	}
	a.note("2/3 Training a proposal on the %d that found a path", result.Dataset.Records)
	if result.Proposal, err = a.trainProposal(ctx, []string{dataset}, f.proposal.path, train.Options{Steps: f.steps}); err != nil {
		return err
	}
	scenes, err := a.race(ctx, site, f, &result)
	if err != nil {
		return err
	}
	if err := plot.Save(result.Picture, scenes); err != nil {
		return err
	}
	result.Seconds = time.Since(began).Seconds()
	if a.json {
		return printJSON(a, result)
	}
	return a.printText("%s", result.report())
}

// race runs each sampler within the same budget, adds it to the result, and returns their pictures.
func (a *app) race(ctx context.Context, site *models.Site, f demoFlags, result *demoResult) (scenes plot.Scenes, err error) {
	agents := site.Scenario().Agents
	reference, err := models.LoadReference(demoScenario)
	if err != nil {
		return nil, err
	}
	f.proposal.preferORT = true // since the demo is to show the whole pipeline
	network, release, err := a.openProposal(ctx, f.proposal, site, agents)
	if err != nil {
		return nil, err
	}
	defer release()
	result.Backend = network.Info().Backend
	a.note("3/3 Inferring the goal, with up to %v for each sampler (back end: %s)", f.budget, result.Backend)
	for _, sampler := range []struct {
		method            models.Method
		name, title, when string
	}{
		{models.CR, "cr", "Cascading resimulation", "at equal time"},
		{models.NI, "nni", "Neural nested inference", "at equal time"},
		{models.Auto, "auto", "auto, the default", "in at most that time"},
	} {
		show, done := a.progress(sampler.title)
		began := time.Now()
		posterior, err := site.Infer(ctx, agents, models.Options{
			Method: sampler.method, Samples: f.samples, Transitions: models.MaxTransitions, Budget: f.budget,
			Proposal: network, Paths: plottedPaths, Seed: a.seed, Workers: a.workers,
			Progress: func(float64) { show(time.Since(began).Seconds() / f.budget.Seconds()) },
		})
		done()
		if err != nil {
			return nil, err
		}
		run := demoRun{
			title: sampler.title, Method: sampler.name, Transitions: posterior.Diagnostics.Transitions, Converged: posterior.Diagnostics.Converged,
			KL: reference.KL(site.Layout().Bounds, posterior.Samples), Seconds: posterior.Seconds,
		}
		result.Runs = append(result.Runs, run)
		scenes = append(scenes, plot.Scene{
			Title: run.title, Subtitle: fmt.Sprintf("KL %.2f from the reference, %s", run.KL, sampler.when),
			Site: site, Agents: agents, Posterior: posterior,
		})
	}
	return scenes, nil
}

func (r demoResult) report() string {
	var b strings.Builder
	fmt.Fprintf(&b, "\n%-24s %8s %12s %7s\n", "Sampler", "Seconds", "Transitions", "KL")
	for _, run := range r.Runs {
		transitions := fmt.Sprint(run.Transitions)
		if run.Method == string(models.Auto) {
			transitions = "-"
		}
		fmt.Fprintf(&b, "%-24s %8.2f %12s %7.3f\n", run.title, run.Seconds, transitions, run.KL)
	}
	fmt.Fprintf(&b, "\nKL is the divergence from a reference posterior; under 0.05 is accurate.\n\n")
	fmt.Fprintf(&b, "Dataset  %s\nNetwork  %s (back end: %s)\nPicture  %s\n", r.Dataset.File, r.Proposal.File, r.Backend, r.Picture)
	fmt.Fprintf(&b, "\nNext: whither infer %s --proposal %s --plot goals.png\n", demoScenario, r.Proposal.File)
	return b.String()
}
