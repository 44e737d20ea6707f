package marks

import (
	"slices"

	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/models/warning"
)

// kept is how many of the latest tracks are reported on: enough to know a share to about three points.
const kept = 300

// Accuracy says how good a crowd's answers have been, over the latest tracks that ended.
// A figure is nil until there is something to measure it by.
type Accuracy struct {
	// Scored is how many tracks the figures rest on, and ScoredInAll how many have been scored since the start.
	Scored      int `json:"scored"`
	ScoredInAll int `json:"scored_in_all"`
	// Accuracy is the share of answers whose likeliest destination was the right one.
	Accuracy *float64 `json:"accuracy"`
	// LogLoss is the mean of −log p of the right destination, and ExpectedLogLoss what the answers expected it to be.
	LogLoss         *float64 `json:"log_loss"`
	ExpectedLogLoss *float64 `json:"expected_log_loss"`
	// Overconfidence is the mean top probability less the Accuracy.
	Overconfidence *float64       `json:"overconfidence"`
	Forecast       *ForecastError `json:"forecast"`
	// Destinations are in the scenario's order, and end with Elsewhere.
	Destinations []Arrivals `json:"destinations"`

	// Drift says that the answers are materially worse than they claim. The warnings give the likely causes.
	Drift bool `json:"drift"`
	// Learning says that a new site is being trained now. Package learn sets it.
	Learning bool `json:"learning"`
	// Version is that of the site that answers now.
	Version      string            `json:"version"`
	Warnings     []string          `json:"warnings"`
	WarningCodes []warning.Warning `json:"warning_codes,omitempty"`
}

// ForecastError is the mean distance of forecasts from the truth, beside that of walking straight on.
type ForecastError struct {
	// Seconds is how far ahead they looked.
	Seconds          float64 `json:"seconds"`
	Error            float64 `json:"error"`
	ConstantVelocity float64 `json:"constant_velocity_error"`
}

// Arrivals is how many of the scored tracks were expected to end at a destination, and how many did.
type Arrivals struct {
	Name     string  `json:"name"`
	Expected float64 `json:"expected"`
	Actual   int     `json:"actual"`
}

// Book holds the marks of the latest tracks. The zero value is ready, and is not safe for concurrent use.
type Book struct {
	marks  []*mark // the oldest first
	spots  *Spots  // those that were the last to appear in a mark
	scored int
	causes []warning.Warning // of drift, while it lasts
}

// Add scores the claims of a track with a last row, which came at some time on the crowd's clock, and reports whether drift has thereby begun or cleared.
func (b *Book) Add(claims []*Claim, end ask.Row, time float64) (changed bool) {
	if len(claims) == 0 {
		return false
	}
	if len(b.marks) == kept {
		b.marks = slices.Delete(b.marks, 0, 1)
	}
	m := markOf(claims, end, time)
	if !slices.ContainsFunc(b.marks, func(other *mark) bool { return other.spots == m.spots }) {
		b.spots = m.spots
	}
	b.marks = append(b.marks, m)
	if m.answers == 0 { // the site had no destinations, so only its forecasts are marked
		return false
	}
	b.scored++
	if b.scored%judgedEvery != 0 {
		return false
	}

	was := b.Drifting()
	b.causes = b.driftCauses()
	return b.Drifting() != was
}

// Drifting reports whether the answers are materially worse than they claim.
func (b *Book) Drifting() bool { return len(b.causes) > 0 }

// Causes returns the likely causes of drift, or none. The caller must not change them.
func (b *Book) Causes() []warning.Warning { return b.causes }

// Accuracy reports on the present site's destinations. It leaves the version and the warnings to the caller.
func (b *Book) Accuracy(destinations []string) Accuracy {
	t := tallyOf(b.marks)
	a := Accuracy{Scored: t.tracks, ScoredInAll: b.scored, Drift: b.Drifting()}
	if t.answers > 0 {
		a.Accuracy = new(t.right / t.answers)
		a.LogLoss = new(t.loss / t.answers)
		a.ExpectedLogLoss = new(t.entropy / t.answers)
		a.Overconfidence = new((t.confidence - t.right) / t.answers)
	}
	if t.forecasts > 0 {
		a.Forecast = &ForecastError{
			Seconds:          t.ahead / t.forecasts,
			Error:            t.forecastError / t.forecasts,
			ConstantVelocity: t.straightError / t.forecasts,
		}
	}
	byName := arrivalsOf(b.marks)
	for i, name := range destinations {
		arrivals := byName[name]
		if i == len(destinations)-1 {
			arrivals = t.elsewhere
		}
		arrivals.Name = name
		a.Destinations = append(a.Destinations, arrivals)
	}
	return a
}
