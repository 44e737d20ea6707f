package people

import (
	"math"
	"runtime"

	"github.com/whither-infer/whither/planner"
)

// marcher solves |∇cost| = slowness by Sethian's fast marching method.
type marcher struct {
	*fields
	cost  []float32
	final []bool
	front minHeap
	// centre is the present candidate's, and source its node.
	centre planner.Point
	source int
}

// nodesPerTurn take a fraction of a millisecond. A march keeps every core busy, and gives way after so many,
// so that a server's frames do not wait for the site that it is learning.
const nodesPerTurn = 2048

// from fills the entries of a candidate.
func (m *marcher) from(k int, centre planner.Point) {
	m.start(centre)
	steps := m.steps()
	for turn := 1; len(m.front) > 0; turn++ {
		if turn%nodesPerTurn == 0 {
			runtime.Gosched()
		}
		i := m.front.pop()
		if m.final[i] {
			continue
		}
		m.final[i] = true
		for side, step := range steps {
			if j := i + step; m.links[i]&(1<<side) != 0 && !m.final[j] {
				m.relax(j)
			}
		}
	}
	m.store(k)
}

// start sets the exact costs about a centre, and makes those nodes the front.
func (m *marcher) start(centre planner.Point) {
	for i := range m.cost {
		m.cost[i] = float32(math.Inf(1))
	}
	clear(m.final)
	m.centre = centre
	m.source = m.node(centre)

	reach := m.version.grid.exactCells
	sourceRow := m.source / m.columns
	sourceColumn := m.source % m.columns
	for row := max(sourceRow-reach, 0); row <= min(sourceRow+reach, m.rows-1); row++ {
		for column := max(sourceColumn-reach, 0); column <= min(sourceColumn+reach, m.columns-1); column++ {
			i := row*m.columns + column
			if m.exact(i) {
				cells := float32(m.position(i).Dist(centre) / m.cell)
				m.cost[i] = cells * (m.slowness[i] + m.slowness[m.source]) / 2
				m.front.push(m.cost[i], i)
			}
		}
	}
}

// exact reports whether a node's way to the centre is a short, straight line.
func (m *marcher) exact(i int) bool {
	if i == m.source {
		return true
	}
	near := m.position(i).Dist(m.centre) <= float64(m.version.grid.exactCells)*m.cell
	return near && m.links[i] != 0 && m.m.Clear(m.centre, m.spot[i])
}

// store turns the finished costs into a candidate's entries. A node that is out of reach points straight at the centre.
func (m *marcher) store(k int) {
	reach := float64(m.version.grid.exactCells)
	squaredReach := reach * reach * m.cell * m.cell
	for i, cost := range m.cost {
		towards := m.centre.Sub(m.position(i))
		if cost == float32(math.Inf(1)) {
			cost = m.cutOff + float32(norm(towards)/m.cell)
		} else if towards.Dot(towards) > squaredReach || !m.exact(i) {
			cost = min(cost, m.cutOff-1)
			towards = planner.Point{X: m.fall(i, east, 1), Y: m.fall(i, north, m.columns)}
		}
		towards = unit(towards)
		*m.entry(i, k) = entry{cost: cost, x: float32(towards.X), y: float32(towards.Y)}
	}
}

// sides returns the final costs of the linked neighbours on an axis, or +Inf.
func (m *marcher) sides(i int, ahead uint8, step int) (next, previous float32) {
	next = float32(math.Inf(1))
	previous = next
	if m.links[i]&ahead != 0 && m.final[i+step] {
		next = m.cost[i+step]
	}
	if m.links[i]&(ahead<<1) != 0 && m.final[i-step] {
		previous = m.cost[i-step]
	}
	return next, previous
}

func (m *marcher) relax(i int) {
	a := lesser(m.sides(i, east, 1))
	b := lesser(m.sides(i, north, m.columns))
	s := m.slowness[i]
	cost := lesser(a, b) + s
	if gap := a - b; gap < s && -gap < s {
		cost = (a + b + float32(math.Sqrt(float64(2*s*s-gap*gap)))) / 2
	}
	if cost < m.cost[i] {
		m.cost[i] = cost
		m.front.push(cost, i)
	}
}

// lesser is min without the built-in's care for NaN, which is slow.
func lesser(a, b float32) float32 {
	if a < b {
		return a
	}
	return b
}

// fall is the upwind slope of the cost down an axis.
func (m *marcher) fall(i int, ahead uint8, step int) float64 {
	next, previous := m.sides(i, ahead, step)
	if next < previous {
		return float64(max(m.cost[i]-next, 0))
	}
	return float64(min(previous-m.cost[i], 0))
}

// minHeap orders nodes by cost. An item has the cost's bits above the node's number.
// Costs are not negative, so their bits sort as they do.
type minHeap []uint64

func (h *minHeap) push(cost float32, node int) {
	item := uint64(math.Float32bits(cost))<<32 | uint64(node)
	items := append(*h, 0)
	i := len(items) - 1
	for i > 0 {
		parent := (i - 1) / 2
		if items[parent] <= item {
			break
		}
		items[i] = items[parent]
		i = parent
	}
	items[i] = item
	*h = items
}

func (h *minHeap) pop() int {
	items := *h
	top := items[0]
	last := len(items) - 1
	item := items[last]
	i := 0
	for child := 1; child < last; child = 2*i + 1 {
		if items[child+1] < items[child] {
			child++
		}
		if items[child] >= item {
			break
		}
		items[i] = items[child]
		i = child
	}
	items[i] = item
	*h = items[:last]
	return int(uint32(top))
}
