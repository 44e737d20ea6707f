package main

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/whither-infer/whither/internal/wording"
	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/learn"
	"github.com/whither-infer/whither/runtime"
)

type watchFlags struct {
	site                         siteFlags
	format                       trackFlags
	proposal                     proposalFlags
	learn                        learnFlags
	stays                        staysFlag
	live                         models.LiveOptions
	start                        pointFlag
	speed                        float64
	maxTracks                    int
	idle                         time.Duration
	withSamples, brief, everyRow bool
}

func (a *app) watchCommand() *cobra.Command {
	var f watchFlags
	f.live.Samples = models.DefaultSamples
	f.live.Budget = time.Second
	f.live.Window = models.DefaultWindow
	c := &cobra.Command{
		Use:   "watch [SCENARIO]",
		Short: "Read track rows from standard input, and print the posterior after each",
		Long: `Follow agents as their rows arrive on standard input, as a table or as JSON
lines, and print a line of JSON for each row. Rows of several ids may be mixed.
A bad line is reported and skipped. If a live source outruns the answers, they
skip to each id's latest row.

With --brief a line holds the three likeliest destinations and a point forecast.
Walkers are then answered by the network, a whole frame at a time.

An agent's start and speed come from --start and --speed, or else from the
scenario's agent with the same id (or number, from 1), or else from its rows.

An alert of the scenario's rules is a line of its own, with the one key "alert".

With --learn the site is learnt from the tracks as they end, and SCENARIO is optional.`,
		Example: `  tracker | whither watch site.yaml --forecast 3s
  tracker | whither watch site.yaml --brief
  tracker | whither watch --brief --learn station/
  printf 't,id,x,y\n0,ann,2,2\n0.5,ann,2.4,2.5\n' | whither watch museum`,
		Args: func(c *cobra.Command, args []string) error {
			if f.learn.dir != "" {
				return cobra.MaximumNArgs(1)(c, args)
			}
			return needScenario(c, args)
		},
		RunE: func(c *cobra.Command, args []string) error { return a.watch(c.Context(), append(args, "")[0], f) },
	}
	flags := c.Flags()
	f.site.add(flags)
	addAreasFlag(flags, &f.site.areas)
	f.format.addFormat(flags)
	f.proposal.add(flags)
	f.learn.add(flags)
	f.stays.add(flags, "the scenario's")
	flags.StringVar((*string)(&f.live.Method), "method", "", "auto or network (default the scenario's)")
	flags.BoolVar(&f.brief, "brief", false, "print the short form of each answer, which suits crowds")
	flags.BoolVar(&f.everyRow, "every-row", false, "answer every row of a live source, however far behind that falls")
	flags.Var(&f.start, "start", "where every agent is at t = 0 (default its first row)")
	flags.Float64Var(&f.speed, "speed", 0, "every agent's speed (default the scenario's, or estimated from its rows)")
	flags.Var(between(&f.live.Samples, 1, models.MaxSamples), "samples", "how many samples to draw")
	flags.BoolVar(&f.withSamples, "with-samples", false, "print the samples as well as their summary")
	flags.IntVar(&f.live.Paths, "paths", 0, "how many samples come with their paths; implies --with-samples")
	flags.Var((*positiveDuration)(&f.live.Forecast), "forecast", "forecast positions this far ahead")
	flags.Var((*positiveDuration)(&f.live.Budget), "budget", "the most time for one update")
	flags.Var(between(&f.live.Window, 4, models.MaxRows), "window", "the most rows kept for an agent")
	flags.Var(between(&f.maxTracks, 1, mostTracks), "max-tracks", "the most agents kept; the one longest unseen makes way (default 256, or 20000 in frames)")
	flags.Var((*positiveDuration)(&f.idle), "idle", "start an agent anew after a gap this long in its rows' times (default as cleaning judges, or 5m with --raw)")
	return c
}

func (a *app) watch(ctx context.Context, name string, f watchFlags) (err error) {
	if f.brief && (f.withSamples || f.live.Paths > 0) {
		return usage("--brief has no samples or paths; leave out one or the other")
	}
	log := a.serviceLog()
	site, learner, err := a.watchedSite(name, f, log)
	if err != nil {
		return err
	}
	if learner != nil {
		defer func() { err = errors.Join(err, learner.Close()) }()
	}
	network, release, err := a.openProposal(ctx, f.proposal, site, nil)
	if err != nil {
		return err
	}
	defer release()
	f.live.Seed = a.seed
	f.live.Workers = a.workers
	f.live.Proposal = network
	f.live.Runtime = f.proposal.runtime()
	if _, err := site.Follow(models.Agent{Start: f.start.point, Speed: f.speed}, f.live); err != nil {
		return err // bad flags, before any wait for input
	}
	w := &watcher{app: a, flags: f}
	w.framed = f.brief && site.Scenario().Model.HasOwnNetwork() && cmp.Or(f.live.Method, models.Network) == models.Network &&
		network == nil && f.start.point == nil && f.speed == 0
	if w.framed || cmp.Or(f.live.Method, site.DefaultMethod()) == models.Network {
		if _, err := loadNetwork(site, f.proposal); err != nil {
			return err
		}
	}
	format := f.format.at(site.Scenario()).options(site.Scenario().Map.Origin)
	if f.format.raw { // else cleaning judges the gaps
		f.idle = cmp.Or(f.idle, models.DefaultIdle)
	}
	crowded := sync.OnceFunc(func() {
		a.warn("there are more ids than --max-tracks, so those longest unseen are forgotten, and start anew if they return")
	})
	opt := models.CrowdOptions{
		LiveOptions: f.live,
		MaxFramed:   f.maxTracks,
		MaxFollowed: f.maxTracks,
		MakeWay:     func(string) { crowded() },
		Gap:         f.idle,
		Stays:       f.stays.length,
		Raw:         f.format.raw,
		Known:       w.known,
		Drifted:     wording.DriftLogger(log),
		Alerted:     w.alerts.put,
	}
	if opt.Areas, err = looseAreas(name, f.site, f.learn, site); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if learner != nil {
		return w.runLearning(ctx, learner, opt, newFeed(ctx, a.stdin, format))
	}
	if w.crowd, err = site.Crowd(opt); err != nil {
		return err
	}
	return w.run(ctx, newFeed(ctx, a.stdin, format))
}

// watchedSite returns the site to begin with, and the learner if the flags ask for one.
func (a *app) watchedSite(name string, f watchFlags, log *slog.Logger) (site *models.Site, learner *learn.Learner, err error) {
	if err := f.learn.check(f.proposal); err != nil {
		return nil, nil, err
	}
	if f.learn.holds(name) {
		name = ""
	}
	if name != "" || f.site.file != "" {
		site, err = a.namedSite(name, f.site)
	}
	if err != nil || f.learn.dir == "" {
		return site, nil, err
	}
	if learner, err = a.openLearner(f.learn, site, name == "", log); err != nil {
		return nil, nil, err
	}
	return learner.Site(), learner, nil
}

// runLearning is run with a learner in the background. When the input ends, it learns from what is left.
func (w *watcher) runLearning(ctx context.Context, learner *learn.Learner, opt models.CrowdOptions, input *feed) (err error) {
	if w.crowd, err = learner.Crowd(ctx, opt); err != nil {
		return err
	}
	background, stop := context.WithCancel(ctx)
	var learning sync.WaitGroup
	learning.Go(func() { learner.Run(background) })
	err = w.run(ctx, input)
	stop()
	learning.Wait()
	if err == nil {
		learner.CatchUp(ctx)
	}
	return err
}

// loadNetwork loads a walker site's network, so that a bad file is refused before any wait for rows.
// It returns the back end that runs it, or "" if the site has no such network.
func loadNetwork(site *models.Site, f proposalFlags) (runtime.Backend, error) {
	if !site.Scenario().Model.HasOwnNetwork() {
		return "", nil
	}
	return site.Backend(f.runtime())
}
