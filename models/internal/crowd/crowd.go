// Package crowd holds live tracks by id: it cleans their rows, knows who is in
// view, and keeps its memory bounded. It is handed an [Answerer], and knows no map or model.
//
// A track is of the kind of the call that started it. A framed track, from
// [Crowd.Frame], is a few rows, and thousands are answered briefly in one batch. A
// followed track, from [Crowd.Add] or [Crowd.Follow], has a full posterior at each update.
package crowd

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/whither-infer/whither/models/internal/alert"
	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/models/internal/fault"
	"github.com/whither-infer/whither/models/internal/marks"
	"github.com/whither-infer/whither/models/internal/newcomers"
	"github.com/whither-infer/whither/models/tracks"
	"github.com/whither-infer/whither/models/warning"
)

// Defaults and limits of a Crowd.
const (
	DefaultMaxFramed   = 20_000
	DefaultMaxFollowed = 256
	DefaultIdle        = 5 * time.Minute
	// maxOtherSites limits the tracks followed on sites of their own, each of which holds an indexed map.
	maxOtherSites = 32
)

// Options are the settings of a Crowd. Package models documents them, as CrowdOptions.
type Options struct {
	MaxFramed, MaxFollowed int
	MakeWay                func(id string)
	Gap                    time.Duration
	Stays                  *time.Duration
	Raw                    bool
	Known                  func(id string, first Row) ask.Agent
	Budget                 time.Duration
	Schedule               func(ctx context.Context, budget time.Duration, update func(context.Context) error) error
	Arriving               func(rows []FrameRow)
	Finished               func(Finished)
	Drifted                func(causes []warning.Warning)
	Alerted                func(alert.Alert)
	// Unmarked keeps no diaries, so that a benchmark can tell what they cost.
	Unmarked bool
}

// Crowd is safe for concurrent use.
type Crowd struct {
	opt Options
	// frameTurn is held through a frame. Only its holder changes framed tracks' rows.
	frameTurn turn
	draftRoom []frameDraft // memory for its holder

	mu       sync.Mutex
	answerer Answerer
	framed   roster[*framed]
	followed roster[*followed]
	view     view
	forecast time.Duration // of the latest frame
	cleaned  tracks.Changes
	closed   bool

	caveats []warning.Warning // of the present site
	book    marks.Book
	exits   exits
	diaries int // begun so far

	vacancies vacancies
	newcomers newcomers.Record
	alerts    alerting
}

// New returns an empty crowd.
func New(answerer Answerer, opt Options) (*Crowd, error) {
	if opt.MaxFramed < 0 || opt.MaxFollowed < 0 || opt.Gap < 0 {
		return nil, fault.Invalid("", "a crowd's limits and gap cannot be negative")
	}
	if opt.Stays != nil && *opt.Stays < 0 {
		return nil, fault.Invalid("stays", "is %v; give a positive duration, or 0 for none", *opt.Stays)
	}
	opt.MaxFramed = cmp.Or(opt.MaxFramed, DefaultMaxFramed)
	opt.MaxFollowed = cmp.Or(opt.MaxFollowed, DefaultMaxFollowed)
	if opt.Known == nil {
		opt.Known = func(string, Row) ask.Agent { return ask.Agent{} }
	}
	if opt.Schedule == nil {
		opt.Schedule = func(ctx context.Context, _ time.Duration, update func(context.Context) error) error {
			return update(ctx)
		}
	}
	return &Crowd{opt: opt, frameTurn: make(turn, 1), answerer: answerer, view: newView()}, nil
}

// TrackStatus describes one track of a Crowd.
type TrackStatus struct {
	ID     string `json:"id"`
	Rows   int    `json:"rows"` // taken in so far
	Framed bool   `json:"framed,omitempty"`
	// Idle is the time since its last update in seconds, and 0 during one.
	Idle float64 `json:"idle_seconds"`
}

// Tracks lists the tracks in order of id.
func (c *Crowd) Tracks() []TrackStatus {
	now := time.Now()
	c.mu.Lock()
	all := make([]TrackStatus, 0, c.framed.len()+c.followed.len())
	for t := range c.framed.oldestFirst() {
		all = append(all, TrackStatus{ID: t.id, Rows: t.intake.count, Framed: true, Idle: t.idle(now).Seconds()})
	}
	for t := range c.followed.oldestFirst() {
		all = append(all, TrackStatus{ID: t.id, Rows: t.intake.count, Idle: t.idle(now).Seconds()})
	}
	c.mu.Unlock()

	slices.SortFunc(all, func(a, b TrackStatus) int { return strings.Compare(a.ID, b.ID) })
	return all
}

// Len returns the number of tracks.
func (c *Crowd) Len() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.framed.len() + c.followed.len()
}

// Cleaned counts what cleaning has changed so far.
func (c *Crowd) Cleaned() tracks.Changes {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.cleaned
}

// End ends a track and cancels its update, or returns ErrNoTrack.
func (c *Crowd) End(id string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	t := c.find(id)
	if t == nil {
		return ErrNoTrack
	}
	c.finish(t.common(), plainEnd)
	c.remove(t.common(), EndedByCaller)
	return nil
}

// Expire ends the tracks that have had no update for longer than idle, by the wall clock, and counts them.
func (c *Crowd) Expire(idle time.Duration) (ended int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	for _, m := range append(c.framed.idleFor(idle, now), c.followed.idleFor(idle, now)...) {
		c.remove(m, EndedIdle)
		ended++
	}
	c.view.sweep(now)
	c.settle(now)
	c.alertOn(nil, now)
	return ended
}

// Close ends every track and refuses new ones. It waits for a frame in progress.
func (c *Crowd) Close() {
	c.frameTurn <- struct{}{}
	defer c.frameTurn.release()
	c.mu.Lock()
	defer c.mu.Unlock()

	c.closed = true
	c.settleAll()
	for t := range c.framed.oldestFirst() {
		c.remove(&t.member, EndedClosed)
	}
	for t := range c.followed.oldestFirst() {
		c.remove(&t.member, EndedClosed)
	}
	c.alertOn(nil, time.Now())
	c.view.changed.raise()
}

// find returns the track with an id, of either kind, or nil.
func (c *Crowd) find(id string) track {
	if t := c.framed.byID[id]; t != nil {
		return t
	}
	if t := c.followed.byID[id]; t != nil {
		return t
	}
	return nil
}

func (c *Crowd) remove(m *member, why Ended) {
	if why == EndedIdle && !c.view.holds(m) {
		c.finish(m, loneEnd)
	}
	m.diary = diary{}
	c.framed.remove(m)
	c.followed.remove(m)
	c.view.leave(m)
	m.end(why)
}

// makeWay ends the longest unseen tracks of a kind until it is within its limit, if the options allow that.
func makeWay[T track](c *Crowd, kind *roster[T], limit int) {
	for t := range kind.oldestFirst() {
		if c.opt.MakeWay == nil || kind.len() <= limit {
			return
		}
		m := t.common()
		c.remove(m, EndedIdle)
		if !c.longGone(m) {
			c.opt.MakeWay(m.id)
		}
	}
}

func (c *Crowd) longGone(m *member) bool {
	return c.view.now-m.stamp > cmp.Or(c.opt.Gap, DefaultIdle).Seconds()
}
