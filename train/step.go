package train

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/blas/blas32"
	"gorgonia.org/tensor"
)

const (
	// maxGradient is the norm that a longer gradient is scaled down to.
	maxGradient = 5
	// trickle is added to every gradient. It is too small to move a weight, and
	// keeps Adam's averages for an idle one from decaying into slow subnormals.
	trickle = 1e-15
)

// Gorgonia's pool of tensors is a channel, which it checks for room and then
// sends to. When it is nearly full, one of two lanes could block for ever.
func init() { tensor.DontUsePool() }

// A stepper takes Adam steps in two lanes. Each lane differentiates half of the
// batch, then updates half of the parameters. The split is the same on one core
// as on two, and so is the result.
type stepper struct {
	lanes    []lane
	grad     []float32
	parallel bool
	decay    float64
}

type lane struct {
	graph  *graph
	solver *adam
	// params is the lane's share of the network's, and grad its gradient.
	params, grad []float32
	anchor       []float32 // what params decay towards
}

func newStepper(n *network, opt Options) (*stepper, error) {
	s := &stepper{grad: make([]float32, len(n.params)), parallel: opt.Workers > 1, decay: opt.WeightDecay}
	anchor := make([]float32, len(n.params))
	if opt.From != nil {
		copy(anchor, n.params)
	}
	lanes := min(2, opt.Batch)
	for i := range lanes {
		g, err := n.newGraph((i+1)*opt.Batch/lanes-i*opt.Batch/lanes, 1/float32(opt.Batch), true)
		if err != nil {
			return nil, err
		}
		first := i * len(n.params) / lanes
		end := (i + 1) * len(n.params) / lanes
		s.lanes = append(s.lanes, lane{
			graph:  g,
			solver: newAdam(end - first),
			params: n.params[first:end],
			grad:   s.grad[first:end],
			anchor: anchor[first:end],
		})
	}
	return s, nil
}

// step moves the parameters down the gradient of the batch's mean loss.
func (s *stepper) step(b batch, rate float64) error {
	value, err := s.differentiate(b)
	if err != nil {
		return err
	}
	norm := math.Sqrt(blas32.Implementation().Dsdot(len(s.grad), s.grad, 1, s.grad, 1))
	if sum := value + norm; math.IsNaN(sum - sum) {
		return fmt.Errorf("%w: the loss is %.3g and its gradient's norm %.3g", ErrDiverged, value, norm)
	}
	clip := float32(min(1, maxGradient/norm))
	return s.inLanes(func(i int) error {
		l := s.lanes[i]
		for j, g := range l.grad {
			l.grad[j] = clip*g + trickle
		}
		if pull := float32(rate * s.decay); pull > 0 {
			for j, towards := range l.anchor {
				l.params[j] += pull * (towards - l.params[j])
			}
		}
		l.solver.step(l.params, l.grad, rate)
		return nil
	})
}

// differentiate returns the batch's mean loss, and leaves its gradient in grad.
func (s *stepper) differentiate(b batch) (value float64, err error) {
	err = s.inLanes(func(i int) error {
		first := s.lanes[0].graph
		return s.lanes[i].graph.run(batch{b.inputs[i*len(first.inputs):], b.targets[i*len(first.targets):]})
	})
	if err != nil {
		return 0, err
	}
	clear(s.grad)
	for _, l := range s.lanes {
		value += float64(numbers(l.graph.cost.Value())[0])
		rest := s.grad
		for _, node := range l.graph.grads {
			grad := numbers(node.Value())
			addTo(rest[:len(grad)], grad)
			rest = rest[len(grad):]
		}
	}
	return value, nil
}

func (s *stepper) inLanes(work func(lane int) error) error {
	var running sync.WaitGroup
	errs := make([]error, len(s.lanes))
	for i := range s.lanes {
		if s.parallel && i < len(s.lanes)-1 {
			running.Go(func() { errs[i] = work(i) })
		} else {
			errs[i] = work(i)
		}
	}
	running.Wait()
	return errors.Join(errs...)
}
