// Package runtime loads a trained proposal from its ONNX file and runs it,
// through ONNX Runtime or in pure Go.
//
// It never uses the network, and it turns ONNX Runtime's telemetry off before
// loading that library. docs/reference/formats.md gives the contract that a file meets.
package runtime

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/whither-infer/whither/proposals"
)

// ErrInvalid is wrapped by every error that bad input causes.
var ErrInvalid = errors.New("invalid input")

// A Backend is a way to run a network.
type Backend string

const (
	// Auto is whichever is faster for the network on this processor. That is Go for the networks
	// that package train makes by default, and also wherever ONNX Runtime cannot be loaded.
	Auto Backend = "auto"
	// ONNXRuntime needs cgo and the shared library.
	ONNXRuntime Backend = "onnxruntime"
	// Go needs nothing installed.
	Go Backend = "go"
)

// Options are the settings of [Open] and [Parse].
type Options struct {
	// Library is the path of ONNX Runtime's shared library. If it is empty,
	// [FindLibrary] searches. A process can load only one. If it is given, Auto uses it.
	Library string
	// Backend is Auto if it is empty.
	Backend Backend
}

// An engine runs a checked model on n rows laid end to end, and stores the first
// width numbers of their outputs likewise. It is safe for concurrent use.
type engine interface {
	run(input, output []float64, n, width int) error
	close() error
}

// maxBatch bounds the memory of one run, however many rows a caller brings.
const maxBatch = 512

// A Network is a loaded proposal. It is safe for concurrent use.
type Network struct {
	name     string
	info     proposals.Info
	fallback error

	mu     sync.RWMutex
	engine engine // nil once closed
}

var _ proposals.Network = (*Network)(nil)

// Open checks and loads the proposal at path.
//
// With the Auto back end, a missing or unusable ONNX Runtime is no error: the
// network runs in pure Go and [Network.Fallback] says why. A library that the
// user named must load.
func Open(path string, opt Options) (*Network, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(data, path, opt)
}

// Parse is [Open] for a proposal that is already in memory, such as an embedded
// one. Errors call it by name. The network keeps no reference to data.
func Parse(data []byte, name string, opt Options) (*Network, error) {
	if !slices.Contains([]Backend{"", Auto, ONNXRuntime, Go}, opt.Backend) {
		return nil, invalid("unknown back end %q; use %s, %s or %s", opt.Backend, Auto, ONNXRuntime, Go)
	}
	if len(data) > maxFileSize {
		return nil, tooLarge(name)
	}
	m, err := parseModel(data)
	if err != nil {
		return nil, invalid("%s: %w", name, err)
	}
	backend, fallback, err := opt.choose(m.graph)
	if err != nil {
		return nil, err
	}
	start := newGoEngine
	if backend == ONNXRuntime {
		start = newORTEngine
	}
	n := &Network{name: name, info: m.info, fallback: fallback}
	if n.engine, err = start(m); err != nil {
		return nil, invalid("%s: the %s back end refuses it (%w); train or export it again", name, backend, err)
	}
	n.info.Backend = string(backend)
	return n, nil
}

// Info describes the network. The caller must not change its slices or map.
func (n *Network) Info() proposals.Info { return n.info }

// Fallback returns why Auto wanted ONNX Runtime and had to use pure Go, or nil if that is not so.
func (n *Network) Fallback() error { return n.fallback }

// Propose returns the densities for each input row.
func (n *Network) Propose(rows ...[]float64) ([]proposals.Output, error) {
	schema := n.info.Schema
	input := make([]float64, 0, len(rows)*schema.InputSize())
	for _, row := range rows {
		if len(row) != schema.InputSize() {
			return nil, invalid("%s reads rows of %d numbers and was given %d; its schema is %s", n.name, schema.InputSize(), len(row), schema)
		}
		input = append(input, row...)
	}
	raw, err := n.Run(input)
	if err != nil {
		return nil, err
	}
	outputs := make([]proposals.Output, 0, len(rows))
	for row := range slices.Chunk(raw, schema.OutputSize()) {
		output, err := proposals.NewOutput(schema, row)
		if err != nil {
			return nil, invalid("%s: %w", n.name, err)
		}
		outputs = append(outputs, output)
	}
	return outputs, nil
}

// Run takes any number of input rows laid end to end, and returns their output
// rows likewise, in the layout that docs/reference/formats.md gives. It is the fast way
// through many rows: unlike [Network.Propose], it neither builds densities nor
// checks that the outputs are finite.
func (n *Network) Run(input []float64) ([]float64, error) { return n.AppendRun(nil, input) }

// AppendRun is [Network.Run] that appends the output rows to a slice, whose memory a caller can then use again.
func (n *Network) AppendRun(output, input []float64) ([]float64, error) {
	return n.AppendLeading(output, input, n.info.Schema.OutputSize())
}

// AppendLeading is [Network.AppendRun] for only the first width numbers of each output row.
// In Go that saves the work of the later heads.
func (n *Network) AppendLeading(output, input []float64, width int) ([]float64, error) {
	if whole := n.info.Schema.OutputSize(); width < 1 || width > whole {
		return nil, invalid("%s gives rows of %d numbers, and %d were asked for", n.name, whole, width)
	}
	if err := n.checkInput(input); err != nil {
		return nil, err
	}
	n.mu.RLock()
	defer n.mu.RUnlock()
	if n.engine == nil {
		return nil, fmt.Errorf("%s: the network is closed", n.name)
	}
	rows := len(input) / n.info.Schema.InputSize()
	before, size := len(output), rows*width
	output = slices.Grow(output, size)[:before+size]
	if err := n.engine.run(input, output[before:], rows, width); err != nil {
		return nil, invalid("%s: the %s back end cannot run it (%w); train or export it again", n.name, n.info.Backend, err)
	}
	return output, nil
}

func (n *Network) checkInput(input []float64) error {
	schema := n.info.Schema
	if len(input)%schema.InputSize() != 0 {
		return invalid("%s reads rows of %d numbers and was given %d in all; its schema is %s", n.name, schema.InputSize(), len(input), schema)
	}
	if sum := floats.Sum(input); !math.IsNaN(sum - sum) { // which is many times as fast as the search
		return nil
	}
	bad := slices.IndexFunc(input, func(v float64) bool { return math.IsNaN(v - v) })
	if bad < 0 {
		return nil
	}
	fields, i := schema.Inputs, bad%schema.InputSize()
	for ; i >= fields[0].Size; fields = fields[1:] {
		i -= fields[0].Size
	}
	return invalid("%s: input %s[%d] is %v; give finite numbers", n.name, fields[0].Name, i, input[bad])
}

// Close waits for running calls and frees the network. Outputs stay valid, and
// closing again does nothing.
func (n *Network) Close() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.engine == nil {
		return nil
	}
	err := n.engine.close()
	n.engine = nil
	return err
}

// inputError is an ErrInvalid that reads as its cause alone.
type inputError struct{ error }

func (e inputError) Unwrap() []error { return []error{ErrInvalid, e.error} }

func invalid(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }
