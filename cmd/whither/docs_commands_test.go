//go:build unix && !race

package main

import (
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
)

var slowDocs = flag.Bool("slow-docs", false, "run the slow commands of the README and the guides too")

// A block is a fenced part of a page. The comment before it may mark it as "slow", or as one to run "by hand".
type block struct{ mark, language, text string }

var blockPattern = regexp.MustCompile("(?ms)^(?:<!-- ([a-z ]+) -->\n)?```(\\w*)\n(.*?)^```")

func blocksOf(page string) (blocks []block) {
	for _, found := range blockPattern.FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, block{mark: found[1], language: found[2], text: found[3]})
	}
	return blocks
}

// TestTheGuidesPrintWhatTheyShow runs each page's blocks of sh and python in one shell, and saves those of yaml
// under the name on their first line. A block of text must have the words that the block before it printed.
func TestTheGuidesPrintWhatTheyShow(t *testing.T) {
	slow(t)
	if _, err := exec.LookPath("curl"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("there is no curl")
	}
	pages, _ := filepath.Glob(filepath.Join(repository, "docs/guides/*.md"))
	for _, path := range append(pages, filepath.Join(repository, "README.md")) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			page, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			script, shown := scriptOf(t, blocksOf(string(page)))
			if len(shown) == 0 {
				t.Skip("it has no quick commands")
			}
			printed := strings.Split(runScript(t, script), endOfBlock)
			for i, want := range shown {
				checkShown(t, want, printed[i])
			}
		})
	}
}

const endOfBlock = "[end of block]"

// scriptOf returns a script for the blocks, and what each of its commands is shown to print.
func scriptOf(t *testing.T, blocks []block) (script string, shown []string) {
	var ran bool
	for _, b := range blocks {
		if b.language == "text" && ran {
			shown[len(shown)-1] = b.text
		}
		ran = false
		if b.mark == "by hand" || b.mark == "slow" && !*slowDocs {
			continue
		}
		switch b.language {
		case "yaml":
			name, _, _ := strings.Cut(strings.TrimPrefix(b.text, "# "), "\n")
			script += fmt.Sprintf("cat >%s <<'END'\n%sEND\n", name, b.text)
			continue
		case "python":
			script += fmt.Sprintf("%s - <<'END'\n%sEND\n", pythonWithPandas(t), b.text)
		case "sh":
			script += b.text
		default:
			continue
		}
		script += "echo '" + endOfBlock + "'\n"
		shown = append(shown, "")
		ran = true
	}
	return script, shown
}

var (
	startsServer = regexp.MustCompile(`(?m)^(whither serve.*) &$`)
	startsBroker = regexp.MustCompile(`(?m)^mosquitto &$`)
)

// runScript runs it beside a copy of the examples, on free ports, and ends all that it started.
func runScript(t *testing.T, script string) string {
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(repository, "examples"))); err != nil {
		t.Fatal(err)
	}
	putCommandOnPath(t)

	server, broker := freePort(t), freePort(t)
	await := "\nfor _ in $$(seq 100); do (: </dev/tcp/127.0.0.1/%s) 2>/dev/null && break; sleep 0.1; done"
	script = startsServer.ReplaceAllString(script, "$1 --addr 127.0.0.1:8080 &"+fmt.Sprintf(await, server))
	script = startsBroker.ReplaceAllString(script, "mosquitto -p "+broker+" &"+fmt.Sprintf(await, broker))
	script = strings.NewReplacer(":8080", ":"+server, ":1883", ":"+broker, "mosquitto_pub", "mosquitto_pub -p "+broker, "mosquitto_sub", "mosquitto_sub -p "+broker).Replace(script)

	log, err := os.Create(filepath.Join(t.TempDir(), "log")) // a pipe would be held open by what runs in the background
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = log.Close() }()
	shell := exec.Command("bash", "-ec", script)
	shell.Dir = dir
	shell.Stdout = log
	shell.Stderr = log
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := shell.Start(); err != nil {
		t.Fatal(err)
	}
	failure := shell.Wait()
	_ = syscall.Kill(-shell.Process.Pid, syscall.SIGKILL)

	printed, err := os.ReadFile(log.Name())
	if failure != nil || err != nil {
		t.Fatalf("%v, %v:\n%s", failure, err, printed)
	}
	t.Logf("%s", printed)
	return string(printed)
}

func freePort(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	return fmt.Sprint(listener.Addr().(*net.TCPAddr).Port)
}

var figure = regexp.MustCompile(`-?\d[\d.]*`)

// wordsOf leaves out a line's figures, which differ between processors, and its spacing.
func wordsOf(line string) string {
	return strings.Join(strings.Fields(figure.ReplaceAllString(line, "0")), "")
}

// checkShown looks for each line that is shown among those printed. In a line that is shown, … stands for anything.
func checkShown(t *testing.T, shown, printed string) {
	lines := strings.Split(printed, "\n")
	for line := range strings.Lines(shown) {
		pattern := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(wordsOf(line)), "…", ".*") + "$")
		if !slices.ContainsFunc(lines, func(got string) bool { return pattern.MatchString(wordsOf(got)) }) {
			t.Errorf("the page shows %q, which is not in:\n%s", line, printed)
		}
	}
}
