package runtime

import (
	"sync"

	"github.com/whither-infer/whither/internal/sgemm"
)

// blockRows is how many rows go through the graph together: few enough that a
// layer's input, weights and output stay in the processor's nearest caches.
const blockRows = 32

// A workspace holds every value of a graph for one block of rows.
type workspace struct {
	singles []float32
	doubles []float64
	// width is how many numbers of each output row are wanted.
	width int
}

// A step computes one value of a workspace for the first rows of a block.
type step func(w *workspace, rows int)

// goEngine evaluates the contract's operators itself.
type goEngine struct {
	steps         []step
	input, output matrix[float64]
	// entry and exit stand in for the nodes at either end, and for a copy, if those are the usual ones.
	entry, exit *conversion
	workspaces  sync.Pool
}

func newGoEngine(m *model) (engine, error) {
	singles := newCompiler(func(w *workspace) []float32 { return w.singles })
	doubles := newCompiler(func(w *workspace) []float64 { return w.doubles })
	g := m.graph
	e := &goEngine{input: doubles.matrix(g.values[inputName]), output: doubles.matrix(g.values[outputName])}
	first, end := 0, len(g.nodes)
	if e.entry = g.entry(singles); e.entry != nil {
		first = conversionNodes
	}
	if e.exit = g.exit(singles, first); e.exit != nil {
		end -= conversionNodes
		if last := g.nodes[end].in[0]; last.readers == 1 {
			singles.last = last
		}
	}
	for i := first; i < end; i++ {
		n, rectify := g.nodes[i], g.feedsOnlyRelu(i)
		if rectify {
			i++
			n.out = g.nodes[i].out
		}
		switch from, to := n.in[0].elem, n.out.elem; {
		case from == typeFloat && to == typeDouble:
			e.steps = append(e.steps, cast(singles.matrix(n.in[0]), doubles.matrix(n.out)))
		case from == typeDouble && to == typeFloat:
			e.steps = append(e.steps, cast(doubles.matrix(n.in[0]), singles.matrix(n.out)))
		case to == typeFloat:
			e.steps = append(e.steps, singles.compile(n, rectify, multiplySingles)...)
		default:
			e.steps = append(e.steps, doubles.compile(n, rectify, multiplyDoubles)...)
		}
	}
	nSingles, nDoubles := singles.size, doubles.size
	e.workspaces.New = func() any {
		return &workspace{singles: make([]float32, nSingles), doubles: make([]float64, nDoubles)}
	}
	return e, nil
}

// feedsOnlyRelu reports whether node i is a product that nothing reads but a
// Relu straight after it, so that one pass can do both.
func (g *graph) feedsOnlyRelu(i int) bool {
	n := g.nodes[i]
	return (n.op == "Gemm" || n.op == "MatMul") && n.out.readers == 1 && n.out != g.values[outputName] &&
		i+1 < len(g.nodes) && g.nodes[i+1].op == "Relu" && g.nodes[i+1].in[0] == n.out
}

func (e *goEngine) run(input, output []float64, n, width int) error {
	w := e.workspaces.Get().(*workspace)
	defer e.workspaces.Put(w)
	w.width = width
	for ; n > 0; n -= blockRows {
		rows := min(n, blockRows)
		from, to := input[:rows*e.input.width], output[:rows*width]
		input, output = input[len(from):], output[len(to):]

		if c := e.entry; c != nil {
			sgemm.Standardise(c.singles.rows(w, rows), from, c.first, c.second)
		} else {
			copy(e.input.rows(w, rows), from)
		}
		for _, step := range e.steps {
			step(w, rows)
		}
		if c := e.exit; c != nil {
			sgemm.Restore(to, c.singles.rows(w, rows), e.output.width, c.first[:width], c.second)
		} else {
			keepLeading(to, e.output.rows(w, rows), e.output.width, width)
		}
	}
	return nil
}

func (e *goEngine) close() error { return nil }

// keepLeading copies the first width numbers of each whole row.
func keepLeading(to, from []float64, whole, width int) {
	for r := range len(from) / whole {
		copy(to[r*width:][:width], from[r*whole:])
	}
}
