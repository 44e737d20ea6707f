package alert

import (
	"fmt"
	"slices"
	"testing"

	"github.com/whither-infer/whither/models/internal/area"
)

var gate = &area.Trigger{Terms: area.Terms{Name: "gate", Within: 5, Probability: 0.6}}

// story is a board with a clock, and all that it has said.
type story struct {
	Board
	now  float64
	said []string
}

// see gives a person some probabilities, a second apart. 1 means inside.
func (s *story) see(id string, chances ...float64) {
	for _, p := range chances {
		s.See(&Person{ID: id, Time: s.now, Trusted: true, Readings: []area.Reading{{Rule: gate, Probability: p, Seconds: 1 - p, Inside: p == 1}}}, s.now)
		s.wait(1)
	}
}

func (s *story) wait(seconds int) {
	for range seconds {
		s.Settle(s.now)
		for _, a := range s.News() {
			s.said = append(s.said, fmt.Sprint(s.now, " #", a.ID, " ", a.Track, " ", a.State, " ", a.Reason))
		}
		s.now++
	}
}

func TestAnAlertIsRaisedOnceAndClearedOnce(t *testing.T) {
	for name, c := range map[string]struct {
		tell func(*story)
		want []string
	}{
		"never likely": {func(s *story) { s.see("a", 0.59, 0.5, 0.59) }, nil},
		"wavering": {
			func(s *story) { s.see("a", 0.2, 0.7, 0.5, 0.7, 0, 0, 0, 0.7, 0.31, 0.2, 0, 0, 0, 0, 0) },
			[]string{"1 #1 a raised ", "13 #1 a cleared unlikely"},
		},
		"passing through": {
			func(s *story) { s.see("a", 0.9, 1, 1, 0, 0, 0, 0, 0) },
			[]string{"0 #1 a raised ", "7 #1 a cleared entered"},
		},
		"lost for a moment, then for good": {
			func(s *story) {
				s.see("a", 0.9)
				s.Leave("a", s.now)
				s.wait(3)
				s.see("a", 0.9)
				s.Leave("a", s.now)
				s.wait(9)
			},
			[]string{"0 #1 a raised ", "9 #1 a cleared gone"},
		},
		"found again under another id": {
			func(s *story) {
				s.see("a", 0.9)
				s.Leave("a", s.now)
				s.Pass("a", "b")
				s.see("b", 0.9, 0.9, 0.9, 0.9, 0.9, 0.9)
				s.Stop()
				s.wait(1)
			},
			[]string{"0 #1 a raised ", "7 #1 b cleared stopped"},
		},
		"the rule is removed": {
			func(s *story) {
				s.see("a", 0.9)
				s.Keep(&area.Watch{Triggers: []*area.Trigger{new(*gate)}})
				s.wait(1)
				s.Keep(&area.Watch{})
				s.wait(1)
			},
			[]string{"0 #1 a raised ", "2 #1 a cleared removed"},
		},
	} {
		var s story
		c.tell(&s)
		if !slices.Equal(s.said, c.want) {
			t.Errorf("%s: got %q, want %q", name, s.said, c.want)
		}
		if len(s.standing)+len(s.raised) > 0 {
			t.Errorf("%s: the board still holds %v and %v", name, s.standing, s.raised)
		}
	}
}

func TestAFadingAlertSaysWhyItWillBeCleared(t *testing.T) {
	for want, chances := range map[string][]float64{
		"clearing: a is no longer likely to enter gate": {0.9},
		"clearing: a was inside gate, and has left":     {0.9, 1},
	} {
		var s story
		s.see("a", chances...)
		s.See(&Person{ID: "a", Trusted: true}, s.now)
		if got := s.Standing()[0]; got.Message != want || got.Reason != "" {
			t.Errorf("after %v it is %+v, not %q", chances, got, want)
		}
	}
}

func flood(b *Board, people int) {
	for i := range people {
		b.See(&Person{ID: fmt.Sprint(i), Readings: []area.Reading{{Rule: gate, Probability: 1}}}, 0)
	}
}

func TestAFloodIsBoundedAndCounted(t *testing.T) {
	var b Board
	flood(&b, MaxRaised+30)
	flood(&b, MaxRaised+30) // the same people, who are not counted again
	raised := b.News()
	if len(raised) != MaxRaised || raised[0].Dropped != 30 || len(b.Standing()) != MaxRaised {
		t.Errorf("%d were raised, and the first is %+v", len(raised), raised[0])
	}
	if raised[0].Trusted || raised[0].Message != "0 is inside gate (not trusted)" {
		t.Errorf("an untrusted track's alert is %+v", raised[0])
	}
	if b.Stop(); len(b.News()) != MaxRaised {
		t.Error("those that were cleared are not those that were raised")
	}
}

func TestAReaderThatFallsBehindIsBroughtUpToDate(t *testing.T) {
	var b Board
	var l Log
	var r Reader
	flood(&b, 2)
	l.Add(b.News())
	if got := r.Next(&l, &b); len(got) != 2 {
		t.Fatalf("a new reader got %+v", got)
	}

	const rounds = 3 * kept / 2
	for range rounds {
		b.Stop()
		flood(&b, 2)
		l.Add(b.News())
	}
	var states []State
	got := r.Next(&l, &b)
	for _, a := range got {
		states = append(states, a.State)
	}
	if !slices.Equal(states, []State{Cleared, Cleared, Raised, Raised}) || got[0].ID != 1 || got[3].Dropped != 4*rounds-4 {
		t.Errorf("it got %+v", got)
	}
	if len(l.latest) > 2*kept || len(r.Next(&l, &b)) > 0 {
		t.Errorf("the log holds %d, or gave some twice", len(l.latest))
	}
}
