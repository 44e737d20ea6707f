//go:build !purego

package sgemm

// tile sets a 4×16 tile: c[i·width+j] = max(floor, bias[j] + Σₖ a[i·aRow+k·aStep]·b[k·width+j]).
//
//go:noescape
func tile(c, a, b, bias *float32, depth, aRow, aStep, width int, floor float32)

// Only amd64 has the tiles below, so they are never called.

func tripleTile(_, _, _, _ *float32, _, _, _, _ int, _ float32) {}

func doubleTile(_, _, _, _ *float32, _, _, _, _ int, _ float32) {}

func wideTile(_, _, _, _ *float32, _, _, _, _ int, _ float32) {}
