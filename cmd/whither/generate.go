package main

import (
	"context"
	"io"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/whither-infer/whither/datagen"
	"github.com/whither-infer/whither/internal/atomicfile"
	"github.com/whither-infer/whither/models"
)

type generateFlags struct {
	site          siteFlags
	tracks        trackFlags
	records       int
	output, shard string
	anyAgent      bool
	randomSites   bool
}

type generateResult struct {
	File string `json:"file"`
	datagen.Summary
	Shard string `json:"shard,omitempty"`
	// Site is whether the records serve any agent on the map.
	Site    bool    `json:"site"`
	Seconds float64 `json:"seconds"`
}

func (a *app) generateCommand() *cobra.Command {
	f := generateFlags{records: models.DefaultRecords}
	c := &cobra.Command{
		Use:   "generate SCENARIO -o traces.msgpack",
		Short: "Simulate agents into a dataset for training",
		Long: `Generate runs the planner many times and records each run's goal, choices and track.

The records have the start, speed and times of the scenario's agent, which trains
the sharpest proposal for that agent. With --site they start anywhere, and train
one proposal for every agent on the map. That is automatic for the model walker,
and for a scenario with no agent or several.

With --random-sites and no scenario, they are walkers on random maps, which train
the network that comes with the model walker.

Shards of one seed are disjoint, and together hold the records of a single run.`,
		Example: `  whither generate waypoint -o traces.msgpack
  whither generate site.yaml --site -n 200000 -o traces.msgpack
  whither generate site.yaml -n 1000000 --shard 3/16 -o part-3.msgpack`,
		Args: func(c *cobra.Command, args []string) error {
			if f.randomSites {
				return cobra.NoArgs(c, args)
			}
			return needScenario(c, args)
		},
		RunE: func(c *cobra.Command, args []string) error {
			return a.runGenerate(c.Context(), strings.Join(args, ""), f)
		},
	}
	flags := c.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "the dataset's `file` (required)")
	flags.VarP(between(&f.records, 1, math.MaxInt32), "records", "n", "how many runs to simulate, in all shards together")
	flags.StringVar(&f.shard, "shard", "", "make only part `I/N` of the dataset, where I is from 0 to N-1")
	flags.BoolVar(&f.anyAgent, "site", false, "serve any start, speed and times on this map")
	flags.BoolVar(&f.randomSites, "random-sites", false, "simulate walkers on random maps, in place of a scenario")
	f.site.add(flags)
	flags.Var((*pathsFlag)(&f.tracks), "tracks", "the `file` that infer will be given, if the map takes its bounds from it; implies --site")
	f.tracks.addFormat(flags)
	cobra.CheckErr(c.MarkFlagRequired("output"))
	return c
}

func (a *app) runGenerate(ctx context.Context, name string, f generateFlags) error {
	if f.output == "" {
		return usage("--output is empty; name the dataset's file")
	}
	if err := checkOutput(f.output, f.tracks.files(name, f.site.file)...); err != nil {
		return err
	}
	a.yieldStdout(f.output)
	var result generateResult
	var site *models.Site
	var err error
	if f.randomSites {
		result, err = a.record(ctx, models.RandomSites(), f)
	} else if site, _, err = a.loadSite(name, f.site, f.tracks); err == nil {
		result, err = a.generate(ctx, site, f)
	}
	if err != nil {
		return err
	}
	if a.json {
		return printJSON(a, result)
	}
	serves := "the scenario's agent"
	if f.randomSites {
		serves = "walkers on any map"
	} else if result.Site {
		serves = "any agent on the map"
	}
	return a.printText("Wrote %s for %s to %s (%.1f MB) in %.1f s. Left out %s in which the planner found no path.\n",
		counted(result.Records, "record"), serves, result.File, float64(result.Bytes)/1e6, result.Seconds, counted(result.Failed, "run"))
}

func (a *app) generate(ctx context.Context, site *models.Site, f generateFlags) (result generateResult, err error) {
	var agent *models.Agent
	if s := site.Scenario(); len(s.Agents) == 1 && !s.Model.FreePace() && !f.anyAgent && f.tracks.path == "" {
		agent = &s.Agents[0]
	}
	source, err := site.Source(agent)
	if err != nil {
		return result, err
	}
	if agent != nil {
		if warning := site.CheckPlanner(*agent.Start); warning != "" {
			a.warn(warning)
		}
	}
	result, err = a.record(ctx, source, f)
	result.Site = agent == nil
	return result, err
}

// record runs a simulator into the output.
func (a *app) record(ctx context.Context, source datagen.Source, f generateFlags) (result generateResult, err error) {
	began := time.Now()
	opt := datagen.Options{Records: f.records, Seed: a.seed, Workers: a.workers}
	if f.shard != "" {
		if opt.Shard, err = datagen.ParseShard(f.shard); err != nil {
			return result, err
		}
	}
	show, done := a.progress("Generating")
	defer done()
	opt.Progress = func(finished, total int) { show(float64(finished) / float64(total)) }
	result = generateResult{File: f.output, Shard: f.shard, Site: true}
	err = atomicfile.Write(f.output, func(w io.Writer) (err error) {
		if result.Summary, err = datagen.Generate(ctx, w, source, opt); err == nil && result.Records == 0 && result.Failed >= 100 {
			return usage("none of %d runs found a path; check that the start is not walled in, and look at the map with whither map", result.Failed)
		}
		return err
	})
	result.Seconds = time.Since(began).Seconds()
	return result, err
}
