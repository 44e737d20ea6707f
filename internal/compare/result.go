package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/whither-infer/whither/models"
)

// GoodKL is the divergence at which an answer counts as good.
const GoodKL = 0.1

// Result is a comparison, whole or partial.
type Result struct {
	// Runs are the points of all curves.
	Runs   []Point  `json:"runs"`
	Curves []*Curve `json:"curves"`
	Chains int      `json:"chains"`
	// Reference is nil if the run was interrupted while it was being computed.
	Reference *models.Reference `json:"reference"`
	Computed  bool              `json:"reference_computed"`
	Floor     Floor             `json:"noise_floor"`
	// Target is GoodKL, or the top of the noise floor if that is higher.
	Target         float64 `json:"target_kl"`
	Recommendation string  `json:"recommendation"`
	// Partial marks a comparison that was interrupted.
	Partial  bool     `json:"partial"`
	Warnings []string `json:"warnings"`
	Seconds  float64  `json:"seconds"`
}

// Point is the state of all chains after some transitions. Auto and Network have none.
type Point struct {
	Setting
	Transitions int     `json:"transitions"`
	KL          float64 `json:"kl"`
	// Seconds is the wall-clock time that this setting took to get here, for all its chains.
	Seconds float64 `json:"seconds"`
	// Cut marks the last point of a curve that the budget or an interrupt ended.
	Cut bool `json:"cut_short"`
}

// Ending is why a curve ends where it does.
type Ending string

// The endings.
const (
	AtFloor     Ending = "noise floor"
	Finished    Ending = "finished" // Auto converged, Network answered, or the chains made Options.Transitions
	OutOfTime   Ending = "cut short by the budget"
	Interrupted Ending = "interrupted"
	Refused     Ending = "refused" // the proposal cannot answer alone
)

// Curve is all that was measured of one setting. What does not apply to it, or
// was not measured in time, is nil.
type Curve struct {
	Setting
	Points []Point `json:"-"`
	Ending Ending  `json:"ending"`
	// Reached is the point since which KL has stayed at or under the target. It
	// is looked for more often than Points are recorded.
	Reached    *Point   `json:"reached"`
	Acceptance *float64 `json:"acceptance"`
	// Variance is that of the log density estimate, at goals from the posterior.
	// It leaves out the share Zeros of the estimates, which were zero.
	Variance *float64 `json:"log_estimate_variance"`
	Zeros    *float64 `json:"zero_estimates"`
	// Typical is Variance judged by the median gap between two estimates. The two
	// agree for normal logs, but a few wild misses do not swamp this one.
	Typical *float64 `json:"typical_log_estimate_variance"`
	// Samples are those of the last point.
	Samples []models.Sample `json:"-"`
}

// Last returns the curve's last point. It must have one.
func (c *Curve) Last() Point { return c.Points[len(c.Points)-1] }

// measured returns the curves that have a point.
func (r *Result) measured() []*Curve {
	return slices.DeleteFunc(slices.Clone(r.Curves), func(c *Curve) bool { return len(c.Points) == 0 })
}

// closest returns the exact sampler's curve that ends nearest the reference, or nil if none has a point.
func (r *Result) closest() *Curve {
	curves := slices.DeleteFunc(r.measured(), func(c *Curve) bool { return c.Method == Network })
	if len(curves) == 0 {
		return nil
	}
	return slices.MinFunc(curves, func(a, b *Curve) int { return cmp.Compare(a.Last().KL, b.Last().KL) })
}

// recommend names the best of the exact samplers, and says how the network alone compares.
func (r *Result) recommend() string {
	var sentences []string
	if slices.ContainsFunc(r.Curves, func(c *Curve) bool { return c.Method != Network }) {
		sentences = append(sentences, r.soonest())
	}
	for _, c := range r.measured() {
		if c.Method == Network {
			sentences = append(sentences, fmt.Sprintf("--method network, which is approximate, gave KL %.2g in %s.", c.Last().KL, seconds(c.Last().Seconds)))
		}
	}
	return strings.Join(sentences, " ")
}

// soonest names the exact sampler that reached the target first.
func (r *Result) soonest() string {
	var reached []Point
	for _, c := range r.Curves {
		if c.Reached != nil && c.Method != Network {
			reached = append(reached, *c.Reached)
		}
	}
	slices.SortStableFunc(reached, func(a, b Point) int { return cmp.Compare(a.Seconds, b.Seconds) })
	remedy := "raise --transitions"
	if r.Partial {
		remedy = "let the comparison finish"
	} else if slices.ContainsFunc(r.Curves, func(c *Curve) bool { return c.Ending == OutOfTime }) {
		remedy = "raise --budget"
	}
	switch closest := r.closest(); {
	case closest == nil:
		return "No sampler gave an answer, so " + remedy + "."
	case len(reached) == 0:
		return fmt.Sprintf("No setting reached KL %.2g, so %s; the closest was %v, at %.2g.", r.Target, remedy, closest.Setting, closest.Last().KL)
	}
	advice := fmt.Sprintf("Use %s, which reached KL %.2g soonest, in %s", reached[0].flags(), r.Target, seconds(reached[0].Seconds))
	if reached[0].Method == Auto {
		if len(reached) == 1 {
			return advice + "."
		}
		advice += fmt.Sprintf("; among the chains the best is %s, in %s", reached[1].flags(), seconds(reached[1].Seconds))
	}
	return advice + ". Chains of that length give a rough answer, and infer may need longer ones to converge."
}

// flags returns the options of whither infer that lead to the point.
func (p Point) flags() string {
	switch p.Method {
	case CR:
		return fmt.Sprintf("--method cr --transitions %d", p.Transitions)
	case RNI:
		return fmt.Sprintf("--method ni -k %d --transitions %d without --proposal", p.K, p.Transitions)
	case NNI:
		return fmt.Sprintf("--method ni -k %d --transitions %d with --proposal", p.K, p.Transitions)
	}
	return "--method auto"
}
