package alert

import (
	"maps"
	"slices"
)

// kept is how many alerts a reader may fall behind by before it misses some.
const kept = 4096

// Log holds the latest alerts for readers, each of which goes at its own pace. Its zero value is empty.
type Log struct {
	latest []Alert
	count  int // of all that were added
}

// Add appends some alerts.
func (l *Log) Add(alerts []Alert) {
	l.latest = append(l.latest, alerts...)
	l.count += len(alerts)
	if len(l.latest) > 2*kept {
		l.latest = slices.Delete(l.latest, 0, len(l.latest)-kept)
	}
}

// Reader is one reader's place in a Log. Its zero value is a new reader.
type Reader struct {
	// told holds the alerts that it knows to stand. It is nil before the first reading.
	told   map[uint64]Alert
	count  int
	missed int
}

// Next returns the alerts that the reader has not had. A new reader gets those that stand on the board.
// One that has fallen behind is brought up to date, and what it missed counts as dropped.
func (r *Reader) Next(l *Log, b *Board) (alerts []Alert) {
	behind := l.count - r.count
	r.count = l.count
	switch {
	case r.told == nil:
		r.told = map[uint64]Alert{}
		alerts = b.Standing()
	case behind > len(l.latest):
		alerts = r.catchUp(b)
		r.missed += behind - len(alerts)
	default:
		alerts = slices.Clone(l.latest[len(l.latest)-behind:])
	}

	for i := range alerts {
		a := &alerts[i]
		a.Dropped += r.missed
		if a.State == Raised {
			r.told[a.ID] = *a
		} else {
			delete(r.told, a.ID)
		}
	}
	return alerts
}

// catchUp returns the alerts that turn what the reader knows into what stands.
func (r *Reader) catchUp(b *Board) (alerts []Alert) {
	ended := maps.Clone(r.told)
	for _, a := range b.Standing() {
		if _, known := ended[a.ID]; !known {
			alerts = append(alerts, a)
		}
		delete(ended, a.ID)
	}
	for _, a := range ended {
		a.State = Cleared
		a.Reason = Missed
		alerts = append(alerts, b.complete(a, Missed))
	}
	slices.SortFunc(alerts, byID)
	return alerts
}
