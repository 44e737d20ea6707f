// Package tracks reads where agents were and when, and mends the faults of
// trackers. It reads tables, JSON rows, GPX and the exports of pedestrian, robot
// and video tools, and recognises a format by its content. docs/reference/tracks.md says
// how each is read, and docs/how/cleaning.md what [Clean] and [Cleaner] do.
package tracks

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"time"
	"unsafe"

	"github.com/whither-infer/whither/models/internal/track"
	"github.com/whither-infer/whither/models/warning"
	"github.com/whither-infer/whither/planner/geo"
	"github.com/whither-infer/whither/planner/textfile"
)

// Limits on a file of tracks.
const (
	MaxBytes = 1 << 30
	MaxRows  = 20_000_000

	maxAgents    = 2_000_000
	maxLineBytes = 1 << 20
	maxColumns   = 4096
	maxIDBytes   = 1024
)

// soleID is the id of the agent in a file that gives no ids.
const soleID = "1"

// Row is a position at a time in seconds: it has the field T, and embeds a
// planner.Point. In JSON it is [t, x, y].
type Row = track.Row

// Track is one agent's ID and Rows: at least one, at strictly increasing times.
type Track = track.Track

// Options says how to read tracks. The zero value suits most files.
type Options struct {
	// FPS is how many frame numbers pass in a second, for a file that counts frames.
	FPS float64
	// Columns gives the columns' roles by position, as in "frame,id,x,_,y", or by
	// name, as in "t=Zeit,x=Ost,y=Nord,id=Wer". Roles that no name is given for
	// are found as usual.
	Columns string
	// Projection is the origin for longitude and latitude. If it is nil, the
	// centre of the rows is used, or a stream's first row.
	Projection *geo.Projection
	// Where keeps the rows that meet all of some conditions, such as
	// "class=person|child,confidence>0.5". The relations are = != < <= > >=.
	Where string
	// Homography, if set, takes the positions from pixels to the ground.
	Homography *Homography
	// Unit is the unit of the positions, in place of any that the file states; see [Metres].
	Unit string
	// SiteUnit is the unit to which positions of a known unit are converted. If it
	// is empty, they stay as they are.
	SiteUnit string
	// Clean, if set, mends a file's tracks as [Clean] does. Rows with no time, with
	// the id −1 or none, or at longitude and latitude 0 are then skipped, which is
	// all that it does to a [Stream].
	Clean *Cleaning
	// Parquet reads files of that format. Package parquet has one, which a program
	// that reads no such files need not link.
	Parquet Converter
	// Files tells [ReadFiles] whether several files are one table.
	Files Relation
	// MaxBytes lowers the limit on a file's size, both as it is and unpacked.
	MaxBytes int64
}

// Converter turns a binary table into CSV with a header, of at most limit bytes.
type Converter interface {
	ToCSV(data []byte, limit int64) ([]byte, error)
}

// File is a file of tracks as it was understood.
type File struct {
	// Tracks are in the order of their first times, then in the file's order.
	// Seconds and frames keep the file's zero; timestamps count from the earliest.
	Tracks     []Track
	Epoch      time.Time       // when T is 0, if the file has dates or Unix times
	Projection *geo.Projection // set if the file was in longitude and latitude
	Summary    string          // one line that says how the file was read
	Unit       string          // of the positions as they were written, if that is known
	Changes    Changes         // what Options.Clean did

	// WarningCodes say what may have been misread. Warnings are their texts.
	WarningCodes []warning.Warning
	Warnings     []string
	// DoubtCodes are cleaning's warnings about single tracks, by id. Doubts are their texts.
	DoubtCodes map[string][]warning.Warning
	Doubts     map[string][]string

	name     string
	written  []Track            // before cleaning
	lines    map[string][]int32 // by id, the line of each row of those
	parts    parts
	onGeoMap bool // a projection was given
}

// Read reads the tracks at path. Every error wraps ErrInvalid.
func Read(path string, opt Options) (*File, error) {
	data, err := textfile.ReadFile(path, opt.limit())
	if err != nil {
		return nil, invalid(path, err)
	}
	return parse(data, path, opt)
}

// Parse is Read for a reader, which its messages call name.
func Parse(r io.Reader, name string, opt Options) (*File, error) {
	data, err := textfile.ReadAll(r, opt.limit())
	if err != nil {
		return nil, invalid(name, err)
	}
	return parse(data, name, opt)
}

func parse(data []byte, name string, opt Options) (*File, error) {
	c, err := newCollector(opt)
	if err != nil {
		return nil, err
	}
	if _, err := c.read(data); err != nil {
		return nil, invalid(name, err)
	}
	f, err := c.finish(name)
	if err != nil {
		return nil, invalid(name, err)
	}
	return f, nil
}

var errEmpty = errors.New("is empty, so it has no usable rows; export it again")

// read takes in the rows of a file in any format, and returns how many lines it has.
func (c *collector) read(data []byte) (lines int, err error) {
	data, c.container, err = c.opt.unpack(data)
	if err != nil {
		return 0, err
	}
	decoded, err := textfile.DecodeInPlace(data)
	if err != nil {
		return 0, err
	}
	c.encoding = decoded.Encoding
	c.guessed = c.guessed || decoded.Guessed

	// Nothing writes to the bytes again, and a copy would double the memory.
	text := unsafe.String(unsafe.SliceData(decoded.Data), len(decoded.Data))
	lines = strings.Count(text, "\n") + 1
	body := strings.TrimSpace(text)
	if body == "" {
		return lines, errEmpty
	}
	c.isGPX = body[0] == '<'
	c.isJSON = !c.isGPX && (looksLikeJSON(body) || looksLikeJSON(belowNotices(body)))
	switch {
	case c.isGPX:
		return lines, c.readGPX(decoded.Data)
	case c.isJSON:
		return lines, c.readJSON(text)
	}
	return lines, c.readTable(text)
}

func (o Options) limit() int64 {
	if o.MaxBytes > 0 {
		return min(o.MaxBytes, MaxBytes)
	}
	return MaxBytes
}

// unpack returns the text in a file, and "gzip" or "Parquet" if it was packed so.
func (o Options) unpack(data []byte) (text []byte, container string, err error) {
	text, err = textfile.Gunzip(data, o.limit())
	if len(text) != len(data) {
		container = "gzip"
	}
	if o.Parquet != nil && bytes.HasPrefix(text, []byte("PAR1")) {
		text, err = o.Parquet.ToCSV(text, o.limit())
		container = "Parquet"
	}
	return text, container, err
}

func (o Options) check() error {
	for _, unit := range []string{o.Unit, o.SiteUnit} {
		if unit == "" {
			continue
		}
		if err := checkUnit(unit); err != nil {
			return warning.Advise(err, warning.See(unitSetting))
		}
	}
	if o.Homography != nil {
		if err := o.Homography.check(); err != nil {
			return err
		}
	}
	if o.FPS != 0 && !(o.FPS >= 1e-9 && o.FPS <= math.MaxInt32) {
		return advise(fmt.Errorf("%g is not a frame rate", o.FPS), "give %s the frames in a second, such as 25", fpsSetting)
	}
	if o.Files < GuessRelation || o.Files > Separate {
		return fmt.Errorf("%d is no relation between files; use GuessRelation, OneTable or Separate", o.Files)
	}
	if p := o.Projection; p != nil && !geo.Valid(p.Lon, p.Lat) {
		return fmt.Errorf("the origin %v is not on Earth; give it in degrees", p)
	}
	return nil
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
