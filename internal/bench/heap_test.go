//go:build !race

package bench

import (
	"runtime"
	"testing"

	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

// Each collection marks what is kept of every package, and garbage sets how many there are, so their
// product grows with the square of a run. The race detector makes pools drop things, hence the build tag.
func TestLittleIsKeptOrWastedForEachPackage(t *testing.T) {
	const packages = 200
	dir, opts := t.TempDir(), lint.Options{Platforms: rules.Platforms()}
	writeEffects(t, dir, packages)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // each worker has room of its own
	find := func() []*lint.Package { return lint.Find([]string{dir}, opts).Packages }
	lint.Run(find(), opts) // builds the rules' tables

	start := collected()
	found := find()
	waiting := collected()
	result := lint.Run(found, opts)
	done := collected()
	runtime.KeepAlive(result)

	for _, c := range []struct {
		what      string
		got, most uint64
	}{
		{"bytes kept by Find", waiting.HeapAlloc - start.HeapAlloc, 8500},
		{"objects kept by Find", waiting.HeapObjects - start.HeapObjects, 35},
		{"bytes kept after Run", done.HeapAlloc - start.HeapAlloc, 7000},
		{"objects kept after Run", done.HeapObjects - start.HeapObjects, 35},
		{"bytes allocated", done.TotalAlloc - start.TotalAlloc, 110_000},
	} {
		if c.got/packages > c.most {
			t.Errorf("%s: %d for each package, want at most %d", c.what, c.got/packages, c.most)
		}
	}
}

func collected() (stats runtime.MemStats) {
	runtime.GC()
	runtime.GC() // empties the pools
	runtime.ReadMemStats(&stats)
	return stats
}
