// Package planner models how an agent gets from a start to a goal: maps, and
// randomised planners whose paths can be drawn but whose density cannot be computed.
//
// [Planner.Plan] draws one independent path. [Planner.From] draws many from
// one start far more cheaply, by sharing the work that does not depend on the goal.
//
// # Shortcuts that change no distribution
//
// plain.go has the planner as its pseudo-code, and the tuned form is tested against it.
//
//   - A tree grows the same way whatever the goal, so plans may share trees wherever only each plan's own
//     distribution matters. Chains, the restarts of one plan and the legs of one path never share.
//   - Nothing beats a straight segment, so the first one ends the restarts.
//   - A tree runs eight iterations at once, and runs again those that an earlier one of the eight would have changed.
//     Its vertices are in single precision, but whether a step is clear is decided in double.
//   - Refinement skips the steps that are sure to fail, by drawing how many there are. A step fails if it lengthens
//     the path, or if the old and the new path enclose one point of an outline and not another.
//   - Each restart can only shorten a path. A caller who has a bound on that length can stop an [Attempt] early.
//
// The roadmap planner cuts the map into rooms of few edges, and puts nodes at convex corners and in the gaps between
// rooms. It searches under a random cost of 1 to 1.75 for each unit of length, and pulls the route taut.
package planner
