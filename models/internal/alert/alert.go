// Package alert raises and clears the alerts of a site's rules, once each. It is
// told how likely things are, and knows neither tracks nor maps.
package alert

import (
	"fmt"
	"math"

	"github.com/whither-infer/whither/planner"
)

// State says whether an alert stands.
type State string

// The states.
const (
	Raised  State = "raised"
	Cleared State = "cleared"
)

// Kind says what a rule is about.
type Kind string

// The kinds.
const (
	// Entry is about one person, who is likely to enter an area or to arrive at a destination.
	Entry Kind = "entry"
	// Count is about how many will be in an area, or will have arrived at a destination.
	Count Kind = "count"
)

// Reason says why an alert was cleared.
type Reason string

// The reasons.
const (
	Entered  Reason = "entered"  // the person was inside the area, and is no longer
	Unlikely Reason = "unlikely" // it is no longer likely
	Gone     Reason = "gone"     // the person has left the view
	Removed  Reason = "removed"  // the site no longer has the rule
	Stopped  Reason = "stopped"  // the feed or the service has stopped, so nothing more is known
	Missed   Reason = "missed"   // the reader fell too far behind to be told why
)

// Alert says who, where, when and how likely. It is given once when it is raised and once, with the same ID, when it is cleared.
type Alert struct {
	ID    uint64 `json:"id"`
	State State  `json:"state"`
	Kind  Kind   `json:"kind"`
	// Place names the area or the destination, and Of says which: "area" or "destination".
	Place string `json:"place"`
	Of    string `json:"of"`
	// Within is how many seconds ahead the rule looks, and Threshold the probability from which it raises an alert.
	Within    float64 `json:"within"`
	Threshold float64 `json:"threshold"`
	// Time is that of the latest row that it rests on, on the rows' own clock.
	Time        float64 `json:"time"`
	Probability float64 `json:"probability"`
	// Trusted is false if it rests on an answer that is in doubt.
	Trusted bool `json:"trusted"`

	// Track, At and Seconds are those of an Entry: who it is, where they are, and the likely time until they enter.
	Track   string         `json:"track,omitempty"`
	At      *planner.Point `json:"at,omitempty"`
	Seconds *float64       `json:"seconds,omitempty"`
	// Over and Expected are those of a Count: its limit, and what it is expected to be.
	Over     *int     `json:"over,omitempty"`
	Expected *float64 `json:"expected,omitempty"`

	Reason Reason `json:"reason,omitempty"`
	// Message says the same in a sentence.
	Message string `json:"message"`
	// Dropped counts the alerts so far that were not given, because there were too many.
	Dropped int `json:"dropped"`
}

// describe says what is likely, or else why the alert is cleared or about to be.
func (a *Alert) describe(why Reason) string {
	text := a.whatIsLikely()
	if a.State == Cleared {
		text = "cleared: " + a.explain(why)
	} else if a.Probability < clearShare*a.Threshold {
		text = "clearing: " + a.explain(why)
	}
	if !a.Trusted {
		text += " (not trusted)"
	}
	return text
}

func (a *Alert) whatIsLikely() string {
	percent := math.Floor(100 * a.Probability) // so that only what is sure is 100%
	switch {
	case a.Kind == Count && a.Of == ofDestination:
		return fmt.Sprintf("over %d will reach %s within %g s (%.0f%%; %.1f expected)", *a.Over, a.Place, a.Within, percent, *a.Expected)
	case a.Kind == Count:
		return fmt.Sprintf("over %d will be in %s within %g s (%.0f%%; %.1f expected)", *a.Over, a.Place, a.Within, percent, *a.Expected)
	case a.Of == ofDestination:
		return fmt.Sprintf("%s will reach %s %s (%.0f%%)", a.Track, a.Place, when(*a.Seconds), percent)
	case *a.Seconds == 0:
		return fmt.Sprintf("%s is inside %s", a.Track, a.Place)
	}
	return fmt.Sprintf("%s will enter %s %s (%.0f%%)", a.Track, a.Place, when(*a.Seconds), percent)
}

func when(seconds float64) string {
	if seconds < 0.5 {
		return "at any moment"
	}
	return fmt.Sprintf("in about %.0f s", max(seconds, 1))
}

func (a *Alert) explain(why Reason) string {
	switch {
	case why == Removed:
		return fmt.Sprintf("the rule on %s was removed", a.Place)
	case why == Stopped:
		return fmt.Sprintf("the feed has stopped, so nothing more is known of %s", a.Place)
	case why == Missed:
		return fmt.Sprintf("the alert on %s ended during a flood of them", a.Place)
	case a.Kind == Count:
		return fmt.Sprintf("the count at %s is no longer likely to pass %d", a.Place, *a.Over)
	case why == Entered:
		return fmt.Sprintf("%s was inside %s, and has left", a.Track, a.Place)
	case why == Gone:
		return fmt.Sprintf("%s, who was bound for %s, has left the view", a.Track, a.Place)
	}
	return fmt.Sprintf("%s is no longer likely to enter %s", a.Track, a.Place)
}

const ofArea, ofDestination = "area", "destination"
