package runtime

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	goruntime "runtime"
	"strconv"
	"strings"
	"testing"
)

func emptyCache(t *testing.T) {
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	t.Setenv(LibraryEnv, "")
	t.Setenv("CONDA_PREFIX", "")
}

func TestSearchOrder(t *testing.T) {
	if goruntime.GOOS != "linux" {
		t.Skip("uses LD_LIBRARY_PATH")
	}
	emptyCache(t)
	library := func(dir string) string { return save(t, filepath.Join(dir, libraryNames()[0]), nil) }
	finds := func(explicit, want string) {
		t.Helper()
		if got, err := FindLibrary(explicit); got != want {
			t.Errorf("found %q (%v), want %q", got, err, want)
		}
	}
	old, system := t.TempDir(), t.TempDir()
	if err := os.Symlink(save(t, filepath.Join(old, "libonnxruntime.so.1.21.0"), nil), filepath.Join(old, libraryNames()[0])); err != nil {
		t.Fatal(err)
	}
	t.Setenv("LD_LIBRARY_PATH", old+":"+system)
	finds("", library(system))
	t.Setenv("CONDA_PREFIX", t.TempDir())
	finds("", library(filepath.Join(os.Getenv("CONDA_PREFIX"), "lib")))
	finds("", library(filepath.Dir(must(CachePath()))))
	beside := filepath.Join(filepath.Dir(must(os.Executable())), libraryNames()[0])
	if !isFile(beside) {
		library(filepath.Dir(beside))
		defer func() { _ = os.Remove(beside) }()
	}
	finds("", beside)
	t.Setenv(LibraryEnv, library(t.TempDir()))
	finds("", os.Getenv(LibraryEnv))
	explicit := library(t.TempDir())
	finds(explicit, explicit)

	t.Setenv(LibraryEnv, "absent")
	if _, err := FindLibrary(""); !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), LibraryEnv) {
		t.Error(err)
	}
}

func TestWindowsUsersAreToldOfTheVisualCRuntime(t *testing.T) {
	for system, want := range map[string]bool{"windows": true, "linux": false} {
		if remedy := loadRemedy(system, "amd64"); strings.Contains(remedy, "Visual C++") != want {
			t.Errorf("%s: %s", system, remedy)
		}
	}
}

// An upgrade of the binding would refuse older libraries in silence.
func TestTheBindingAsksForTheOldestRelease(t *testing.T) {
	needORT(t)
	dir := must(exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/yalue/onnxruntime_go").Output())
	header := must(os.ReadFile(filepath.Join(strings.TrimSpace(string(dir)), "onnxruntime_c_api.h")))
	if got := regexp.MustCompile(`#define ORT_API_VERSION (\d+)`).FindSubmatch(header)[1]; string(got) != strconv.Itoa(oldestMinor) {
		t.Errorf("the binding asks for C API %s, and oldestMinor is %d", got, oldestMinor)
	}
}

func TestAutoUsesANamedLibraryWithTelemetryOff(t *testing.T) {
	needORT(t)
	if n := open(t, version1, Options{Library: must(FindLibrary(""))}); n.Info().Backend != "onnxruntime" || n.Fallback() != nil {
		t.Errorf("%+v, %v", n.Info(), n.Fallback())
	}
	if os.Getenv("ORT_DISABLE_TELEMETRY") != "1" {
		t.Error("telemetry is on")
	}
	other := save(t, filepath.Join(t.TempDir(), "other.so"), nil)
	if _, err := Open(version1, Options{Library: other}); !errors.Is(err, ErrInvalid) {
		t.Errorf("a second library: %v", err)
	}
}
