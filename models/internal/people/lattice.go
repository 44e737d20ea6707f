package people

import (
	"math"

	"github.com/whither-infer/whither/planner"
)

// lattice is a grid of nodes over a Frame, between which counts are shared bilinearly.
type lattice struct {
	Frame
	version       *version
	cell          float64
	columns, rows int
}

// newLattice has about the given number of nodes, and at most twice as many. Stored counts depend on its shape.
func newLattice(v *version, f Frame, nodes int) lattice {
	cell := max(math.Sqrt(f.Size.X*f.Size.Y/float64(nodes)), v.counts.leastAcross*f.side()/float64(nodes))
	return lattice{
		Frame:   f,
		version: v,
		cell:    cell,
		columns: 2 + int(f.Size.X/cell+v.counts.slack),
		rows:    2 + int(f.Size.Y/cell+v.counts.slack),
	}
}

func (l *lattice) nodes() int { return l.columns * l.rows }

func (l *lattice) position(node int) planner.Point {
	return l.global(planner.Point{X: float64(node % l.columns), Y: float64(node / l.columns)}.Scale(l.cell))
}

// portion is a node or a slot, with its share of something.
type portion struct {
	index int
	share float64
}

// around returns the nodes about a point with their shares, which fade to nothing a cell outside the lattice.
// The result is in the given memory.
func (l *lattice) around(room *[4]portion, p planner.Point) []portion {
	p = l.local(p).Scale(1 / l.cell)
	if !(p.X > -1 && p.Y > -1 && p.X < float64(l.columns) && p.Y < float64(l.rows)) {
		return nil
	}
	nodes := room[:0]
	left := int(p.X+1) - 1
	low := int(p.Y+1) - 1
	for row := max(low, 0); row <= min(low+1, l.rows-1); row++ {
		for column := max(left, 0); column <= min(left+1, l.columns-1); column++ {
			share := (1 - math.Abs(p.X-float64(column))) * (1 - math.Abs(p.Y-float64(row)))
			nodes = append(nodes, portion{index: row*l.columns + column, share: share})
		}
	}
	return nodes
}

// slots shares a velocity, in units of the site's speed, between standing and the two nearest headings.
// The result is in the given memory.
func (l *lattice) slots(room *[3]portion, velocity planner.Point) []portion {
	counts := &l.version.counts
	u := into(l.Axis, velocity)
	moving := min(max((norm(u)-counts.standing)/counts.walkingMargin, 0), 1)
	shared := room[:0]
	if moving != 1 {
		shared = append(shared, portion{index: standingSlot, share: 1 - moving})
	}
	if moving > 0 {
		heading, part := math.Modf((math.Atan2(u.Y, u.X)/(2*math.Pi) + 1) * headings)
		shared = append(shared, portion{index: int(heading) % headings, share: moving * (1 - part)})
		shared = append(shared, portion{index: int(heading+1) % headings, share: moving * part})
	}
	return shared
}

// blur returns the values, of which each node has the same number, under a Gaussian of std cells whose peak is 1.
func (l *lattice) blur(values []float32, std float64) []float32 {
	alongRows := l.blurAxis(values, std, 1, l.columns)
	return l.blurAxis(alongRows, std, l.columns, l.rows)
}

// blurAxis blurs along the lines of count nodes whose numbers are a step apart.
func (l *lattice) blurAxis(values []float32, std float64, step, count int) []float32 {
	width := len(values) / l.nodes()
	reach := int(math.Ceil(l.version.tables.blurReach * std))
	blurred := make([]float32, len(values))
	for d := -reach; d <= reach; d++ {
		weight := float32(math.Exp(-float64(d*d) / (2 * std * std)))
		for node := range l.nodes() {
			if other := node/step%count + d; other < 0 || other >= count {
				continue
			}
			to := blurred[node*width:][:width]
			for i, v := range values[(node+d*step)*width:][:width] {
				to[i] += weight * v
			}
		}
	}
	return blurred
}
