package runtime

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	goruntime "runtime"
	"strconv"
	"strings"
	"sync"
)

const (
	// LibraryVersion is the release of ONNX Runtime that whither fetches and ships.
	LibraryVersion = "1.31.1"
	// LibraryEnv is the environment variable that may name the library's file.
	LibraryEnv = "WHITHER_ORT_LIB"

	// The binding in go.mod asks for C API 22, which came with ONNX Runtime 1.22.
	// Newer bindings ask for more, so it is held back. Binding v1.13.0 cannot turn the graph optimiser off.
	oldestMinor = 22
)

// ErrNoLibrary is wrapped by the error for a search that found nothing.
var ErrNoLibrary = errors.New("ONNX Runtime's library was not found")

var errNoCgo = errors.New("this program was built without cgo, which ONNX Runtime needs; build it with CGO_ENABLED=1 and a C compiler")

// FindLibrary returns the absolute path of ONNX Runtime's shared library,
// without loading it. It takes the first of: explicit, the file that
// WHITHER_ORT_LIB names, one beside the executable, [CachePath], one in the
// active conda environment, and one on the system's library paths. Naming a file
// that is not there is an [ErrInvalid]; finding none is an [ErrNoLibrary].
func FindLibrary(explicit string) (string, error) {
	if named := cmp.Or(explicit, os.Getenv(LibraryEnv)); named != "" {
		if isFile(named) {
			return filepath.Abs(named)
		}
		if explicit == "" {
			named += " (from " + LibraryEnv + ")"
		}
		return "", invalid("the ONNX Runtime library %s is not a file; give the path of %s", named, libraryNames()[0])
	}
	for _, dir := range searchDirs() {
		for _, name := range libraryNames() {
			// A relative entry would load code from wherever the user happens to be.
			if path := filepath.Join(dir, name); filepath.IsAbs(dir) && isFile(path) && !tooOld(path) {
				return path, nil
			}
		}
	}
	return "", fmt.Errorf("%w; install release 1.%d or later and set %s to the path of %s", ErrNoLibrary, oldestMinor, LibraryEnv, libraryNames()[0])
}

// CachePath returns where in the user's cache folder the library belongs.
func CachePath() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	dir := fmt.Sprintf("onnxruntime-%s-%s-%s", LibraryVersion, goruntime.GOOS, goruntime.GOARCH)
	return filepath.Join(cache, "whither", dir, libraryNames()[0]), nil
}

var loaded struct {
	sync.Mutex
	path string
}

// LoadLibrary finds the library as [FindLibrary] does, loads it for the life of
// the process with its telemetry off, and returns its path. [Open] calls it; call
// it yourself to test an install, or to load while other work runs.
func LoadLibrary(explicit string) (string, error) {
	if !Cgo && explicit == "" {
		return "", errNoCgo
	}
	loaded.Lock()
	defer loaded.Unlock()
	named := cmp.Or(explicit, os.Getenv(LibraryEnv)) != ""
	if loaded.path != "" && !named {
		return loaded.path, nil
	}
	path, err := FindLibrary(explicit)
	if err != nil {
		return "", err
	}
	if loaded.path != "" {
		if !sameFile(path, loaded.path) {
			return "", invalid("cannot load %s: this process has loaded %s; name the same library each time", path, loaded.path)
		}
		return loaded.path, nil
	}
	if err := startORT(path); err != nil {
		if errors.Is(err, errNoCgo) {
			return "", invalid("cannot load %s: %w", path, err)
		}
		err = fmt.Errorf("cannot load %s (%w); %s", path, err, loadRemedy(goruntime.GOOS, goruntime.GOARCH))
		if named {
			err = inputError{err}
		}
		return "", err
	}
	loaded.path = path
	return path, nil
}

func loadRemedy(system, arch string) string {
	remedy := fmt.Sprintf("replace it with ONNX Runtime 1.%d or later for %s/%s", oldestMinor, system, arch)
	if system == "windows" {
		// Windows reports a missing dependency as if the library itself were missing.
		return "install the Microsoft Visual C++ Redistributable, which it needs, or " + remedy
	}
	return remedy
}

func libraryNames() []string {
	switch goruntime.GOOS {
	case "windows":
		return []string{"onnxruntime.dll"}
	case "darwin":
		return []string{"libonnxruntime.1.dylib", "libonnxruntime.dylib"}
	default:
		return []string{"libonnxruntime.so.1", "libonnxruntime.so"}
	}
}

func searchDirs() (dirs []string) {
	if exe, err := os.Executable(); err == nil {
		dirs = append(dirs, filepath.Dir(exe), filepath.Dir(resolved(exe)))
	}
	if path, err := CachePath(); err == nil {
		dirs = append(dirs, filepath.Dir(path))
	}
	if conda := os.Getenv("CONDA_PREFIX"); conda != "" {
		dirs = append(dirs, filepath.Join(conda, "lib"), filepath.Join(conda, "Library", "bin"), filepath.Join(conda, "Library", "lib"))
	}
	switch goruntime.GOOS {
	case "windows":
		for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
			// Windows keeps an old copy of its own there.
			if !strings.EqualFold(filepath.Base(dir), "System32") {
				dirs = append(dirs, dir)
			}
		}
		return dirs
	case "darwin":
		dirs = append(dirs, filepath.SplitList(os.Getenv("DYLD_LIBRARY_PATH"))...)
		return append(dirs, "/opt/homebrew/lib", "/usr/local/lib")
	default:
		machine := map[string]string{"amd64": "x86_64", "arm64": "aarch64"}[goruntime.GOARCH]
		dirs = append(dirs, filepath.SplitList(os.Getenv("LD_LIBRARY_PATH"))...)
		return append(dirs, "/usr/local/lib", "/usr/local/lib64", "/usr/lib/"+machine+"-linux-gnu", "/usr/lib64", "/usr/lib")
	}
}

// tooOld reports whether path links to a file whose name shows a release that
// cannot load. A distribution's package must not hide the need for a newer one.
func tooOld(path string) bool {
	match := regexp.MustCompile(`\.1\.(\d+)\.\d+`).FindStringSubmatch(filepath.Base(resolved(path)))
	if match == nil {
		return false
	}
	minor, err := strconv.Atoi(match[1])
	return err == nil && minor < oldestMinor
}

func resolved(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func sameFile(a, b string) bool { return resolved(a) == resolved(b) }
