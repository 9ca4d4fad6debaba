package binfile_test

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/binfile"
	"github.com/driverlint/driverlint/internal/testtool"
)

// With the ends of its names removed, each symbol runs on to the end of the table.
func TestOverlappingNamesTakeLittleMemory(t *testing.T) {
	const name = "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"
	for _, platform := range []string{"windows-x86_64", "linux-x86_64", "macos-x86_64"} {
		data := string(testtool.Library(platform, append(slices.Repeat([]string{name}, 10_000), "last")...))
		joined := []byte(strings.ReplaceAll(data, name+"\x00", name+"a"))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		libraries, err := binfile.ReadLibrary(joined)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err != nil || !slices.Contains(libraries[0].Exports, "last") || used > 30*uint64(len(data)) {
			t.Errorf("%s: %d bytes for a file of %d, and %v", platform, used, len(data), err)
		}
	}
}
