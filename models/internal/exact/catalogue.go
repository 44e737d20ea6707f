package exact

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/whither-infer/whither/datagen"
	"github.com/whither-infer/whither/mh"
	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/models/internal/document"
	"github.com/whither-infer/whither/models/internal/fault"
	"github.com/whither-infer/whither/models/internal/motion"
	"github.com/whither-infer/whither/models/internal/neural"
	"github.com/whither-infer/whither/models/internal/travel"
	"github.com/whither-infer/whither/models/internal/world"
	"github.com/whither-infer/whither/planner"
	"github.com/whither-infer/whither/proposals"
)

// catalogue is the only place that knows the kinds of model, by their names in a
// scenario. Each is defined in a file model_NAME.go, by a type that embeds direct and overrides
// the methods in which it differs. Its traits state all that other code may know of it. A new model also needs
// a constant in models/model.go, and a new latent choice needs a field in travel.State and in Sample.
var catalogue = map[string]definition{
	"direct":      direct{},
	"waypoint":    waypoint{},
	"common-goal": commonGoal{},
	"belief":      belief{},
	"walker":      walker{},
}

// Offer is what a model offers to those outside this package.
type Offer struct {
	// Joint says that agents depend on each other, so that two or more are inferred together.
	Joint bool
	// Waypoints says that trips may have one, which results then report.
	Waypoints bool
	// FreePace says that an agent needs no start or speed, and keeps to neither exactly.
	FreePace bool
	// OwnNetwork says that the site's network, and no proposal, answers by the method Network.
	// Frames, flows and learning need that.
	OwnNetwork bool
	// Planner is the default kind on a map that comes from no file.
	Planner planner.Kind
}

// OfferOf returns what the named model offers. An unknown one offers nothing.
func OfferOf(model string) Offer {
	if d, known := catalogue[model]; known {
		return d.traits().Offer
	}
	return Offer{}
}

// CheckName refuses an unknown model.
func CheckName(model string) error {
	if _, known := catalogue[model]; known {
		return nil
	}
	names := slices.Sorted(maps.Keys(catalogue))
	return fault.Invalid("model", "%.40q is unknown; did you mean %q? The models are %s",
		model, document.Nearest(model, names), strings.Join(names, ", "))
}

// CheckSpec refuses settings that a known model cannot use.
func CheckSpec(model string, spec *world.Spec) error { return catalogue[model].check(spec) }

// definition is all that is particular to one model. The others embed direct, and state only how they differ from it.
type definition interface {
	traits() traits
	// check refuses settings that the model cannot use.
	check(spec *world.Spec) error
	// prepare checks an agent and gives it its motion.
	prepare(s *Site, a ask.Agent) (*motion.Agent, error)

	// program declares the model's choices for the chains, and returns how to read them from a trace.
	program(g *travel.Graph) func(*mh.Trace) travel.State
	// sampler returns its importance sampler, for the method Auto.
	sampler(p *problem) (sampler, error)
	// follower returns what carries a live track's samples from row to row.
	follower() follower
	// guess draws n states, without their paths, from what a proposal says of each agent.
	guess(p *problem, rng *rand.Rand, agents []guessed, n int) ([]travel.State, error)
	// simulator returns a way to draw states and tracks from the prior.
	simulator(p *problem) (simulator, error)

	// record runs the planner once for a dataset.
	record(s *Site, rng *rand.Rand, r *recording) planner.Trace
	// example turns a record and its path into an example to train on.
	example(s *Site, rng *rand.Rand, r datagen.Record, path planner.Path, into *datagen.Example)
}

// traits are the facts about a model that code shared by all needs.
type traits struct {
	Offer
	// alone is, for a Joint model, the model of one agent by itself.
	alone definition
	// heads are those of its proposal network, after the goal's.
	heads []proposals.Head
	// optional heads follow those. A dataset or a proposal may have none of them, as those of the first release do.
	optional []proposals.Head
	// stratified is set if one more follows: the goal's destination or, on a site with none, its cell of a grid.
	stratified bool
}

// schema is the least that a proposal for the model has.
func (t traits) schema() proposals.Schema { return neural.Schema(t.heads...) }

// sampler is an importance sampler.
type sampler struct {
	draw mh.Batch[travel.State]
	// adapt, if set, is shown the samples between rounds, and may change what draw does.
	adapt func(*mh.Pool[travel.State])
}
