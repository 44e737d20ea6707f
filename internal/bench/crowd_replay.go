//go:build unix

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/tracks"
	"github.com/whither-infer/whither/planner"
)

const (
	flowSeconds  = 30
	judgedFrames = 5 // one frame in so many is judged
)

// recording is a file's frames, and where and when each track ends.
type recording struct {
	frames       [][]models.FrameRow
	byID         map[string][]models.Row
	destinations []models.Destination
}

func newRecording(all []tracks.Track, destinations []models.Destination) recording {
	r, byTime := recording{byID: map[string][]models.Row{}, destinations: destinations}, map[float64][]models.FrameRow{}
	for _, t := range all {
		r.byID[t.ID] = t.Rows
		for _, at := range t.Rows {
			byTime[at.T] = append(byTime[at.T], models.FrameRow{ID: t.ID, Row: at})
		}
	}
	for _, t := range slices.Sorted(maps.Keys(byTime)) {
		r.frames = append(r.frames, byTime[t])
	}
	return r
}

// judged reports whether the nth frame is judged. The file must go on for long enough to show the truth.
func (r recording) judged(n int) bool {
	return n%judgedFrames == 0 && r.frames[n][0].Row.T+flowSeconds < r.frames[len(r.frames)-1][0].Row.T
}

// arrivals counts those of a frame whose tracks end in time, by the destination nearest to that end.
func (r recording) arrivals(frame []models.FrameRow) []float64 {
	counts, gaps := make([]float64, len(r.destinations)), make([]float64, len(r.destinations))
	for _, seen := range frame {
		rows := r.byID[seen.ID]
		end := rows[len(rows)-1]
		if end.T-seen.Row.T > flowSeconds {
			continue
		}
		for i, d := range r.destinations {
			if d.At != nil {
				gaps[i] = end.Dist(*d.At) - d.Radius
			} else {
				gaps[i] = end.Dist(planner.Enclose(d.Area...).Clamp(end.Point))
			}
		}
		counts[floats.MinIdx(gaps)]++
	}
	return counts
}

// rates returns the share of those in view who reach each destination in time.
func (r recording) rates() []float64 {
	rates, people := make([]float64, len(r.destinations)), 0
	for n, frame := range r.frames {
		if r.judged(n) {
			floats.Add(rates, r.arrivals(frame))
			people += len(frame)
		}
	}
	floats.Scale(1/float64(people), rates)
	return rates
}

// replay sends all of a file to the service, and judges its flows, its answers and its memory.
func (b *bench) replay() {
	if crowdFile("past.csv") == "" {
		return
	}
	own := b.builds()[0]
	scenario := b.crowdSite(own)
	site := must(must(models.Load(scenario)).Compile())
	destinations := site.Scenario().Destinations
	rates := newRecording(readTracks(crowdFile("past.csv")), destinations).rates()
	later := newRecording(readTracks(crowdFile("later.csv")), destinations)
	s := serve(own.file, scenario)
	defer s.stop()
	var cases, covered, width, ourError, rivalError float64
	var gaps []float64
	var memory []string
	for n, frame := range later.frames {
		answer := s.call("/v1/rows", encodeFrame(frame, 0))
		if (n+1)%(len(later.frames)/5) == 0 {
			memory = append(memory, fmt.Sprintf("%.0f", s.metric("process_resident_memory_bytes")/1e6))
		}
		if !later.judged(n) {
			continue
		}
		var flows models.Flows
		check(json.Unmarshal(s.call(fmt.Sprint("/v1/flows?within=", flowSeconds), nil), &flows))
		for i, truth := range later.arrivals(frame) {
			f := flows.Destinations[i]
			if cases++; float64(f.Low) <= truth && truth <= float64(f.High) {
				covered++
			}
			width += float64(f.High - f.Low)
			ourError, rivalError = ourError+math.Abs(f.Expected-truth), rivalError+math.Abs(rates[i]*float64(len(frame))-truth)
		}
		gaps = append(gaps, later.gapsFromInfer(site, answer, frame[0].Row.T)...)
	}
	row("90% intervals of the flows", "cover %.1f%%, and are %.1f wide", 100*covered/cases, width/cases)
	row("mean absolute error of a flow", "%.2f, against %.2f by the past's rates: %.0f%% less", ourError/cases, rivalError/cases, 100*(1-ourError/rivalError))
	row("a live answer against infer's", "%.4f apart, in the probability that differs most", floats.Sum(gaps)/float64(len(gaps)))
	row("MB after each fifth of the file", "%v", memory)
}

// gapsFromInfer compares some answers of a frame with those that infer gives for the same rows.
func (r recording) gapsFromInfer(site *models.Site, answer []byte, now float64) (gaps []float64) {
	const oneIn = 25
	var frame struct{ Tracks []models.LiveBrief }
	check(json.Unmarshal(answer, &frame))
	for some := range slices.Chunk(frame.Tracks, oneIn) {
		live := some[len(some)/2]
		seen := slices.DeleteFunc(slices.Clone(r.byID[live.ID]), func(at models.Row) bool { return at.T > now+1e-3 })
		cleaned := must(tracks.Clean([]tracks.Track{{ID: live.ID, Rows: seen}}, tracks.Cleaning{Scale: site.Scale(), Latest: true}))
		batch := must(site.InferTracks(context.Background(), cleaned.Tracks, models.Options{Method: models.Network, Samples: 1}))
		var gap float64
		for _, want := range batch.Agents[0].Destinations {
			if i := slices.IndexFunc(live.Destinations, func(o models.Outcome) bool { return o.Name == want.Name }); i >= 0 {
				gap = max(gap, math.Abs(live.Destinations[i].Probability.Value-want.Probability.Value))
			}
		}
		gaps = append(gaps, gap)
	}
	return gaps
}
