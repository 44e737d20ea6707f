// Package filter is the particle filter of a live track.
//
// A new row reweighs the particles, whose paths are already planned, so its cost does not grow with the track.
// A batch that has collapsed is resampled, and each particle takes a step of cascading resimulation. Fresh batches
// join until the answer is accurate, and at least two always do, which is how an unexpected turn is found.
// Older batches are discounted by the share of their effective sample size that is left.
//
// Past its window, a track keeps its first row and the newer half whole, and the rest is thinned evenly in time.
// If the model no longer fits, the older half is dropped instead, and the agent is taken to plan afresh from there.
package filter
