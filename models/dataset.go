package models

import (
	"encoding/json"

	"github.com/whither-infer/whither/datagen"
	"github.com/whither-infer/whither/models/internal/exact"
	"github.com/whither-infer/whither/models/internal/randomsite"
)

// DefaultRecords is a good size for a dataset.
const DefaultRecords = 40_000

// Source returns the instrumented planner as a simulator for [datagen.Generate].
// With an agent, records have its start, speed and times. With nil they start
// anywhere, and train a proposal for every agent on the site, as they always do under Walker.
func (s *Site) Source(agent *Agent) (datagen.Source, error) {
	source, agents, err := s.exact.Dataset(agent)
	if err != nil {
		return source, err
	}
	header := s.scenario
	header.Version = Version
	header.Agents = agents
	header.Method, header.Network = "", nil
	// The header needs the map's bounds but not its shapes, which its fingerprint stands for.
	header.Map = MapSpec{Bounds: header.Map.Bounds}
	text, err := json.Marshal(header)
	source.Scenario = string(text)
	return source, err
}

// RandomSites returns a simulator of walkers on random maps, for [datagen.Generate].
// Its records train the network that answers for every [Walker] site; see docs/how/people.md.
func RandomSites() datagen.Source { return randomsite.Source() }

// Encoder returns how to train on a dataset made from [Site.Source] or [RandomSites]. Each use of a
// record draws fresh noise and, for a whole site, fresh times. For a dataset
// from another simulator it returns nil, which training takes as its default.
func Encoder(h datagen.Header) (datagen.Encoder, error) {
	if randomsite.Recorded(h) {
		return randomsite.Encoder(h), nil
	}
	if !exact.Recorded(h) {
		return nil, nil
	}
	sc, err := Parse([]byte(h.Scenario), "the dataset's scenario")
	if err != nil {
		return nil, err
	}
	sc.Map = MapSpec{Bounds: sc.Map.Bounds}
	site, err := sc.Compile()
	if err != nil {
		return nil, err
	}
	return site.exact.Encoder(h.Schema)
}
