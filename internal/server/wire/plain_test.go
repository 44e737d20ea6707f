package wire

import (
	"reflect"
	"testing"
)

var plainFrames = []string{
	`{"rows": []}`,
	`{"rows":[{"id":"a","t":1,"x":2,"y":3}]}`,
	"\n{ \"forecast\" : \"4s\",\t\"rows\": [ {\"y\": -3e2, \"x\": \"2\", \"id\": 7, \"t\": 1700000000000}, {\"id\": \"é: {,}\", \"t\": \"2024-01-31 14:05:09\", \"x\": 0, \"y\": 0 } ] }\r\n",
	`{"rows": [{"id": "a", "id": "b", "t": 1, "x": 2, "y": 3}], "forecast": 2.5}`,
}

func TestUsualFramesTakeTheFastWay(t *testing.T) {
	for _, text := range plainFrames {
		if _, ok := (Reader{}).readPlain([]byte(text)); !ok {
			t.Errorf("%q did not", text)
		}
	}
}

func FuzzPlainReaderAgreesWithTheFullOne(f *testing.F) {
	for _, text := range plainFrames {
		f.Add(text)
	}
	for _, text := range []string{
		`{}`, `[]`, `1`, `{"forecast": 4}`, `{"rows": null}`, `{"rows": [1]}`, `{"rows": [{}]}`, `{"rows": [], "forecast": null}`,
		`{"rows": [{"id": "a", "t": 1, "x": 2, "y": 3}], "rows": []}`,
		`{"rows": [{"id": "a", "t": 1, "x": 2, "y": 3}], "camera": "c"}`,
		`{"rows": [{"id": "a\"", "t": 1, "x": 2, "y": 3}]}`,
		`{"rows": [{"id": "a", "t": 1, "x": 2, "y": 3, "X": 4}]}`,
		`{"rows": [{"id": "a", "t": 1, "x": [2], "y": 3}]}`,
		`{"rows": [{"id": "a" "t": 1, "x": 2, "y": 3}]}`,
		`{"rows": [{"id": -1, "t": 1, "x": 2, "y": 3}]}`,
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, ok := Reader{}.readPlain([]byte(text))
		if !ok {
			return
		}
		if want, err := (Reader{}).read([]byte(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v; the full reader gives %+v, %v", got, want, err)
		}
	})
}
