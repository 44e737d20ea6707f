package runtime

import (
	"encoding/binary"
	"math"

	"github.com/advancedclimatesystems/gonnx/onnx"
)

type float interface{ float32 | float64 }

// A matrix is a value as the steps see it: a part of the workspace, or a
// constant row that stands for every row of the block.
type matrix[T float] struct {
	width    int
	constant []T
	arena    func(*workspace) []T
	offset   int
}

// rows returns the first n rows of a matrix that is not constant.
func (m matrix[T]) rows(w *workspace, n int) []T { return m.arena(w)[m.offset:][:n*m.width] }

// strided returns the matrix's numbers, and the distance from a row to the next.
func (m matrix[T]) strided(w *workspace) (numbers []T, stride int) {
	if m.constant != nil {
		return m.constant, 0
	}
	return m.rows(w, blockRows), m.width
}

// A compiler turns the nodes of one element type into steps, and lays their
// values out in the workspace.
type compiler[T float] struct {
	arena    func(*workspace) []T
	size     int // of the arena
	matrices map[*value]matrix[T]
	weights  map[weightsKey]weights[T]
	padding  int // zeros added to weights so far
	// last is the value that becomes the output number for number, or nil.
	last *value
}

func newCompiler[T float](arena func(*workspace) []T) *compiler[T] {
	return &compiler[T]{arena: arena, matrices: map[*value]matrix[T]{}, weights: map[weightsKey]weights[T]{}}
}

func (c *compiler[T]) allocate(width int) matrix[T] {
	m := matrix[T]{width: width, arena: c.arena, offset: c.size}
	c.size += blockRows * width
	return m
}

func (c *compiler[T]) matrix(v *value) matrix[T] {
	m, ok := c.matrices[v]
	if !ok {
		if v.constant != nil {
			m = constantRow(numbers[T](v.constant)...)
		} else {
			m = c.allocate(v.width)
		}
		c.matrices[v] = m
	}
	return m
}

func constantRow[T float](row ...T) matrix[T] { return matrix[T]{width: len(row), constant: row} }

// numbers returns the entries of a checked constant.
func numbers[T float](t *onnx.TensorProto) []T {
	raw := t.GetRawData()
	if t.GetDataType() == typeFloat {
		out := make([]T, len(raw)/4+len(t.GetFloatData()))
		for i := range len(raw) / 4 {
			out[i] = T(math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i:])))
		}
		convert(out, t.GetFloatData())
		return out
	}
	out := make([]T, len(raw)/8+len(t.GetDoubleData()))
	for i := range len(raw) / 8 {
		out[i] = T(math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i:])))
	}
	convert(out, t.GetDoubleData())
	return out
}

func (c *compiler[T]) compile(n node, rectify bool, multiply multiplier[T]) []step {
	if n.op == "Gemm" || n.op == "MatMul" {
		return c.product(n, rectify, multiply)
	}
	in, out := make([]matrix[T], len(n.in)), c.matrix(n.out)
	for i, v := range n.in {
		in[i] = c.matrix(v)
	}
	switch n.op {
	case "Cast":
		return []step{cast(in[0], out)}
	case "Concat":
		return []step{concat(in, out)}
	case "Relu":
		return []step{apply(relu, in[0], out)}
	case "Sigmoid":
		return []step{apply(sigmoid, in[0], out)}
	case "Tanh":
		return []step{apply(math.Tanh, in[0], out)}
	default:
		return []step{c.arithmetic(n.op, in[0], in[1], out)}
	}
}

func relu(x float64) float64 { return max(x, 0) }

func sigmoid(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

func apply[T float](f func(float64) float64, in, out matrix[T]) step {
	return func(w *workspace, rows int) {
		y := out.rows(w, rows)
		for i, x := range in.rows(w, rows) {
			y[i] = T(f(float64(x)))
		}
	}
}

func cast[From, To float](in matrix[From], out matrix[To]) step {
	return func(w *workspace, rows int) { convert(out.rows(w, rows), in.rows(w, rows)) }
}

func convert[From, To float](out []To, in []From) {
	out = out[:len(in)]
	for i, x := range in {
		out[i] = To(x)
	}
}

func concat[T float](parts []matrix[T], out matrix[T]) step {
	return func(w *workspace, rows int) {
		y := out.rows(w, rows)
		for _, part := range parts {
			x := part.rows(w, rows)
			for r := range rows {
				copy(y[r*out.width:], x[r*part.width:][:part.width])
			}
			y = y[part.width:]
		}
	}
}

// arithmetic returns the step for Add, Sub, Mul or Div. Either operand may be
// constant, or one number wide.
func (c *compiler[T]) arithmetic(op string, left, right, out matrix[T]) step {
	combine := map[string]func(y, a, b []T){"Add": add[T], "Sub": subtract[T], "Mul": multiply[T], "Div": divide[T]}[op]
	spare := c.allocate((out.width + blockRows - 1) / blockRows)
	return func(w *workspace, rows int) {
		a, aStride := left.strided(w)
		b, bStride := right.strided(w)
		y, wide := out.rows(w, rows), spare.rows(w, blockRows)[:out.width]
		for r := range rows {
			// Only one operand can be narrower than the result, so they share wide.
			combine(y[r*out.width:][:out.width], widen(a[r*aStride:][:left.width], wide), widen(b[r*bStride:][:right.width], wide))
		}
	}
}

// widen returns row if it is as long as wide, or else wide filled with row's one number.
func widen[T float](row, wide []T) []T {
	if len(row) == len(wide) {
		return row
	}
	for i := range wide {
		wide[i] = row[0]
	}
	return wide
}

func add[T float](y, a, b []T) {
	a, b = a[:len(y)], b[:len(y)]
	for i := range y {
		y[i] = a[i] + b[i]
	}
}

func subtract[T float](y, a, b []T) {
	a, b = a[:len(y)], b[:len(y)]
	for i := range y {
		y[i] = a[i] - b[i]
	}
}

func multiply[T float](y, a, b []T) {
	a, b = a[:len(y)], b[:len(y)]
	for i := range y {
		y[i] = a[i] * b[i]
	}
}

func divide[T float](y, a, b []T) {
	a, b = a[:len(y)], b[:len(y)]
	for i := range y {
		y[i] = a[i] / b[i]
	}
}
