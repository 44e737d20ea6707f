// Package mapfile reads maps: ROS map_server YAML with its image, Moving AI
// grids, GeoJSON, WKT and OpenTraj's map.xml. It recognises a format by its
// content. docs/reference/maps.md says how each is read.
package mapfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/whither-infer/whither/planner"
	"github.com/whither-infer/whither/planner/geo"
	"github.com/whither-infer/whither/planner/textfile"
)

// MaxBytes limits a map file and its image. planner.MaxGridCells limits the
// pixels, and planner.MaxEdges the vertices.
const MaxBytes = 256 << 20

// ErrInvalid marks an error caused by a missing or bad file, or by bad options.
var ErrInvalid = errors.New("invalid map")

// Options says how to read a map. The zero value suits most files.
type Options struct {
	// UnknownFree makes the unknown cells of a ROS map free rather than blocked.
	UnknownFree bool
	// Coordinates is "lonlat" or "planar", for GeoJSON and WKT. If it is empty,
	// GeoJSON is in longitude and latitude unless a crs member or its range rules
	// that out, and WKT is planar unless it has an SRID.
	Coordinates string
	// Projection is the origin for longitude and latitude. If it is nil, the
	// centre of the shapes is used.
	Projection *geo.Projection
	// Level chooses a floor of indoor GeoJSON, by the number or name that its
	// features give. A file of several floors is refused without it.
	Level string
	// Polygons is "solid" or "walkable": what a polygon is, unless its feature has
	// a walkable property. If it is empty, they are solid in GeoJSON and walkable
	// in WKT. Where any is walkable, all that lies outside those is solid.
	Polygons string
}

// The values of Options.Polygons.
const solid, walkable = "solid", "walkable"

// File is a map as it was understood.
type File struct {
	Layout planner.Layout
	// HasBounds is false for a format that states no bounds and a file with no
	// walkable polygon. Layout.Bounds is then the extent of the shapes, which
	// may have no area.
	HasBounds  bool
	Projection *geo.Projection // set if the file was in longitude and latitude
	Format     string          // "ros", "movingai", "geojson", "wkt" or "opentraj"
	Summary    string          // one line that says how the file was read
	Warnings   []string
}

// Read reads the map at path. Every error wraps ErrInvalid.
func Read(path string, opt Options) (*File, error) {
	f, err := read(path, opt)
	if err != nil {
		return nil, fmt.Errorf("%w: %s: %w", ErrInvalid, path, err)
	}
	f.Summary = path + ": " + f.Summary
	for i, w := range f.Warnings {
		f.Warnings[i] = path + ": " + w
	}
	return f, nil
}

func read(path string, opt Options) (*File, error) {
	if c := opt.Coordinates; c != "" && c != "lonlat" && c != "planar" {
		return nil, fmt.Errorf(`coordinates: %q is unknown; use "lonlat" or "planar"`, c)
	}
	if p := opt.Polygons; p != "" && p != solid && p != walkable {
		return nil, fmt.Errorf("polygons: %.40q is unknown; use %q or %q", p, solid, walkable)
	}
	if p := opt.Projection; p != nil && !geo.Valid(p.Lon, p.Lat) {
		return nil, fmt.Errorf("the origin %v is not on Earth; give it in degrees", p)
	}
	data, err := textfile.ReadFile(path, MaxBytes)
	if err != nil {
		return nil, err
	}
	f, err := parse(data, filepath.Dir(path), opt)
	switch {
	case err != nil || f.Format == "geojson" || f.Format == "wkt":
	case opt.Level != "" && levelName(opt.Level) != AllLevels:
		err = errNoLevels(opt.Level)
	case opt.Polygons == walkable:
		err = errors.New("only GeoJSON and WKT have walkable polygons; leave that setting out")
	}
	return f, err
}

var (
	movingAIStart = regexp.MustCompile(`(?i)^(type|height|width|terrains?|costs?)[ \t]+\w`)
	scenarioStart = regexp.MustCompile(`(?i)^version[ \t]+[\d.]+\s+\d+\s`)
	rosKey        = regexp.MustCompile(`(?i)\b(image|resolution|occupied_thresh)["']?[ \t\x{a0}]*:`)
	geoJSONKey    = regexp.MustCompile(`"(type|features|geometry|coordinates)"\s*:`)
)

// parse reads a map whose image, if it has one, is named relative to dir.
func parse(data []byte, dir string, opt Options) (*File, error) {
	if imageFormat(data) != "" {
		return nil, errors.New("is an image, which has no scale; name a ROS YAML file that gives its image, resolution and origin")
	}
	text, err := textfile.DecodeInPlace(data)
	if err != nil {
		return nil, err
	}
	body := bytes.TrimSpace(text.Data)
	head := body[:min(len(body), maxYAMLBytes)]
	switch {
	case len(body) == 0:
		return nil, errors.New("is empty; export the map again")
	case body[0] == '<':
		return parseOpenTraj(text.Data)
	case movingAIStart.Match(head):
		return parseMovingAI(text.Data)
	case scenarioStart.Match(head):
		return nil, errors.New("is a Moving AI scenario, a list of starts and goals; name the .map file in its second column, and add 0.5 to its x and y for a cell's centre")
	case wktStart.Match(head):
		return parseWKT(text.Data, opt)
	case bytes.IndexByte([]byte("{[/"+recordSeparator), body[0]) >= 0 && geoJSONKey.Match(body):
		return parseGeoJSON(text.Data, opt)
	case rosKey.Match(head):
		return parseROS(string(text.Data), dir, opt)
	}
	first, _, _ := bytes.Cut(head, []byte{'\n'})
	return nil, fmt.Errorf("starts with %.60q, which is no known map format; use ROS map YAML, a Moving AI map, GeoJSON, WKT or OpenTraj XML", first)
}

func (f *File) warn(format string, args ...any) {
	f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
}

func gridFile(format string, g *planner.Grid) *File {
	return &File{Format: format, HasBounds: true, Layout: planner.Layout{Bounds: g.Bounds(), Grid: g}}
}

func checkSize(width, height int) error {
	if width < 1 || height < 1 {
		return fmt.Errorf("a size of %d × %d holds no cells; export the map again", width, height)
	}
	if width > planner.MaxGridCells/height {
		return fmt.Errorf("%d × %d cells are more than the limit of %d; crop the map or make it coarser", width, height, planner.MaxGridCells)
	}
	return nil
}

func number(s string) (float64, error) {
	v, err := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(s), "−", "-"), 64)
	if err != nil || !(math.Abs(v) <= planner.MaxCoordinate) {
		return 0, fmt.Errorf("%.40q is not a usable number; write it like -1.25, within ±%g", s, planner.MaxCoordinate)
	}
	return v, nil
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
