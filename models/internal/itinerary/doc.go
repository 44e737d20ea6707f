// Package itinerary is a person's walk as a series of legs, each to a goal from
// the prior. A leg is the last one or else an interim one, which the person
// gives up on the way or leaves after a stay. The goal that they end at
// therefore has the prior's distribution.
//
// A walk starts about its first row, or at its given start, and plans a leg to a goal. With the chance
// ChangeGoal that leg is an interim one. The person gives it up at a constant rate, once in the time that it
// takes to walk, so about a third of such goals are reached. A goal can change at a row, at most once in a third
// of Relax. After the last row it changes at most once more. A walk for which the planner finds no path has no weight.
//
// Under the method auto, each batch is a particle filter over the track, and is unbiased. The weight that changes
// goal moves to new particles, more of them where the track turns, and light particles are thinned at random.
// The chains propose only the first goal and draw later ones from the prior, so they are slow on a sharp turn.
//
// A live track carries one filter from row to row, in 24 islands or more, across which errors are computed.
// When its answer falls short, a new filter is run over the rows that are kept.
package itinerary
