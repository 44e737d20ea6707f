package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/whither-infer/whither/internal/ortfetch"
	"github.com/whither-infer/whither/models"
	"github.com/whither-infer/whither/proposals"
	"github.com/whither-infer/whither/runtime"
)

// proposalFlags choose a trained network and what runs it.
type proposalFlags struct {
	path, library, backend string
	offline                bool
	// preferORT makes auto take ONNX Runtime if it can be had, even where Go is faster.
	preferORT bool
}

func (f *proposalFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&f.path, "proposal", "", "a trained network's `file`, from whither train")
	f.addBackend(flags)
}

func (f *proposalFlags) addBackend(flags *pflag.FlagSet) {
	flags.StringVar(&f.library, "ort-lib", "", "the `file` of ONNX Runtime's shared library")
	flags.StringVar(&f.backend, "backend", string(runtime.Auto), "what runs the network: onnxruntime, go, or auto for the faster")
	flags.BoolVar(&f.offline, "offline", false, "never fetch ONNX Runtime")
}

func (f proposalFlags) runtime() runtime.Options {
	return runtime.Options{Library: f.library, Backend: runtime.Backend(f.backend)}
}

// check refuses an unknown back end or a library that is named but absent.
func (f proposalFlags) check() error {
	if b := runtime.Backend(f.backend); b != "" && b != runtime.Auto && b != runtime.ONNXRuntime && b != runtime.Go {
		return usage("--backend is %.40q; use auto, onnxruntime or go", f.backend)
	}
	if f.library == "" {
		return nil
	}
	_, err := runtime.FindLibrary(f.library)
	return err
}

// openProposal loads the network that the flags name, if any, and checks it
// against the site and agents. Call release when done with it.
func (a *app) openProposal(ctx context.Context, f proposalFlags, site *models.Site, agents []models.Agent) (network proposals.Network, release func(), err error) {
	if err := f.check(); err != nil {
		return nil, nil, err
	}
	if f.path == "" {
		return nil, func() {}, nil
	}

	n, err := a.openWithBackend(ctx, f, site, agents)
	if err != nil {
		return nil, nil, err
	}
	return n, func() { _ = n.Close() }, nil
}

// openWithBackend fetches ONNX Runtime if it is wanted and missing, and warns if it must do without.
func (a *app) openWithBackend(ctx context.Context, f proposalFlags, site *models.Site, agents []models.Agent) (*runtime.Network, error) {
	backend := runtime.Backend(f.backend)
	var without error // why ONNX Runtime cannot be had

	// A trial shows whether ONNX Runtime is wanted, and refuses a bad file before a long download.
	if f.mayFetch() {
		trial, err := f.open(runtime.Auto, site, agents)
		if err != nil {
			return nil, err
		}
		if trial.Fallback() == nil && backend != runtime.ONNXRuntime && !f.preferORT {
			return trial, nil
		}
		_, without = ortfetch.Fetch(ctx, a.stderr)
		if err := errors.Join(trial.Close(), ctx.Err()); err != nil {
			return nil, err
		}
	}

	if f.preferORT && backend == runtime.Auto && without == nil {
		if _, err := runtime.LoadLibrary(f.library); err == nil {
			backend = runtime.ONNXRuntime
		} else if !errors.Is(err, runtime.ErrInvalid) { // opening reports a library that was named wrongly
			without = err
		}
	}

	n, err := f.open(backend, site, agents)
	if err != nil {
		return nil, errors.Join(err, without)
	}
	if why := cmp.Or(without, n.Fallback()); why != nil {
		a.warn(fmt.Sprintf("running the network in pure Go: %v", why))
	}
	return n, nil
}

// mayFetch reports whether ONNX Runtime is missing, and could be fetched and used.
func (f proposalFlags) mayFetch() bool {
	_, err := runtime.FindLibrary(f.library)
	return errors.Is(err, runtime.ErrNoLibrary) && runtime.Cgo && !f.offline && f.backend != string(runtime.Go)
}

func (f proposalFlags) open(backend runtime.Backend, site *models.Site, agents []models.Agent) (*runtime.Network, error) {
	n, err := runtime.Open(f.path, runtime.Options{Library: f.library, Backend: backend})
	if err != nil {
		return nil, err
	}
	if err := site.CheckProposal(n, agents...); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", f.path, err), n.Close())
	}
	return n, nil
}
