package tracks

import "github.com/whither-infer/whither/models/internal/clean"

const (
	// MaxSilentShare is the largest share of a track's rows that cleaning leaves out without a warning.
	MaxSilentShare = clean.MaxSilentShare
	// MaxJoinGap is the most seconds between two pieces of one live track with different ids.
	MaxJoinGap = clean.MaxJoinGap
)

// Scale is how agents move at a site: Speed is the usual distance covered in a
// second, and Noise the standard deviation of a row's error on each coordinate.
// Every distance in cleaning is a multiple of these two, so it works in any unit.
type Scale = clean.Scale

// Measure estimates the scale of tracks whose rows are in order. Its speed is 0 if nothing moves.
func Measure(all []Track) Scale { return clean.Measure(all) }

// Cleaning says how to clean whole tracks. docs/how/cleaning.md gives an outline.
//
// It embeds the site's Scale, and what that leaves at 0 is estimated from the tracks.
//
// Latest returns one track for each id, as suits the question of where agents are
// going now: that of the last person to have the id, with any rows that they had
// under an earlier one. Otherwise there is one track for each person, under their
// last id; earlier holders of an id such as 7 are 7#1, 7#2 and so on.
type Cleaning = clean.Cleaning

// Cleaned is the result of [Clean]. It has the Tracks in the order given, the Scale
// as given or estimated, and the Changes. A track that needed no change shares its
// rows with the input. Doubts are warnings about single tracks, by the id that they
// came with, and DoubtCodes are the same as values.
type Cleaned = clean.Cleaned

// Changes counts what cleaning did: the rows left out as Held, Wild, Untracked,
// Untimed, Retried or Late, the rows Spread over a coarse clock's ticks, and the
// tracks Split and Joined. Plus adds two counts. String says in one line what
// changed, and Warning says it as a value.
type Changes = clean.Changes

// Clean mends the faults of trackers: held positions, wild rows, a coarse clock,
// reused ids and broken tracks. It leaves clean tracks as they are. Rows may be
// in any order and may share a time. The error, which wraps ErrInvalid, is for a
// row that is not finite or an id that is in two places at once.
func Clean(all []Track, how Cleaning) (*Cleaned, error) { return clean.Clean(all, how) }

// Cleaner is the streaming form of [Clean], for the rows of one id. It never
// takes a row back: one that does not fit waits until later rows settle it. It is
// not safe for concurrent use. A row costs the same however long the track is.
//
//   - Add takes in a row and returns a [Step]. Its error is a [*RowError], and changes nothing.
//   - Clone returns a cleaner that goes on independently.
//   - Continues reports whether the track plainly goes on from where a lost one ended.
//     Of several, the one with the least mismatch is the likeliest.
type Cleaner = clean.Cleaner

// NewCleaner returns a cleaner for one id. With no speed in the scale, it puts
// times in order and judges no positions.
func NewCleaner(scale Scale) *Cleaner { return clean.NewCleaner(scale) }

// Step is what one row does to a track.
//
//   - Rows extend the track, at rising times. They are valid until the next call of Add.
//   - Restart says that the track so far was someone else's, or wild, so Rows begin a new one.
//   - Doubt says that the latest rows do not fit the track, and wait.
//   - Headed is set once in a track, when it first shows a heading. That is the moment to ask Continues.
//   - Changes counts what the row changed.
type Step = clean.Step

// RowError is the error of a [Cleaner] for a row that is not finite, or that puts
// the id in two places at once. It wraps ErrInvalid, and its Cause says which.
type RowError = clean.RowError

// Break is a place, At a point and within a Radius, where so many Tracks end while
// others begin just beyond and go on the same way. A tracker loses people there:
// at a true exit, tracks begin the other way.
type Break = clean.Break

// Breaks finds where tracks seem broken, the commonest place first. After
// [Clean], these are the places where it was not plain which piece continues
// which. What the scale leaves at 0 is estimated.
func Breaks(all []Track, scale Scale) []Break { return clean.Breaks(all, scale) }
