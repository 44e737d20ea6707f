package clean

import (
	"fmt"
	"slices"
	"sync"

	"github.com/whither-infer/whither/models/internal/track"
)

// Cleaner is the streaming form of [Clean], for the rows of one id. It never
// takes a row back: one that does not fit waits until later rows settle it. It is
// not safe for concurrent use. A row costs the same however long the track is.
type Cleaner struct {
	scale Scale
	clock liveClock
	holds holds
	gate  gate

	bursts  bursts
	vacancy vacancy

	out     []Row // what has passed all stages
	cuts    []int // the places in out at which someone new begins
	changes Changes
}

// Step is what one row does to a track.
type Step struct {
	// Restart says that the track so far was someone else's, or wild. Rows begin a new one.
	Restart bool
	// Rows extend the track, at rising times. There may be none, or several that
	// had waited. They are valid until the next call of Add.
	Rows []Row
	// Doubt says that the latest rows do not fit the track, and wait. They may be
	// wild or a new person's, so an answer for the track is not to be trusted yet.
	Doubt bool
	// Headed is set once in a track, when it first shows a heading. That is the
	// moment to ask [Cleaner.Continues].
	Headed bool
	// Vacant says that the row is what the tracker writes while the id has no one, such as 0, 0. It is left out.
	// The first such row sets Doubt instead, since it may be wild.
	Vacant bool
	// Stuck says that the agent moves on while the rows' time does not, or lately did.
	Stuck bool
	// Bursty says that the rows' times seem to be those of their receipt, in bursts.
	Bursty  bool
	Changes Changes
}

// RowError is the error of [Cleaner.Add]. It wraps the ErrInvalid of tracks.
type RowError struct {
	// Cause says what is wrong with the row.
	Cause error
}

func (e *RowError) Error() string { return fmt.Sprintf("%v: %v", track.ErrInvalid, e.Cause) }

// Unwrap returns ErrInvalid and the cause.
func (e *RowError) Unwrap() []error { return []error{track.ErrInvalid, e.Cause} }

// NewCleaner returns a cleaner for one id. With no speed in the scale, it puts
// times in order and judges no positions.
func NewCleaner(scale Scale) *Cleaner { return &Cleaner{scale: scale} }

// Clone returns a cleaner that goes on independently of c.
func (c *Cleaner) Clone() *Cleaner {
	d := spares.Get().(*Cleaner)
	*d = *c
	d.out = nil
	d.cuts = nil
	d.clock.behind = slices.Clone(c.clock.behind)
	d.clock.bunch = slices.Clone(c.clock.bunch)
	d.holds.repeats = slices.Clone(c.holds.repeats)
	d.gate.rivalRows = slices.Clone(c.gate.rivalRows)
	return d
}

// spares save a crowd, which clones every track's cleaner for every frame, a quarter of its garbage.
var spares = sync.Pool{New: func() any { return new(Cleaner) }}

// Discard gives up a cleaner that nothing will use again. It may be nil.
func Discard(c *Cleaner) {
	if c != nil {
		spares.Put(c)
	}
}

// forget makes the next row the first.
func (c *Cleaner) forget() {
	c.clock = liveClock{}
	c.holds = holds{}
	c.gate = gate{}
}

// Add takes in a row. An error is a [*RowError] and changes nothing: the row is
// not finite, or puts the id in two places at once.
func (c *Cleaner) Add(row Row) (Step, error) {
	if !finite(row) {
		return Step{}, &RowError{Cause: notFinite(row)}
	}
	c.out = c.out[:0]
	c.cuts = c.cuts[:0]
	c.changes = Changes{}
	if c.isVacant(row) {
		c.changes.Wild++
		return Step{Vacant: c.vacancy.rows > 1, Doubt: true, Changes: c.changes}, nil
	}
	wasHeaded := c.gate.track.headed

	if err := c.order(row); err != nil {
		return Step{}, &RowError{Cause: err}
	}

	if c.changes.Late+c.changes.Retried == 0 && c.scale.Speed > 0 {
		c.bursts.add(c.scale, row)
	}
	step := Step{
		Stuck:   c.clock.stuckFor > 0,
		Bursty:  c.bursts.found(),
		Rows:    c.out,
		Restart: len(c.cuts) > 0,
		Doubt:   c.gate.hasRival() || c.clock.waiting,
		Changes: c.changes,
	}
	if step.Restart {
		step.Rows = c.out[c.cuts[len(c.cuts)-1]:]
	}
	step.Headed = c.gate.track.headed && (!wasHeaded || step.Restart)
	return step, nil
}
