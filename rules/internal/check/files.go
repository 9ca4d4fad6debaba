// Package check holds the pieces of rules that several platforms share.
package check

import (
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

// NotAFile reports that a manifest value names no file. The caller has seen that found is not Present.
// The consequence completes "..., so ...".
func NotAFile(pass *lint.Pass, value *jsontree.Node, found vfs.Found, consequence string) lint.Draft {
	name := vfs.Clean(value.Str())
	dir := pass.Dir.Find(path.Dir(name))
	switch {
	case value.Str() == "":
		return pass.Reportf(value, "%s is empty, so %s", value.Path(), consequence).Hintf("name a file")
	case found.Status == vfs.Missing && dir.Status == vfs.Folder && pass.Dir.Sub(dir.Target).Entry(path.Base(name)) != nil:
		return pass.Reportf(value, "%s %s is a symbolic link that leads to no file, so %s", value.Path(), value.Show(), consequence).
			Hintf("put the file itself in the package")
	case found.Status == vfs.WrongCase:
		return WrongCase(pass, value, found)
	case found.Status == vfs.Folder:
		return pass.Reportf(value, "%s %s is a folder, so %s", value.Path(), value.Show(), consequence).
			Hintf("name a file")
	}
	draft := pass.Reportf(value, "%s %s is not in the %s, so %s", value.Path(), value.Show(), Container(pass), consequence)
	if dir.Status == vfs.Folder {
		if near := spell.Nearest(path.Base(name), pass.Dir.Sub(dir.Target).Files("")); near != "" {
			return draft.Hintf("did you mean %q?", path.Join(dir.Name, near))
		}
	}
	return draft.Hintf("add the file, or correct the path")
}

// WrongCase reports a path that matches only if case is ignored.
func WrongCase(pass *lint.Pass, value *jsontree.Node, found vfs.Found) lint.Draft {
	return pass.Reportf(value, "%s %s differs in case from %q, so it is not found on Linux", value.Path(), value.Show(), found.Name).
		Hintf("write %q", found.Name).About(value.Show() + " in another case").
		Fix(value.SetString(found.Name))
}

// Container is what a message calls the thing that should hold a file.
func Container(pass *lint.Pass) string {
	if pass.Archive != nil {
		return "archive"
	}
	return "package"
}

// ShippedOnly is an error in what ships, and otherwise the given severity.
func ShippedOnly(pass *lint.Pass, otherwise lint.Severity) lint.Severity {
	if pass.Shipped {
		return lint.Error
	}
	return otherwise
}

// HasSuffix reports whether a name has one of the endings, in any case.
func HasSuffix(name string, suffixes ...string) bool {
	for _, suffix := range suffixes {
		if len(name) >= len(suffix) && strings.EqualFold(name[len(name)-len(suffix):], suffix) {
			return true
		}
	}
	return false
}

// Lists reports whether one of the names has one of the endings.
func Lists(names []string, suffixes ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return HasSuffix(name, suffixes...) })
}
