// Package wire reads frames of rows from JSON, and writes their short answers,
// for HTTP and MQTT alike.
package wire

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
)

// MaxRows limits a frame.
const MaxRows = 50_000

// ErrTooManyRows refuses a frame over MaxRows.
var ErrTooManyRows = fmt.Errorf("the frame has over %d rows; send it in parts", MaxRows)

// Frame is a message as it was read.
type Frame struct {
	Rows    []Row
	Refused []Refused // the rows that could not be read
	// Forecast is the text of that key: a number of seconds, or a duration.
	Forecast string
	// Unknown is a key beside "rows" that means nothing, if there is one.
	Unknown string
}

// Refused is a row that was not used, and why.
type Refused struct {
	ID    string `json:"id"`
	Cause string `json:"cause"`
}

// Read reads a frame {"rows": [...]}, a list of rows, a single row, or one of
// SceneScape's scene messages. It fails only if the message is none of these.
func (r Reader) Read(data []byte) (Frame, error) {
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if frame, ok := r.readPlain(data); ok {
		return frame, nil
	}
	frame, err := r.read(data)
	if _, malformed := errors.AsType[*json.SyntaxError](err); malformed {
		frame, err = r.read(nullsForNaN(data))
	}
	if _, malformed := errors.AsType[*json.SyntaxError](err); malformed || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = fmt.Errorf("it is not JSON, or is cut short (%w); %s", err, sendAFrame)
	}
	return frame, err
}

const sendAFrame = `send {"rows": [{"id": "a", "t": 12.4, "x": 3.1, "y": 8}]}`

var stringOrNaN = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

// nullsForNaN mends what Python writes for a missing number, so that it spoils one row and not the frame.
func nullsForNaN(data []byte) []byte {
	if !bytes.Contains(data, []byte("NaN")) && !bytes.Contains(data, []byte("Infinity")) {
		return data
	}
	return stringOrNaN.ReplaceAllFunc(data, func(found []byte) []byte {
		if found[0] == '"' {
			return found
		}
		return []byte("null")
	})
}

// message is a frame whose rows may still need its time and its source.
type message struct {
	Frame
	records []record
	list    string // the key that held them, if one did
	time    value
	source  value
}

func (r Reader) read(data []byte) (Frame, error) {
	var m message
	d := json.NewDecoder(bytes.NewReader(data))
	first, err := d.Token()
	switch {
	case err != nil:
	case first == json.Delim('['):
		m.list, err = "rows", m.readRecords(d)
	case first == json.Delim('{'):
		err = m.readKeys(d)
	default:
		err = errors.New("it is no object; " + sendAFrame)
	}
	if err != nil {
		return Frame{}, err
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return Frame{}, errors.New("more follows its end; send one frame at a time")
	}
	if m.list == "" {
		var single record
		if json.Unmarshal(data, &single) != nil || !single.placed() {
			return Frame{}, errors.New(`it has no "rows", and is no row itself; ` + sendAFrame)
		}
		m.records = []record{single}
	}
	if m.list != "rows" {
		m.Unknown = ""
	}
	m.Rows = make([]Row, 0, len(m.records))
	for i := range m.records {
		rec := &m.records[i]
		if category := rec.Category.text(); m.list == "objects" && category != "" && r.Category != "" && category != r.Category {
			continue
		}
		if row, err := r.row(rec, m.time, m.source); err == nil {
			m.Rows = append(m.Rows, row)
		} else {
			m.Refused = append(m.Refused, Refused{row.ID, fmt.Sprintf("rows[%d]: %v", i, err)})
		}
	}
	return m.Frame, nil
}

func (m *message) readKeys(d *json.Decoder) error {
	for d.More() {
		token, err := d.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		if key == "rows" || key == "objects" {
			if open, err := d.Token(); err != nil {
				return err
			} else if open != json.Delim('[') {
				return fmt.Errorf("%s: it is no list; %s", key, sendAFrame)
			}
			if err := m.readRecords(d); err != nil {
				return err
			}
			m.list = key
			continue
		}
		var v value
		if err := d.Decode(&v); err != nil {
			return err
		}
		switch key {
		case "forecast":
			m.Forecast = v.text()
		case "t", "time", "timestamp":
			m.time = v
		case "camera", "camera_id", "cameraId", "sensor", "sensor_id", "sensorId":
			m.source = v
		default:
			m.Unknown = key
		}
	}
	_, err := d.Token()
	return err
}

func (m *message) readRecords(d *json.Decoder) error {
	for d.More() {
		if len(m.records) == MaxRows {
			return ErrTooManyRows
		}
		m.records = append(m.records, record{})
		rec := &m.records[len(m.records)-1]
		err := d.Decode(rec)
		_, rec.malformed = errors.AsType[*json.UnmarshalTypeError](err)
		if err != nil && !rec.malformed {
			return err
		}
	}
	_, err := d.Token()
	return err
}
