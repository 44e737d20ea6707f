package sitenet

import (
	goruntime "runtime"
	"sync"

	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/models/internal/fault"
	"github.com/whither-infer/whither/models/internal/people"
	"github.com/whither-infer/whither/runtime"
)

// engines are a site's networks, loaded.
type engines struct{ route, habit *runtime.Network }

// shippedEngines serve all sites that have no network of their own. It maps runtime.Options to a func() (*engines, error).
var shippedEngines sync.Map

// predictor returns the site's networks, ready to answer, and what runs them.
func (s *Site) predictor(opt ask.Options) (*people.Predictor, *goalTable, string, error) {
	if s.broken != nil {
		return nil, nil, "", s.broken
	}
	cache := &shippedEngines
	p := &people.Predictor{Pooling: people.Uncalibrated}
	if s.tuned != nil {
		cache = &s.tuned.engines
		p.Pooling = s.tuned.Pooling
	}
	open, known := cache.Load(opt.Runtime)
	if !known {
		own := s.tuned
		open, _ = cache.LoadOrStore(opt.Runtime, sync.OnceValues(func() (*engines, error) { return openEngines(own, opt.Runtime) }))
	}
	tables := make(chan *goalTable, 1) // loading ONNX Runtime takes as long as the routes do
	go func() { tables <- s.goals() }()
	e, err := open.(func() (*engines, error))()
	table := <-tables
	if err != nil {
		return nil, nil, "", err
	}
	p.Site = table.site
	p.Route = e.route
	p.Factors = table.factors
	if e.habit != nil {
		p.Habit = e.habit
	}
	return p, table, e.route.Info().Backend, nil
}

// openEngines loads a site's networks, or for nil the shipped one. They are closed once nothing uses them.
func openEngines(t *tuned, opt runtime.Options) (*engines, error) {
	open := func(data []byte, name string) (*runtime.Network, error) { return runtime.Parse(data, name, opt) }
	if t == nil {
		route, err := open(people.Shipped, "the shipped network")
		return &engines{route: route}, err
	}
	var e engines
	var err error
	if e.route, err = open(t.data, t.name); err != nil {
		return nil, err
	}
	goruntime.AddCleanup(t, func(n *runtime.Network) { _ = n.Close() }, e.route)
	if len(t.HabitNetwork) > 0 {
		if e.habit, err = open(t.HabitNetwork, t.name); err != nil {
			return nil, err
		}
		goruntime.AddCleanup(t, func(n *runtime.Network) { _ = n.Close() }, e.habit)
		if !t.IsHabit(e.habit.Info().Schema) {
			return nil, fault.Invalid("network", "%s: its parts do not belong together; run whither fit again", t.name)
		}
	}
	return &e, nil
}

// Backend loads the site's networks, and returns what runs them.
func (s *Site) Backend(opt runtime.Options) (runtime.Backend, error) {
	_, _, backend, err := s.predictor(ask.Options{Runtime: opt})
	return runtime.Backend(backend), err
}
