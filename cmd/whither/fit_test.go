package main

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/whither-infer/whither/models/evaluate"
)

const fitMap = `<Trial><Lines><Line x1="0" y1="0" x2="10" y2="0"/><Line x1="0" y1="10" x2="10" y2="10"/></Lines></Trial>`

// fitTracks has three people who walk east at one unit a second, for ten rows each.
func fitTracks() string {
	var csv strings.Builder
	csv.WriteString("id,t,x,y\n")
	for i := range 30 {
		fmt.Fprintf(&csv, "%d,%d,%d,%.2f\n", i/10, i, i%10, 5+0.05*math.Sin(float64(i*i)))
	}
	return csv.String()
}

func TestFitThenInferAndEvaluate(t *testing.T) {
	slow(t)
	w := newWorkbench(t)
	w.write("past.csv", fitTracks())
	w.write("map.xml", fitMap)
	if err := os.Mkdir("out", 0o700); err != nil {
		t.Fatal(err)
	}
	w.prints("fit --tracks past.csv -o bare.yaml", "Destination", "east")
	w.prints("fit --tracks past.csv --map map.xml -o out/site.yaml", "east")
	w.holds(w.stderr, "leans on defaults")
	w.holds(w.read("out/site.yaml"), `file: "../map.xml"`, "bounds: [", "model: walker")
	w.prints("infer out/site.yaml --tracks past.csv --id 1 --forecast 2s --json", `"forecast"`)

	const line = "evaluate out/site.yaml --tracks past.csv --observe 4 --predict 3 --shard 1/2"
	w.prints(line, "1 scored", "constant velocity, sampled", "Cost difference")
	if r := answerOf[evaluate.Report](w, line); r.Tracks != 1 || r.FDE > 0.5 {
		t.Errorf("%+v", r)
	}
	w.holds(w.stdout, `"min_ade"`, `"coverage_90"`, `"constant_velocity_sampled":{"ade"`)

	w.refuses("fit", "--tracks")
	w.refuses("fit --tracks past.csv -o past.csv", "overwrite")
	w.refuses("fit --tracks past.csv --radius 1", "--map")
	w.refuses("evaluate bare.yaml", "--tracks")
	w.refuses("evaluate bare.yaml --tracks past.csv", "20 rows", "lower")
	w.refuses("evaluate bare.yaml --tracks past.csv --observe 0", "--observe")
	w.refuses("evaluate bare.yaml --tracks past.csv --shard 2/2", "shard")
}

func TestFitSaysHowItReadTheFile(t *testing.T) {
	slow(t)
	w := newWorkbench(t)
	w.write("past.csv", strings.Replace(fitTracks(), "id,t,x,y", "wer,wann,ost,nord", 1))
	w.prints("fit --tracks past.csv --columns id,t,x,y --unit ft -o site.yaml", "Destination")
	w.holds(w.stderr, "does not keep --columns or --unit")
	w.holds(w.read("site.yaml"), "# Lengths are in m,")
}

func TestEvaluateKeepsTheFutureOutOfTheBounds(t *testing.T) {
	w := newWorkbench(t)
	w.write("map.xml", fitMap)
	w.write("site.yaml", "{version: 1, model: walker, noise: 0.1, speed: 1, map: {file: map.xml}}")
	const line = "evaluate site.yaml --tracks past.csv --id 2 --observe 4 --predict 3"
	w.write("past.csv", fitTracks())
	want := answerOf[evaluate.Report](w, line)
	w.write("past.csv", fitTracks()+"2,60,40,5\n")
	if got := answerOf[evaluate.Report](w, line); got.FDE != want.FDE {
		t.Errorf("a later row moved the error from %g to %g", want.FDE, got.FDE)
	}
}

func TestEvaluateInSecondsBesideNeighbours(t *testing.T) {
	w := withFittedHall(t)
	w.write("later.csv", hallTracks(3, 25, 100))
	w.prints("evaluate site.yaml --tracks later.csv", "Method: network", "0.32 s (8 rows) observed")
	w.holds(w.stderr, "--observe 8 counts rows", "--observe 3.2s")

	const line = "evaluate site.yaml --tracks later.csv --past past.csv --observe 3.2s --predict 4.8s --backend go"
	w.prints(line+" --plot trust.svg", "3.2 s observed, 4.8 s predicted", "nearest neighbours", "Nearest neighbours", "overconfidence", "of 9 times")
	if w.holds(w.read("trust.svg"), "3 tracks, method network", "too confident"); strings.Contains(w.stderr, "warning") {
		t.Error(w.stderr)
	}
	r := answerOf[evaluate.Report](w, line+" --id 0,1") // which leaves the past whole
	if r.Tracks != 2 || r.FDE > 1 || r.Baselines.Neighbours.FDE > 1 || r.Destinations[2].Model.Accuracy != 1 || r.Destinations[2].Neighbours.Accuracy != 1 {
		t.Error(w.stdout)
	}

	w.refuses(line+" --method cr", "auto or network")
	w.refuses(line+" --observe 3.2", "--observe", "3.2s")
	w.refuses(line+" --predict 1m", "none lasts for 3.2s and then 1m0s")
	w.refuses(line+" --past absent.csv", "--past", "absent.csv")
	w.refuses(line+" --plot trust.txt", ".png or .svg")
	w.refuses("evaluate site.yaml --tracks - --past -", "standard input")
	w.write("bare.yaml", "{version: 1, model: walker, noise: 0.1, map: {bounds: [0, 0, 20, 10]}}")
	w.refuses("evaluate bare.yaml --tracks later.csv --plot trust.png", "names none")
}
