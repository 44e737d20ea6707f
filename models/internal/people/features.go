package people

import (
	"math"

	"github.com/whither-infer/whither/internal/fastmath"
	"github.com/whither-infer/whither/planner"
	"github.com/whither-infer/whither/proposals"
)

// routeInputs describe a row of the route network. All are the same in any units and at any rotation.
// The evidence, the habits and the site's terms are 0 without past tracks.
var routeInputs = []proposals.Field{
	{Name: "speeds", Size: lagCount},
	{Name: "age_and_reach", Size: 2},
	{Name: "sensor", Size: 2},
	{Name: "gait", Size: 5},
	{Name: "evidence", Size: 2},
	{Name: "velocities_on_route", Size: 2 * routeLags},
	{Name: "gains", Size: lagCount - lagLong},
	{Name: "misalignments", Size: lagCount - lagStride},
	{Name: "velocities_on_line", Size: 4},
	{Name: "line_on_route", Size: 3},
	{Name: "distance_left", Size: 3},
	{Name: "since_entry", Size: 3},
	{Name: "log_prior", Size: 1},
	{Name: "habits", Size: 4},
	{Name: "site_terms", Size: 8},
}

const (
	// personInputs is how many of a row's first numbers are the same for every candidate.
	personInputs = lagCount + 2 + 2 + 5 + 2
	// learntInputs is how many of its last numbers come from past tracks.
	learntInputs = 4 + 8
)

// view is a person on a site, with the look-ups that all candidates share.
type view struct {
	*Seen
	site        *Site
	here, entry reading
	before      [lagCount]reading // from lagSteady on
	// stretches are the velocities from each lag to the one before it, from lagSteady on.
	stretches  [lagCount]planner.Point
	velocities [lagCount]planner.Point
	// stretchSpeeds and speeds are the lengths of those.
	stretchSpeeds, speeds [lagCount]float64
	perLength             float64 // 1 over the unit of length
	fromEntry             float64 // the reach
	shared                [personInputs]float64
	textureLogs           [3]float64
	// The tables' readings, for now, for a lagWay ago and for the entry, are nil without habits.
	flows, earlier, entries *shares
	place, entryPlace       planner.Point
}

// look fills the view, reusing its memory.
func (v *view) look(site *Site, s *Seen) {
	v.Seen = s
	v.site = site
	v.here = site.fields.at(s.Here)
	v.entry = site.fields.at(s.Entry)
	v.fromEntry = s.reach()
	v.perLength = 1 / s.length()
	for i := range lagCount {
		v.velocities[i] = s.velocity(i)
		v.speeds[i] = norm(v.velocities[i])
	}
	for i := lagSteady; i < lagCount; i++ {
		span := max(s.spans[i]-s.spans[i-1], s.version().time.lags[lagStride])
		v.stretches[i] = s.before[i-1].Sub(s.before[i]).Scale(1 / (span * s.length()))
		v.stretchSpeeds[i] = norm(v.stretches[i])
		v.before[i] = site.fields.at(s.before[i])
	}
	if s.version().hasMore() {
		change := s.version().more.change
		v.textureLogs = [...]float64{change.log(norm(s.texture.change)), change.log(s.texture.usual), change.log(s.texture.least)}
	}
	v.readHabits()
	v.appendPerson(v.shared[:0])
}

func (v *view) readHabits() {
	habits := v.site.habits
	if habits == nil {
		v.flows = nil
		v.earlier = nil
		v.entries = nil
		return
	}
	if v.flows == nil {
		v.flows = new(shares)
		v.earlier = new(shares)
		v.entries = new(shares)
	}

	habits.askFlows(v.flows, v.Here, v.velocities[lagSteady])
	habits.askFlows(v.earlier, v.Seen.before[lagWay], v.stretches[lagWay])
	habits.askEntries(v.entries, v.Entry)
	v.place = habits.centred(v.Here)
	v.entryPlace = habits.centred(v.Entry)
	habits.readFlows(v.flows)
	habits.readFlows(v.earlier)
	habits.readEntries(v.entries)
}

// appendPerson appends the personInputs.
func (v *view) appendPerson(row []float64) []float64 {
	f := &v.version().features
	row = append(row, v.speeds[:]...)
	row = append(row, f.age.log(v.Age), f.reach.log(1+v.fromEntry))
	row = append(row, f.noise.log(v.Noise/v.length()), f.interval.log(v.Interval))
	row = append(row, f.wander.log(v.Wander), f.veer.log(v.Veer))
	row = append(row, f.changeGoal.log(v.ChangeGoal), f.pauseEvery.log(v.PauseEvery), indicator(v.Exits))
	if v.flows == nil {
		return append(row, 0, 0)
	}
	return append(row, math.Log1p(v.flows.evidence)/f.evidenceUnit, math.Log1p(v.entries.evidence)/f.evidenceUnit)
}

// log returns that of a scale, which it first keeps within the limits.
func (l limits) log(v float64) float64 { return fastmath.Log(l.clamp(v)) }

// left is the cost-to-go to a candidate, in units of length.
func (v *view) left(k int) float64 {
	return min(v.here.cost(k)/v.length(), v.version().features.mostLeft)
}

func (v *view) outOfReach(k int) bool { return v.here.entries[k].cost >= v.site.fields.cutOff }

// offset is what a candidate's score adds to: its log prior, given the entry if the site has habits.
func (v *view) offset(k int) float64 {
	logPrior := v.site.logPrior[k]
	if v.entries != nil {
		logPrior = fastmath.Log(v.entries.fine[k])
	}
	if v.outOfReach(k) {
		return logPrior + v.version().features.unreachable
	}
	return logPrior
}

// row appends the route network's input for a candidate, and returns its offset too.
func (v *view) row(row []float64, k int) ([]float64, float64) {
	route := v.here.entries[k].direction()
	offset := v.offset(k)
	left := v.left(k)
	row = append(row, v.shared[:]...)
	row = v.appendMotion(row, k, route)
	row = v.appendPosition(row, k, route, left)
	row = append(row, v.site.logPrior[k])
	row = v.appendLearnt(row, k, route, offset)
	return v.appendMore(row, k, route, left), offset
}

// appendMotion appends how the person has moved relative to a candidate's route, which now runs in the given direction.
func (v *view) appendMotion(row []float64, k int, route planner.Point) []float64 {
	f := &v.version().features
	for _, velocity := range v.velocities[:routeLags] {
		u := into(route, velocity)
		row = append(row, u.X, u.Y)
	}

	cost := v.here.cost(k)
	for i := lagLong; i < lagCount; i++ {
		gain := (v.before[i].cost(k) - cost) * v.perLength
		row = append(row, within(gain/v.spans[i], f.mostSpeed))
	}

	row = append(row, f.misalignment(route, v.velocities[lagStride], v.speeds[lagStride]))
	for i := lagSteady; i < lagCount; i++ {
		row = append(row, f.misalignment(v.before[i].entries[k].direction(), v.stretches[i], v.stretchSpeeds[i]))
	}
	return row
}

// appendPosition appends the terms of the straight line to a candidate, of the distance left, and of the way since entry.
func (v *view) appendPosition(row []float64, k int, route planner.Point, left float64) []float64 {
	f := &v.version().features
	c := &v.site.Candidates[k]
	perLength := v.perLength

	line := c.Centre.Sub(v.Here)
	straight := min(norm(line)*perLength, f.mostLeft)
	line = unit(line)
	now := into(line, v.velocities[lagStride])
	lately := into(line, v.velocities[lagLong])
	bend := into(route, line)
	row = append(row, now.X, now.Y, lately.X, lately.Y, bend.X, bend.Y, (straight+1)/(left+1))

	radius := c.Radius * perLength
	row = append(row, fastmath.Log(1+left), 1/(1+left), radius/(radius+left+f.nearGoal))

	atEntry := min(v.entry.cost(k)*perLength, f.mostLeft)
	progress := within((atEntry-left)/(v.fromEntry+1), f.mostProgress)
	detour := min(max(v.fromEntry+left-atEntry, 0), f.mostLeft)
	return append(row, progress, squash(detour, f.halfDetour), squash(atEntry, f.halfEntryCost))
}

// appendLearnt appends the learntInputs.
func (v *view) appendLearnt(row []float64, k int, route planner.Point, offset float64) []float64 {
	if v.flows == nil {
		var none [learntInputs]float64
		return append(row, none[:]...)
	}
	ratioUnit := v.version().features.logRatioUnit
	prior := v.site.logPrior[k]
	coarse := fastmath.Log(v.flows.coarse[k])
	fine := fastmath.Log(v.flows.fine[k])
	earlier := fastmath.Log(v.earlier.fine[k])
	row = append(row, (offset-prior)/ratioUnit, (coarse-prior)/ratioUnit, fine-coarse, (earlier-prior)/ratioUnit)

	t := v.site.habits
	goal := v.site.centres[k]
	heading := into(t.Axis, route).Scale(t.trust)
	return append(row, v.place.X, v.place.Y, v.entryPlace.X, v.entryPlace.Y, goal.X, goal.Y, heading.X, heading.Y)
}

// misalignment is how far a velocity is from one of its speed along the route.
func (f *featureValues) misalignment(route, velocity planner.Point, speed float64) float64 {
	miss := math.Sqrt(2 * speed * math.Abs(speed-route.Dot(velocity)))
	return squash(miss, f.halfMisalignment)
}

// squash takes a value that is not negative to between 0 and 1.
func squash(v, half float64) float64 { return v / (v + half) }
