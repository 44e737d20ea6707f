package fit

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/models/internal/people"
	"github.com/whither-infer/whither/planner"
	"github.com/whither-infer/whither/train"
)

func TestBriefTuningIsKeptUnlessItHarms(t *testing.T) {
	t.Parallel()
	site, errSite := hall().Compile()
	shipped, errNetwork := train.ReadONNX(people.Shipped)
	if errSite != nil || errNetwork != nil {
		t.Fatal(errSite, errNetwork)
	}
	for _, alike := range []bool{false, true} {
		// Everyone makes for the north-east. The earlier ones then swerve to the south-east, as do the later if they are alike.
		walks := make([][]models.Row, leastToTune)
		for i := range walks {
			for step := range 17 {
				p := planner.Point{X: 2 + float64(step), Y: 5 + float64(step)/4}
				if (alike || i < heldFold*len(walks)/folds) && step > 8 {
					p.Y = 7 - 0.75*float64(step-8)
				}
				walks[i] = append(walks[i], models.Row{T: float64(100*i + step), Point: p})
			}
		}
		scales := people.Scales{Speed: 1, Noise: 0.05, Tempo: 1, Exits: true}
		tuner := newPast(rand.New(rand.NewPCG(1, 1)), site.Planner().Map(), scales, walks, nil).tuner(Options{}, func(float64) {})
		opt := tuner.routeOptions(shipped)
		opt.Steps = 100
		opt.Batch = 16
		got, err := tuner.trainRoute(t.Context(), opt, firstRoute)
		if err != nil {
			t.Fatal(err)
		}
		if tuned := got.Report.BestStep > 0; tuned != alike || slices.Equal(outputOf(t, got), outputOf(t, shipped)) == alike {
			t.Errorf("alike is %t, and tuned %t", alike, tuned)
		}
	}
}

// outputOf runs a route network on a row of zeros.
func outputOf(t *testing.T, m *train.Model) []float64 {
	t.Helper()
	network, err := load(m)
	if err != nil {
		t.Fatal(err)
	}
	output, err := network.AppendLeading(nil, make([]float64, people.RouteSchema().InputSize()), people.RouteSchema().OutputSize())
	if err != nil {
		t.Fatal(err)
	}
	return output
}

// Whatever has a name on disk during training would stay there if the process were killed.
func TestTuningPutsNoTracksOnDisk(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	for _, name := range []string{"TMPDIR", "TMP", "TEMP"} {
		t.Setenv(name, dir)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()

	var reports int
	progress := func(float64) {
		if entries, err := os.ReadDir(dir); err != nil || len(entries) > 0 {
			t.Errorf("the temporary folder holds %v; %v", entries, err)
		}
		reports++
		if reports > 3 { // all but the first come from steps of training
			cancel()
		}
	}
	_, err := Tracks(ctx, crossings(leastToTune, 20), Options{Horizon: time.Hour, Progress: progress})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after %d reports", err, reports)
	}
}
