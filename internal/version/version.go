// Package version says which driverlint this is.
package version

import (
	_ "embed"
	"runtime/debug"
	"strings"
)

// The version is a file because a GitHub Action gets its source without .git.
//
//go:embed VERSION
var file string

// String is the module's version where the Go tool recorded one, and otherwise the one in VERSION.
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") && !strings.HasPrefix(info.Main.Version, "v0.0.0-") {
		return info.Main.Version[1:]
	}
	return strings.TrimSpace(file)
}
