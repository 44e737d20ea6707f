// Package server answers inference requests over HTTP, follows live tracks and
// serves the page that shows them. docs/reference/routes.md is its manual.
package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	goruntime "runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/whither-infer/whither/internal/server/broker"
	"github.com/whither-infer/whither/internal/server/wire"
	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/learn"
	"github.com/whither-infer/whither/proposals"
	"github.com/whither-infer/whither/runtime"
)

const (
	headerTimeout = 10 * time.Second
	lingerTimeout = 2 * time.Second
	ioTimeout     = 30 * time.Second // to read a request, or to write an answer or an event
	keepAlive     = 2 * time.Minute
	stopGrace     = 5 * time.Second // for work in progress when the server stops
)

// Config says what a Server serves, and to whom.
type Config struct {
	Site     *models.Site      // to begin with
	Learner  *learn.Learner    // optional; its site is then served, and it is run with the server
	Name     string            // what the page calls the site
	Demo     bool              // the page opens on a simulated crowd
	Proposal proposals.Network // optional
	Runtime  runtime.Options   // for the site's own network
	Method   models.Method     // of a request that gives none; the site's if empty
	Seed     uint64            // of a request that gives none
	Forecast time.Duration     // of a frame that gives none
	Within   time.Duration     // of the flows' gauges, and of a request that gives none; DefaultWithin if 0
	Areas    []models.Area     // watched beside the site's own, whatever its map
	Category string            // the only kind of SceneScape's objects to follow; all if empty
	Unit     string            // to which a file's lengths are converted, if it states theirs
	Raw      bool              // rows are not cleaned
	Stays    *time.Duration    // in place of the scenario's, if set
	Broker   *broker.Link      // optional
	Workers  int               // all cores if 0
	Access   Access
	Limits   Limits
	Log      *slog.Logger // optional
}

// Server is the service for one site.
type Server struct {
	Config
	gate     *gate
	crowd    *models.Crowd
	sources  wire.Sources // of the live crowd's rows
	previews previews
	edited   siteCache
	streams  audience
	scene    sceneCache
	metrics  *metrics
	raised   atomic.Int64 // alerts of the live crowd
	mux      *http.ServeMux
}

// New returns a server, ready to Serve.
func New(c Config) (*Server, error) {
	c.Limits = c.Limits.withDefaults()
	c.Within = cmp.Or(c.Within, DefaultWithin)
	if c.Learner != nil {
		c.Site = c.Learner.Site()
	}
	c.Log = cmp.Or(c.Log, slog.New(slog.DiscardHandler))
	s := &Server{
		Config:   c,
		gate:     newGate(cmp.Or(c.Workers, goruntime.GOMAXPROCS(0)), c.Limits.Queue),
		previews: previews{byID: map[string]*preview{}},
		streams:  audience{wishes: map[*stream]time.Duration{}},
	}
	if c.Broker != nil && !s.hasWalkers() {
		return nil, fmt.Errorf("%w: --mqtt needs the model %s, and this site's is %s", ErrInvalid, models.Walker, c.Site.Scenario().Model)
	}
	var err error
	if s.crowd, err = s.newLiveCrowd(); err != nil {
		return nil, err
	}
	s.metrics = newMetrics(s)
	s.mux = s.newMux()
	return s, nil
}

// Serve answers on a listener from Access.Listen, and the broker, until ctx ends. It then
// ends the live tracks, and gives work in progress a few seconds before cancelling it.
func (s *Server) Serve(ctx context.Context, l net.Listener) error {
	work, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	defer cancel(errStopping)
	ctx, stop := context.WithCancel(ctx)
	var background sync.WaitGroup
	if s.Learner != nil {
		background.Go(func() { s.Learner.Run(ctx) })
	}
	if s.Broker != nil {
		background.Go(func() { s.relay(ctx) })
	}
	web := &http.Server{
		Handler:           s.mux,
		BaseContext:       func(net.Listener) context.Context { return work },
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       ioTimeout,
		IdleTimeout:       keepAlive,
		MaxHeaderBytes:    32 << 10,
		ErrorLog:          slog.NewLogLogger(s.Log.Handler(), slog.LevelError),
	}
	failed := make(chan error, 1)
	go func() { failed <- web.Serve(l) }()
	sweep := time.NewTicker(min(max(s.Limits.Idle/4, 10*time.Millisecond), time.Second))
	defer sweep.Stop()
	var err error
	for err == nil && ctx.Err() == nil {
		select {
		case <-sweep.C:
			s.metrics.expired.Add(float64(s.crowd.Expire(s.Limits.Idle)))
			s.previews.expire()
		case err = <-failed:
		case <-ctx.Done():
		}
	}

	s.Log.Info("stopping")
	defer time.AfterFunc(stopGrace, func() { cancel(errStopping) }).Stop()
	stop()
	background.Wait()
	s.crowd.Close()
	patience, giveUp := context.WithTimeout(context.Background(), stopGrace+time.Second)
	defer giveUp()
	if web.Shutdown(patience) != nil {
		err = errors.Join(err, web.Close())
	}
	s.gate.drain() // the caller may now close the proposal
	return err
}
