package wire

import (
	"encoding/json"
	"strings"
)

// readPlain is [Reader.read] for the usual frame, several times as fast. That has the key "rows" and
// perhaps "forecast", and its rows have only "id", "t", "x" and "y". For any other message it reports false.
func (r Reader) readPlain(data []byte) (frame Frame, ok bool) {
	if !json.Valid(data) {
		return Frame{}, false
	}
	s := scanner{rest: string(data)}
	if !s.take('{') {
		return Frame{}, false
	}
	for !s.take('}') {
		switch key := s.scalar(); {
		case key == `"rows"` && frame.Rows == nil:
			frame.Rows, ok = r.plainRows(&s)
		case key == `"forecast"`:
			forecast := s.scalar()
			frame.Forecast = strings.Clone(forecast.text())
			ok = forecast != ""
		default:
			ok = false
		}
		if !ok {
			return Frame{}, false
		}
	}
	return frame, frame.Rows != nil
}

// plainRows reports false if any row is refused, so that the full reader gives the cause.
func (r Reader) plainRows(s *scanner) ([]Row, bool) {
	if !s.take('[') {
		return nil, false
	}
	rows := make([]Row, 0, min(strings.Count(s.rest, "{"), MaxRows))
	for !s.take(']') {
		var rec record
		if len(rows) == MaxRows || !s.record(&rec) {
			return nil, false
		}
		row, err := r.row(&rec, "", "")
		if err != nil {
			return nil, false
		}
		row.ID = strings.Clone(row.ID) // or a track would keep the whole message in memory
		rows = append(rows, row)
	}
	return rows, true
}

// scanner walks through JSON that is known to be valid, so it need not check the commas and colons.
type scanner struct{ rest string }

func isSeparator(c byte) bool { return c <= ' ' || c == ',' || c == ':' }

func (s *scanner) skipSeparators() {
	rest := s.rest
	for rest != "" && isSeparator(rest[0]) {
		rest = rest[1:]
	}
	s.rest = rest
}

// take passes a bracket, if that is what comes next.
func (s *scanner) take(bracket byte) bool {
	s.skipSeparators()
	if s.rest == "" || s.rest[0] != bracket {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

// scalar passes a number, or a string with no escapes. If anything else comes next, it returns "".
func (s *scanner) scalar() value {
	s.skipSeparators()
	rest := s.rest
	end := 0
	switch first := rest[0]; {
	case first == '"':
		end = 2 + strings.IndexByte(rest[1:], '"')
		if strings.Contains(rest[:end], `\`) {
			return ""
		}
	case first == '-' || first >= '0' && first <= '9':
		for !isSeparator(rest[end]) && rest[end] != '}' {
			end++
		}
	}
	s.rest = rest[end:]
	return value(rest[:end])
}

// record passes a row, and reports false if it is not a plain one.
func (s *scanner) record(into *record) bool {
	if !s.take('{') {
		return false
	}
	for !s.take('}') {
		var field *value
		switch s.scalar() {
		case `"id"`:
			field = &into.ID
		case `"t"`:
			field = &into.T
		case `"x"`:
			field = &into.X
		case `"y"`:
			field = &into.Y
		default:
			return false
		}
		*field = s.scalar()
		if *field == "" {
			return false
		}
	}
	return true
}
