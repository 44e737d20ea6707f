//go:build unix

package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

func (b *bench) training() {
	step := goBenchmark("./train", "Step$").number("ms/step")
	row("training step", "%8.2f ms", step)
	torch := "not run: it needs Debian's python3-torch and libopenblas0"
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if r, err := attempt(nil, python, "train/testdata/torch_step.py"); err == nil {
			ms := must(strconv.ParseFloat(strings.TrimSpace(string(r.stdout)), 64))
			torch = fmt.Sprintf("%8.2f ms  %.1f× as long", ms, ms/step)
			break
		}
	}
	row("the same step in PyTorch", "%s", torch)
	b.proposal("waypoint")
	b.cost("demo", b.whither("demo", "-o", b.path("demo")))
}

func (b *bench) cost(label string, r result) {
	row(label, "%8.2f s   %6.0f plain plans  %4.0f MB", r.seconds, r.seconds/b.plain, r.mb)
}

// proposal generates and trains with the defaults, and returns the network's path. It keeps
// each network, in the folder that WHITHER_PROPOSALS names if it is set, and uses one that is there.
func (b *bench) proposal(args ...string) string {
	name := strings.Join(args, " ")
	path := filepath.Join(cmp.Or(os.Getenv("WHITHER_PROPOSALS"), b.dir), name+".onnx")
	if _, err := os.Stat(path); err != nil {
		b.cost("generate "+name, b.whither(append([]string{"generate", "-o", b.path(name + ".msgpack")}, args...)...))
		b.cost("train", b.whither("train", b.path(name+".msgpack"), "-o", path))
	}
	return path
}

func (b *bench) site() {
	check(os.Setenv("WHITHER_SITE_PROPOSAL", b.proposal("waypoint", "--site")))
	r := goBenchmark("./models/internal/exact", "SiteProposal", "-benchtime", "1x")
	row("effective samples per proposal", "%8.4f     median %.0f× the prior's; at least 10× for %.0f%% of agents",
		r.number("ess/proposal"), r.number("median-gain"), r.number("%tenfold"))
}
