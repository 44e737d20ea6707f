//go:build unix

package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/tracks"
	"github.com/whither-infer/whither/runtime"
)

// crowdEnv may name a folder with past.csv and later.csv, whose rows come in frames.
const crowdEnv = "WHITHER_CROWD"

// crowdFile returns the path of a file in the crowd's folder, or "" if there is no folder.
func crowdFile(name string) string {
	dir := os.Getenv(crowdEnv)
	if dir == "" {
		row("a real crowd", "not run: set %s to a folder with past.csv and later.csv", crowdEnv)
		return ""
	}
	return filepath.Join(dir, name)
}

func readTracks(file string) []tracks.Track {
	return must(tracks.Read(file, tracks.Options{})).Tracks
}

// crowdSite returns the path of the crowd's scenario, as a build fits it.
func (b *bench) crowdSite(by build) string {
	scenario := b.path(by.name + " crowd.yaml")
	if !b.made[scenario] {
		b.fitCrowd(by)
	}
	return scenario
}

func (b *bench) fitCrowd(by build) result {
	scenario := b.path(by.name + " crowd.yaml")
	b.made[scenario] = true
	return execute(nil, by.file, "fit", "--tracks", crowdFile("past.csv"), "-o", scenario)
}

// fitTutorial returns the median of some fits.
func (b *bench) fitTutorial(by build, tries int) result {
	runs := make([]result, tries)
	for i := range runs {
		scenario := b.path(fmt.Sprint(by.name, " station ", i, ".yaml"))
		runs[i] = execute(nil, by.file, "fit", "--tracks", "examples/tutorial/past.csv", "--map", "examples/tutorial/station.geojson", "-o", scenario)
	}
	slices.SortFunc(runs, func(a, b result) int { return cmp.Compare(a.seconds, b.seconds) })
	return runs[tries/2]
}

// fit times the command of that name, on the tutorial and on a real crowd.
func (b *bench) fit() {
	for _, by := range b.builds() {
		b.cost("the tutorial, "+by.name, b.fitTutorial(by, 5))
	}
	if crowdFile("past.csv") == "" {
		return
	}
	b.timePlain()
	for _, by := range b.builds() {
		b.cost("a real crowd, "+by.name, b.fitCrowd(by))
	}
}

// A load is a run of frames.
type load struct {
	people, frames int
	forecast       float64
	backend        string
}

// crowd times frames at an HTTP client, from the first byte sent to the last received.
func (b *bench) crowd() {
	file := crowdFile("later.csv")
	if file == "" {
		return
	}
	later := readTracks(file)
	loads := []load{
		{people: 1000, frames: 1200, forecast: 4, backend: "auto"}, // its memory has settled by halfway
		{people: 10_000, frames: 30, forecast: 4, backend: "auto"},
		{people: 1000, frames: 200, forecast: 4, backend: "go"},
		{people: 1000, frames: 200, backend: "go"},
	}
	if _, err := runtime.LoadLibrary(""); err == nil {
		loads = append(loads, load{people: 1000, frames: 200, forecast: 4, backend: "onnxruntime"})
	}
	for i, l := range loads {
		if i > 0 { // every part begins with a fresh unit
			b.timePlain()
		}
		for _, by := range b.builds() {
			b.timeFrames(by, b.crowdSite(by), l, later)
		}
	}
}

func (b *bench) timeFrames(by build, site string, l load, all []tracks.Track) {
	const settling = 15 // frames, until the tracks have a past
	s := serve(by.file, site, "--backend", l.backend, "--max-framed", "100000")
	defer s.stop()
	megabytes := func() float64 { return s.metric("process_resident_memory_bytes") / 1e6 }

	next := throng(all, l.people)
	var seconds []float64
	var halfway float64
	for n := range settling + l.frames {
		body := encodeFrame(next(), l.forecast)
		began := time.Now()
		answer := s.call("/v1/rows", body)
		if n >= settling {
			seconds = append(seconds, time.Since(began).Seconds())
		}
		checkAnswered(answer, l)
		if n == settling+l.frames/2 {
			halfway = megabytes()
		}
	}

	median := quantile(0.5, seconds)
	worst := quantile(0.99, seconds)
	row(fmt.Sprintf("%d people, %g s ahead, %s, %s", l.people, l.forecast, l.backend, by.name),
		"median %.1f ms, %.2f plain plans; 99th percentile %.1f ms, %.2f× that; %.0f MB halfway and %.0f at the end",
		1e3*median, median/b.plain, 1e3*worst, worst/median, halfway, megabytes())
}

// learning times frames while a new site is trained beside them.
func (b *bench) learning() {
	r := goBenchmark("./models/learn", "WhileTraining", "-benchtime", "1x")
	row("99th percentile of a frame at rest", "%8.1f ms  %.2f× that while training", r.number("p99-ms"), r.number("p99-ratio"))
}

func checkAnswered(answer []byte, l load) {
	key := `"destinations"`
	if l.forecast > 0 {
		key = `"forecast"`
	}
	if answered := bytes.Count(answer, []byte(key)); answered < l.people*99/100 {
		check(fmt.Errorf("only %d of %d were answered: %.300s", answered, l.people, answer))
	}
}

// throng returns a function that gives frames of so many people. Each place in the
// frame plays one real track after another, under new ids and on one clock.
func throng(all []tracks.Track, people int) func() []models.FrameRow {
	type place struct {
		id   string
		rows []models.Row
	}
	places, begun, now := make([]place, people), 0, 0.0
	step := all[0].Rows[1].T - all[0].Rows[0].T
	return func() []models.FrameRow {
		frame := make([]models.FrameRow, people)
		now += step
		for i := range places {
			p := &places[i]
			if len(p.rows) == 0 {
				*p, begun = place{strconv.Itoa(begun), all[begun%len(all)].Rows}, begun+1
			}
			frame[i], p.rows = models.FrameRow{ID: p.id, Row: models.Row{T: now, Point: p.rows[0].Point}}, p.rows[1:]
		}
		return frame
	}
}

func encodeFrame(rows []models.FrameRow, forecast float64) []byte {
	texts := make([]string, len(rows))
	for i, r := range rows {
		texts[i] = fmt.Sprintf(`{"id": %q, "t": %.3f, "x": %g, "y": %g}`, r.ID, r.Row.T, r.Row.X, r.Row.Y)
	}
	if forecast == 0 {
		return fmt.Appendf(nil, `{"rows": [%s]}`, strings.Join(texts, ", "))
	}
	return fmt.Appendf(nil, `{"rows": [%s], "forecast": %g}`, strings.Join(texts, ", "), forecast)
}
