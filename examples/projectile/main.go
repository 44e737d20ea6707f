// Command projectile infers a launch speed from three radar fixes, when a
// hidden gust may have pushed the projectile. It goes from a simulator to a
// dataset, a network and nested inference MH; docs/guides/own-simulator.md is its guide.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"gonum.org/v1/gonum/stat"
)

// fixes are the radar's: metres down range and across it, at each time.
var fixes = []float64{21.0, 0.2, 42.2, 0.4, 63.8, 0.8}

func main() {
	shots, err := run(context.Background(), 500)
	if err != nil {
		log.Fatal(err)
	}
	var speeds []float64
	var gusty float64
	for _, s := range shots {
		if speeds = append(speeds, s.speed); s.gusty {
			gusty++
		}
	}
	mean, std := stat.MeanStdDev(speeds, nil)
	fmt.Printf("launch speed: %.2f ± %.2f m/s\nchance of a gust: %.2f\n", mean, std, gusty/float64(len(shots)))
}

func run(ctx context.Context, chains int) ([]shot, error) {
	dir, err := os.MkdirTemp("", "projectile")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	network, err := learn(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer func() { _ = network.Close() }()
	return infer(ctx, network, fixes, chains)
}
