// Package learn keeps a crowd's site up to date from the crowd's own tracks.
//
// Every track that ends says where that person was going. A [Learner] keeps those
// tracks in a folder, trains challengers on them in the background, and moves the
// crowd to one that does better on tracks that neither it nor the present site has seen.
// The folder stores where people walked. docs/how/learning.md gives the method, and docs/reference/operating.md the format.
package learn

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/internal/fault"
	"github.com/whither-infer/whither/models/internal/journal"
	"github.com/whither-infer/whither/models/warning"
)

// Defaults of Options.
const (
	DefaultKeepFor   = 7 * 24 * time.Hour
	DefaultKeepBytes = 20_000_000
)

// Options are the settings of a Learner. The zero value starts from nothing.
type Options struct {
	// Site is the user's own, for the model [models.Walker], or nil. A new folder starts from it.
	// One in use carries on from what it has learnt, with any edits that the site has had since.
	Site *models.Site
	// Guessed says that the speed and noise of Site are guesses, as for a map alone.
	Guessed bool
	// KeepFor and KeepBytes bound the tracks in the folder: DefaultKeepFor and DefaultKeepBytes if 0.
	KeepFor   time.Duration
	KeepBytes int64
	// Seed and Workers are those of training.
	Seed    uint64
	Workers int
	// Log, if set, is told of each new site and exit, and of any trouble.
	Log *slog.Logger
}

// Learner learns one site in one folder. It is safe for concurrent use.
type Learner struct {
	opt    Options
	folder *folder
	crowd  *models.Crowd
	// wake tells the trainer that a round may be due.
	wake chan struct{}

	// changing is held while the site is being replaced or saved. It comes before mu.
	changing sync.Mutex
	// writing is held while the journal is in use. It comes before mu.
	writing sync.Mutex

	// mu guards the rest. The crowd calls the learner with its own mutex held, so the crowd is never called with this one.
	mu       sync.Mutex
	site     *models.Site
	previous *models.Site // the one before, until it has been saved
	state    state
	anchor   anchor // has no site until the next round sets it
	unsaved  bool
	survey   *survey // nil once the site's size and speed are known
	memory   memory
	pending  []journal.Track // not yet in the journal
	pacing   pacing
	training bool
	troubles map[trouble]warning.Warning
}

// Open takes a folder, which it creates if need be, and loads what it holds.
// It fails if another Learner has the folder. Call [Learner.Crowd] next, and then [Learner.Run].
func Open(dir string, opt Options) (_ *Learner, err error) {
	if err := opt.settle(); err != nil {
		return nil, err
	}
	l := &Learner{opt: opt, wake: make(chan struct{}, 1), pacing: newPacing(), troubles: map[trouble]warning.Warning{}}
	if l.folder, l.state, err = openFolder(dir); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, l.folder.close())
		}
	}()

	setAside, err := l.folder.openJournal(journal.Limits{Age: opt.KeepFor, Bytes: opt.KeepBytes}, l.memory.add)
	if err != nil {
		return nil, err
	}
	for _, fault := range setAside {
		opt.Log.Warn("a file of tracks is damaged", "error", fault.Error())
	}
	l.state.LastID = max(l.state.LastID, l.memory.lastID())
	l.state.retry()
	if err := l.resume(); err != nil {
		return nil, err
	}
	l.save()
	return l, nil
}

func (o *Options) settle() error {
	if o.KeepFor < 0 || o.KeepBytes < 0 {
		return fault.Invalid("keep", "cannot be negative")
	}
	o.KeepFor = cmp.Or(o.KeepFor, DefaultKeepFor)
	o.KeepBytes = cmp.Or(o.KeepBytes, DefaultKeepBytes)
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	if o.Site == nil {
		return nil
	}
	return checkModel(o.Site)
}

func checkModel(site *models.Site) error {
	if model := site.Scenario().Model; !model.HasOwnNetwork() {
		return fault.Invalid("model", "learning needs the model %s, and this site's is %s", models.Walker, model)
	}
	return nil
}

// Site returns the present site.
func (l *Learner) Site() *models.Site {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.site
}

// Crowd returns the crowd that the learner learns from and keeps up to date. Call it once.
func (l *Learner) Crowd(ctx context.Context, opt models.CrowdOptions) (*models.Crowd, error) {
	if l.crowd != nil {
		return nil, errors.New("learn: a Learner has only one crowd")
	}
	opt.Arriving = both(l.arriving, opt.Arriving)
	opt.Finished = both(l.finished, opt.Finished)
	crowd, err := l.site.Crowd(opt)
	if err != nil {
		return nil, err
	}
	if err := crowd.SetSite(ctx, l.site, l.state.caveats()...); err != nil {
		return nil, err
	}
	l.crowd = crowd
	return crowd, nil
}

// both calls the learner's hook, and then the caller's if there is one.
func both[T any](ours, theirs func(T)) func(T) {
	return func(value T) {
		ours(value)
		if theirs != nil {
			theirs(value)
		}
	}
}

// Accuracy is the crowd's, with whether a challenger is being trained, and any trouble that hinders learning.
func (l *Learner) Accuracy() models.Accuracy {
	var a models.Accuracy
	if l.crowd != nil {
		a = l.crowd.Accuracy()
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	a.Learning = l.training
	for _, kind := range slices.Sorted(maps.Keys(l.troubles)) {
		a.WarningCodes = append(a.WarningCodes, l.troubles[kind])
	}
	a.Warnings = warning.Wording{}.Texts(a.WarningCodes)
	return a
}

// Run writes the folder and trains challengers until ctx ends.
func (l *Learner) Run(ctx context.Context) {
	var keeper sync.WaitGroup
	defer keeper.Wait()
	keeper.Go(func() { l.keepFolder(ctx) })
	for {
		select {
		case <-l.wake:
			l.challenge(ctx)
		case <-ctx.Done():
			return
		}
	}
}

// CatchUp trains on whatever the site has not seen, if that is enough, and returns when
// that is done. It is for the end of a recording, once Run has returned.
func (l *Learner) CatchUp(ctx context.Context) {
	l.mu.Lock()
	l.state.retry()
	due := l.state.isDue(l.site.Scenario().Network != nil)
	l.training = due
	l.mu.Unlock()
	if due {
		l.challenge(ctx)
	}
}

// Close writes what is left and frees the folder. Close the crowd first, once Run has returned.
func (l *Learner) Close() error {
	l.writeTracks()
	l.save()
	return l.folder.close()
}

// finished takes a track from the crowd, whose mutex is held.
func (l *Learner) finished(f models.Finished) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.state.LastID++
	t := journal.Track{ID: l.state.LastID, Rows: f.Rows, Kept: time.Now()}
	l.memory.add(t)
	l.pending = append(l.pending, t)
	l.state.noteDrift(f.Drift)
	l.pacing.note(f.Rows[len(f.Rows)-1].T)

	if !l.training && l.state.isDue(l.site.Scenario().Network != nil) && l.pacing.allows() {
		l.training = true
		select {
		case l.wake <- struct{}{}:
		default:
		}
	}
}
