package fit

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/planner"
)

// WriteYAML writes the scenario with a comment on each value, for a file in the
// directory dir: the path of the map is made relative to that. It leaves out
// a network that has no file yet, and the method with it; see [Result.Save].
func (r *Result) WriteYAML(w io.Writer, dir string) error {
	var y yamlText
	if r.Tracks > 0 {
		y.line("# Fitted by whither (tracks: %d, rows: %d). Edit it freely.", r.Tracks, r.Rows)
	} else {
		y.line("# Written by whither. Edit it freely.")
	}
	y.line("# Lengths are in %s, and times in seconds.", lengthUnit(r.Scenario.Map))
	if r.Horizon > 0 {
		y.line("# Forecasts were tuned to look %s s ahead.", number(r.Horizon))
		y.line("# The values under walker serve those forecasts, and are no measurements of the crowd.")
	}
	for _, text := range r.Warnings {
		y.line("# Warning: %s.", text)
	}

	sc := r.Scenario
	y.model(sc)
	y.walker(sc.Walker)
	if sc.Planner != (models.PlannerSpec{}) {
		y.line("\nplanner: %s", flow(sc.Planner))
	}
	if err := y.mapSpec(sc.Map, dir); err != nil {
		return err
	}
	y.destinations(sc)
	y.areas(sc.Areas)
	_, err := io.WriteString(w, y.String())
	return err
}

// lengthUnit names the unit of a fitted site. Tracks that state theirs have been converted to it.
func lengthUnit(m models.MapSpec) string {
	if m.Origin != nil {
		return "m"
	}
	return cmp.Or(m.Unit, "the tracks' units")
}

// yamlText is a scenario's file, as it is being written.
type yamlText struct{ strings.Builder }

func (y *yamlText) line(format string, args ...any) { fmt.Fprintf(y, format+"\n", args...) }

// commented writes a line with a comment beside it.
func (y *yamlText) commented(comment, format string, args ...any) {
	y.line("%-24s # %s", fmt.Sprintf(format, args...), comment)
}

func (y *yamlText) model(sc *models.Scenario) {
	y.line("version: %d\nmodel: %s", sc.Version, sc.Model)
	y.commented("standard deviation of a row's error on each coordinate", "noise: %s", number(sc.Noise))
	if sc.Speed > 0 {
		y.commented("usual walking speed", "speed: %s", number(sc.Speed))
	}
	if sc.Stays > 0 {
		y.commented("so many seconds in one place end a journey", "stays: %s", number(sc.Stays))
	}
	if n := sc.Network; n == nil || n.File != "" {
		y.commented("or auto, for the exact posterior of the simulator below", "method: %s", cmp.Or(sc.Method, models.Auto))
	}
	if n := sc.Network; n != nil && n.File != "" {
		y.line("\nnetwork:")
		y.commented("keep it with this file", "  file: %s", flow(n.File))
		y.line("  checksum: %s", flow(n.Checksum))
	}
}

func (y *yamlText) walker(w models.WalkerSpec) {
	y.line("\n# The simulator, for the method auto. A value of 0 means the default.\nwalker:")
	y.commented("how much the preferred speed varies", "  speed_std: %s", number(w.SpeedStd))
	y.commented("time over which the preferred speed follows the actual one", "  speed_memory: %s", number(w.SpeedMemory))
	y.commented("time in which the velocity returns to the plan's", "  relax: %s", number(w.Relax))
	y.commented("how much the velocity strays from the plan's; raise it for wider forecasts", "  wander: %s", number(w.Wander))
	y.commented("how much people keep to one side of the plan's heading", "  veer: %s", number(w.Veer))
	y.commented("the wander of someone who has paused or arrived", "  sway: %s", number(w.Sway))
	y.commented("anyone slower than this has paused", "  pause_below: %s", number(w.PauseBelow))
	y.commented("true if people walk on through their destinations, false if they stop there", "  exits: %t", w.Exits)
	// A fit does not learn these, but a user's site may have them.
	for _, given := range []struct {
		key   string
		value float64
	}{{"pause_every", w.PauseEvery}, {"pause_for", w.PauseFor}, {"change_goal", w.ChangeGoal}, {"wild_rows", w.WildRows}} {
		if given.value != 0 {
			y.line("  %s: %s", given.key, number(given.value))
		}
	}
}

func (y *yamlText) mapSpec(m models.MapSpec, dir string) error {
	y.line("\nmap:")
	if m.File != "" {
		path, err := relative(m.File, dir)
		if err != nil {
			return err
		}
		y.commented("relative to this file", "  file: %s", flow(path))
	}
	y.commented("xmin, ymin, xmax, ymax", "  bounds: %s", numbers(m.Bounds.Min.X, m.Bounds.Min.Y, m.Bounds.Max.X, m.Bounds.Max.Y))
	if len(m.Obstacles) > 0 {
		y.line("  obstacles: %s", flow(m.Obstacles))
	}
	if len(m.Walls) > 0 {
		y.line("  walls: %s", flow(m.Walls))
	} else if m.File == "" {
		y.line("  # To add walls, list polylines: walls: [[[x1, y1], [x2, y2]]]")
	}
	if m.Radius > 0 {
		y.commented("how far people keep from walls", "  radius: %s", number(m.Radius))
	}
	if m.UnknownFree {
		y.commented("unknown cells are open", "  unknown_free: true")
	}
	if m.Coordinates != "" {
		y.commented("what the map file's numbers are", "  coordinates: %s", flow(m.Coordinates))
	}
	if m.Level != "" {
		y.commented("the floor of the map file", "  level: %s", flow(m.Level))
	}
	if m.Polygons != "" {
		y.commented("what the polygons of the map file are", "  polygons: %s", flow(m.Polygons))
	}
	if m.Unit != "" {
		y.commented("of all lengths here; tracks that state another are converted", "  unit: %s", flow(m.Unit))
	}
	if o := m.Origin; o != nil {
		y.commented("where (0, 0) is; lengths are in metres", "  origin: {lon: %s, lat: %s}", number(o.Lon), number(o.Lat))
	}
	return nil
}

func (y *yamlText) destinations(sc *models.Scenario) {
	if len(sc.Destinations) == 0 {
		return
	}
	y.line("\n# Where tracks ended or began, named as if y ran north unless they were given. Rename or redraw them.")
	y.line("# A weight counts tracks that ended there, and a quarter for each that began there.")
	y.line("destinations:")
	for _, d := range sc.Destinations {
		place := shapeText(d.At, d.Radius, d.Area)
		if d.Weight != nil {
			place += ", weight: " + number(*d.Weight)
		}
		y.line("  - {name: %s, %s%s}", flow(d.Name), place, alertsText(d.Alerts))
	}
	if sc.Elsewhere != nil {
		y.commented("the weight of a goal anywhere else in the bounds", "elsewhere: %s", number(*sc.Elsewhere))
	}
}

// relative returns a path as seen from dir, or the absolute path if it is on another volume.
func relative(path, dir string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	dir, err = filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	if rel, err := filepath.Rel(dir, path); err == nil {
		return filepath.ToSlash(rel), nil
	}
	return path, nil
}

// number has no exponent, which some readers of YAML take for text.
func number(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func numbers(values ...float64) string {
	var texts []string
	for _, v := range values {
		texts = append(texts, number(v))
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

// flow writes a value as JSON, which is YAML too.
func flow[T string | models.PlannerSpec | []planner.Point | [][]planner.Point](v T) []byte {
	text, _ := json.Marshal(v) // text and the finite points of a compiled map cannot fail
	return text
}
