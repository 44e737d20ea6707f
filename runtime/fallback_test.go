package runtime

import (
	"errors"
	"os"
	"os/exec"
	"syscall"
	"testing"
)

func TestFallback(t *testing.T) {
	// A library stays loaded, so this needs a process that has loaded none.
	const child = "WHITHER_TEST_CHILD"
	if os.Getenv(child) == "" {
		t.Setenv(child, "1")
		output, err := exec.Command(must(os.Executable()), "-test.run=^TestFallback$").CombinedOutput()
		if errors.Is(err, syscall.ENOEXEC) {
			t.Skip("an emulated test cannot start itself")
		}
		if err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	emptyCache(t)
	junk := save(t, must(CachePath()), []byte("not a library"))
	large, _ := newBuilder(1, 1, 4).perceptron(512, 512, 5)
	n := must(Parse(large, "large", Options{}))
	if out, err := n.Propose(make([]float64, 4)); n.Info().Backend != "go" || n.Fallback() == nil || len(out) != 1 {
		t.Errorf("%+v, %v, %v", n.Info(), n.Fallback(), err)
	}
	if err := open(t, version1, Options{Backend: Go}).Fallback(); err != nil {
		t.Errorf("asking for Go is no fallback: %v", err)
	}
	if _, err := Open(version1, Options{Backend: ONNXRuntime}); err == nil {
		t.Error("asking for ONNX Runtime fell back")
	}
	for _, opt := range []Options{{Library: junk}, {Library: "absent"}, {Backend: "cuda"}} {
		if _, err := Open(version1, opt); !errors.Is(err, ErrInvalid) {
			t.Errorf("%+v: %v", opt, err)
		}
	}
}
