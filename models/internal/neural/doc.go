// Package neural is what the goal models and their proposal networks agree on: the
// schema, the features of a track, and how to read an output.
//
// A network reads the track, and the goal too where goal_given is 1. A route is rare if it strays far from the
// shortest one on the true map. These are the heads, and the values of a record from which they learn:
//
//	Head          Models                       Proposes                     Learns from
//	goal          all                          the goal                     path
//	goal_cell     all, with no destinations    its cell of a 10 × 10 grid   path
//	destination   all, with destinations       its number, elsewhere last   destination
//	use_waypoint  waypoint                     whether there is one         use_waypoint
//	waypoint      waypoint                     where, given the goal        waypoint
//	rare_route    direct, common-goal, belief  whether the route is rare    rare_route
//	rare_goal     direct, common-goal          the goal, if it is           path
//	wall_upright  belief                       whether the wall runs up y   wall, rare_path
//	wall_along_x  belief                       its ends, if it does not     wall, rare_path
//	wall_along_y  belief                       its ends, if it does         wall, rare_path
//
// A wall's ends are the coordinate that they share, and then the other one of each. Only goal and the waypoint's heads
// are required. Without the others a proposal still serves the method network, less accurately, unless a destination is a point.
//
// Trees are most of a record's cost, so two models plan for further goals on them. Under waypoint, further_paths
// holds up to 15 more second legs, end to end. Under belief, rare_path is one of 8 paths around the same wall
// that is rare, and rare_paths counts those, which weighs the example. Under common-goal, 60% of the
// records have the start, speed and times of one of the scenario's agents, and are marked by own_times.
package neural
