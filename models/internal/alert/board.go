package alert

import (
	"cmp"
	"maps"
	"slices"

	"github.com/whither-infer/whither/models/internal/area"
	"github.com/whither-infer/whither/planner"
)

// MaxRaised limits the alerts of one rule that stand at once. Further ones are dropped, and counted.
const MaxRaised = 100

// An alert is cleared once its probability has stayed under clearShare of the rule's for a while: for
// holdShare of the rule's horizon, and at least leastHold seconds. So a probability that wavers raises it only once.
// Someone who has left the view is awaited for leastHold, which lets a tracker find them again.
const (
	clearShare = 0.5
	holdShare  = 0.5
	leastHold  = 4.0
)

// Board holds the alerts that stand. Its zero value is empty. It is not safe for concurrent use.
type Board struct {
	// standing is by track. The alerts of counts are under the empty name, which no track has.
	standing map[string][]*standing
	raised   map[area.Terms]int
	lastID   uint64
	dropped  int
	news     []Alert
}

// standing is an alert that has not been cleared.
type standing struct {
	Alert
	terms area.Terms
	// isDropped says that it was never given, and so its clearing is not either.
	isDropped bool
	// isFading says that it has not been likely since the time fadingSince.
	isFading    bool
	fadingSince float64
	entered     bool
	isGone      bool
}

// Person is a track's latest answer.
type Person struct {
	ID       string
	Time     float64
	At       planner.Point
	Trusted  bool
	Readings []area.Reading
}

// See takes a person's latest answer, at a time on the crowd's clock.
func (b *Board) See(p *Person, now float64) {
	for _, s := range b.standing[p.ID] {
		reading := area.Reading{}
		if i := slices.IndexFunc(p.Readings, func(r area.Reading) bool { return r.Rule.Terms == s.terms }); i >= 0 {
			reading = p.Readings[i]
		}
		s.seen(p, reading)
		s.judge(now)
	}

	for _, r := range p.Readings {
		if r.Rule.Counts || r.Probability < r.Rule.Probability || b.find(p.ID, r.Rule.Terms) != nil {
			continue
		}
		s := newStanding(r.Rule.Terms)
		s.seen(p, r)
		b.raise(s)
	}
}

func (s *standing) seen(p *Person, r area.Reading) {
	s.Track = p.ID
	s.Time = p.Time
	s.At = new(p.At)
	s.Trusted = p.Trusted
	s.Probability = r.Probability
	s.Seconds = new(r.Seconds)
	s.entered = s.entered || r.Inside
	s.isGone = false
}

// Crowding is how likely a count is to pass its limit.
type Crowding struct {
	Time        float64
	Probability float64
	Expected    float64
	Trusted     bool
}

// Count takes the latest forecast for a rule on a count.
func (b *Board) Count(terms area.Terms, c Crowding, now float64) {
	s := b.find("", terms)
	isNew := s == nil
	if isNew && c.Probability < terms.Probability {
		return
	}
	if isNew {
		s = newStanding(terms)
	}

	s.Time = c.Time
	s.Probability = c.Probability
	s.Expected = new(c.Expected)
	s.Trusted = c.Trusted
	s.judge(now)
	if isNew {
		b.raise(s)
	}
}

func newStanding(terms area.Terms) *standing {
	s := &standing{terms: terms, Alert: Alert{State: Raised, Kind: Entry, Place: terms.Name, Of: ofArea, Within: terms.Within, Threshold: terms.Probability}}
	if terms.OfDestination {
		s.Of = ofDestination
	}
	if terms.Counts {
		s.Kind = Count
		s.Over = new(terms.Over)
	}
	return s
}

func (b *Board) find(track string, terms area.Terms) *standing {
	for _, s := range b.standing[track] {
		if s.terms == terms {
			return s
		}
	}
	return nil
}

func (b *Board) raise(s *standing) {
	if b.standing == nil {
		b.standing = map[string][]*standing{}
		b.raised = map[area.Terms]int{}
	}
	b.standing[s.Track] = append(b.standing[s.Track], s)
	if b.raised[s.terms] == MaxRaised {
		s.isDropped = true
		b.dropped++
		return
	}
	b.raised[s.terms]++
	b.lastID++
	s.ID = b.lastID
	b.news = append(b.news, s.Alert)
}

// judge notes whether the alert is still likely.
func (s *standing) judge(now float64) {
	if s.Probability >= clearShare*s.terms.Probability {
		s.isFading = false
	} else {
		s.fade(now)
	}
}

func (s *standing) fade(now float64) {
	if !s.isFading {
		s.isFading = true
		s.fadingSince = now
	}
}

// Leave notes that a person has left the view.
func (b *Board) Leave(track string, now float64) {
	for _, s := range b.standing[track] {
		s.isGone = true
		s.fade(now)
	}
}

// Pass hands a track's alerts to the one that continues it, but for those which that has raised itself.
func (b *Board) Pass(from, to string) {
	var kept []*standing
	for _, s := range b.standing[from] {
		if b.find(to, s.terms) != nil {
			kept = append(kept, s)
			continue
		}
		s.Track = to
		b.standing[to] = append(b.standing[to], s)
	}
	b.set(from, kept)
}

func (b *Board) set(track string, all []*standing) {
	if len(all) == 0 {
		delete(b.standing, track)
	} else {
		b.standing[track] = all
	}
}

// Settle clears the alerts that have faded for long enough.
func (b *Board) Settle(now float64) {
	b.clear(func(s *standing) Reason {
		hold := max(leastHold, holdShare*s.terms.Within)
		if s.isGone {
			hold = leastHold
		}
		if !s.isFading || now-s.fadingSince < hold {
			return ""
		}
		return s.whyFading()
	})
}

// whyFading is the reason that the alert will have if it goes on fading.
func (s *standing) whyFading() Reason {
	switch {
	case s.entered:
		return Entered
	case s.isGone:
		return Gone
	}
	return Unlikely
}

// Stop clears all, since the feed has stopped.
func (b *Board) Stop() {
	b.clear(func(*standing) Reason { return Stopped })
}

// Keep clears the alerts of the rules that a new version of the site lacks.
func (b *Board) Keep(watch *area.Watch) {
	b.clear(func(s *standing) Reason {
		if watch.Find(s.terms) == nil {
			return Removed
		}
		return ""
	})
}

// clear clears those that are given a reason.
func (b *Board) clear(why func(*standing) Reason) {
	first := len(b.news)
	for track, all := range b.standing {
		kept := slices.DeleteFunc(all, func(s *standing) bool {
			s.Reason = why(s)
			if s.Reason != "" && !s.isDropped {
				s.State = Cleared
				b.news = append(b.news, s.Alert)
				b.release(s.terms)
			}
			return s.Reason != ""
		})
		if len(kept) < len(all) {
			b.set(track, kept)
		}
	}
	slices.SortFunc(b.news[first:], byID) // the order of a map's keys must not decide theirs
}

func (b *Board) release(terms area.Terms) {
	if b.raised[terms]--; b.raised[terms] == 0 {
		delete(b.raised, terms)
	}
}

func byID(a, b Alert) int { return cmp.Compare(a.ID, b.ID) }

// News returns the alerts that were raised or cleared since the last call.
func (b *Board) News() []Alert {
	news := b.news
	b.news = nil
	for i, a := range news {
		news[i] = b.complete(a, a.Reason)
	}
	return news
}

// Standing returns the alerts that stand, the oldest first, each as it is now.
func (b *Board) Standing() []Alert {
	alerts := []Alert{}
	for all := range maps.Values(b.standing) {
		for _, s := range all {
			if !s.isDropped {
				alerts = append(alerts, b.complete(s.Alert, s.whyFading()))
			}
		}
	}
	slices.SortFunc(alerts, byID)
	return alerts
}

// Dropped counts the alerts that were not raised, because their rule had MaxRaised already.
func (b *Board) Dropped() int { return b.dropped }

// complete gives an alert its message, and the count of those dropped.
func (b *Board) complete(a Alert, why Reason) Alert {
	a.Message = a.describe(why)
	a.Dropped = b.dropped
	return a
}
