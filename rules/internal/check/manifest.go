package check

import (
	"archive/zip"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/archive"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

// ManifestName is the manifest's name on Muxit and Skydimo.
const ManifestName = "manifest.json"

// JSONStem returns a name in lower case without ".json", or without what editors put in its place.
func JSONStem(name string) (string, bool) {
	for _, suffix := range []string{".json.txt", ".json.json", ".jsonc", ".json5", ".json", ".jsn", ".josn"} {
		if HasSuffix(name, suffix) {
			return strings.ToLower(name[:len(name)-len(suffix)]), true
		}
	}
	return "", false
}

// ManifestFile returns manifest.json or, if there is none, a name that was meant to be that.
func ManifestFile(dir *vfs.Dir) string {
	if entry := dir.Entry(ManifestName); entry != nil && !entry.IsDir() {
		return ManifestName
	}
	for _, entry := range dir.Entries() {
		if stem, ok := JSONStem(entry.Name()); ok && !entry.IsDir() && spell.Nearest(stem, []string{"manifest"}) != "" {
			return entry.Name()
		}
	}
	return ""
}

// Has counts how many of the keys an object has.
func Has(object *jsontree.Node, keys ...string) int {
	count := 0
	for _, key := range keys {
		if object.Get(key) != nil {
			count++
		}
	}
	return count
}

// Foreign reports whether a manifest bears the marks of a web app, a browser extension or the like.
func Foreign(fields *jsontree.Node) bool {
	return Has(fields, "manifest_version", "start_url", "short_name", "display", "icons", "theme_color",
		"format_version", "minAppVersion", "codeowners", "sap.app", "minecraft") > 0
}

// ManifestAbsent reports a manifest that is missing or has another name than want.
func ManifestAbsent(pass *lint.Pass, want string) {
	switch claim := pass.Claim; {
	case claim.Manifest != "":
		pass.Reportf(pass.Home(), "the manifest is named %q, but %s reads only %s", claim.Manifest, pass.Platform.Title, want).
			Hintf("rename the file")
	case claim.Evidence != "":
		pass.Reportf(pass.Home(), "%q is written for %s, but there is no %s beside it", claim.Evidence, pass.Platform.Title, want).
			Hintf("add the manifest; \"driverlint schema %s\" lists its fields", pass.Platform.Name)
	case pass.Archive.Damage == nil && !slices.ContainsFunc(pass.Archive.Entries, unreadable):
		pass.Reportf(pass.Home(), "the archive holds no %s that %s can use", want, pass.Platform.Title).
			Hintf("pack the manifest and the files beside it")
	}
}

// Wrapper reports a package that sits in a folder of its archive instead of at the root.
func Wrapper(pass *lint.Pass, consequence string) {
	if pass.Member != "" {
		pass.Reportf(text.Whole(""), "the package is inside %q, %s", pass.Member+"/", consequence).
			Hintf("zip the folder's contents, not the folder")
	}
}

// unreadable entries are reported as such, and one of them may be the manifest.
func unreadable(entry *zip.File) bool {
	return archive.Unsafe(entry) || archive.Unsupported(entry) != nil
}
