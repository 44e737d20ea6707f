package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/whither-infer/whither/internal/wording"
	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/tracks"
	"github.com/whither-infer/whither/models/tracks/parquet"
	"github.com/whither-infer/whither/models/warning"
	"github.com/whither-infer/whither/planner/geo"
	"github.com/whither-infer/whither/planner/textfile"
)

// trackFlags name files of tracks, how to read and clean them, and which tracks to keep.
type trackFlags struct {
	path          string // all of paths, for messages; empty if there are none
	paths         []string
	columns, unit string
	fps           float64
	where, ids    []string
	homography    homographyFlag
	relation      relationFlag
	raw           bool

	past     bool // every person is wanted, not only the latest with each id
	unscaled bool // the scenario only holds a map, so its speed and noise mean nothing

	site  *models.Scenario // once it is known
	keep  bool             // the site is in the tracks' own unit, though it does not say so
	stdin *[]byte          // once it is read; the tracks may be parsed again
}

// pathsFlag is --tracks, which may be given several times.
type pathsFlag trackFlags

func (f *pathsFlag) String() string { return f.path }
func (f *pathsFlag) Type() string   { return "string" }

func (f *pathsFlag) Set(path string) error {
	if path != "" {
		f.paths = append(f.paths, path)
		f.stdin = new([]byte)
		f.path = strings.Join(f.paths, ", ")
	}
	return nil
}

// homographyFlag reads its file as it is set.
type homographyFlag struct {
	path   string
	matrix *tracks.Homography
}

func (f *homographyFlag) String() string { return f.path }
func (f *homographyFlag) Type() string   { return "string" }

func (f *homographyFlag) Set(path string) error {
	matrix, err := tracks.ReadHomography(path)
	if err != nil {
		return errors.New(wording.Command.Error(err)) // pflag prints only the text
	}
	f.path = path
	f.matrix = matrix
	return nil
}

// relationFlag is --files.
type relationFlag tracks.Relation

var relationNames = []string{tracks.GuessRelation: "auto", tracks.OneTable: "one-table", tracks.Separate: "separate"}

func (f *relationFlag) String() string { return relationNames[*f] }
func (f *relationFlag) Type() string   { return "string" }

func (f *relationFlag) Set(name string) error {
	i := slices.Index(relationNames, name)
	if i < 0 {
		return errors.New("use one-table, separate or auto")
	}
	*f = relationFlag(i)
	return nil
}

func (f *trackFlags) add(flags *pflag.FlagSet) {
	flags.Var((*pathsFlag)(f), "tracks", "a `file` of tracks, a folder, a pattern, or - for standard input; may be given several times")
	flags.Var(&f.relation, "files", "the `relation` of several files of tracks: one-table if they share their ids, or separate")
	f.addFormat(flags)
	flags.StringSliceVar(&f.ids, "id", nil, "keep only the tracks with these `ids`, separated by commas")
}

// addFormat adds only the flags that say how rows are read.
func (f *trackFlags) addFormat(flags *pflag.FlagSet) {
	flags.Float64Var(&f.fps, "fps", 0, "frames in a second, for tracks that count frames")
	flags.StringVar(&f.columns, "columns", "", "the columns' `roles`, as in frame,id,x,_,y or t=Zeit,x=Ost,y=Nord")
	flags.StringVar(&f.unit, "unit", "", "the tracks' `unit` of length, such as mm, cm or ft, if their header does not give it")
	flags.Var(&f.homography, "homography", "a `file` with the 3 × 3 matrix that takes the tracks' pixels to the ground")
	flags.StringArrayVar(&f.where, "where", nil, "keep only the rows that meet a `condition`, such as class=person or 'confidence>0.5'")
	flags.BoolVar(&f.raw, "raw", false, "take the rows as they are, with no cleaning")
}

// formatGiven names the flags that were needed to read the file.
func (f trackFlags) formatGiven() (names []string) {
	for name, given := range map[string]bool{
		"--columns":    f.columns != "",
		"--fps":        f.fps != 0,
		"--homography": f.homography.path != "",
		"--unit":       f.unit != "",
		"--where":      len(f.where) > 0,
	} {
		if given {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// files returns all that the flags read, and then others, so that no output overwrites them.
func (f trackFlags) files(others ...string) []string {
	found, _ := tracks.Find(f.paths...) // reading them gives the error
	return slices.Concat(found, others, []string{f.homography.path})
}

// at returns the flags for reading the tracks of a scenario, whose unit and scale they then follow.
func (f trackFlags) at(scenario *models.Scenario) trackFlags {
	f.site = scenario
	return f
}

func (f trackFlags) options(origin *geo.Projection) tracks.Options {
	opt := tracks.Options{
		FPS: f.fps, Columns: f.columns, Projection: origin, Where: strings.Join(f.where, ","),
		Homography: f.homography.matrix, Unit: f.unit, SiteUnit: f.siteUnit(), Parquet: parquet.Converter{},
		Files: tracks.Relation(f.relation),
	}
	if !f.raw {
		opt.Clean = &tracks.Cleaning{Latest: !f.past || len(f.ids) > 0}
		if f.site != nil && !f.unscaled {
			opt.Clean.Scale = f.site.Scale()
		}
	}
	return opt
}

// unitIsOpen reports whether the site leaves its unit unsaid.
func (f trackFlags) unitIsOpen() bool {
	return f.site != nil && f.site.Map.Unit == "" && f.site.Map.Origin == nil
}

// siteUnit takes a site that states no unit to be in metres, unless it cannot be.
func (f trackFlags) siteUnit() string {
	const fastest = 50 // metres in a second, on a road
	switch {
	case f.site == nil:
		return "m"
	case f.unitIsOpen() && (f.keep || f.site.Scale().Speed > fastest):
		return ""
	}
	return cmp.Or(f.site.Map.Unit, "m")
}

// suitsOwnUnit reports whether a site that states no unit fits tracks better as
// they were written than as they were converted to metres.
func (f trackFlags) suitsOwnUnit(file *tracks.File) bool {
	metres, err := tracks.Metres(file.Unit)
	if err != nil || metres == 1 || f.unit != "" || !f.unitIsOpen() || f.siteUnit() == "" {
		return false
	}
	usual := f.site.Scale().Speed
	found := tracks.Measure(file.Tracks).Speed
	if usual > 0 && found > 0 {
		return math.Abs(math.Log(found/metres/usual)) < math.Abs(math.Log(found/usual))
	}
	site, err := f.site.Compile()
	if err != nil {
		return false
	}
	bounds := site.Layout().Bounds
	near := bounds.Grow(bounds.Side() / 10)
	fitConverted := true
	for _, p := range corners(file) {
		if !near.Contains(p.Scale(1 / metres)) {
			return false
		}
		fitConverted = fitConverted && near.Contains(p)
	}
	// From feet, tracks may fit both ways. From centimetres, those that fit as written shrink to a speck.
	return !fitConverted || metres < 0.05
}

func (f trackFlags) parse(a *app, origin *geo.Projection) (*tracks.File, error) {
	switch {
	case f.path == "":
		if f.fps != 0 || f.columns != "" || len(f.ids)+len(f.where) > 0 || f.unit != "" || f.homography.path != "" || f.relation != 0 {
			return nil, usage("--fps, --columns, --unit, --homography, --files, --where and --id apply to a file of tracks; name one with --tracks")
		}
		return nil, nil
	case !slices.Contains(f.paths, "-"):
		return tracks.ReadFiles(f.paths, f.options(origin))
	case len(f.paths) > 1:
		return nil, usage("--tracks - reads standard input alone; give no other --tracks with it")
	}
	if *f.stdin == nil {
		var err error
		if *f.stdin, err = textfile.ReadAll(a.stdin, tracks.MaxBytes); err != nil {
			return nil, fmt.Errorf("%w: standard input: %w", tracks.ErrInvalid, err)
		}
	}
	return tracks.Parse(bytes.NewReader(*f.stdin), "standard input", f.options(origin))
}

func (a *app) describeTracks(file *tracks.File) {
	a.note("%s", file.Summary)
	if changes := file.Changes.String(); changes != "" {
		a.note("Cleaning %s; --raw turns it off.", changes)
	}
	a.warnOfFirst(wording.Command.Texts(file.WarningCodes))
}

// choose cuts file down to the tracks of --id, in that order, and gives the warnings about those that stay.
func (f trackFlags) choose(a *app, file *tracks.File) error {
	var chosen []tracks.Track
	for n, id := range f.ids {
		i := slices.IndexFunc(file.Tracks, func(t tracks.Track) bool { return t.ID == id })
		if i < 0 {
			return usage("--id: %s has no track %q; its ids are %s", f.path, id, someIDs(file.Tracks))
		}
		if !slices.Contains(f.ids[:n], id) {
			chosen = append(chosen, file.Tracks[i])
		}
	}
	if len(f.ids) > 0 {
		file.Tracks = chosen
	}
	f.warnOfCleaning(a, file)
	return nil
}

// warnOfCleaning gives the first few of cleaning's warnings about the chosen tracks.
func (f trackFlags) warnOfCleaning(a *app, file *tracks.File) {
	const most = 5
	found := 0
	for _, id := range slices.Sorted(maps.Keys(file.DoubtCodes)) {
		if len(f.ids) > 0 && !slices.Contains(f.ids, id) {
			continue
		}
		for _, w := range file.DoubtCodes[id] {
			found++
			if found <= most {
				a.warn(aboutAgent(id, wording.Command.Text(w)))
			}
		}
	}
	if found > most {
		a.warn(fmt.Sprintf("and %d more like these from cleaning", found-most))
	}
}

func aboutAgent(id, text string) string { return fmt.Sprintf("agent %.60q: %s", id, text) }

// addDoubts puts the warnings of cleaning into the answers, beside those of inference.
func addDoubts(answers *models.Answers, file *tracks.File) {
	for _, agent := range answers.Agents {
		for _, w := range file.DoubtCodes[agent.ID] {
			if agent.Diagnostics != nil {
				addWarning(agent.Diagnostics, w)
			}
			w.Agent = agent.ID
			w.Cause = aboutAgent(agent.ID, w.Cause)
			addWarning(&answers.Diagnostics, w)
		}
	}
}

func addWarning(d *models.Diagnostics, w warning.Warning) {
	d.WarningCodes = append(d.WarningCodes, w)
	d.Warnings = append(d.Warnings, wording.Command.Text(w))
}

func someIDs(all []tracks.Track) string {
	const most = 8
	var ids []string
	for _, t := range all[:min(len(all), most)] {
		ids = append(ids, fmt.Sprintf("%.40q", t.ID))
	}
	if len(all) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(ids, ", "), len(all)-most)
	}
	return strings.Join(ids, ", ")
}
