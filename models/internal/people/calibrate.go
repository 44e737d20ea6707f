package people

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// defaultWalks is how many walks a default counts for, against those of a trial.
const defaultWalks = 40

// allowedMisses returns the part of a 90% region's misses, and of an interval of arrival's, that is allowed within a past of some tracks.
// A short past is a narrow sample of how a site is used, so later people stray from it more than its own folds show.
// These suit fits of 60 to 170 tracks within the pasts of real sites. Times vary more from crowd to crowd than places do.
func allowedMisses(tracks int) (region, arrival float64) {
	const half, least = 125, 0.45
	arrival = max(float64(tracks)/float64(tracks+half), least)
	return math.Sqrt(arrival), arrival
}

// WithMargin widens the regions and intervals of a pooling that was never calibrated, for a past of some tracks.
func (p Pooling) WithMargin(tracks int) Pooling {
	region, arrival := allowedMisses(tracks)
	p.RegionShare = 1 - region*(1-p.RegionShare)
	p.LateTail = arrival * p.lateTail()
	p.ArrivalTail *= arrival
	return p
}

// Calibrate moves a pooling towards the one that suits the trial best, the further the more walks it has. The site has some tracks in all.
func (t *Trial) Calibrate(usual Pooling, tracks int) Pooling {
	share := float64(t.walks) / float64(t.walks+defaultWalks)
	towards := func(usual, found float64) float64 { return usual + share*(found-usual) }

	p := t.bestPowers(usual)
	p.RoutePower = towards(usual.RoutePower, p.RoutePower)
	p.HabitPower = towards(usual.HabitPower, p.HabitPower)
	t.usePooling(p)

	if t.predictor.Habit != nil {
		p.HabitShare = towards(usual.HabitShare, t.habitShare())
		t.predictor.HabitShare = p.HabitShare
	}
	region, arrival := allowedMisses(tracks)
	p.RegionShare = towards(usual.RegionShare, t.regionShare(region))
	early, late := t.arrivalTails(arrival)
	p.ArrivalTail = towards(usual.ArrivalTail, early)
	p.LateTail = towards(usual.lateTail(), late)
	return p
}

// bestPowers lowers the loss of the goal by a pattern search, whose step halves.
func (t *Trial) bestPowers(best Pooling) Pooling {
	const firstStep, leastStep = 0.16, 0.015
	powers := limits{least: 0, most: 1.5}
	moves := [...]struct{ route, habit float64 }{
		{route: 1}, {route: -1}, {habit: 1}, {habit: -1}, {route: 1, habit: -1}, {route: -1, habit: 1},
	}

	t.usePooling(best)
	least := t.goalLoss()
	for step := firstStep; step > leastStep; {
		moved := false
		for _, move := range moves {
			tried := best
			tried.RoutePower = powers.clamp(best.RoutePower + step*move.route)
			if t.predictor.Habit != nil {
				tried.HabitPower = powers.clamp(best.HabitPower + step*move.habit)
			}
			t.usePooling(tried)
			if loss := t.goalLoss(); loss < least {
				best = tried
				least = loss
				moved = true
			}
		}
		if !moved {
			step /= 2
		}
	}
	return best
}

// eachPosition visits the predicted density at times from the second knot to the last, where a moment's walk lasts so long.
func (t *Trial) eachPosition(visit func(m *moment, ahead float64, at position)) {
	// Each moment is asked at times a factor apart, from one of a number of first times.
	const factor, phases = 2.5, 8
	for i := range t.moments {
		t.pause()
		m := &t.moments[i]
		h := &m.version().heads
		first := h.knots[1] * math.Pow(factor, float64(i%phases)/phases)
		for ahead := first; ahead <= h.lastKnot() && m.lasts(ahead); ahead *= factor {
			visit(m, ahead, t.beliefs[i].position(ahead))
		}
	}
}

// habitShare is the one with the least error of the point forecast, per unit of time ahead.
func (t *Trial) habitShare() float64 {
	const steps = 10
	var misses [steps + 1]float64
	t.predictor.HabitShare = 0.5 // so that both networks' components have weight
	t.eachPosition(func(m *moment, ahead float64, at position) {
		if at.habitShare == 0 {
			return
		}
		route := median(at.components[:at.fromRoute])
		habit := median(at.components[at.fromRoute:])
		truth := m.future(ahead)
		for i := range misses {
			point := route.Lerp(habit, float64(i)/steps)
			misses[i] += m.weight * point.Dist(truth) / ahead
		}
	})
	return float64(slices.Index(misses[:], slices.Min(misses[:]))) / steps
}

func (t *Trial) regionShare(allowed float64) float64 {
	// In validation on real sites, regions that held 90% over all times ahead held about 88.5% of later people at the longest.
	const misses = 0.085
	aim := 1 - allowed*misses
	var depths, weights []float64
	t.eachPosition(func(m *moment, ahead float64, at position) {
		var points drawn
		centre := at.point()
		points.draw(at.components, centre)
		depths = append(depths, points.depth(m.future(ahead).Sub(centre)))
		weights = append(weights, m.weight)
	})
	if len(depths) == 0 {
		return aim
	}
	return quantile(aim, depths, weights)
}

// arrivalTails are set apart, since tracks end sooner than was thought much more often than later.
func (t *Trial) arrivalTails(allowed float64) (early, late float64) {
	const leastTail, mostTail = 1e-4, 0.25
	// In the lastPart of a walk, its end is mostly where the tracker happens to lose the person. Those
	// moments count for less, or they would widen the intervals of all the earlier ones, which people act on.
	const lastPart = 0.1
	aim := allowed * Uncalibrated.ArrivalTail
	var ranks, weights []float64
	for i, m := range t.moments {
		if m.arrival > 0 {
			ranks = append(ranks, t.arrivalRank(i))
			weights = append(weights, m.weight*min(m.arrival/(lastPart*(m.Age+m.arrival)), 1))
		}
	}
	if len(ranks) == 0 {
		return aim, aim
	}
	tails := limits{least: leastTail, most: mostTail}
	return tails.clamp(quantile(aim, ranks, weights)), tails.clamp(1 - quantile(1-aim, ranks, weights))
}

// arrivalRank returns the predicted probability of arriving sooner than a moment's person did.
// It is of their whole door, as answers are, whose candidates differ in their times.
func (t *Trial) arrivalRank(i int) float64 {
	m, b := &t.moments[i], &t.beliefs[i]
	var sooner, total float64
	for k, p := range b.Probabilities {
		if t.door[k] == t.door[m.candidate] {
			sooner += p * b.Reached(k, m.arrival*m.Tempo)
			total += p
		}
	}
	return sooner / total // no probability is 0
}

func quantile(q float64, values, weights []float64) float64 {
	stat.SortWeighted(values, weights)
	return stat.Quantile(q, stat.Empirical, values, weights)
}
