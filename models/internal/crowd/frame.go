package crowd

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/whither-infer/whither/internal/prefetch"
	"github.com/whither-infer/whither/models/internal/answer"
	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/models/internal/clean"
	"github.com/whither-infer/whither/models/internal/fault"
	"github.com/whither-infer/whither/models/internal/marks"
	"github.com/whither-infer/whither/models/warning"
)

// FrameRow is one row of a frame: who was where, and when.
type FrameRow struct {
	ID  string
	Row Row
	// Source names the camera or sensor that saw it, if there are several. It may be empty.
	Source string
}

// LiveBrief is the short answer for a live track.
type LiveBrief struct {
	answer.Brief
	Rows int `json:"rows"` // taken in so far
	Row  Row `json:"row"`  // the latest of them, from which the times of the answer count
}

// Refused is a row that was not used. Its track goes on without it.
type Refused struct {
	ID  string
	Err error // an ErrInvalid or an ErrCrowdFull
}

// Frame is the answer to a frame of rows.
type Frame struct {
	// Tracks has an answer for each id that was not refused, in the order of the rows.
	Tracks  []LiveBrief
	Refused []Refused
	// Warnings hold for every answer, as when the site has drifted. WarningCodes are the same as values.
	Warnings     []string
	WarningCodes []warning.Warning
}

// Frame takes in the rows of any number of tracks and answers for each, in one batch.
// A bad row is refused alone. After an error, the crowd is as it was.
func (c *Crowd) Frame(ctx context.Context, rows []FrameRow, forecast time.Duration) (Frame, error) {
	if c.opt.Arriving != nil {
		c.opt.Arriving(rows)
	}
	return c.frame(ctx, rows, forecast)
}

func (c *Crowd) frame(ctx context.Context, rows []FrameRow, forecast time.Duration) (Frame, error) {
	if err := c.frameTurn.take(ctx); err != nil {
		return Frame{}, err
	}
	defer c.frameTurn.release()

	drafts, refused, err := c.draftFrame(rows)
	if err != nil {
		return Frame{}, err
	}
	defer func() {
		clear(drafts)
		c.draftRoom = drafts
	}()
	briefs, errs, err := c.answerDrafts(ctx, drafts, forecast)
	if err != nil {
		return Frame{}, err
	}

	c.mu.Lock()
	standing := c.standing()
	c.mu.Unlock()
	frame := Frame{
		Tracks:       make([]LiveBrief, 0, len(drafts)),
		Refused:      refused,
		Warnings:     textsOf(standing.ofAll),
		WarningCodes: standing.ofAll,
	}
	answered := drafts[:0]
	for i, d := range drafts {
		if errs[i] != nil {
			frame.Refused = append(frame.Refused, Refused{ID: d.member.id, Err: errs[i]})
			continue
		}
		frame.Tracks = append(frame.Tracks, d.complete(briefs[i], standing))
		answered = append(answered, d)
	}
	if len(answered) > 0 || len(rows) == 0 {
		c.commitFrame(answered, frame.Tracks, forecast)
	} else {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.showVacant()
	}
	return frame, nil
}

// AwaitFrame returns once no frame is being answered, or ctx ends.
func (c *Crowd) AwaitFrame(ctx context.Context) {
	if c.frameTurn.take(ctx) == nil {
		c.frameTurn.release()
	}
}

// frameDraft is a framed track's part in a frame.
type frameDraft struct {
	draft
	track *framed
	isNew bool
	claim *marks.Claim // nil unless this answer is to be marked
}

// complete adds what the crowd knows to the answerer's brief.
func (d *frameDraft) complete(brief answer.Brief, all standing) LiveBrief {
	answer.WarnBrief(&brief, d.warnings()...)
	all.warnBrief(&brief)
	brief.Trusted = brief.Trusted && !d.inDoubt()
	return LiveBrief{Brief: brief, Rows: d.count, Row: d.rows[len(d.rows)-1]}
}

// draftFrame cleans a frame's rows into a draft of each track that can be answered.
func (c *Crowd) draftFrame(rows []FrameRow) ([]frameDraft, []Refused, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return nil, nil, EndedClosed
	}
	f := drafting{
		crowd:  c,
		drafts: slices.Grow(c.draftRoom[:0], min(len(rows), c.opt.MaxFramed)),
		index:  make(map[string]int, len(rows)),
		room:   c.opt.MaxFramed - c.framed.len(),
	}
	var refused []Refused
	held := make([]*framed, len(rows))
	for i, r := range rows {
		held[i] = c.framed.byID[r.ID]
	}
	for i, r := range rows {
		prefetchNext(held[i:])
		if err := f.take(r, held[i]); err != nil {
			refused = append(refused, Refused{ID: r.ID, Err: err})
		}
	}
	f.join()
	for i := range f.drafts {
		if d := &f.drafts[i]; d.wantsClaim() {
			d.claim = &marks.Claim{Judge: c.answerer, Ahead: claimHorizons[len(d.member.diary.claims)]}
			d.claim.MadeAt(d.rows)
		}
	}
	return f.drafts, refused, nil
}

// prefetchNext asks for the tracks that will soon be drafted, since a large crowd does not stay in the cache between frames.
// A track must have come before what it points to can be asked for.
func prefetchNext(held []*framed) {
	const near, far = 3, 6
	if len(held) <= far {
		return
	}
	prefetch.Value(held[far])
	if t := held[near]; t != nil {
		prefetch.Value(t.intake.cleaner)
		prefetch.Slice(t.rows[max(len(t.rows)-1, 0):])
	}
}

// drafting is a frame whose rows are being cleaned.
type drafting struct {
	crowd  *Crowd
	drafts []frameDraft
	index  map[string]int // of each id's draft
	room   int            // for new tracks
	full   error          // made once, since a whole frame may be refused with it
}

// take adds a row to its draft. The track is the one that the crowd holds under its id, or nil.
func (f *drafting) take(r FrameRow, t *framed) error {
	c := f.crowd
	if i, drafted := f.index[r.ID]; drafted {
		return c.take(&f.drafts[i].draft, r.Row)
	}
	if c.followed.byID[r.ID] != nil {
		return fault.Invalid("id", "this track is followed by itself; end it first, or use another id")
	}

	known := t != nil
	if !known && f.room <= 0 && c.opt.MakeWay == nil {
		if f.full == nil {
			f.full = crowdFull("%d are held already", c.opt.MaxFramed)
		}
		return f.full
	}
	if !known {
		t = &framed{member: newMember(r.ID, c.answerer.Scale())}
	}

	d := t.draft()
	d.stayRule = c.stayRule()
	d.source = r.Source
	if err := c.take(&d, r.Row); err != nil {
		if d.changes.Late > 0 || errors.Is(err, ErrEmptySlot) { // cleaning learns from a run of such rows
			c.keep(&d)
		}
		return err
	}
	if !known {
		f.room--
	}
	f.index[r.ID] = len(f.drafts)
	f.drafts = append(f.drafts, frameDraft{draft: d, track: t, isNew: !known})
	return nil
}

// join puts before each draft the rows of any track that it continues.
func (f *drafting) join() {
	if !slices.ContainsFunc(f.drafts, func(d frameDraft) bool { return d.headed }) {
		return
	}
	candidates := lost(&f.crowd.framed, f.crowd.view.now, func(id string) bool {
		_, present := f.index[id]
		return present
	})
	for i := range f.drafts {
		d := &f.drafts[i].draft
		if !d.headed {
			continue
		}
		if best, found := predecessor(d, d.rows[0].T, candidates); found {
			d.continues = &best.member
			d.rows = slices.Concat(d.continues.rows, d.rows)
			candidates = slices.DeleteFunc(candidates, func(t *framed) bool { return t == best })
		}
	}
}

func (c *Crowd) answerDrafts(ctx context.Context, drafts []frameDraft, forecast time.Duration) ([]answer.Brief, []error, error) {
	if len(drafts) == 0 {
		return nil, nil, nil
	}
	agents := make([]ask.Agent, len(drafts))
	claims := make([]*marks.Claim, len(drafts))
	for i := range drafts {
		agents[i] = ask.Agent{ID: drafts[i].member.id, Track: drafts[i].rows}
		claims[i] = drafts[i].claim
	}
	return c.answerer.Briefs(ctx, agents, forecast, claims)
}

// commitFrame makes the answered drafts the crowd's own, and forgets the tracks that are over its limits.
func (c *Crowd) commitFrame(drafts []frameDraft, answers []LiveBrief, forecast time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	seen := make([]sighting, 0, len(drafts))
	for i := range drafts {
		d := &drafts[i]
		m := d.member
		if d.isNew && c.find(m.id) == nil {
			c.framed.add(d.track)
		}
		clean.Discard(m.intake.cleaner) // the draft has its own
		c.keep(&d.draft)
		if d.news && m.held() {
			c.write(&d.draft, d.claim)
			m.rows = c.answerer.Thin(d.rows)
			c.framed.touch(m, now)
			seen = append(seen, sighting{member: m, answer: answers[i], at: d.sent})
		}
	}
	c.forecast = forecast
	if len(seen) > 0 || len(drafts) == 0 {
		c.show(seen, now, true)
	}

	makeWay(c, &c.framed, c.opt.MaxFramed)
	for t := range c.framed.oldestFirst() {
		if !c.longGone(&t.member) {
			break
		}
		c.remove(&t.member, EndedIdle)
	}
}
