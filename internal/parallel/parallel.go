// Package parallel spreads a loop over the processor's cores.
package parallel

import (
	"cmp"
	"runtime"
	"sync"
)

// Parts returns into how many parts [Split] cuts n items: one for each worker, but none with fewer than least.
// No workers means all cores.
func Parts(n, least, workers int) int {
	return max(min(cmp.Or(workers, runtime.GOMAXPROCS(0)), n/least), 1)
}

// Split cuts the items from 0 to n into even parts, calls work for all parts at once, and waits for them.
func Split(n, parts int, work func(part, first, end int)) {
	var running sync.WaitGroup
	for part := 1; part < parts; part++ {
		running.Go(func() { work(part, part*n/parts, (part+1)*n/parts) })
	}
	work(0, 0, n/parts)
	running.Wait()
}
