package runtime

import (
	"errors"
	"os"

	"github.com/whither-infer/whither/internal/sgemm"
)

// mostGoWeights is the size up to which Go's kernels keep a network in the processor's cache, and beat
// ONNX Runtime on one row and on many. BenchmarkRun shows both sides of it.
const mostGoWeights = 128_000

// faster returns the back end that runs a graph faster on this processor.
// It goes by a rule, since a timed trial would let two runs with one seed differ in their last digits.
func (g *graph) faster() Backend {
	if !sgemm.HasVector() {
		return ONNXRuntime
	}
	weights := 0
	for _, n := range g.nodes {
		switch n.op {
		case "Tanh", "Sigmoid": // which Go computes one number at a time
			return ONNXRuntime
		case "Gemm", "MatMul":
			if n.out.elem != typeFloat { // Go has vector kernels for float32 alone
				return ONNXRuntime
			}
			weights += n.in[0].width * n.out.width
		}
	}
	if weights > mostGoWeights {
		return ONNXRuntime
	}
	return Go
}

// choose returns the back end for a graph, with its library loaded. If Auto must do without ONNX Runtime, fallback says why.
func (opt Options) choose(g *graph) (backend Backend, fallback, err error) {
	if opt.Backend == Go {
		return Go, nil, nil
	}
	if opt.Backend != ONNXRuntime && opt.Library == "" && g.faster() == Go {
		if os.Getenv(LibraryEnv) != "" { // a wrong path is reported whether or not this network needs it
			if _, err := LoadLibrary(""); errors.Is(err, ErrInvalid) {
				return "", nil, err
			}
		}
		return Go, nil, nil
	}

	_, err = LoadLibrary(opt.Library)
	switch {
	case err == nil:
		return ONNXRuntime, nil, nil
	case opt.Backend == ONNXRuntime || errors.Is(err, ErrInvalid):
		return "", nil, err
	}
	return Go, err, nil
}
