// Package heap sets the garbage collector's pace for a short run that makes much garbage and keeps little.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

const (
	// headroom is how far the heap grows between collections, unless that is less than leastPercent of it.
	headroom     = 32 << 20
	leastPercent = 50
	// smallHeap is the size that Go takes any smaller heap for.
	smallHeap = 4 << 20

	liveBytes = "/gc/heap/live:bytes"
)

// tuned says that Tune has set the pace, and pausing that Pause has begun to collect.
var tuned, pausing atomic.Bool

// Tune replaces Go's pace, which collects a small heap too often and lets a large one double. GOGC overrides it.
func Tune() {
	if os.Getenv("GOGC") == "" {
		tuned.Store(true)
		pace(0)
	}
}

func pace(live uint64) {
	percent := max(leastPercent, 100*headroom/max(live, smallHeap))
	if pausing.Load() { // which uses two thirds of the room
		percent = max(100, percent*3/2)
	}
	debug.SetGCPercent(int(percent))
	// Nothing refers to the new value, so its cleanup runs after the next collection.
	runtime.AddCleanup(new(*byte), func(struct{}) {
		sample := []metrics.Sample{{Name: liveBytes}}
		metrics.Read(sample)
		pace(sample[0].Value.Uint64())
	}, struct{}{})
}
