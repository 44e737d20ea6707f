//go:build unix && !race

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Under the command's name the test binary is the command, which spares building it.
func init() {
	if filepath.Base(os.Args[0]) == "whither" {
		main()
	}
}

// putCommandOnPath lets other programs run whither.
func putCommandOnPath(t *testing.T) {
	self, _ := os.Executable()
	bin := t.TempDir()
	if err := os.Symlink(self, filepath.Join(bin, "whither")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
}

func pythonWithPandas(t *testing.T) string {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import importlib.util as u; assert u.find_spec('pandas')").Run() == nil {
			return python
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatal("there is no Python with pandas")
	}
	t.Skip("there is no Python with pandas")
	return ""
}

func TestThePythonExample(t *testing.T) {
	slow(t)
	python := pythonWithPandas(t)
	script, _ := filepath.Abs("../../examples/python/destinations.py")
	putCommandOnPath(t)
	w := newWorkbench(t)
	w.write("now.csv", lobbyRows)
	answer := func(url ...string) string {
		out, err := exec.Command(python, append([]string{script, "lobby", "now.csv"}, url...)...).CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		var lines []string
		for line := range strings.Lines(string(out)) { // the two round differently, so leave the numbers out
			lines = append(lines, strings.Join(strings.SplitN(line, ",", 3)[:2], " "))
		}
		return strings.Join(lines, "; ")
	}
	byCommand, byService := answer(), answer(w.serves("lobby"))
	if w.holds(byCommand, "id destination; ann street; ", "; bo café; "); byService != byCommand {
		t.Errorf("the command gives %s\nand the service %s", byCommand, byService)
	}

	withCorridor(t)
	out, err := exec.Command(python, script, "corridor.yaml", "day.csv", "--day").CombinedOutput()
	if got := strings.Join(strings.Fields(string(out)), " "); err != nil || !strings.Contains(got, "[2.0, 5.0) 12 1.0") || !strings.Contains(got, "[10.0, 20.0) 24 0.") {
		t.Errorf("for a day it gives %v\n%s", err, out)
	}
}
