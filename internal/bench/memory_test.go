//go:build unix

package bench

import (
	"fmt"
	"runtime"
	"syscall"
	"testing"
)

func BenchmarkPeakMemory(b *testing.B) {
	const leastRuns = 5
	job, peak, runs := linting(b, effects(b, 10_000), 10_000), 0.0, 0
	for ; b.Loop(); runs++ {
		peak = max(peak, job.megabytes(b))
	}
	for ; runs < leastRuns; runs++ {
		peak = max(peak, job.megabytes(b))
	}
	// Linux never reports less for a child than its parent's own peak, which an idle child shows.
	floor := command{args: []string{binary(b), "--version"}}.megabytes(b)
	if floor >= peak {
		b.Fatalf("the benchmark's own %.0f MB hide driverlint's peak; run it alone, with -bench PeakMemory", floor)
	}
	record(b, "peak memory at 10,000 packages", peak, "MB", atMost(200), fmt.Sprintf("the most of %d runs; an idle child shows %.0f MB", runs, floor))
}

// megabytes runs the command and returns its largest resident set.
func (c command) megabytes(b *testing.B) float64 {
	_, _, state := c.run(b)
	size := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" { // which alone counts bytes
		size *= 1024
	}
	return size / 1e6
}
