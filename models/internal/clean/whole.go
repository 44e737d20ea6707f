package clean

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/whither-infer/whither/models/internal/track"
	"github.com/whither-infer/whither/models/warning"
)

// MaxSilentShare is the largest share of a track's rows that cleaning leaves out without a warning.
const MaxSilentShare = 0.2

// Cleaning says how to clean whole tracks. docs/how/cleaning.md gives an outline.
type Cleaning struct {
	// Scale is the site's. What it leaves at 0 is estimated from the tracks.
	Scale
	// Latest returns one track for each id, as suits the question of where agents
	// are going now: that of the last person to have the id, with any rows that
	// they had under an earlier one. Otherwise there is one track for each person,
	// under their last id; earlier holders of an id such as 7 are 7#1, 7#2 and so on.
	Latest bool
}

// Cleaned is the result of [Clean].
type Cleaned struct {
	// Tracks are in the order given. One that needed no change shares its rows with the input.
	Tracks  []Track
	Scale   Scale // as given or estimated
	Changes Changes
	// Doubts are warnings about single tracks, by the id that they came with.
	Doubts map[string][]string
	// DoubtCodes are the same warnings as values.
	DoubtCodes map[string][]warning.Warning
}

// Clean mends whole tracks, whose rows may be in any order and may share a time.
// Its error wraps track.ErrInvalid.
func Clean(all []Track, how Cleaning) (*Cleaned, error) {
	var sorted []Track
	var strays int
	for _, t := range all {
		for _, row := range t.Rows {
			if !finite(row) {
				return nil, fmt.Errorf("%w: agent %.60q: %w", track.ErrInvalid, t.ID, notFinite(row))
			}
		}
		if !slices.IsSortedFunc(t.Rows, func(a, b Row) int { return cmp.Compare(a.T, b.T) }) {
			given := len(t.Rows)
			t.Rows = InOrder(slices.Clone(t.Rows), func(r Row) float64 { return r.T })
			strays += given - len(t.Rows)
		}
		if len(t.Rows) > 0 {
			sorted = append(sorted, t)
		}
	}

	result, err := Recordings(sorted, make([]int32, len(sorted)), how)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", track.ErrInvalid, err)
	}
	result.Changes.Untimed += strays
	return result, nil
}

// Recordings is [Clean] for a reader, whose rows are finite and [InOrder], and
// which knows each track's recording. It joins no tracks of different recordings.
// Its error is the bare cause, and is a [*Clash] if an id is in two places at once.
func Recordings(all []Track, recordingOf []int32, how Cleaning) (*Cleaned, error) {
	if !(how.Speed >= 0 && how.Noise >= 0) {
		return nil, fmt.Errorf("the speed is %g and the noise %g; give 0 or more", how.Speed, how.Noise)
	}
	b := batch{
		Cleaned: &Cleaned{
			Scale:      how.filled(all),
			Doubts:     map[string][]string{},
			DoubtCodes: map[string][]warning.Warning{},
		},
		latest: how.Latest,
		taken:  make(map[string]bool, len(all)),
	}
	for _, t := range all {
		b.taken[t.ID] = true
		b.shared += sharedTimes(t.Rows)
	}

	for i, t := range all {
		if err := b.add(t, recordingOf[i]); err != nil {
			return nil, err
		}
	}
	if b.Scale.Speed > 0 {
		b.join()
	}
	return b.Cleaned, nil
}

// batch is a cleaning under way.
type batch struct {
	*Cleaned
	shared      int // rows, of all tracks, whose time is that of the row before
	latest      bool
	taken       map[string]bool // ids
	former      []bool          // for each of Tracks, whether its id passed to someone else
	recordingOf []int32         // for each of Tracks

	rows   []Row // buffers
	values []float64
}

// add cleans the rows of one id.
func (b *batch) add(t Track, recording int32) error {
	rows, spread, err := b.spread(t)
	if err != nil {
		return err
	}

	people := [][]Row{rows}
	var changes Changes
	if b.Scale.Speed > 0 && len(rows) > 1 {
		people, changes = b.separate(t.ID, rows)
	}
	if b.Scale.Speed > 0 && b.Scale.hasBursts(t.Rows) {
		b.warn(t.ID, Bursts)
	}
	changes.Spread = spread
	changes.Retried = len(t.Rows) - len(rows)
	b.Changes = b.Changes.Plus(changes)

	if float64(changes.Held+changes.Wild) > MaxSilentShare*float64(len(rows)) {
		b.warn(t.ID, muchLeftOut(len(rows), changes))
	}
	last := len(people) - 1
	if b.latest && last > 0 {
		b.warn(t.ID, earlierRowsUnused(people[last][0].T))
	}

	for i, rows := range people {
		former := i < last
		id := t.ID
		for former && b.taken[id] {
			id = fmt.Sprintf("%s#%d", id, i+1)
		}
		b.taken[id] = true
		b.Tracks = append(b.Tracks, Track{ID: id, Rows: rows})
		b.former = append(b.former, former)
		b.recordingOf = append(b.recordingOf, recording)
	}
	return nil
}
