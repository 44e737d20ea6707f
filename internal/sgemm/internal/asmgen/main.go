// Command asmgen writes the AVX2 and AVX-512 kernels of package sgemm. Run it with
// `go generate ./internal/sgemm`.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	build.ConstraintExpr("!purego")
	// Each has 8 independent sums, which keep two FMA units of latency 4 busy.
	tile("tile", 4, 2, build.YMM)
	tile("wideTile", 8, 1, build.ZMM)
	// With more sums, each number that is loaded serves more of them.
	tile("doubleTile", 8, 2, build.ZMM)
	tile("tripleTile", 8, 3, build.ZMM)
	standardise()
	restore()
	addScaled()
	mask()
	transposeBlock()
	build.Generate()
}

func param(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }
