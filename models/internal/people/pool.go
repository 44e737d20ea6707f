package people

import (
	"cmp"
	"math"

	"github.com/whither-infer/whither/internal/fastmath"
)

// Pooling says how the networks' answers are combined and calibrated.
type Pooling struct {
	// A candidate's log probability is RoutePower times the route network's, plus HabitPower times the habit network's.
	RoutePower, HabitPower float64
	// HabitShare is the habit network's share in forecasts, at the first HabitKnots knots.
	HabitShare float64
	HabitKnots int
	// Unseen is the least probability of the candidates that are Elsewhere.
	Unseen float64
	// RegionShare is the share of the predicted futures that a 90% region must hold.
	RegionShare float64
	// ArrivalTail is the predicted probability before a 90% interval of arrival, and LateTail that after it.
	// In a file with no LateTail, the other serves for both.
	ArrivalTail float64
	LateTail    float64 `json:",omitempty"`
}

// Uncalibrated takes the route network at its word.
var Uncalibrated = Pooling{RoutePower: 1, RegionShare: 0.9, ArrivalTail: 0.05}

func (p *Pooling) lateTail() float64 { return cmp.Or(p.LateTail, p.ArrivalTail) }

// pool sets the probabilities from the networks' logits.
func (b *Belief) pool() {
	p := b.predictor
	b.inRunning = b.inRunning[:0]
	b.Probabilities = resized(b.Probabilities, len(b.routeLogs))
	peak := math.Inf(-1)
	for k, logit := range b.routeLogs {
		logit *= p.RoutePower
		if b.habitLogs != nil {
			logit += p.HabitPower * b.habitLogs[k]
		}
		b.Probabilities[k] = logit
		if logit > peak {
			peak = logit
		}
	}
	leastLogit := b.version().answers.leastLogit
	for k, logit := range b.Probabilities {
		b.Probabilities[k] = fastmath.Exp(max(logit-peak, leastLogit))
	}
	normalise(b.Probabilities)

	if p.Unseen > 0 {
		b.addUnseen()
	}
	for k, factor := range p.Factors {
		b.Probabilities[k] *= factor
	}
	normalise(b.Probabilities)
}

// addUnseen gives the candidates that are Elsewhere their share, by how well each lies ahead.
// No past track ended at them, so tuning teaches the networks to rule them out.
func (b *Belief) addUnseen() {
	keenness := b.version().answers.keenness
	weight := func(k int) float64 {
		if !b.site.Candidates[k].Elsewhere || b.outOfReach(k) {
			return 0
		}
		towards := b.here.entries[k].direction().Dot(b.velocities[lagSteady])
		return fastmath.Exp(keenness * within(towards, 1))
	}

	var total float64
	for k := range b.Probabilities {
		total += weight(k)
	}
	if total > 0 {
		for k := range b.Probabilities {
			b.Probabilities[k] += b.predictor.Unseen * weight(k) / total
		}
	}
}
