package train

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// valueGrad is parameters with their gradient, as Gorgonia's solver takes them.
type valueGrad struct{ value, grad *tensor.Dense }

func (v valueGrad) Value() gorgonia.Value         { return v.value }
func (v valueGrad) Grad() (gorgonia.Value, error) { return v.grad, nil }

func TestAdamIsGorgonias(t *testing.T) {
	const size = 100
	rng := rand.New(rand.NewPCG(1, 1))
	ours := make([]float32, size)
	scatter(rng, ours, 1)
	theirs := slices.Clone(ours)
	grad := make([]float32, size)
	model := []gorgonia.ValueGrad{valueGrad{value: tensor.New(tensor.WithBacking(theirs)), grad: tensor.New(tensor.WithBacking(grad))}}

	solver := newAdam(size)
	reference := gorgonia.NewAdamSolver(gorgonia.WithBeta2(squareKept))
	for step := range 200 {
		rate := 0.01 / float64(1+step%7)
		scatter(rng, grad, math.Pow(10, -float64(step%9)))
		solver.step(ours, grad, rate)
		gorgonia.WithLearnRate(rate)(reference)
		if err := reference.Step(model); err != nil {
			t.Fatal(err)
		}
	}

	const rounding = 1e-6 // where the compiler fuses a product with a sum
	for i := range ours {
		if !(math.Abs(float64(ours[i]-theirs[i])) < rounding) {
			t.Fatalf("parameter %d is %v, and by Gorgonia %v", i, ours[i], theirs[i])
		}
	}
}
