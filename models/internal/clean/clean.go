// Package clean mends the faults of trackers: held positions, wild rows, a coarse
// clock, reused ids and broken tracks. It knows no format of file. The package
// tracks exports it, and docs/how/cleaning.md gives an outline.
//
// A row passes four stages. Files and streams share the middle two outright:
//
//   - The clock puts times in order (clock.go).
//   - Holds drops a slow sensor's repeats (holds.go).
//   - The gate drops wild rows and notices a new person (gate.go).
//   - The joiner finds whom a new id continues (join.go).
//
// The clock and the joiner each have one set of rules and two ways to apply them,
// in files named _live and _whole. A stream must answer at once and can take no
// row back, while a whole track can be sorted and compared with later ones.
package clean

import (
	"fmt"
	"math"

	"github.com/whither-infer/whither/models/internal/track"
	"github.com/whither-infer/whither/planner"
)

// Row is a position at a time.
type Row = track.Row

// Track is the rows of one id.
type Track = track.Track

func finite(r Row) bool {
	sum := r.T + r.X + r.Y
	return !math.IsNaN(sum - sum)
}

func notFinite(r Row) error { return fmt.Errorf("the row %v is not finite; leave it out", r) }

func velocity(from, to Row) planner.Point {
	if to.T == from.T {
		return planner.Point{}
	}
	return to.Sub(from.Point).Scale(1 / (to.T - from.T))
}

func length(p planner.Point) float64 { return math.Sqrt(p.Dot(p)) }
