package runtime

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/whither-infer/whither/internal/sgemm"
)

// maxPadding bounds the zeros that widen narrow weights to the vector kernel's
// tile, which could otherwise take many times the file's size.
const maxPadding = 1 << 20

// weights are the constant factor of a product, row by row.
type weights[T float] struct {
	rows, columns int // the columns may end in padding
	numbers       []T
}

type weightsKey struct {
	*value
	transposed bool
}

// A multiplier sets the first rows of the block y to x·w + bias, and rectifies
// them if asked. The bias is a whole row. Only the first columns are wanted.
type multiplier[T float] func(y, x []T, rows, columns int, w weights[T], bias []T, rectify bool)

func multiplySingles(y, x []float32, rows, columns int, w weights[float32], bias []float32, rectify bool) {
	// With a whole tile, a row gives the same bits in a batch of any size. The
	// rows added hold stale numbers, and nothing reads what comes of them.
	tileRows, _ := sgemm.Tile()
	product := sgemm.Product{M: max(rows, tileRows), N: w.columns, K: w.rows, A: x, B: w.numbers, Bias: bias, Rectify: rectify}
	product.Unwanted = w.columns - columns
	product.Into(y)
}

func multiplyDoubles(y, x []float64, rows, _ int, w weights[float64], bias []float64, rectify bool) {
	for r := range rows {
		copy(y[r*w.columns:], bias)
	}
	blas64.Gemm(blas.NoTrans, blas.NoTrans, 1,
		blas64.General{Rows: rows, Cols: w.rows, Stride: w.rows, Data: x},
		blas64.General{Rows: w.rows, Cols: w.columns, Stride: w.columns, Data: w.numbers}, 1,
		blas64.General{Rows: rows, Cols: w.columns, Stride: w.columns, Data: y})
	if rectify {
		for i, v := range y[:rows*w.columns] {
			y[i] = relu(v)
		}
	}
}

// weightsOf returns the second input of a product, ready for the multiplier.
func (c *compiler[T]) weightsOf(n node) weights[T] {
	key := weightsKey{n.in[1], n.integer("transB") != 0}
	w, ok := c.weights[key]
	if ok {
		return w
	}
	rows, columns := n.in[0].width, n.out.width
	w = weights[T]{rows, columns, numbers[T](key.constant)}
	if _, tile := sgemm.Tile(); key.elem == typeFloat && columns < tile && c.padding < maxPadding {
		w.columns = tile
		c.padding += rows * (tile - columns)
	}
	if stored := w.numbers; key.transposed || w.columns > columns {
		down, across := columns, 1
		if key.transposed {
			down, across = 1, rows
		}
		w.numbers = make([]T, rows*w.columns)
		for i := range rows {
			for j := range columns {
				w.numbers[i*w.columns+j] = stored[i*down+j*across]
			}
		}
	}
	c.weights[key] = w
	return w
}

// product returns the steps for a MatMul or a Gemm: Y = alpha·X·W + beta·C. A
// dense layer, whose alpha is 1 and whose C is constant, takes one pass.
func (c *compiler[T]) product(n node, rectify bool, multiply multiplier[T]) []step {
	x, w, out := c.matrix(n.in[0]), c.weightsOf(n), c.matrix(n.out)
	alpha, beta, addend := T(n.factor("alpha")), T(n.factor("beta")), constantRow[T](0)
	if len(n.in) == 3 && beta != 0 {
		addend = c.matrix(n.in[2])
	}
	dense := alpha == 1 && addend.constant != nil
	bias := make([]T, w.columns)
	if dense {
		for j := range out.width {
			bias[j] = beta * addend.constant[j%addend.width]
		}
	}
	padded := out
	if w.columns > out.width {
		padded = c.allocate(w.columns)
	}
	isLast := n.out == c.last
	steps := []step{func(ws *workspace, rows int) {
		columns := w.columns
		if isLast {
			columns = ws.width
		}
		y := padded.rows(ws, blockRows)
		multiply(y, x.rows(ws, blockRows), rows, columns, w, bias, rectify && dense)
		if padded.width > out.width {
			cut := out.rows(ws, rows)
			for r := range rows {
				copy(cut[r*out.width:][:out.width], y[r*padded.width:])
			}
		}
	}}
	if dense {
		return steps
	}
	steps = append(steps, func(ws *workspace, rows int) {
		y := out.rows(ws, rows)
		c, stride := addend.strided(ws)
		for i := range y {
			r, j := i/out.width, i%out.width
			y[i] = alpha*y[i] + beta*c[r*stride+j%addend.width]
		}
	})
	if rectify {
		steps = append(steps, apply(relu, out, out))
	}
	return steps
}
