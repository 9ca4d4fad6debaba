//go:build unix

package bench

import (
	"runtime"
	"syscall"
	"testing"
)

func BenchmarkPeakMemory(b *testing.B) {
	job, peak := linting(b, effects(b, 10_000), 10_000), 0.0
	for b.Loop() {
		_, _, state := job.run(b)
		peak = max(peak, float64(state.SysUsage().(*syscall.Rusage).Maxrss))
	}
	if runtime.GOOS != "darwin" { // which alone counts bytes
		peak *= 1024
	}
	record(b, "peak memory at 10,000 packages", peak/1e6, "MB", atMost(200), "the largest resident set")
}
