//go:build cgo

package runtime

import (
	"cmp"
	"os"
	"slices"
	"sync"

	ort "github.com/yalue/onnxruntime_go"
)

// Cgo reports whether this program was built with cgo, which ONNX Runtime needs.
const Cgo = true

// startORT loads the library into the process, where it stays.
func startORT(path string) error {
	if ort.IsInitialized() { // by the program that imports this package
		return nil
	}
	// Microsoft's builds upload usage data and store a device id unless this is
	// set when they load. The call below comes too late for that, and covers
	// the event tracing on Windows.
	if err := os.Setenv("ORT_DISABLE_TELEMETRY", "1"); err != nil {
		return err
	}
	ort.SetSharedLibraryPath(path)
	// Errors come back as values, so the library need not print them as well.
	if err := ort.InitializeEnvironment(ort.WithLogLevelFatal()); err != nil {
		return err
	}
	return ort.DisableTelemetry()
}

// ortEngine runs a model with ONNX Runtime. A dynamic session takes its tensors
// with each call, so calls may overlap.
type ortEngine struct {
	session *ort.DynamicAdvancedSession
	in, out int
}

func newORTEngine(m *model) (engine, error) {
	options, err := ort.NewSessionOptions()
	if err != nil {
		return nil, err
	}
	defer func() { _ = options.Destroy() }()
	// Callers bring their own parallelism, and a second thread that spins against it doubles the time of a frame.
	if err := cmp.Or(options.SetIntraOpNumThreads(1), options.SetInterOpNumThreads(1), options.SetMemPattern(false)); err != nil {
		return nil, err
	}
	// The optimiser folds float64 constants into float32 attributes, which moves
	// a UTM coordinate by decimetres. Neither it nor a memory pattern makes these networks faster.
	if err := options.SetGraphOptimizationLevel(ort.GraphOptimizationLevelDisableAll); err != nil {
		return nil, err
	}
	data, err := m.canonical()
	if err != nil {
		return nil, err
	}
	session, err := ort.NewDynamicAdvancedSessionWithONNXData(data, []string{inputName}, []string{outputName}, options)
	if err != nil {
		return nil, err
	}
	return &ortEngine{session, m.info.Schema.InputSize(), m.info.Schema.OutputSize()}, nil
}

func (e *ortEngine) run(input, output []float64, n, width int) error {
	for ; n > 0; n -= maxBatch {
		rows := min(n, maxBatch)
		if err := e.runLeading(input[:rows*e.in], output[:rows*width], rows, width); err != nil {
			return err
		}
		input, output = input[rows*e.in:], output[rows*width:]
	}
	return nil
}

// wholeRows holds memory for output rows of which only a part is wanted.
var wholeRows = sync.Pool{New: func() any { return new([]float64) }}

// runLeading runs one batch, and keeps the first width numbers of each row.
func (e *ortEngine) runLeading(input, output []float64, rows, width int) error {
	if width == e.out {
		return e.runBatch(input, output, rows)
	}
	room := wholeRows.Get().(*[]float64)
	defer wholeRows.Put(room)
	*room = slices.Grow((*room)[:0], rows*e.out)
	whole := (*room)[:rows*e.out]
	if err := e.runBatch(input, whole, rows); err != nil {
		return err
	}
	keepLeading(output, whole, e.out, width)
	return nil
}

func (e *ortEngine) runBatch(input, output []float64, rows int) error {
	in, err := ort.NewTensor(ort.NewShape(int64(rows), int64(e.in)), input)
	if err != nil {
		return err
	}
	defer func() { _ = in.Destroy() }()
	out, err := ort.NewTensor(ort.NewShape(int64(rows), int64(e.out)), output)
	if err != nil {
		return err
	}
	defer func() { _ = out.Destroy() }()
	return e.session.Run([]ort.Value{in}, []ort.Value{out})
}

func (e *ortEngine) close() error { return e.session.Destroy() }
