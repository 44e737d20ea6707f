package compare

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/planner"
	"github.com/whither-infer/whither/proposals"
)

// quickSite compiles a built-in scenario with a planner that takes microseconds.
func quickSite(t *testing.T, name string) (*models.Site, []models.Agent) {
	t.Helper()
	scenario, err := models.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	scenario.Planner = models.PlannerSpec{Kind: planner.Roadmap, Restarts: new(1), Refinements: new(0)}
	site, err := scenario.Compile()
	if err != nil {
		t.Fatal(err)
	}
	return site, scenario.Agents
}

func reference(t *testing.T, name string) *models.Reference {
	t.Helper()
	r, err := models.LoadReference(name)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func transitions(c *Curve) (counts []int) {
	for _, p := range c.Points {
		counts = append(counts, p.Transitions)
	}
	return counts
}

func TestCurvesFallToTheFloorWhateverTheWorkers(t *testing.T) {
	site, agents := quickSite(t, "one-door")
	var kls [2][]float64
	for i := range kls {
		r, err := Run(t.Context(), site, agents, Options{Ks: []int{2, 2}, Chains: 100, Budget: time.Hour, Transitions: 1000, Workers: i + 1})
		if err != nil {
			t.Fatal(err)
		}
		if len(r.Curves) != 3 || !r.Computed || r.Floor.Reference <= 0 || r.Partial || !strings.HasPrefix(r.Recommendation, "Use --method") {
			t.Fatalf("%+v", r)
		}
		for _, c := range r.Curves[:2] {
			if got := transitions(c); !slices.Equal(got, []int{1, 3, 10, 30, 100, 300, 1000}[:len(got)]) {
				t.Errorf("%v was recorded at %v", c.Setting, got)
			}
			if c.Ending != AtFloor || c.Points[0].KL <= r.Target || c.Reached == nil || c.Last().Cut || c.Variance == nil || *c.Acceptance <= 0 {
				t.Errorf("%+v", *c)
			}
		}
		if auto := r.Curves[2]; len(auto.Points) != 1 || auto.Last().KL > 2*r.Floor.High {
			t.Errorf("auto: %+v", auto.Points)
		}
		for _, p := range r.Runs {
			kls[i] = append(kls[i], p.KL)
		}
	}
	if !slices.Equal(kls[0], kls[1]) {
		t.Errorf("one worker gave %v, and two %v", kls[0], kls[1])
	}
}

// centredNetwork has the released schema of the model direct, and proposes one Gaussian whatever the track.
type centredNetwork struct{ schema proposals.Schema }

func (n centredNetwork) Info() proposals.Info { return proposals.Info{Schema: n.schema} }

func (n centredNetwork) Propose(rows ...[]float64) ([]proposals.Output, error) {
	out, err := proposals.NewOutput(n.schema, slices.Concat(make([]float64, 8), slices.Repeat([]float64{0.6}, 16), slices.Repeat([]float64{math.Log(0.2)}, 16)))
	return slices.Repeat([]proposals.Output{out}, len(rows)), err
}

func TestTheNetworkAloneIsARowButNotTheRecommendation(t *testing.T) {
	site, agents := quickSite(t, "one-door")
	source, err := site.Source(nil)
	if err != nil {
		t.Fatal(err)
	}
	source.Schema.Heads = source.Schema.Heads[:1]
	r, err := Run(t.Context(), site, agents, Options{Methods: []Method{Network, Auto}, Chains: 100, Proposal: centredNetwork{source.Schema}})
	if err != nil {
		t.Fatal(err)
	}
	if alone := r.Curves[1]; alone.Method != Network || len(alone.Points) != 1 || alone.Last().KL < 2*r.Curves[0].Last().KL || !strings.Contains(r.Table().String(), "approximate") {
		t.Errorf("%v", r.Table())
	}
	if !strings.HasPrefix(r.Recommendation, "Use --method auto") || !strings.Contains(r.Recommendation, "--method network, which is approximate") {
		t.Error(r.Recommendation)
	}
}

func TestAnInterruptedCurveEndsWhereItStood(t *testing.T) {
	site, agents := quickSite(t, "waypoint")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	turns := 0
	r, err := Run(ctx, site, agents, Options{Methods: []Method{CR}, Chains: 100, Reference: reference(t, "waypoint"), Progress: func(float64) {
		if turns++; turns == 7 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || r == nil {
		t.Fatalf("%v, %v", r, err)
	}
	c := r.Curves[0]
	if !r.Partial || c.Ending != Interrupted || !slices.Equal(transitions(c), []int{1, 3, 7}) || !c.Last().Cut || c.Points[1].Cut {
		t.Errorf("%+v", *c)
	}
	var page, table strings.Builder
	if err := errors.Join(r.Page("waypoint", site, agents).Write(&page), r.WriteCSV(&table)); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(page.String(), "Partial") || !strings.Contains(page.String(), "cut short here") || strings.Count(table.String(), ",true\n") != 3 {
		t.Errorf("the page or the CSV is not marked as partial:\n%s", &table)
	}
}

func TestNoTimeInventsNoPoints(t *testing.T) {
	site, agents := quickSite(t, "waypoint")
	r, err := Run(t.Context(), site, agents, Options{Methods: []Method{CR}, Budget: 1, Reference: reference(t, "waypoint")})
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Runs) != 0 || r.Curves[0].Ending != OutOfTime || len(r.Warnings) != 1 || !strings.Contains(r.Recommendation, "raise --budget") {
		t.Errorf("%+v", r)
	}
}

// On c equal cells, KL is about χ² with c − 1 degrees of freedom, times (1/n + 1/ess)/2.
func TestTheNoiseFloorMatchesTheory(t *testing.T) {
	const n, free = 2000, 24
	r := &models.Reference{Histogram: slices.Repeat([][]float64{slices.Repeat([]float64{0.04}, 5)}, 5)}
	for ess, want := range map[float64]float64{0: free / 2.0 / n, 1000: free / 2.0 * (1.0/n + 1.0/1000)} {
		r.ESS = ess
		floor := noiseFloor(rand.New(rand.NewPCG(1, 1)), r, planner.Rect{Max: planner.Point{X: 3, Y: 7}}, n)
		tolerance := 4 * want * math.Sqrt(2.0/free/400)
		if math.Abs(floor.Mean-want) > tolerance || math.Abs(floor.Mean-floor.Reference-free/2.0/n) > tolerance || floor.High <= floor.Mean {
			t.Errorf("with ESS %g the floor is %+v, want a mean of %g", ess, floor, want)
		}
	}
}

func TestBuiltInReferencesFitTheirScenarios(t *testing.T) {
	for _, name := range []string{"one-door", "two-doors", "waypoint", "meeting-early", "meeting-late", "parting"} {
		site, _ := quickSite(t, name)
		if err := CheckReference(site, reference(t, name)); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestReferencesThatDoNotFit(t *testing.T) {
	for _, c := range []struct {
		scenario, reference, want string
		change                    func(*models.Reference)
	}{
		{"one-door", "waypoint", "p_waypoint belongs", func(*models.Reference) {}},
		{"waypoint", "parting", "p_common_goal belongs", func(*models.Reference) {}},
		{"waypoint", "one-door", "another model", func(*models.Reference) {}},
		{"waypoint", "waypoint", "not a probability", func(r *models.Reference) { *r.Waypoint = 2 }},
		{"one-door", "one-door", "effective_samples", func(r *models.Reference) { r.ESS = -1 }},
		{"one-door", "one-door", "outside the bounds", func(r *models.Reference) { r.Mean.X = 35 }},
		{"one-door", "one-door", "puts the mean", func(r *models.Reference) { slices.Reverse(r.Histogram) }},
		{"driving", "meeting-late", "goal_histogram[3][1]", func(*models.Reference) {}},
	} {
		site, _ := quickSite(t, c.scenario)
		r := reference(t, c.reference)
		c.change(r)
		if err := CheckReference(site, r); !errors.Is(err, models.ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s on %s: got %v, want %q", c.reference, c.scenario, err, c.want)
		}
	}
}

func TestTheRecommendationGoesByTime(t *testing.T) {
	curve := func(m Method, k, transitions int, seconds float64) *Curve {
		p := Point{Setting: Setting{m, k}, Transitions: transitions, Seconds: seconds}
		return &Curve{Setting: p.Setting, Points: []Point{p}, Reached: &p}
	}
	r := Result{Target: 0.1, Curves: []*Curve{curve(NNI, 10, 3, 9), curve(NNI, 2, 8, 4), curve(Auto, 0, 0, 1)}}
	want := "Use --method auto, which reached KL 0.1 soonest, in 1 s; among the chains the best is --method ni -k 2 --transitions 8 with --proposal, in 4 s." +
		" Chains of that length give a rough answer, and infer may need longer ones to converge."
	if got := r.recommend(); got != want {
		t.Errorf("got %q", got)
	}
}
