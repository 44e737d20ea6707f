package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"sync"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/whither-infer/whither/internal/server"
	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/planner/textfile"
)

const (
	servedByDefault = "museum"
	tokenEnv        = "WHITHER_TOKEN"
	mostQueued      = 100_000
	mostTracks      = 100_000
)

type serveFlags struct {
	site            siteFlags
	proposal        proposalFlags
	addr, tokenFile string
	hosts           []string
	mqtt            mqttFlags
	learn           learnFlags
	stays           staysFlag
	config          server.Config
}

func (a *app) serveCommand() *cobra.Command {
	f := serveFlags{config: server.Config{Limits: server.DefaultLimits, Within: server.DefaultWithin}}
	c := &cobra.Command{
		Use:   "serve [SCENARIO]",
		Short: "Answer over HTTP, follow live tracks, and show them on a page",
		Long: `Serve a scenario's map and model: frames of a whole crowd at POST /v1/rows or
from an MQTT broker, their flows at /v1/flows, single tracks under /v1/tracks,
POST /v1/infer, and a page that shows it all. /openapi.json describes the routes.

With no SCENARIO the page opens on a simulated crowd in the built-in ` + servedByDefault + `.
With only --map it opens on that map, on which to draw destinations.

/v1/accuracy says how good the answers have been, and whether the site has changed.
With --learn the server also trains on its own tracks, from the SCENARIO, from
--map or from nothing. It loads the SCENARIO again when that changes, and on SIGHUP.

An address other than loopback needs a token, from ` + tokenEnv + ` or --token-file.`,
		Example: `  whither serve
  whither serve --map floor.geojson
  whither serve site.yaml --mqtt tcp://localhost:1883 --forecast 4s
  whither serve --mqtt tcp://localhost:1883 --learn station/
  whither serve site.yaml --addr :8080 --token-file token.txt --allow-host robots.example.org`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			var err error
			if f.config.Broker, err = f.mqtt.link(c.Flags()); err != nil {
				return err
			}
			if c.Flags().Changed("max-tracks") && !c.Flags().Changed("max-framed") {
				f.config.Limits.Framed = f.config.Limits.Tracks
			}
			return a.serve(c.Context(), append(args, "")[0], f)
		},
	}
	flags, limits := c.Flags(), &f.config.Limits
	f.site.add(flags)
	addAreasFlag(flags, &f.site.areas)
	f.proposal.add(flags)
	f.mqtt.add(flags)
	f.learn.add(flags)
	f.stays.add(flags, "the scenario's")
	flags.StringVar((*string)(&f.config.Method), "method", "", "auto or network, for requests that name none (default the scenario's)")
	flags.Var((*positiveDuration)(&f.config.Forecast), "forecast", "forecast this far ahead in frames that do not say")
	flags.Var((*positiveDuration)(&f.config.Within), "within", "how far ahead the flows look, in the metrics and by default")
	flags.StringVar(&f.config.Category, "category", "person", "the `kind` of objects to follow in SceneScape's messages; empty for all")
	flags.BoolVar(&f.config.Raw, "raw", false, "take rows as they come, without cleaning")
	flags.StringVar(&f.addr, "addr", "127.0.0.1:8080", "the `host:port` to listen on; port 0 takes any that is free")
	flags.StringVar(&f.tokenFile, "token-file", "", "a `file` with the token that clients must send (default $"+tokenEnv+")")
	flags.StringSliceVar(&f.hosts, "allow-host", nil, "host `names` by which clients may call the server, besides localhost")
	flags.Var(between(&limits.Body, 1, models.MaxScenarioBytes), "max-body", "the most `bytes` in a request")
	flags.Var(between(&limits.Samples, 1, models.MaxSamples), "max-samples", "the most samples in an answer, over all its agents")
	flags.Var((*positiveDuration)(&limits.Budget), "max-budget", "the longest budget that a request may ask for")
	flags.Var(between(&limits.Queue, 1, mostQueued), "max-queue", "the most requests that may wait for a worker")
	flags.Var(between(&limits.Tracks, 1, mostTracks), "max-tracks", "the most live tracks of each kind; frames may hold 20000 unless this or --max-framed is given")
	flags.Var(between(&limits.Framed, 1, mostTracks), "max-framed", "the most tracks held from frames")
	flags.Var((*positiveDuration)(&limits.Idle), "idle", "end a live track after this long without a row")
	return c
}

func (a *app) serve(ctx context.Context, name string, f serveFlags) (err error) {
	hangUps := make(chan os.Signal, 1)
	signal.Notify(hangUps, syscall.SIGHUP)
	defer signal.Stop(hangUps)

	access, err := f.access()
	if err = cmp.Or(err, f.learn.check(f.proposal)); err != nil {
		return err
	}
	listener, err := access.Listen(f.addr)
	if err != nil {
		return asUsage(err)
	}
	defer func() { _ = listener.Close() }() // Serve closes it too

	c := f.config
	c.Access = access
	c.Log = a.serviceLog()
	c.Seed = a.seed
	c.Workers = a.workers
	c.Runtime = f.proposal.runtime()
	if f.learn.holds(name) {
		name = ""
	}
	if name == "" && f.site.file == "" && f.learn.dir == "" {
		name = servedByDefault
		c.Demo = c.Broker == nil
	}
	reloads := a.newReloader(name, f.site, c.Log)
	reloads.loaded = reloads.stamp() // before loading, so that an edit meanwhile is not missed
	if reloads.name != "" {
		if c.Site, err = a.namedSite(name, f.site); err != nil {
			return err
		}
		reloads.watch(c.Site)
	}

	if f.learn.dir != "" {
		if c.Learner, err = a.openLearner(f.learn, c.Site, name == "", c.Log); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, c.Learner.Close()) }()
		c.Site = c.Learner.Site()
	}
	if c.Areas, err = looseAreas(name, f.site, f.learn, c.Site); err != nil {
		return err
	}
	c.Stays = f.stays.length
	var release func()
	if c.Proposal, release, err = a.openProposal(ctx, f.proposal, c.Site, nil); err != nil {
		return err
	}
	defer release()
	backend, err := loadNetwork(c.Site, f.proposal)
	if err != nil {
		return err
	}
	if backend != "" {
		c.Log.Info("network loaded", "backend", backend)
	}
	if c.Proposal != nil {
		c.Log.Info("proposal loaded", "backend", c.Proposal.Info().Backend)
	}

	title := cmp.Or(reloads.name, f.learn.dir)
	c.Name = filepath.Base(title)
	c.Unit = trackFlags{}.at(c.Site.Scenario()).siteUnit()
	service, err := server.New(c)
	if err != nil {
		return asUsage(err)
	}
	if err := a.announce(title, listener.Addr().(*net.TCPAddr)); err != nil {
		return err
	}

	var reloading sync.WaitGroup
	defer reloading.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	reloads.serve = service.Reload
	reloading.Go(func() { reloads.run(ctx, hangUps) })
	return service.Serve(ctx, listener)
}

// asUsage makes a setting that the server refuses exit with 2.
func asUsage(err error) error {
	if errors.Is(err, server.ErrInvalid) {
		return usage("%v", err)
	}
	return err
}

// newReloader returns one that loads as the start does, but leaves the telling to the log.
func (a *app) newReloader(name string, f siteFlags, log *slog.Logger) *reloader {
	silent := *a
	silent.stderr = io.Discard
	load := func() (*models.Site, error) { return silent.namedSite(name, f) }
	return &reloader{name: cmp.Or(name, f.file), areas: f.areas, scenario: name, load: load, log: log}
}

// namedSite loads the named scenario or, with no name, makes one for people on the map of the flags.
func (a *app) namedSite(name string, f siteFlags) (site *models.Site, err error) {
	if name != "" {
		site, _, err = a.loadSite(name, f, trackFlags{})
		return site, err
	}
	const speed, noise = 1.3, 0.15 // a walk, and a camera's error, in metres
	a.note("With no scenario, the map is taken to be in metres, and people to walk at %g m/s.", speed)
	site, _, err = a.compileSite(&models.Scenario{Version: models.Version, Model: models.Walker, Speed: speed, Noise: noise}, f, trackFlags{})
	return site, err
}

func (f serveFlags) access() (server.Access, error) {
	access := server.Access{Token: os.Getenv(tokenEnv), Hosts: f.hosts}
	if host, _, err := net.SplitHostPort(f.addr); err == nil && host != "" && net.ParseIP(host) == nil {
		access.Hosts = append(access.Hosts, host)
	}
	if f.tokenFile != "" {
		data, err := textfile.ReadFile(f.tokenFile, 4096)
		if err != nil {
			return access, usage("--token-file %s: %v", f.tokenFile, err)
		}
		access.Token = strings.TrimSpace(string(data))
		if access.Token == "" {
			return access, usage("--token-file %s is empty; write a token into it", f.tokenFile)
		}
	}
	return access, nil
}

// announce prints where the page is, which a script needs if it asked for port 0.
func (a *app) announce(name string, addr *net.TCPAddr) error {
	url := "http://" + addr.String()
	if addr.IP.IsUnspecified() {
		url = fmt.Sprintf("http://localhost:%d", addr.Port)
	}
	if a.json {
		return printJSON(a, map[string]string{"url": url})
	}
	_, err := fmt.Fprintf(a.stdout, "Serving %s at %s\n", name, url)
	return err
}

// serviceLog writes key=value lines to a terminal, and JSON lines to anything else.
func (a *app) serviceLog() *slog.Logger {
	options := &slog.HandlerOptions{}
	if a.quiet {
		options.Level = slog.LevelWarn
	}
	if f, ok := a.stderr.(*os.File); ok && !a.json && term.IsTerminal(int(f.Fd())) {
		return slog.New(slog.NewTextHandler(a.stderr, options))
	}
	return slog.New(slog.NewJSONHandler(a.stderr, options))
}
