//go:build unix

// Command bench prints the figures of docs/how/performance.md, each beside its
// baseline from the same run. Run it from the top of the repository on an idle machine:
//
//	go run ./internal/bench [PART...]
//
// Each of these variables is optional:
//
//	WHITHER_CROWD          a folder with past.csv and later.csv, for the parts on a real crowd
//	WHITHER_ETH            a folder with the ETH sequence's obsmat.txt and map.xml, for the part live
//	WHITHER_BASE           another build of whither, to time beside this one
//	WHITHER_PORTABLE_BASE  the same, built with CGO_ENABLED=0 and the tag purego
//	WHITHER_PROPOSALS      a folder in which trained proposals are kept between runs
package main

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// bench holds what the parts share.
type bench struct {
	dir   string
	plain float64 // seconds for one plain plan
	made  map[string]bool
}

type part struct {
	name string
	run  func(*bench)
}

// parts has first those that report a child's peak memory, which is never less than this process's own.
var parts = []part{
	{"fit", (*bench).fit},
	{"scaling", (*bench).scaling},
	{"training", (*bench).training},
	{"infer", (*bench).infer},
	{"network", (*bench).network},
	{"ragged", (*bench).ragged},
	{"planner", (*bench).planner},
	{"files", (*bench).files},
	{"crowd", (*bench).crowd},
	{"replay", (*bench).replay},
	{"live", (*bench).live},
	{"learning", (*bench).learning},
	{"site", (*bench).site},
	{"portable", (*bench).portable},
}

func main() {
	log.SetFlags(0)
	check(os.Setenv("ORT_DISABLE_TELEMETRY", "1"))
	if slices.Equal(os.Args[1:], []string{planOnly}) {
		independent, shared := timePlans()
		fmt.Println(independent, "independent", shared, "shared")
		return
	}
	checkParts(os.Args[1:])
	b := &bench{dir: must(os.MkdirTemp("", "whither-bench")), made: map[string]bool{}}
	defer func() { check(os.RemoveAll(b.dir)) }()
	execute(nil, "go", "build", "-o", b.path("whither"), "./cmd/whither")
	execute(nil, "cc", "-O3", "-march=native", "-o", b.path("plain"), "planner/testdata/plain_planner.c", "-lm")
	fmt.Printf("There are %d cores.\n", runtime.NumCPU())
	for _, p := range parts {
		if len(os.Args) == 1 || slices.Contains(os.Args[1:], p.name) {
			fmt.Printf("\n%s\n", p.name)
			b.timePlain()
			p.run(b)
		}
	}
}

// timePlain sets the unit of the rows that follow. A virtual core's speed drifts, so a long part calls it again.
func (b *bench) timePlain() {
	b.plain = execute(queries(), b.path("plain"), "1").number("ms per plan") / 1e3
	row("one plain plan", "%8.1f ms", 1e3*b.plain)
}

func checkParts(asked []string) {
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	for _, name := range asked {
		if !slices.Contains(names, name) {
			log.Fatalf("no part is called %q; the parts are %s", name, strings.Join(names, ", "))
		}
	}
}

// baseEnv may name an earlier build of whither, to time beside this one.
const baseEnv = "WHITHER_BASE"

// A build is a program to time.
type build struct{ name, file string }

func (b *bench) builds() []build {
	all := []build{{name: "this build", file: b.path("whither")}}
	if file := os.Getenv(baseEnv); file != "" {
		all = append(all, build{name: "base", file: file})
	}
	return all
}

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b *bench) whither(args ...string) result { return execute(nil, b.path("whither"), args...) }

func row(label, format string, args ...any) {
	fmt.Printf("  %-44s %s\n", label, fmt.Sprintf(format, args...))
}

// result is a finished process.
type result struct {
	stdout, stderr []byte
	seconds, mb    float64
}

func attempt(stdin []byte, name string, args ...string) (result, error) {
	var stdout, stderr bytes.Buffer
	command := exec.Command(name, args...)
	command.Stdin, command.Stdout, command.Stderr = bytes.NewReader(stdin), &stdout, &stderr
	began := time.Now()
	if err := command.Run(); err != nil {
		return result{}, fmt.Errorf("%v: %w\n%s%s", command, err, &stdout, &stderr)
	}
	r := result{stdout.Bytes(), stderr.Bytes(), time.Since(began).Seconds(), float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1e3}
	if runtime.GOOS == "darwin" { // which counts bytes, not kilobytes
		r.mb /= 1e3
	}
	return r, nil
}

func execute(stdin []byte, name string, args ...string) result {
	return must(attempt(stdin, name, args...))
}

// goBenchmark runs one Go benchmark of a package.
func goBenchmark(pkg, name string, flags ...string) result {
	return execute(nil, "go", append([]string{"test", pkg, "-run", "^$", "-bench", name}, flags...)...)
}

// number returns the first number that the process printed before a unit.
func (r result) number(unit string) float64 {
	found := regexp.MustCompile(`([-+.\de]+)\s*` + regexp.QuoteMeta(unit)).FindSubmatch(slices.Concat(r.stdout, r.stderr))
	if found == nil {
		check(errors.New("no figure in " + unit + " among: " + string(r.stdout)))
	}
	return must(strconv.ParseFloat(string(found[1]), 64))
}

func quantile(q float64, values []float64) float64 {
	return slices.Sorted(slices.Values(values))[int(q*float64(len(values)-1)+0.5)]
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
