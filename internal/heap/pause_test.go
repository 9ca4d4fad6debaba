package heap

import (
	"runtime"
	"testing"
)

var garbage []byte

func TestPauseCollectsBeforeGoDoes(t *testing.T) {
	const task, tasks = 64 << 10, 4000
	t.Setenv("GOGC", "")
	Tune()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for range tasks {
		Pause()
		garbage = make([]byte, task)
	}
	runtime.ReadMemStats(&after)
	all, paused := after.NumGC-before.NumGC, after.NumForcedGC-before.NumForcedGC
	if paused <= all/2 || all > 2*task*tasks/headroom {
		t.Errorf("%d of %d collections were in a pause; want most of about %d", paused, all, task*tasks/headroom)
	}
}
