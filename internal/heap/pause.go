package heap

import (
	"runtime"
	"runtime/metrics"
	"sync"
)

var (
	collecting sync.Mutex
	sizes      = []metrics.Sample{{Name: liveBytes}, {Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/goal:bytes"}}
)

// Pause is for workers to call between tasks. If Go would soon start a collection, it makes them all wait for one.
// A collection beside busy workers is slow, taxes each pointer that they write, and cannot free what they drop.
// It does nothing unless Tune has set the pace.
func Pause() {
	if !tuned.Load() {
		return
	}
	collecting.Lock()
	defer collecting.Unlock()
	metrics.Read(sizes)
	live, now, goal := sizes[0].Value.Uint64(), sizes[1].Value.Uint64(), sizes[2].Value.Uint64()
	// Go starts at 70% of the way to its goal, or later. GOMEMLIMIT can bring that too near to be worth a pause.
	if 3*now > live+2*goal && now > live+headroom/2 {
		pausing.Store(true)
		runtime.GC()
	}
}
