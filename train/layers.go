package train

import (
	"gonum.org/v1/gonum/blas/blas32"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/whither-infer/whither/internal/sgemm"
)

// dense adds y = x·w + b to the graph, or max(0, that) if rectify is set. With
// δ the gradient of x·w + b, the gradients are δ·wᵀ, xᵀ·δ and δ's column sums.
// The first is left out where x is the data.
func dense(name string, x, w, b *gorgonia.Node, rectify bool) *gorgonia.Node {
	rows, in, out := x.Shape()[0], w.Shape()[0], w.Shape()[1]
	hidden := x.Op() != nil
	forward := &op{name: name, shape: tensor.Shape{rows, out}, wrt: []bool{hidden, true, true}}
	forward.run = func(y []float32, v [][]float32) {
		sgemm.Product{M: rows, N: out, K: in, A: v[0], B: v[1], Bias: v[2], Rectify: rectify}.Into(y)
	}
	forward.derive = func(_ gorgonia.Nodes, y, delta *gorgonia.Node) gorgonia.Nodes {
		if rectify {
			delta = (&op{name: name + " δ", shape: tensor.Shape{rows, out}, run: passWhereActive}).apply(y, delta)
		}
		dw := &op{name: name + " ∂w", shape: tensor.Shape{in, out}, run: func(dw []float32, v [][]float32) {
			sgemm.Product{M: in, N: out, K: rows, A: v[0], B: v[1], TransposeA: true}.Into(dw)
		}}
		db := &op{name: name + " ∂b", shape: tensor.Shape{1, out}, run: sumRows}
		grads := gorgonia.Nodes{nil, dw.apply(x, delta), db.apply(delta)}
		if hidden {
			transposed := make([]float32, out*in)
			grads[0] = (&op{name: name + " ∂x", shape: tensor.Shape{rows, in}, run: func(dx []float32, v [][]float32) {
				sgemm.Transpose(transposed, v[1], in, out)
				sgemm.Product{M: rows, N: in, K: out, A: v[0], B: transposed}.Into(dx)
			}}).apply(delta, w)
		}
		return grads
	}
	return forward.apply(x, w, b)
}

// passWhereActive copies the gradient v[1] where the rectified v[0] is not zero.
func passWhereActive(out []float32, v [][]float32) { sgemm.Mask(out, v[1], v[0]) }

func sumRows(sum []float32, v [][]float32) {
	clear(sum)
	for rows := v[0]; len(rows) > 0; rows = rows[len(sum):] {
		addTo(sum, rows)
	}
}

// addTo adds the start of x to sum.
func addTo(sum, x []float32) { blas32.Implementation().Saxpy(len(sum), 1, x, 1, sum, 1) }

// cost adds weight × the loss to the graph.
func cost(l *loss, outputs, targets *gorgonia.Node, weight float32) *gorgonia.Node {
	slope := make([]float32, outputs.Shape().TotalSize())
	forward := &op{name: "cost", wrt: []bool{true, false}}
	forward.run = func(out []float32, v [][]float32) { out[0] = weight * float32(l.evaluate(v[0], v[1], slope)) }
	forward.derive = func(_ gorgonia.Nodes, value, grad *gorgonia.Node) gorgonia.Nodes {
		// Taking the value as an input makes this run after slope is filled.
		backward := &op{name: "cost δ", shape: outputs.Shape().Clone(), run: func(out []float32, v [][]float32) {
			factor := weight * v[1][0]
			for i, s := range slope {
				out[i] = factor * s
			}
		}}
		return gorgonia.Nodes{backward.apply(value, grad), nil}
	}
	return forward.apply(outputs, targets)
}
