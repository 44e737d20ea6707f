// Package models infers where agents on a map are going.
//
// [Load] reads a [Scenario], and [Scenario.Infer] returns the [Posterior] over
// its agents' goals. To answer many tracks on one map, compile the scenario
// into a [Site] once and call [Site.Infer] or [Site.Follow].
package models

import (
	"github.com/whither-infer/whither/models/internal/prior"
	"github.com/whither-infer/whither/models/internal/sitenet"
	"github.com/whither-infer/whither/models/internal/world"
	"github.com/whither-infer/whither/models/tracks"
)

// Version is the newest scenario format that this package reads.
const Version = 1

// Scenario is a map, a model and what was seen. docs/reference/scenarios.md gives the file format.
type Scenario struct {
	Version int   `json:"version"`
	Model   Model `json:"model"`
	// Noise is the standard deviation on each coordinate of an observation.
	Noise float64 `json:"noise"`
	// Speed is the usual speed of agents that come without one; see [Site.AgentFrom].
	Speed   float64     `json:"speed,omitempty"`
	Walker  WalkerSpec  `json:"walker,omitzero"`
	Planner PlannerSpec `json:"planner,omitzero"`
	Map     MapSpec     `json:"map"`
	// Destinations make the goal's prior; with none it is uniform on the bounds.
	Destinations []Destination `json:"destinations,omitempty"`
	// Elsewhere is the prior weight of a goal anywhere in the bounds, beside
	// those of the Destinations. Nil means a tenth of their sum.
	Elsewhere *float64 `json:"elsewhere,omitempty"`
	// Areas are watched: answers say who will enter them. They change no posterior.
	Areas  []Area  `json:"areas,omitempty"`
	Agents []Agent `json:"agents,omitempty"`
	// Stays, if above 0, is how many seconds in one place end a journey, in evaluations and crowds. The track's next begins when it leaves.
	Stays float64 `json:"stays,omitempty"`
	// Method is the default for this scenario: Auto if empty, or for walkers Network.
	Method Method `json:"method,omitempty"`
	// Network is the site's own, for that method. With none, the shipped one answers.
	Network *NetworkSpec `json:"network,omitempty"`

	source world.Source
}

// Elsewhere is the name under which results give the goals outside every destination.
const Elsewhere = prior.Elsewhere

// MaxDestinations limits a scenario's destinations.
const MaxDestinations = prior.MaxDestinations

// PlannerSpec changes some of the planner's settings.
type PlannerSpec = world.PlannerSpec

// MapSpec is a map: a file, shapes given in the scenario, or both.
type MapSpec = world.MapSpec

// WalkerSpec says how people move under the model [Walker].
type WalkerSpec = world.WalkerSpec

// Destination is a named goal: a point, a disc or a polygon.
type Destination = world.Destination

// NetworkSpec names the network that package fit tuned for a site.
type NetworkSpec = sitenet.NetworkSpec

// Scale is [Site.Scale] before the map is read. It leaves at 0 a speed that the scenario does not give.
func (s *Scenario) Scale() tracks.Scale { return new(s.spec()).StatedScale() }

// spec returns the part of the scenario that makes its world.
func (s *Scenario) spec() world.Spec {
	return world.Spec{
		Noise:        s.Noise,
		Speed:        s.Speed,
		Walker:       s.Walker,
		Map:          s.Map,
		Planning:     s.Planner,
		UsualPlanner: s.Model.offer().Planner,
		Destinations: s.Destinations,
		Elsewhere:    s.Elsewhere,
		Areas:        s.Areas,
		Agents:       s.Agents,
		Source:       s.source,
	}
}
