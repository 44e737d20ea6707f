package runtime

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/advancedclimatesystems/gonnx/onnx"
	"google.golang.org/protobuf/proto"
)

// A term is a value of a graph under construction, with its definition.
type term struct {
	name  string
	elem  int32
	width int
	rows  [][]float64 // for each row of the test's input, or one for all
}

func (x term) at(r, j int) float64 {
	row := x.rows[r%len(x.rows)]
	return row[j%len(row)]
}

// A builder writes a graph, and works out in the plainest way what it gives.
type builder struct {
	*rand.Rand
	graph onnx.GraphProto
	terms []term
}

func newBuilder(seed uint64, rows, width int) *builder {
	b := &builder{Rand: rand.New(rand.NewPCG(seed, 0))}
	b.terms = []term{{inputName, typeDouble, width, table(rows, width, func(int, int) float64 { return b.NormFloat64() })}}
	return b
}

func table(rows, width int, entry func(r, j int) float64) [][]float64 {
	t := make([][]float64, rows)
	for r := range t {
		for j := range width {
			t[r] = append(t[r], entry(r, j))
		}
	}
	return t
}

func integer(name string, i int64) *onnx.AttributeProto {
	return &onnx.AttributeProto{Name: name, Type: onnx.AttributeProto_INT, I: i}
}

func factor(name string, f float32) *onnx.AttributeProto {
	return &onnx.AttributeProto{Name: name, Type: onnx.AttributeProto_FLOAT, F: f}
}

func pick[T any](b *builder, options ...T) T { return options[b.IntN(len(options))] }

// constant adds numbers of about the given size, stored in any of the allowed ways.
func (b *builder) constant(elem int32, size float64, dims ...int64) term {
	shape := append([]int64{1, 1}, dims...)[len(dims):]
	c := term{name: fmt.Sprint("c", len(b.graph.Node)+len(b.graph.Initializer)), elem: elem, width: int(shape[1])}
	c.rows = table(int(shape[0]), c.width, func(int, int) float64 { return float64(float32(pick(b, -size, size) * (0.5 + b.Float64()))) })
	t := &onnx.TensorProto{Name: c.name, DataType: elem, Dims: dims}
	if all := slices.Concat(c.rows...); elem == typeDouble {
		t.DoubleData = all
	} else {
		t.FloatData = make([]float32, len(all))
		convert(t.FloatData, all)
	}
	if b.IntN(2) == 0 {
		t.RawData = must(binary.Append(must(binary.Append(nil, binary.LittleEndian, t.FloatData)), binary.LittleEndian, t.DoubleData))
		t.FloatData, t.DoubleData = nil, nil
	}
	if b.IntN(4) > 0 {
		b.graph.Initializer = append(b.graph.Initializer, t)
	} else {
		b.graph.Node = append(b.graph.Node, &onnx.NodeProto{OpType: "Constant", Output: []string{c.name},
			Attribute: []*onnx.AttributeProto{{Name: "value", Type: onnx.AttributeProto_TENSOR, T: t}}})
	}
	return c
}

func (b *builder) node(op string, in []term, elem int32, width int, entry func(r, j int) float64, attributes ...*onnx.AttributeProto) term {
	y := term{fmt.Sprint("v", len(b.terms)), elem, width, table(len(b.terms[0].rows), width, entry)}
	n := &onnx.NodeProto{Name: "alike", OpType: op, Output: []string{y.name}, Attribute: attributes}
	for _, x := range in {
		n.Input = append(n.Input, x.name)
	}
	b.graph.Node, b.terms = append(b.graph.Node, n), append(b.terms, y)
	return y
}

func (b *builder) cast(x term, elem int32) term {
	return b.node("Cast", []term{x}, elem, x.width, x.at, integer("to", int64(elem)))
}

func (b *builder) activate(op string, x term) term {
	return b.node(op, []term{x}, x.elem, x.width, func(r, j int) float64 {
		v := x.at(r, j)
		return map[string]float64{"Relu": (v + math.Abs(v)) / 2, "Sigmoid": (1 + math.Tanh(v/2)) / 2, "Tanh": math.Tanh(v)}[op]
	})
}

func (b *builder) arithmetic(op string, x, y term) term {
	return b.node(op, []term{x, y}, x.elem, max(x.width, y.width), func(r, j int) float64 {
		u, v := x.at(r, j), y.at(r, j)
		return map[string]float64{"Add": u + v, "Sub": u - v, "Mul": u * v, "Div": u / v}[op]
	})
}

func (b *builder) concat(x, y term) term {
	return b.node("Concat", []term{x, y}, x.elem, x.width+y.width,
		func(r, j int) float64 { return slices.Concat(x.rows[r], y.rows[r])[j] }, integer("axis", pick[int64](b, 1, -1)))
}

// product adds a Gemm with an optional addend, or a MatMul.
func (b *builder) product(op string, x term, width int, alpha, beta float32, transposed bool, addend ...term) term {
	dims, attributes := []int64{int64(x.width), int64(width)}, []*onnx.AttributeProto(nil)
	if op == "Gemm" {
		attributes = append(attributes, factor("alpha", alpha), factor("beta", beta))
	}
	if transposed {
		slices.Reverse(dims)
		attributes = append(attributes, integer("transB", 1))
	}
	w := b.constant(x.elem, 1/math.Sqrt(float64(x.width)), dims...)
	return b.node(op, append([]term{x, w}, addend...), x.elem, width, func(r, j int) (sum float64) {
		for k := range x.width {
			if transposed {
				sum += float64(alpha) * x.at(r, k) * w.at(j, k)
			} else {
				sum += float64(alpha) * x.at(r, k) * w.at(k, j)
			}
		}
		if len(addend) > 0 && addend[0].name != "" {
			sum += float64(beta) * addend[0].at(r, j)
		}
		return sum
	}, attributes...)
}

func (b *builder) constantRow(elem int32, width int) term {
	return b.constant(elem, 1, pick(b, []int64{}, []int64{1}, []int64{1, 1}, []int64{int64(width)}, []int64{1, int64(width)})...)
}

// operand returns a constant or an earlier value that broadcasts to width.
func (b *builder) operand(elem int32, width int) term {
	fitting := slices.DeleteFunc(slices.Clone(b.terms), func(x term) bool { return x.elem != elem || x.width != width && x.width != 1 })
	if len(fitting) == 0 || b.IntN(2) == 0 {
		return b.constantRow(elem, width)
	}
	return pick(b, fitting...)
}

// grow adds a random operator on x.
func (b *builder) grow(x term) term {
	width := pick(b, 1, 3, 16, 21, x.width)
	switch op := pick(b, "Add", "Sub", "Mul", "Div", "Relu", "Relu", "Sigmoid", "Tanh", "Cast", "Concat", "MatMul", "Gemm", "Gemm"); op {
	case "Add", "Sub", "Mul":
		y := b.operand(x.elem, x.width)
		if b.IntN(2) == 0 {
			x, y = y, x
		}
		return b.arithmetic(op, x, y)
	case "Div": // by nothing near zero
		if b.IntN(2) == 0 {
			return b.arithmetic(op, b.operand(x.elem, x.width), b.activate("Sigmoid", b.activate("Tanh", x)))
		}
		return b.arithmetic(op, x, b.constantRow(x.elem, x.width))
	case "Cast":
		return b.cast(x, pick(b, typeFloat, typeDouble))
	case "Concat":
		return b.concat(x, b.cast(pick(b, b.terms...), x.elem))
	case "MatMul":
		return b.product(op, x, width, 1, 1, false)
	case "Gemm":
		addend := pick(b, nil, []term{{}}, []term{b.operand(x.elem, width)}, []term{b.operand(x.elem, width)})
		return b.product(op, x, width, pick[float32](b, 1, 1, -0.7), pick[float32](b, 1, 0, 1.3), b.IntN(2) == 0, addend...)
	default:
		return b.activate(op, x)
	}
}

// encode returns the file of the graph, with y, a float64 value, as its output.
func (b *builder) encode(y term) []byte {
	for _, n := range b.graph.Node {
		for _, names := range [][]string{n.Input, n.Output} {
			for i := range names {
				if names[i] == y.name {
					names[i] = outputName
				}
			}
		}
	}
	b.graph.Input, b.graph.Output = port(inputName, b.terms[0].width), port(outputName, y.width)
	heads := `{"name":"0","kind":"flag"}`
	for j := 1; j < y.width; j++ {
		heads += fmt.Sprintf(`,{"name":"%d","kind":"flag"}`, j)
	}
	return must(proto.Marshal(&onnx.ModelProto{
		IrVersion: pick[int64](b, 7, 99), OpsetImport: []*onnx.OperatorSetIdProto{{Version: opset}}, Graph: &b.graph,
		MetadataProps: []*onnx.StringStringEntryProto{
			{Key: "whither.schema", Value: fmt.Sprintf(`{"inputs":[{"name":"x","size":%d}],"heads":[%s]}`, b.terms[0].width, heads)},
			{Key: "whither.version", Value: "1"},
		},
	}))
}

func (b *builder) perceptron(widths ...int) (file []byte, y term) {
	y = b.terms[0]
	y = b.arithmetic("Sub", y, b.constant(typeDouble, 1, int64(y.width)))
	y = b.cast(b.arithmetic("Div", y, b.constant(typeDouble, 1, int64(y.width))), typeFloat)
	for i, width := range widths {
		if i > 0 {
			y = b.activate("Relu", y)
		}
		y = b.product("Gemm", y, width, 1, 1, false, b.constant(typeFloat, 1, int64(width)))
	}
	y = b.cast(y, typeDouble)
	return b.encode(y), y
}

// check runs a file on the builder's input, and compares the output with want.
func (b *builder) check(file []byte, want term, opt Options) error {
	n, err := Parse(file, "graph", opt)
	if err != nil {
		return err
	}
	defer func() { _ = n.Close() }()
	got, err := n.Run(slices.Concat(b.terms[0].rows...))
	if err != nil {
		return err
	}
	// Rounding is in proportion to the largest number on the way.
	largest, tolerance := 1.0, 1e-12
	for _, x := range b.terms {
		for _, v := range slices.Concat(x.rows...) {
			largest = max(largest, math.Abs(v))
		}
		if x.elem == typeFloat {
			tolerance = 1e-5
		}
	}
	for i, v := range slices.Concat(want.rows...) {
		if !(math.Abs(got[i]-v) <= tolerance*largest) {
			return fmt.Errorf("output %d is %v, want %v", i, got[i], v)
		}
	}
	return b.checkLeading(n, got)
}

// checkLeading holds every width of AppendLeading to the start of the whole rows.
func (b *builder) checkLeading(n *Network, whole []float64) error {
	input := slices.Concat(b.terms[0].rows...)
	size := n.Info().Schema.OutputSize()
	for width := 1; width <= size; width++ {
		must(n.Run(make([]float64, len(input)))) // so that no right answer is left in the engine's memory
		got := must(n.AppendLeading(nil, input, width))
		for r := range b.terms[0].rows {
			if want := whole[r*size:][:width]; !slices.Equal(got[r*width:][:width], want) {
				return fmt.Errorf("row %d begins %v, want %v", r, got[r*width:][:width], want)
			}
		}
	}
	if _, err := n.AppendLeading(nil, input, size+1); !errors.Is(err, ErrInvalid) {
		return fmt.Errorf("too wide a row gives %w", err)
	}
	return nil
}

func TestEveryGraphOfTheContractRunsAlike(t *testing.T) {
	graphs := uint64(400)
	if testing.Short() {
		graphs = 40
	}
	onBackends(t, func(t *testing.T, opt Options) {
		for seed := range graphs {
			b := newBuilder(seed, []int{1, 5, blockRows + 2}[seed%3], 1+int(seed%7))
			x := b.terms[0]
			if seed%2 == 0 {
				x = b.cast(x, typeFloat)
			}
			for range 1 + b.IntN(8) {
				x = b.grow(x)
			}
			if x.elem != typeDouble {
				x = b.cast(x, typeDouble)
			}
			if b.IntN(3) == 0 { // The output need not be the last value.
				b.grow(x)
			}
			if err := b.check(b.encode(x), x, opt); err != nil {
				t.Errorf("graph %d: %v", seed, err)
			}
		}
	})
}

func TestRunTakesManyBatches(t *testing.T) {
	b := newBuilder(1, 2*maxBatch+1, 5)
	file, want := b.perceptron(20, 3)
	onBackends(t, func(t *testing.T, opt Options) {
		if err := b.check(file, want, opt); err != nil {
			t.Error(err)
		}
	})
}

func TestARowGivesTheSameBitsInAnyBatchInGo(t *testing.T) {
	b := newBuilder(1, blockRows+3, 9)
	file, _ := b.perceptron(20, 3)
	n := must(Parse(file, "perceptron", Options{Backend: Go}))
	together := must(n.Run(slices.Concat(b.terms[0].rows...)))
	for r, row := range b.terms[0].rows {
		if alone := must(n.Run(row)); !slices.Equal(alone, together[3*r:][:3]) {
			t.Errorf("row %d gives %v alone and %v in a batch", r, alone, together[3*r:][:3])
		}
	}
}
