package wire

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/whither-infer/whither/internal/parallel"
	"github.com/whither-infer/whither/mh"
	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/warning"
	"github.com/whither-infer/whither/planner"
)

// Decimal places in an answer.
const (
	chancePlaces = 4
	timePlaces   = 3
)

// Writer writes short answers with the keys that encoding/json would, but with
// no more digits than mean anything, and several times as fast.
type Writer struct {
	lengthPlaces int
}

// NewWriter returns a writer whose positions are exact to a tenth of the site's noise or better.
func NewWriter(noise float64) Writer {
	return Writer{max(int(math.Ceil(-math.Log10(noise/10))), 0)}
}

// bytesPerTrack is about what a track's answer takes.
const bytesPerTrack = 600

// Frame returns the answer to a frame.
func (w Writer) Frame(f models.Frame, refused []Refused) []byte {
	b := w.begin(f.Tracks)
	b = appendWarnings(b, f.Warnings, f.WarningCodes)
	b = appendList(append(b, `,"refused":`...), refused, func(b []byte, r *Refused) []byte {
		b = appendText(append(b, `{"id":`...), r.ID)
		return append(appendText(append(b, `,"cause":`...), r.Cause), '}')
	})
	return append(b, '}')
}

// Change returns the data of an event.
func (w Writer) Change(c models.Change) []byte {
	b := w.begin(c.Tracks)
	b = appendTexts(append(b, `,"gone":`...), c.Gone)
	if c.Everyone {
		b = append(b, `,"everyone":true`...)
	}
	b = appendText(append(b, `,"version":`...), c.Version)
	return append(b, '}')
}

// begin opens an object with the key "tracks". It writes a large crowd in parts, on all cores.
func (w Writer) begin(tracks []models.LiveBrief) []byte {
	const leastPart = 200
	parts := make([][]byte, parallel.Parts(len(tracks), leastPart, 0))
	parallel.Split(len(tracks), len(parts), func(part, first, end int) {
		var b []byte
		if part == 0 { // the others are copied behind it
			b = append(make([]byte, 0, 64+bytesPerTrack*len(tracks)), `{"tracks":[`...)
		} else {
			b = append(make([]byte, 0, bytesPerTrack*(end-first)), ',')
		}
		parts[part] = appendItems(b, tracks[first:end], w.appendTrack)
	})

	b := parts[0]
	for _, part := range parts[1:] {
		b = append(b, part...)
	}
	return append(b, ']')
}

func (w Writer) appendTrack(b []byte, t *models.LiveBrief) []byte {
	b = appendText(append(b, `{"id":`...), t.ID)
	b = appendList(append(b, `,"destinations":`...), t.Destinations, appendOutcome)
	if f := t.Forecast; f != nil {
		b = appendList(append(b, `,"forecast":{"times":`...), f.Times, func(b []byte, t *float64) []byte { return appendNumber(b, *t, timePlaces) })
		b = append(appendList(append(b, `,"point":`...), f.Point, w.appendPoint), '}')
	}
	if t.Areas != nil {
		b = appendList(append(b, `,"areas":`...), t.Areas, appendEntry)
	}
	b = strconv.AppendBool(append(b, `,"trusted":`...), t.Trusted)
	b = appendWarnings(b, t.Warnings, t.WarningCodes)
	b = strconv.AppendInt(append(b, `,"rows":`...), int64(t.Rows), 10)
	b = appendNumber(append(b, `,"row":[`...), t.Row.T, 2*timePlaces)
	b = appendNumber(append(b, ','), t.Row.X, w.lengthPlaces)
	return append(appendNumber(append(b, ','), t.Row.Y, w.lengthPlaces), "]}"...)
}

// appendWarnings appends both keys, each after a comma, if there are any.
func appendWarnings(b []byte, texts []string, codes []warning.Warning) []byte {
	if len(texts) > 0 {
		b = appendTexts(append(b, `,"warnings":`...), texts)
	}
	if len(codes) > 0 {
		list, _ := json.Marshal(codes) // text and finite numbers always encode
		b = append(append(b, `,"warning_codes":`...), list...)
	}
	return b
}

func (w Writer) appendPoint(b []byte, p *planner.Point) []byte {
	b = appendNumber(append(b, '['), p.X, w.lengthPlaces)
	return append(appendNumber(append(b, ','), p.Y, w.lengthPlaces), ']')
}

// appendChance opens an object with a place's name and probability.
func appendChance(b []byte, name string, probability mh.Estimate) []byte {
	b = appendText(append(b, `{"name":`...), name)
	b = appendNumber(append(b, `,"probability":{"value":`...), probability.Value, chancePlaces)
	return append(appendNumber(append(b, `,"error":`...), probability.Error, chancePlaces), '}')
}

func appendEntry(b []byte, e *models.Entry) []byte {
	b = appendChance(b, e.Name, e.Probability)
	return append(appendNumber(append(b, `,"seconds":`...), e.Seconds, timePlaces), '}')
}

func appendOutcome(b []byte, o *models.Outcome) []byte {
	b = appendChance(b, o.Name, o.Probability)
	if a := o.Arrival; a != nil {
		b = appendNumber(append(b, `,"arrival":{"median":`...), a.Median, timePlaces)
		b = appendNumber(append(b, `,"low":`...), a.Low, timePlaces)
		b = append(appendNumber(append(b, `,"high":`...), a.High, timePlaces), '}')
	}
	return append(b, '}')
}

func appendList[T any](b []byte, items []T, appendItem func([]byte, *T) []byte) []byte {
	b = appendItems(append(b, '['), items, appendItem)
	return append(b, ']')
}

// appendItems puts commas between them.
func appendItems[T any](b []byte, items []T, appendItem func([]byte, *T) []byte) []byte {
	for i := range items {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendItem(b, &items[i])
	}
	return b
}

func appendTexts(b []byte, texts []string) []byte {
	return appendList(b, texts, func(b []byte, text *string) []byte { return appendText(b, *text) })
}

func appendText(b []byte, text string) []byte {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' {
			quoted, _ := json.Marshal(text) // a string always encodes
			return append(b, quoted...)
		}
	}
	return append(append(append(b, '"'), text...), '"')
}

// appendNumber rounds to some decimal places, and leaves out trailing zeros.
func appendNumber(b []byte, v float64, places int) []byte {
	const mostPlaces, exactBelow = 15, 1 << 53
	scale := math.Pow10(places)
	scaled := math.Round(math.Abs(v) * scale)
	switch {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return append(b, "null"...)
	case scaled >= exactBelow || places > mostPlaces:
		return strconv.AppendFloat(b, v, 'g', -1, 64)
	case v < 0 && scaled > 0:
		b = append(b, '-')
	}
	n, unit := uint64(scaled), uint64(scale)
	b = strconv.AppendUint(b, n/unit, 10)
	if n%unit == 0 {
		return b
	}
	point := len(b)
	b = strconv.AppendUint(b, unit+n%unit, 10) // its leading 1 keeps the zeros, and makes way for the point
	for b[point] = '.'; b[len(b)-1] == '0'; {
		b = b[:len(b)-1]
	}
	return b
}
