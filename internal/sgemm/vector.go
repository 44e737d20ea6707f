//go:build (amd64 || arm64) && !purego

package sgemm

import (
	"math"
	"runtime"

	"golang.org/x/sys/cpu"
)

var hasVector = cpu.X86.HasAVX2 && cpu.X86.HasFMA || runtime.GOARCH == "arm64" // which always has NEON

// The AVX-512 tiles have wideRows, and tileColumns or doubleColumns. All tiles give the same bits.
const wideRows, doubleColumns = 8, 2 * tileColumns

var noBias [doubleColumns]float32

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

	wanted := p.N - p.Unwanted
	doubled := 0 // columns
	if hasWideTile && p.M >= wideRows {
		doubled = wanted - wanted%doubleColumns
	}
	// A last tile that would overhang moves back, and recomputes a few entries.
	for j := 0; j < doubled; j += doubleColumns {
		bias := p.biasOf(j, doubleColumns)
		for i := 0; i < p.M; i += wideRows {
			i := min(i, p.M-wideRows)
			doubleTile(&c[i*p.N+j], &p.A[i*aRow], &p.B[j], bias, p.K, aRow, aStep, p.N, floor)
		}
	}
	for j := doubled; j < wanted; j += tileColumns {
		j := min(j, p.N-tileColumns)
		bias := p.biasOf(j, tileColumns)
		i := 0
		for ; hasWideTile && i+wideRows <= p.M; i += wideRows {
			wideTile(&c[i*p.N+j], &p.A[i*aRow], &p.B[j], bias, p.K, aRow, aStep, p.N, floor)
		}
		for ; i < p.M; i += tileRows {
			i := min(i, p.M-tileRows)
			tile(&c[i*p.N+j], &p.A[i*aRow], &p.B[j], bias, p.K, aRow, aStep, p.N, floor)
		}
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
