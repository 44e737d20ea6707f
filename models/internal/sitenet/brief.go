package sitenet

import (
	"context"
	"slices"

	"github.com/whither-infer/whither/models/internal/answer"
	"github.com/whither-infer/whither/models/internal/ask"
	"github.com/whither-infer/whither/models/internal/marks"
)

// Briefs answers walkers in one batch, under settled options. errs has an entry for each agent, which is not nil if it was refused.
// claims is nil, or has an entry for each too. Those that are not nil get the answer's chances and forecast.
func (s *Site) Briefs(ctx context.Context, agents []ask.Agent, opt ask.Options, claims []*marks.Claim) (briefs []answer.Brief, errs []error, err error) {
	briefs = make([]answer.Brief, len(agents))
	errs, err = s.believe(ctx, agents, opt, s.briefsAhead(opt), func(i int, p prediction) {
		briefs[i] = p.brief(agents[i], opt)
		if claims != nil && claims[i] != nil {
			p.fill(claims[i], briefs[i].Forecast)
		}
	})
	if err != nil {
		return nil, nil, err
	}
	return briefs, errs, nil
}

// briefsAhead returns for how many seconds ahead briefs need positions.
func (s *Site) briefsAhead(opt ask.Options) float64 {
	forecast := opt.Forecast.Seconds()
	if len(opt.ForecastTimes) > 0 || s.Watch.Horizon(forecast) > 0 {
		return anyTime
	}
	return forecast
}

func (b prediction) brief(a ask.Agent, opt ask.Options) answer.Brief {
	warnings := b.warnings(a)
	brief := answer.Brief{ID: a.ID, Destinations: b.outcomes(answer.BriefDestinations), Trusted: len(warnings) == 0}
	answer.WarnBrief(&brief, warnings...)
	if brief.Destinations == nil {
		brief.Destinations = []answer.Outcome{}
	}
	times := ask.ForecastTimes(opt, a.Track)
	if len(times) > 0 {
		brief.Forecast = &answer.BriefForecast{Times: times, Point: b.Forecast(times, true).Points}
	}
	answer.WatchBrief(&brief, b.watched(times))
	return brief
}

// ArrivalChances returns, for each agent and each destination in the scenario's
// order and then Elsewhere, the probability that it is the goal and is reached
// within that agent's seconds of its last row. They are 0 for an agent that is refused.
func (s *Site) ArrivalChances(ctx context.Context, agents []ask.Agent, within []float64, opt ask.Options) ([][]float64, error) {
	chances := make([][]float64, len(agents))
	for i := range chances {
		chances[i] = make([]float64, len(s.Prior))
	}
	_, err := s.believe(ctx, agents, opt, 0, func(i int, p prediction) {
		for place := range p.shares {
			chances[i][place] = p.arrives(place, max(within[i], 0))
		}
	})
	return chances, err
}

// fill completes a claim. It takes the forecast that was given, if there was one.
func (b prediction) fill(claim *marks.Claim, given *answer.BriefForecast) {
	claim.Chances = make([]float64, len(b.shares))
	for place, shares := range b.shares {
		claim.Chances[place] = b.Probability(shares)
	}
	claim.Spots = b.spots
	claim.SpotChances = slices.Clone(b.Probabilities)
	if claim.Ahead == 0 {
		return
	}
	if given != nil {
		if step, found := slices.BinarySearch(given.Times, claim.Ahead); found {
			claim.Forecast = given.Point[step]
			return
		}
	}
	claim.Forecast = b.Forecast([]float64{claim.Ahead}, true).Points[0]
}
