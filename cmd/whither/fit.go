package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/whither-infer/whither/internal/atomicfile"
	"github.com/whither-infer/whither/internal/wording"
	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/fit"
	"github.com/whither-infer/whither/models/tracks"
)

type fitFlags struct {
	site                   siteFlags
	tracks                 trackFlags
	output, picture, trips string
	destinations, areas    string
	stays                  staysFlag
	horizon                time.Duration
}

func (a *app) fitCommand() *cobra.Command {
	var f fitFlags
	c := &cobra.Command{
		Use:   "fit --tracks FILE [--map FILE] -o scenario.yaml",
		Short: "Learn a site's destinations, habits and network from past tracks",
		Long: "Fit learns where people go and how they walk from whole past tracks, with or without a map.\n" +
			"It writes a commented scenario that you can edit and, beside it, a network tuned on the site.\n" +
			"A fit over an earlier one keeps the names of its exits, and those that you drew or closed.",
		Example: `  whither fit --tracks past.csv --map floor.geojson -o site.yaml --plot site.png
  whither infer site.yaml --tracks now.csv --forecast 5s
  whither fit --tracks more.csv --destinations site.yaml -o site.yaml`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error { return a.fit(c.Context(), f) },
	}
	f.site.add(c.Flags())
	f.tracks.add(c.Flags())
	f.stays.add(c.Flags(), "that of the scenario at --destinations or -o")
	c.Flags().StringVarP(&f.output, "output", "o", "scenario.yaml", "the scenario `file` to write")
	c.Flags().StringVar(&f.destinations, "destinations", "", "take the named destinations of this `file`: a scenario, whose map comes too unless --map is given, a YAML or JSON list, or GeoJSON")
	addAreasFlag(c.Flags(), &f.areas)
	c.Flags().StringVar(&f.picture, "plot", "", "draw the ground, destinations and main flows to a PNG or SVG `file`")
	c.Flags().StringVar(&f.trips, "trips", "", "write how many tracks went from each place to each other to a CSV or JSON `file`")
	c.Flags().DurationVar(&f.horizon, "horizon", 0, "tune forecasts to look this far ahead (default about 5s, or half of a typical track)")
	return c
}

func (a *app) fit(ctx context.Context, f fitFlags) error {
	if f.tracks.path == "" {
		return usage("name the tracks to learn from with --tracks")
	}
	if err := f.checkOutputs(); err != nil {
		return err
	}
	a.yieldStdout(f.output)
	a.yieldStdout(f.trips)
	spec, file, err := a.readForFit(f)
	if err != nil {
		return err
	}
	destinations, err := a.readDestinations(f.destinations, spec)
	if err != nil {
		return err
	}
	areas, err := areasForFit(f, spec, file)
	if err != nil {
		return err
	}
	var previous *models.Site
	if destinations == nil {
		previous = a.previousSite(f.output, spec, file)
	}
	stays := a.staysForFit(f, previous)
	a.note("Fitting %s.", counted(len(file.Tracks), "track"))
	show, done := a.progress("fitting")
	result, err := fit.Tracks(ctx, file.Tracks, fit.Options{
		Map:          spec,
		Destinations: destinations,
		Previous:     previous,
		Areas:        areas,
		Stays:        stays,
		Horizon:      f.horizon,
		Seed:         a.seed,
		Workers:      a.workers,
		Progress:     show,
	})
	done()
	if err != nil {
		return err
	}
	result.Warnings = wording.Command.Texts(result.WarningCodes)
	if v := result.Validation; v != nil {
		v.Warnings = wording.Command.Texts(v.WarningCodes)
	}

	saved, err := result.Save(f.output)
	if err != nil {
		return err
	}
	a.warn(result.Warnings...)
	a.describeSaved(f.output, saved)
	if given := f.tracks.formatGiven(); len(given) > 0 {
		a.note("The scenario does not keep %s; give the same again for a file like this one.", strings.Join(given, " or "))
	}
	if a.json {
		err = printJSON(a, struct {
			*fit.Result
			Saved fit.Saved `json:"saved"`
		}{result, saved})
	} else {
		err = printFit(a.stdout, result)
	}
	return errors.Join(err, a.saveTrips(f.trips, result.Traffic), a.drawFit(f.picture, result))
}

// checkOutputs refuses, before the work, files that cannot be written or that would replace others.
func (f fitFlags) checkOutputs() error {
	same := func(a, b string) bool { return a != "" && filepath.Clean(a) == filepath.Clean(b) }
	if same(f.picture, f.output) {
		return usage("--plot and -o both name %s; give the picture another name", f.output)
	}
	if same(f.trips, f.output) || same(f.trips, f.picture) {
		return usage("--trips names %s, and so does -o or --plot; give the table another name", f.trips)
	}
	// -o may replace the file of --destinations, since Save keeps a copy of what fit did not write.
	inputs := f.tracks.files(f.site.file, f.areas)
	return cmp.Or(
		checkOutput(f.output, inputs...),
		atomicfile.Check(f.output),
		checkPicture(f.picture, inputs...),
		checkOutput(f.trips, append(inputs, f.destinations, f.output)...),
	)
}

func (a *app) describeSaved(path string, saved fit.Saved) {
	if saved.Kept != "" {
		a.warn(fmt.Sprintf("%s may hold edits, so a copy is kept as %s", path, saved.Kept))
	}
	if saved.Network == "" {
		a.note("Wrote %s.", path)
	} else {
		a.note("Wrote %s and its network, %s; keep them together.", path, saved.Network)
	}
	a.note("Next: whither infer %s --tracks FILE --forecast 5s", path)
}

// readForFit reads the tracks, and the map if there is one, into one plane.
func (a *app) readForFit(f fitFlags) (models.MapSpec, *tracks.File, error) {
	// Only the map of this scenario matters; its noise is one that suits a map of any usual size.
	scenario := &models.Scenario{Version: models.Version, Model: models.Walker, Noise: 1000}
	f.tracks.past = true
	f.tracks.unscaled = true
	inherited, err := a.inheritMap(f, &scenario.Map)
	if err != nil {
		return scenario.Map, nil, err
	}
	if f.site.file != "" || inherited {
		site, file, err := a.compileSite(scenario, f.site, f.tracks)
		if err == nil && f.destinations+f.areas != "" { // which are read about the map's own origin
			scenario.Map.Origin = site.Scenario().Map.Origin
		}
		return scenario.Map, file, err
	}
	if f.site != (siteFlags{unit: f.site.unit}) {
		return scenario.Map, nil, usage("--radius, --unknown-free, --coordinates, --level and --polygons apply to a map; name one with --map")
	}
	if err := f.site.apply(&scenario.Map); err != nil {
		return scenario.Map, nil, err
	}
	format := f.tracks.at(scenario)
	file, err := format.parse(a, nil)
	if origin := previousOrigin(f.output); err == nil && isNear(origin, file.Projection) {
		file, err = format.parse(a, origin)
	}
	if err != nil {
		return scenario.Map, nil, err
	}
	a.describeTracks(file)
	if err := format.choose(a, file); err != nil {
		return scenario.Map, nil, err
	}
	scenario.Map.Origin = file.Projection
	if file.Unit != "" {
		scenario.Map.Unit = cmp.Or(f.site.unit, "m")
	}
	return scenario.Map, file, nil
}
