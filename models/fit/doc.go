// Package fit learns a scenario for the model [models.Walker] from past tracks:
// where people go and how often, how fast they walk, how far they stray, and how
// noisy the tracker is. It tunes the network for people on them too, and so links
// package train. docs/how/people.md gives an outline.
//
// # The scenario
//
// Its values come from up to 2,000 tracks at random.
//
//   - The speed is the median over chords that are long enough for noise to add little.
//   - The destinations are discs about the densest groups of ends in sight of one another. A start counts
//     as a quarter of an end, and stray ends go to elsewhere.
//   - The goals are exits if most tracks end at half the usual speed or more.
//   - The noise and the gait are the likeliest, given a plan to where each track ended, under a prior about the
//     defaults. The rates of pauses, changes of goal and wild rows keep their defaults.
//   - For the method auto, the gait is then tuned for the energy score of its forecasts, and its spreads
//     are scaled until 90% regions cover 90%. Each half of the tracks is forecast with the other's destinations.
//
// # The network
//
// It learns from all the tracks, which are cut into five folds by when they began. Each track is seen with the
// habits and ground of the other four, or the network would learn to read its own answer.
//
//  1. Of three simulated crowds, the fit takes that under which the shipped network explains the tracks best.
//  2. Both networks train on the first four folds. Each use of a track cuts it at a random moment.
//     The last fold chooses the step whose weights are kept.
//  3. The last fold also sets the pooling, the size of the regions and the ends of the intervals of arrival.
//     With too few tracks to tune on, all folds serve for that.
//  4. [Result.Validation] is scored, on up to 300 tracks of the last fold.
//  5. A short last training takes in that fold.
//
// The tracks stay in memory throughout, so a fit that is killed leaves none on disk.
package fit
