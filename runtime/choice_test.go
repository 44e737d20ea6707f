package runtime

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/whither-infer/whither/internal/sgemm"
)

func TestAutoTakesGoForSmallPerceptronsAlone(t *testing.T) {
	small, _ := newBuilder(1, 1, 60).perceptron(128, 128, 128, 5)
	large, _ := newBuilder(1, 1, 60).perceptron(512, 512, 5)
	b := newBuilder(1, 1, 5)
	smooth := b.encode(b.activate("Tanh", b.terms[0]))

	forSmall := ONNXRuntime
	if sgemm.HasVector() {
		forSmall = Go
	}
	for name, c := range map[string]struct {
		file []byte
		want Backend
	}{"small": {small, forSmall}, "large": {large, ONNXRuntime}, "smooth": {smooth, ONNXRuntime}} {
		n := must(Parse(c.file, name, Options{}))
		wanted := Backend(n.Info().Backend)
		if n.Fallback() != nil {
			wanted = ONNXRuntime
		}
		if err := n.Close(); err != nil || wanted != c.want {
			t.Errorf("%s: auto wants %s, not %s; %v", name, wanted, c.want, err)
		}
	}
}

func TestAutoReportsAWrongLibraryThatItDoesNotNeed(t *testing.T) {
	if !Cgo {
		t.Skip("a build without cgo looks for no library")
	}
	t.Setenv(LibraryEnv, "absent")
	small, _ := newBuilder(1, 1, 4).perceptron(16, 5)
	if _, err := Parse(small, "small", Options{}); !errors.Is(err, ErrInvalid) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkRun times both back ends on networks on either side of mostGoWeights.
func BenchmarkRun(b *testing.B) {
	for _, width := range []int{64, 128, 512} {
		g := newBuilder(1, 1, 60)
		file, _ := g.perceptron(width, width, width, 5)
		for _, rows := range []int{1, 1000} {
			input := slices.Repeat(g.terms[0].rows[0], rows)
			for _, backend := range []Backend{Go, ONNXRuntime} {
				b.Run(fmt.Sprintf("width %d/%d rows/%s", width, rows, backend), func(b *testing.B) { timeRuns(b, file, backend, input) })
			}
		}
	}
}

func timeRuns(b *testing.B, file []byte, backend Backend, input []float64) {
	n, err := Parse(file, "perceptron", Options{Backend: backend})
	if err != nil {
		b.Skip(err)
	}
	defer func() { _ = n.Close() }()
	var output []float64
	for b.Loop() {
		output = must(n.AppendRun(output[:0], input))
	}
}
