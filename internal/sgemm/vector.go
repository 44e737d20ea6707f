//go:build (amd64 || arm64) && !purego

package sgemm

import (
	"math"
	"runtime"

	"golang.org/x/sys/cpu"
)

var hasVector = cpu.X86.HasAVX2 && cpu.X86.HasFMA || runtime.GOARCH == "arm64" // which always has NEON

// The AVX-512 tiles have wideRows, and up to mostVectors times tileColumns. All tiles give the same bits.
const wideRows, mostVectors = 8, 3

var noBias [mostVectors * tileColumns]float32

// A kernel sets a tile of some rows and columns.
type kernel struct {
	rows, columns int
	run           func(c, a, b, bias *float32, depth, aRow, aStep, width int, floor float32)
}

var (
	narrowKernel = kernel{rows: tileRows, columns: tileColumns, run: tile}
	wideKernels  = [mostVectors]kernel{
		{rows: wideRows, columns: tileColumns, run: wideTile},
		{rows: wideRows, columns: 2 * tileColumns, run: doubleTile},
		{rows: wideRows, columns: 3 * tileColumns, run: tripleTile},
	}
)

// kernelFor returns the fastest kernel for the next of some columns that are left.
func (p *Product) kernelFor(left int) *kernel {
	if !hasWideTile || p.M < wideRows {
		return &narrowKernel
	}
	vectors := (left + tileColumns - 1) / tileColumns
	if vectors == mostVectors+1 { // two halves are faster than a wide tile and a narrow one
		vectors /= 2
	}
	return &wideKernels[min(vectors, mostVectors, p.N/tileColumns)-1]
}

// vector computes the product with AVX2 or NEON, and reports whether it could.
func (p Product) vector(c []float32) bool {
	if !hasVector || p.M < tileRows || p.N < tileColumns {
		return false
	}
	_, _, _ = c[p.M*p.N-1], p.A[p.M*p.K-1], p.B[p.K*p.N-1] // The kernel checks no bounds.
	aRow, aStep := p.K, 1
	if p.TransposeA {
		aRow, aStep = 1, p.M
	}
	floor := float32(math.Inf(-1))
	if p.Rectify {
		floor = 0
	}

	// A last tile that would overhang moves back, and recomputes a few entries.
	for done, wanted := 0, p.N-p.Unwanted; done < wanted; {
		k := p.kernelFor(wanted - done)
		j := min(done, p.N-k.columns)
		bias := p.biasOf(j, k.columns)
		for i := 0; i < p.M; i += k.rows {
			i := min(i, p.M-k.rows)
			k.run(&c[i*p.N+j], &p.A[i*aRow], &p.B[j], bias, p.K, aRow, aStep, p.N, floor)
		}
		done += k.columns
	}
	return true
}

// biasOf points to the bias of some columns from a first.
func (p *Product) biasOf(first, columns int) *float32 {
	if p.Bias == nil {
		return &noBias[0]
	}
	return &p.Bias[first : first+columns][0]
}
