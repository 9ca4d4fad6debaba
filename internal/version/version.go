// Package version says which driverlint this is.
package version

import (
	_ "embed"
	"runtime/debug"
	"strings"

	"golang.org/x/mod/module"
)

// The version is a file because a GitHub Action gets its source without .git.
//
//go:embed VERSION
var file string

// released is set by the linker, in .goreleaser.yaml.
var released string

// String is a tag's version for a build of that tag. Any other build adds its origin to the one in VERSION.
func String() string {
	if released != "" {
		return released
	}
	recorded := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		recorded = info.Main.Version
	}
	return describe(recorded, strings.TrimSpace(file))
}

// describe takes the module version that the Go tool recorded, which is "(devel)" without git.
func describe(recorded, base string) string {
	if commit, err := module.PseudoVersionRev(recorded); err == nil {
		if strings.HasSuffix(recorded, "+dirty") {
			commit += ".dirty"
		}
		return base + "+" + commit
	}
	if tag, ok := strings.CutPrefix(recorded, "v"); ok {
		return tag
	}
	return base + "+source"
}
