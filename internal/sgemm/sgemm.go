// Package sgemm multiplies the float32 matrices of a dense layer, with the bias
// and the rectifier in the same pass.
package sgemm

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas32"
)

//go:generate go run ./internal/asmgen -out tile_amd64.s -stubs tile_amd64.go -pkg sgemm

const tileRows, tileColumns = 4, 16

// A Product is C = A·B + Bias, where C is M×N, A is M×K and B is K×N. All are
// dense and row-major, with sides of at least one.
type Product struct {
	M, N, K int
	A, B    []float32
	// TransposeA says that A is stored as its K×M transpose.
	TransposeA bool
	// Bias is nil, or N numbers to add to every row.
	Bias []float32
	// Rectify replaces negative results with zero.
	Rectify bool
	// Unwanted is how many of C's last columns the caller will not read. They may be left as they are.
	Unwanted int
}

// HasVector reports whether this processor and build have a vector kernel.
func HasVector() bool { return hasVector }

// Tile returns the least M and N at which this processor's fastest kernel runs.
func Tile() (rows, columns int) {
	if hasVector {
		return tileRows, tileColumns
	}
	return 1, 1
}

// Into stores the product in c.
func (p Product) Into(c []float32) {
	if !p.vector(c) {
		p.portable(c)
	}
}

func (p Product) portable(c []float32) {
	c = c[:p.M*p.N]
	clear(c)
	for i := range p.M {
		copy(c[i*p.N:(i+1)*p.N], p.Bias)
	}
	transpose, a := blas.NoTrans, blas32.General{Rows: p.M, Cols: p.K, Stride: p.K, Data: p.A}
	if p.TransposeA {
		transpose, a = blas.Trans, blas32.General{Rows: p.K, Cols: p.M, Stride: p.M, Data: p.A}
	}
	wanted := p.N - p.Unwanted
	blas32.Gemm(transpose, blas.NoTrans, 1, a,
		blas32.General{Rows: p.K, Cols: wanted, Stride: p.N, Data: p.B}, 1,
		blas32.General{Rows: p.M, Cols: wanted, Stride: p.N, Data: c})
	if p.Rectify {
		for i, v := range c {
			c[i] = max(v, 0)
		}
	}
}
