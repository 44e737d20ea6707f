package main

import (
	"cmp"
	"errors"
	"fmt"
	goruntime "runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/whither-infer/whither/internal/ortfetch"
	"github.com/whither-infer/whither/planner"
	"github.com/whither-infer/whither/runtime"
)

// release is set by the linker in a release archive.
var release string

type buildInfo struct {
	Version  string `json:"version"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
	Cgo      bool   `json:"cgo"`
}

func thisBuild() buildInfo {
	var module string
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "(devel)" {
		module = info.Main.Version
	}
	return buildInfo{cmp.Or(release, module, "devel"), goruntime.Version(), goruntime.GOOS + "/" + goruntime.GOARCH, runtime.Cgo}
}

func (b buildInfo) String() string {
	kind := "pure Go"
	if b.Cgo {
		kind = "cgo"
	}
	return fmt.Sprintf("%s (%s, %s, %s)", b.Version, b.Go, b.Platform, kind)
}

func (a *app) installCommands() []*cobra.Command {
	return []*cobra.Command{a.doctorCommand(), {
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			if a.json {
				return printJSON(a, thisBuild())
			}
			return a.printText("whither %v\n", thisBuild())
		},
	}}
}

type checkup struct {
	buildInfo
	Cores        int             `json:"cores"`
	Instructions string          `json:"instructions"`
	Backend      runtime.Backend `json:"backend"`
	Library      string          `json:"library,omitempty"`
	// Advice says how to mend what is missing.
	Advice []string `json:"advice"`
}

func (a *app) doctorCommand() *cobra.Command {
	var library string
	var fetch bool
	c := &cobra.Command{
		Use:   "doctor",
		Short: "Report what this install uses, and how to mend what is missing",
		Long: `Doctor reports what runs trained networks, the path of ONNX Runtime's library, and
the vector instructions in use. It downloads nothing unless --fetch is given.`,
		Example: `  whither doctor
  whither doctor --fetch`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			if _, err := runtime.FindLibrary(library); fetch && runtime.Cgo && errors.Is(err, runtime.ErrNoLibrary) {
				if _, err := ortfetch.Fetch(c.Context(), a.stderr); err != nil {
					return err
				}
			}
			if a.json {
				return printJSON(a, examine(library))
			}
			return a.printText("%s", examine(library).report())
		},
	}
	c.Flags().StringVar(&library, "ort-lib", "", "the `file` of ONNX Runtime's shared library")
	c.Flags().BoolVar(&fetch, "fetch", false, "fetch ONNX Runtime if it is missing")
	return c
}

func examine(library string) checkup {
	c := checkup{
		buildInfo: thisBuild(), Cores: goruntime.GOMAXPROCS(0), Instructions: planner.Instructions(),
		Backend: runtime.ONNXRuntime, Advice: []string{},
	}
	var err error
	if c.Library, err = runtime.LoadLibrary(library); err != nil {
		c.Backend = runtime.Go
		c.Advice = append(c.Advice, err.Error())
	}
	if errors.Is(err, runtime.ErrNoLibrary) {
		c.Advice = append(c.Advice, "or run whither doctor --fetch, which downloads it with npm")
	}
	return c
}

func (c checkup) report() string {
	backends := "go"
	if c.Backend == runtime.ONNXRuntime {
		backends = "go and onnxruntime; auto takes the faster for each network"
	}
	var b strings.Builder
	fmt.Fprintf(&b, "Version              %v\nCores                %d\nVector instructions  %s\nBack ends            %s\nLibrary              %s\n\n",
		c.buildInfo, c.Cores, c.Instructions, backends, cmp.Or(c.Library, "none"))
	if len(c.Advice) == 0 {
		return b.String() + "Nothing is missing.\n"
	}
	b.WriteString("Networks run in pure Go, which gives the same answers. To use ONNX Runtime:\n")
	for _, advice := range c.Advice {
		fmt.Fprintf(&b, "  %s\n", advice)
	}
	return b.String()
}
