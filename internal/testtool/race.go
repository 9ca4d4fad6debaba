package testtool

import (
	"runtime/debug"
	"slices"
)

// Race reports whether the test binary, which the script tests also run as driverlint, has the race detector.
// It is then some ten times slower, and cannot start under a cap on its address space.
func Race() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}
