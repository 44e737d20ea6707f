// Package gait is how a real person follows a planned path.
//
// The model is in innovations form. A deterministic filter holds an estimate of
// the person, from which the next row has a density: a mixture of Student t
// densities for walking, for standing and for a wild row. Scoring a track
// multiplies those densities and simulating one draws from them, so the two
// agree exactly, and neither needs a latent state.
//
// # From one row to the next
//
// The filter holds two estimates of a position x and a velocity v, and the chance of each. Between rows they follow
//
//	dx = v dt
//	dv = (u − v) dt/T + σ √(2/T) dW
//
// where, with τ for Relax:
//
//	Mode                  u                   T    σ
//	Walking               s·d + b·d⊥          τ    Wander
//	Walking, at the goal  a pull to the goal  τ/4  Sway, or Wander at an exit
//	Standing              0                   τ/4  Sway
//
// d is the direction to the path's next corner. A corner is given up when it is near, is behind, or no
// longer hides the one after it. s and b are the preferred speed and the veer. They are means of the past
// speeds and sideways velocities, which fade over Memory, and are drawn towards Speed and 0 as far as SpeedStd
// and Veer say. Stopping, setting off and a change of goal each change the velocity at once by half or more
// of the difference. The transition is exact for any interval, so uneven times and gaps need no special care.
//
// A pause begins once in PauseEvery, and sooner below PauseBelow. It outlasts t with the chance (1 + t/PauseFor)⁻².
// Someone who has moved from where they were first seen stops at their goal for good, unless it is an exit.
// A row is wild with the chance WildRows, or up to a half right after another. It then has a standard deviation
// of at least 2τ·Speed, and barely moves the estimate. Every t density has 4 degrees of freedom.
//
// # Futures
//
// A future begins at the filter's position and velocity. It differs from simulated rows in three ways. No row is wild.
// A step that would cross a wall is turned along it, where a simulated row may stray through. With Exits, people
// walk straight on past their last goal.
package gait
