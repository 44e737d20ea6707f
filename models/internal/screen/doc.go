// Package screen decides where the method auto spends its plans: by scores from
// geometry, and by proposals adapted to those scores and to earlier batches. A
// poor screen costs time, never correctness.
//
// # A batch
//
// A batch draws candidate goals, half from the prior and half from Gaussians that the network or the geometry
// suggests. It keeps each with a chance k, plans for the survivors on fresh trees, and divides each weight by k.
// So the estimate is unbiased whatever the scores. The plans are shared out in three tiers:
//
//   - By the likelihood of the shortest route, near which the planner mostly lands.
//   - By the extra length of going by way of the track. The planner often takes the other side of an
//     obstacle, and the first tier alone would lose those goals and still report a fine sample size.
//   - By the prior alone, so that no goal is ever ruled out.
//
// After the first round, the real weights so far direct most of the plans ([Adaptation]). A network starts with
// half of them, and then gets the share of the weight that came from its choices.
//
// # Further savings
//
// Each of these keeps the weights exact.
//
//   - A goal that only a slightly longer route explains gets more restarts than the planner's R. Its
//     likelihood is averaged over every choice of R among them.
//   - Each restart bounds a plan's weight, so Russian roulette can drop a hopeless plan early.
//   - Agents that may share a goal plan in turn, with roulette between the turns ([Relay]). Each takes its trees
//     at random from a pool, so that the plans share less luck.
//   - Waypoints and believed walls need trees of their own. They are screened first, and each that is kept
//     serves many goals.
//
// Plans of a batch share trees, so every error is computed across batches.
package screen
