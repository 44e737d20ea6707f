package train

import "math"

// The constants of Adam: how much of each running mean is kept at a step, and what bounds the division.
const (
	meanKept   = 0.9
	squareKept = 0.99
	epsilon    = 1e-8
)

// adam is the solver of Kingma and Ba, in one pass over the parameters.
// It gives the bits of Gorgonia's, which takes a dozen passes and four copies.
type adam struct {
	// means and squares are the running means of each gradient and of its square.
	means, squares []float32
	steps          int
}

func newAdam(params int) *adam {
	return &adam{means: make([]float32, params), squares: make([]float32, params)}
}

// step moves each parameter by −rate · mean / (√square + ε), with both means corrected for their start at 0.
func (a *adam) step(params, grad []float32, rate float64) {
	a.steps++
	meanFactor := 1 / float32(1-math.Pow(meanKept, float64(a.steps)))
	squareFactor := 1 / float32(1-math.Pow(squareKept, float64(a.steps)))
	meanGain := 1 - float32(meanKept)
	squareGain := 1 - float32(squareKept)
	downhill := -float32(rate)

	params = params[:len(grad)]
	means := a.means[:len(grad)]
	squares := a.squares[:len(grad)]
	for i, g := range grad {
		mean := float32(g*meanGain) + means[i]*meanKept
		square := float32(g*g*squareGain) + squares[i]*squareKept
		means[i] = mean
		squares[i] = square

		size := float32(math.Sqrt(float64(square*squareFactor))) + epsilon
		params[i] += mean * meanFactor * downhill / size
	}
}
