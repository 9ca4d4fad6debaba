package vfs

import (
	"os"
	"path/filepath"
	"strings"
)

// Plain turns `\a`, `C:a` and `\\?\C:\a` into `C:\a`, so that a path is either
// absolute in the usual way or can be joined to the working directory.
func Plain(name string) string {
	if rest, ok := strings.CutPrefix(name, `\\?\`); ok && len(filepath.VolumeName(rest)) == len("C:") {
		return rest
	}
	if name != "" && !filepath.IsAbs(name) && (os.IsPathSeparator(name[0]) || filepath.VolumeName(name) != "") {
		if absolute, err := filepath.Abs(name); err == nil {
			return absolute
		}
	}
	return name
}

// Wildcards expands * and ?, which the shells of Windows leave to the program. What matches nothing stays.
func Wildcards(names []string) []string {
	var all []string
	for _, name := range names {
		if pattern := Plain(name); strings.ContainsAny(pattern, "*?") {
			if matches, _ := filepath.Glob(strings.ReplaceAll(pattern, "[", "[[]")); len(matches) > 0 {
				all = append(all, matches...)
				continue
			}
		}
		all = append(all, name)
	}
	return all
}
