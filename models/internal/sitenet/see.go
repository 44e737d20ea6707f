package sitenet

import (
	"cmp"
	"slices"

	"github.com/whither-infer/whither/internal/parallel"
	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/models/internal/fault"
	"github.com/whither-infer/whither/models/internal/motion"
	"github.com/whither-infer/whither/models/internal/people"
	"github.com/whither-infer/whither/models/internal/world"
)

// seeAll returns what is seen of the agents that are not refused, and the index of each. errs has an entry for every agent.
func (s *Site) seeAll(agents []ask.Agent, workers int) (seen []people.Seen, index []int, errs []error) {
	const leastPart = 200
	seen = make([]people.Seen, len(agents))
	errs = make([]error, len(agents))
	parallel.Split(len(agents), parallel.Parts(len(agents), leastPart, workers), func(_, first, end int) {
		for i := first; i < end; i++ {
			seen[i], errs[i] = s.see(agents[i])
		}
	})

	index = make([]int, 0, len(agents))
	for i, err := range errs {
		if err != nil {
			continue
		}
		if kept := len(index); kept < i {
			seen[kept] = seen[i]
		}
		index = append(index, i)
	}
	return seen[:len(index)], index, errs
}

// see checks a walker, on any clock, and reads what the networks need of it.
func (s *Site) see(a ask.Agent) (people.Seen, error) {
	if err := cmp.Or(checkRows(a.Track), world.CheckWalkerSpeed(a.Speed)); err != nil {
		return people.Seen{}, err
	}
	last := len(a.Track) - 1
	if at := a.Track[last].Point; !s.Bounds().Grow(s.Bounds().Side()).Contains(at) {
		return people.Seen{}, fault.Unexplained(fault.Row(last), "%v is out of bounds by more than the map's own size; check bounds and units", at)
	}
	rows := fromStart(a)
	return people.See(s.scalesFor(a.Speed, rows), rows), nil
}

// fromStart returns an agent's rows, after its start if that is known and came before them.
func fromStart(a ask.Agent) []ask.Row {
	if a.Start == nil || a.Track[0].T <= 0 {
		return a.Track
	}
	return slices.Concat([]ask.Row{{Point: *a.Start}}, a.Track)
}

// scalesFor returns the scales by which a track is read. Its agent's speed is 0 if unknown.
func (s *Site) scalesFor(speed float64, rows []ask.Row) people.Scales {
	if s.tuned != nil {
		return s.tuned.Scales
	}
	speed = cmp.Or(speed, s.Speed)
	if speed == 0 {
		const slowest = 10 // times the usual crossing: a track that has hardly moved says little of its speed
		speed = max(s.SpeedOf(rows), s.CrossingSpeed()/slowest)
	}
	return s.scales(max(speed, world.LeastGaitValue))
}

// Thin cuts a growing track down, in place, to the bounded set of rows that the network reads.
func (s *Site) Thin(a ask.Agent) []ask.Row {
	if len(a.Track) == 0 {
		return a.Track
	}
	return s.scalesFor(a.Speed, fromStart(a)).Thin(a.Track)
}

// checkRows is motion.CheckTrack for rows on any clock.
func checkRows(rows []ask.Row) error {
	if len(rows) > 0 && rows[0].T < 0 {
		first := rows[0].T
		rows = slices.Clone(rows)
		for i := range rows {
			rows[i].T -= first
		}
	}
	return motion.CheckTrack(rows)
}
