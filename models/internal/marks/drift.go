package marks

import (
	"fmt"
	"maps"
	"slices"

	"github.com/whither-infer/whither/models/warning"
)

// These were chosen on real sites, by replaying the later part of each one's past
// on a fit of the earlier: as it was, reversed, shifted, and with an exit closed.
const (
	// Drift is judged after every judgedEvery tracks, on the latest judged, once there are leastJudged.
	judgedEvery, judged, leastJudged = 5, 160, 40
	// The log loss is too high when it is materialExcess over what the answers expected, and
	// surely at least sureExcess over. An unchanged site came to 0.59 and 0.26 in a rush.
	materialExcess, sureExcess, standardErrors = 0.7, 0.3, 3
	// strayShare of the tracks may end at no destination, beyond those expected to. An unchanged site came to 0.12.
	strayShare = 0.22
	// mostSurprise is the longest lull that an exit may have. An unchanged site came to 13.
	mostSurprise = 14
	// recovery is the share of each limit below which drift clears, so that it does not flap.
	recovery = 0.6
)

// driftCauses says how the answers are worse than they claim, the most telling cause first. It returns none if they are not.
func (b *Book) driftCauses() (causes []warning.Warning) {
	latest := b.marks[max(len(b.marks)-judged, 0):]
	t := tallyOf(latest)
	if t.tracks < leastJudged || t.answers == 0 {
		return nil
	}
	limit := 1.0
	if b.Drifting() {
		limit = recovery
	}

	if float64(t.elsewhere.Actual)-t.elsewhere.Expected > limit*strayShare*float64(t.tracks) {
		causes = append(causes, strayWarning(t))
	}
	if onSpots := b.onLatestSpots(latest); len(onSpots) > 0 {
		if l := b.spots.worstLull(onSpots, limit*mostSurprise); l.surprise > limit*mostSurprise {
			causes = append(causes, lullWarning(l, onSpots[len(onSpots)-l.tracks:]))
		}
	}
	if t.excess() > limit*materialExcess && t.excess()-standardErrors*t.excessError > limit*sureExcess {
		causes = append(causes, overuseWarnings(arrivalsOf(latest), t.tracks)...)
		causes = append(causes, lossWarning(t))
	}
	return causes
}

func (b *Book) onLatestSpots(marks []*mark) []*mark {
	return slices.DeleteFunc(slices.Clone(marks), func(m *mark) bool { return m.spots == nil || m.spots != b.spots })
}

func counted(w warning.Warning, tracks int, expected float64, actual int) warning.Warning {
	return w.With("tracks", float64(tracks)).With("expected", expected).With("actual", float64(actual))
}

func strayWarning(t tally) warning.Warning {
	e := t.elsewhere
	found := warning.New(warning.EndsElsewhere, "%d of the last %d tracks ended at no destination, where %.0f were expected; has a sensor moved?", e.Actual, t.tracks, e.Expected)
	return counted(found, t.tracks, e.Expected, e.Actual)
}

// lullWarning names the destination of a lull, which is that of the given marks.
func lullWarning(l lull, marks []*mark) warning.Warning {
	judge := marks[len(marks)-1].judge
	names := judge.Destinations()
	place := judge.Place(l.at)
	others := -l.actual // who reached another part of that destination
	for _, m := range marks {
		if m.place == place {
			others++
		}
	}

	where := fmt.Sprintf("%.60q", names[place])
	if place == len(names)-1 {
		where = fmt.Sprintf("the exit near (%.3g, %.3g)", l.at.X, l.at.Y)
	} else if float64(others) > l.expected/arrivalCost {
		where = fmt.Sprintf("the part of %s near (%.3g, %.3g)", where, l.at.X, l.at.Y)
	}
	who := "no one has"
	if l.actual > 0 {
		who = fmt.Sprintf("only %d have", l.actual)
	}
	found := warning.New(warning.DestinationUnused, "of the last %d tracks, %s left by %s, where %.0f were expected; is it closed?", l.tracks, who, where, l.expected)
	return counted(found, l.tracks, l.expected, l.actual).With("x", l.at.X).With("y", l.at.Y).About(names[place])
}

// overuseWarnings names the destination whose arrivals are the farthest above those expected, if they are twice as many.
func overuseWarnings(arrivals map[string]Arrivals, tracks int) []warning.Warning {
	const leastSurplus = 10
	surplus := func(a Arrivals) float64 { return float64(a.Actual) - a.Expected }
	var most Arrivals
	for _, name := range slices.Sorted(maps.Keys(arrivals)) {
		if a := arrivals[name]; surplus(a) > surplus(most) {
			most = a
		}
	}
	if surplus(most) < max(leastSurplus, most.Expected) {
		return nil
	}
	found := warning.New(warning.DestinationOverused, "%d of the last %d tracks went to %.60q, where %.0f were expected", most.Actual, tracks, most.Name, most.Expected)
	return []warning.Warning{counted(found, tracks, most.Expected, most.Actual).About(most.Name)}
}

func lossWarning(t tally) warning.Warning {
	loss, expected := t.loss/t.answers, t.entropy/t.answers
	return warning.New(warning.Overconfident, "the log loss of the last %d tracks is %.2f, where their answers expected %.2f; have the site's habits changed?", t.tracks, loss, expected).
		With("tracks", float64(t.tracks)).
		With("log_loss", loss).
		With("expected_log_loss", expected)
}
