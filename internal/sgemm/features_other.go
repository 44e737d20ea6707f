//go:build !amd64 || purego

package sgemm

// Only amd64 has these kernels, so the functions below are never called.
const hasWideTile, hasAVX2 = false, false //nolint:unused // the portable build has no tiles at all

func standardiseRow(*float32, *float64, *float64, *float64, int) {}

func restoreRow(*float64, *float32, *float64, *float64, int) {}

func addScaled(*float64, *float32, float64, int) {}

func mask(*float32, *float32, *float32, int) {}

func transposeBlock(*float32, *float32, int, int) {}
