package sgemm

import "math"

// lanes is how many float32 the kernels of this file take at once.
const lanes = 8

// Mask sets y to x where the gate is not zero, and to 0 elsewhere. That is the gradient of a rectifier whose results are the gates.
func Mask(y, x, gates []float32) {
	x = x[:len(y)]
	gates = gates[:len(y)]
	done := 0
	if hasAVX2 && len(y) >= lanes {
		done = len(y) - len(y)%lanes
		mask(&y[0], &x[0], &gates[0], done)
	}
	// This works on bits, since a branch would be wrong half the time.
	for i := done; i < len(y); i++ {
		open := -int32(math.Float32bits(gates[i])&math.MaxInt32) >> 31
		y[i] = math.Float32frombits(math.Float32bits(x[i]) & uint32(open))
	}
}

// Transpose stores in y the transpose of x, which has the given rows and columns.
func Transpose(y, x []float32, rows, columns int) {
	y = y[:rows*columns]
	x = x[:rows*columns]
	if !hasAVX2 || min(rows, columns) < lanes {
		transposeInStrips(y, x, rows, columns)
		return
	}
	// A last block that would overhang moves back.
	for i := 0; i < rows; i += lanes {
		i := min(i, rows-lanes)
		for j := 0; j < columns; j += lanes {
			j := min(j, columns-lanes)
			transposeBlock(&y[j*rows+i], &x[i*columns+j], rows, columns)
		}
	}
}

// transposeInStrips takes a few rows at a time, so that what it reads stays in the cache.
func transposeInStrips(y, x []float32, rows, columns int) {
	const strip = 8
	for top := 0; top < rows; top += strip {
		height := min(strip, rows-top)
		for j := range columns {
			out := y[j*rows+top:][:height]
			for i := range out {
				out[i] = x[(top+i)*columns+j]
			}
		}
	}
}
