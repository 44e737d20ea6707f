package runtime

import "math"

// conversionNodes is how many nodes a conversion stands for.
const conversionNodes = 3

// A conversion is what a trained graph has at either end: between float64 in the
// data's units and the float32 of its layers. One pass does it.
type conversion struct {
	singles matrix[float32]
	// first and second are the constant rows of its two arithmetic nodes. At the entry, second is inverted.
	first, second []float64
}

// entry returns the graph's Sub, Div and Cast of its input, or nil if it does not begin so.
func (g *graph) entry(c *compiler[float32]) *conversion {
	input := g.values[inputName]
	if len(g.nodes) < conversionNodes || input.readers != 1 || !g.isChain(input, g.nodes, "Sub", "Div", "Cast") {
		return nil
	}
	entry := newConversion(c, g.nodes[2].out, g.nodes[0], g.nodes[1])
	if entry == nil {
		return nil
	}

	// A product is faster than a division, and they differ by far less than a float32 can hold.
	divisors := entry.second
	entry.second = make([]float64, len(divisors))
	for j, d := range divisors {
		entry.second[j] = 1 / d
		if math.IsInf(entry.second[j], 0) {
			return nil
		}
	}
	return entry
}

// exit returns the graph's Cast, Mul and Add that make its output, or nil if its nodes from some first do not end so.
func (g *graph) exit(c *compiler[float32], first int) *conversion {
	if len(g.nodes)-first < conversionNodes {
		return nil
	}
	last := g.nodes[len(g.nodes)-conversionNodes:]
	if last[2].out != g.values[outputName] || !g.isChain(last[0].in[0], last, "Cast", "Mul", "Add") {
		return nil
	}
	return newConversion(c, last[0].in[0], last[1], last[2])
}

// isChain reports whether the first nodes have some operators, and each takes the result of the one before, which nothing else reads.
func (g *graph) isChain(from *value, nodes []node, ops ...string) bool {
	for i, op := range ops {
		n := nodes[i]
		isPrivate := i == 0 || from.readers == 1 && from != g.values[outputName]
		if n.op != op || n.in[0] != from || from.constant != nil || n.out.width != from.width || !isPrivate {
			return false
		}
		from = n.out
	}
	return true
}

// newConversion returns nil unless the value is of float32, and both nodes have a whole constant row of float64.
func newConversion(c *compiler[float32], singles *value, first, second node) *conversion {
	var rows [2][]float64
	for i, n := range [...]node{first, second} {
		if constant := n.in[1].constant; constant != nil && n.out.elem == typeDouble {
			rows[i] = numbers[float64](constant)
		}
		if singles.elem != typeFloat || len(rows[i]) != singles.width {
			return nil
		}
	}
	return &conversion{singles: c.matrix(singles), first: rows[0], second: rows[1]}
}
