// Package heap sets the garbage collector's pace for a short run that makes much garbage and keeps little.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// headroom is how far the heap grows between collections, unless that is less than leastPercent of it.
	headroom     = 32 << 20
	leastPercent = 50
	// smallHeap is the size that Go takes any smaller heap for.
	smallHeap = 4 << 20
)

// Tune replaces Go's pace, which collects a small heap too often and lets a large one double. GOGC overrides it.
func Tune() {
	if os.Getenv("GOGC") == "" {
		pace(0)
	}
}

func pace(live uint64) {
	debug.SetGCPercent(int(max(leastPercent, 100*headroom/max(live, smallHeap))))
	// Nothing refers to the new value, so its cleanup runs after the next collection.
	runtime.AddCleanup(new(*byte), func(struct{}) {
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		pace(sample[0].Value.Uint64())
	}, struct{}{})
}
