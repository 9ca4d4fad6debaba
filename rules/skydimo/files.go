package skydimo

import (
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/gitignore"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

func preloads(manifest *jsontree.Node) []*jsontree.Node {
	return strs(manifest.Get("native", "preload_dlls").Items())
}

func searchDirs(manifest *jsontree.Node) []*jsontree.Node {
	return strs(slices.Concat(manifest.Get("native", "module_dirs").Items(), manifest.Get("native", "dll_dirs").Items()))
}

func pages(manifest *jsontree.Node) []*jsontree.Node {
	if page := manifest.Get("page"); page.Str() != "" && manifest.Get("type").Str() == extension {
		return []*jsontree.Node{page}
	}
	return nil
}

// allPaths returns every value that Core takes for a path inside the plugin.
func allPaths(manifest *jsontree.Node) []*jsontree.Node {
	return slices.Concat(entries(manifest), preloads(manifest), searchDirs(manifest), pages(manifest), children(manifest))
}

func inside(values []*jsontree.Node) []*jsontree.Node {
	return slices.DeleteFunc(values, func(n *jsontree.Node) bool { return vfs.Escapes(n.Str()) })
}

func needsOf(manifest *jsontree.Node) []lint.Need {
	var needs []lint.Need
	for _, value := range inside(slices.Concat(entries(manifest), preloads(manifest), pages(manifest))) {
		needs = append(needs, lint.Need{Name: vfs.Clean(value.Str()), From: value, Built: isLibrary(value.Str())})
	}
	return needs
}

var pathUnsafe = &lint.Rule{
	ID:       "skydimo/PATH_UNSAFE",
	Severity: lint.Error,
	Summary:  "a path is absolute or has \"..\"",
	Why:      "Core refuses any path in `entry`, `native`, `page` or `plugins` that could leave the plugin's folder.",
	Check: func(pass *lint.Pass) {
		for _, value := range allPaths(pass.Manifest) {
			if vfs.Escapes(value.Str()) {
				pass.Reportf(value, `%s %s is absolute or has "..", which Core refuses`, value.Path(), value.Show()).
					Hintf("keep it inside the plugin's folder, and give the path from there")
			}
		}
	},
}

var pathBackslash = &lint.Rule{
	ID:       "skydimo/PATH_BACKSLASH",
	Severity: lint.Warning,
	Summary:  "a path has backslashes",
	Why:      "Only Windows takes them for separators, while `/` works everywhere. Paths that only Windows reads are left alone.",
	Check: func(pass *lint.Pass) {
		for _, value := range inside(allPaths(pass.Manifest)) {
			windowsOnly := strings.HasPrefix(value.Key, "windows-") || value.Parent.Key == "preload_dlls" || value.Parent.Key == "dll_dirs"
			if forward := strings.ReplaceAll(value.Str(), `\`, "/"); forward != value.Str() && !windowsOnly {
				pass.Reportf(value, "%s %s has a backslash, so it is found only on Windows", value.Path(), value.Show()).
					Hintf("write %q", forward).Fix(value.SetString(forward))
			}
		}
	},
}

// unbuilt reports whether a file is absent only because this is a source tree.
func unbuilt(pass *lint.Pass, value *jsontree.Node) bool {
	name := vfs.Clean(value.Str())
	if _, found := pass.Product(name); pass.Shipped || found.Status != vfs.Missing || name == "." {
		return false
	}
	if value.Key != "page" {
		return isLibrary(name) || isNative(pass.Manifest) && !wrongLanguage(pass.Manifest, value)
	}
	for dir := path.Dir(name); ; dir = path.Dir(dir) {
		if slices.Contains([]string{"dist", "build", "out"}, path.Base(dir)) || pass.Dir.Find(path.Join(dir, "package.json")).Present() {
			return true
		}
		if dir == "." {
			return false
		}
	}
}

func requireFiles(pass *lint.Pass, values []*jsontree.Node, consequence string) {
	for _, value := range inside(values) {
		if _, found := pass.Product(vfs.Clean(value.Str())); !found.Present() && !unbuilt(pass, value) {
			check.NotAFile(pass, value, found, consequence)
		}
	}
}

var entryFileMissing = &lint.Rule{
	ID:       "skydimo/ENTRY_FILE_MISSING",
	Severity: lint.Error,
	Summary:  "the file that entry names is not there",
	Why:      "Core has nothing to load. A native library is a build product, which must exist only in what ships.",
	Check: func(pass *lint.Pass) {
		values := slices.DeleteFunc(entries(pass.Manifest), func(entry *jsontree.Node) bool { return wrongLanguage(pass.Manifest, entry) })
		requireFiles(pass, values, "Core has nothing to load")
	},
}

var pageFileMissing = &lint.Rule{
	ID:       "skydimo/PAGE_FILE_MISSING",
	Severity: lint.Error,
	Summary:  "the file that page names is not there",
	Why:      "The extension's page stays blank. A page under `dist`, `build` or `out`, or beside a `package.json`, is a build product, which must exist only in what ships.",
	Check:    func(pass *lint.Pass) { requireFiles(pass, pages(pass.Manifest), "the extension's page stays blank") },
}

var nativeFileMissing = &lint.Rule{
	ID:       "skydimo/NATIVE_FILE_MISSING",
	Severity: lint.Error,
	Summary:  "a DLL or folder that the native block names is not there",
	Why:      "Core loads each of `preload_dlls` before the entry runs. They are build products, which must exist only in what ships. A missing search folder is a warning.",
	Check: func(pass *lint.Pass) {
		requireFiles(pass, preloads(pass.Manifest), "Core cannot preload it")
		for _, dir := range inside(searchDirs(pass.Manifest)) {
			switch found := pass.Dir.Find(vfs.Clean(dir.Str())); {
			case found.Status == vfs.WrongCase:
				check.WrongCase(pass, dir, found).As(lint.Warning)
			case found.Status == vfs.File, found.Status == vfs.Missing && pass.Shipped:
				pass.Reportf(dir, "%s %s is not a folder of the %s, so nothing is found there", dir.Path(), dir.Show(), check.Container(pass)).
					Hintf("add the folder, or remove it from the list").As(lint.Warning)
			}
		}
	},
}

var notBuilt = &lint.Rule{
	ID:       "skydimo/NOT_BUILT",
	Severity: lint.Notice,
	Summary:  "a build product is not in the source tree",
	Why:      "That is usual, but the file goes unchecked. Lint the archive, or the built folder with `--release`, before you publish.",
	Check: func(pass *lint.Pass) {
		for _, need := range needsOf(pass.Manifest) {
			if unbuilt(pass, need.From) {
				pass.Reportf(need.From, "%s %s has not been built, so it was not checked", need.From.Path(), need.From.Show()).
					Hintf("build it before you package, and check with --release")
			}
		}
	},
}

var entryInData = &lint.Rule{
	ID:       "skydimo/ENTRY_IN_DATA",
	Severity: lint.Warning,
	Summary:  "the entry is under data/",
	Why:      "On install, Core moves a package's `data/` to a separate data folder.",
	Check: func(pass *lint.Pass) {
		for _, entry := range inside(entries(pass.Manifest)) {
			if strings.HasPrefix(vfs.Clean(entry.Str()), "data/") {
				pass.Reportf(entry, "%s %s is under data/, which Core moves elsewhere on install", entry.Path(), entry.Show()).Hintf("move the code out of data/")
			}
		}
	},
}

const skyignoreName = ".skyignore"

var skyignore = lint.Memo(func(p *lint.Package) *gitignore.Rules {
	var rules *gitignore.Rules
	if file := p.Text(skyignoreName); file != nil {
		rules = rules.With(".", file)
	}
	return rules
})

// dropped reports whether the plugin's own .skyignore, or its pack's, leaves a file out.
func dropped(p *lint.Package, name string, isDir bool) bool {
	if m := packOf(p); m.pack != nil && m.pack.ignores.MatchAny(m.folder+"/"+name, isDir) != nil {
		return true
	}
	return skyignore(p).MatchAny(name, isDir) != nil
}

var skyignoreDropsFile = &lint.Rule{
	ID:       "skydimo/SKYIGNORE_DROPS_FILE",
	Severity: lint.Error,
	Summary:  ".skyignore drops a file that the plugin needs",
	Why:      "It applies when the plugin is packaged and imported, so the plugin works in its own folder and fails once installed. A pack's file applies to its children too. A dropped locale file or search folder is a warning.",
	Check:    checkSkyignore,
}

func checkSkyignore(pass *lint.Pass) {
	rules := skyignore(pass.Package)
	if rules == nil {
		return
	}
	needed := append(neededFiles(pass.Manifest, "."), moduleFiles(pass.Package)...)
	for _, child := range members(pass.Package) {
		if doc := pass.JSON(path.Join(child, check.ManifestName)); doc != nil {
			needed = append(needed, neededFiles(doc.Root, child)...)
		}
	}
	var patterns []*gitignore.Pattern
	drops := map[*gitignore.Pattern][]string{}
	optional := slices.Clone(localeFiles(pass.Package))
	for _, dir := range inside(searchDirs(pass.Manifest)) {
		if name := vfs.Clean(dir.Str()); name != "." {
			optional = append(optional, name+"/")
		}
	}
	for _, name := range slices.Concat(needed, optional) {
		if pattern := rules.MatchAny(strings.TrimSuffix(name, "/"), strings.HasSuffix(name, "/")); pattern != nil && !slices.Contains(drops[pattern], name) {
			if drops[pattern] = append(drops[pattern], name); len(drops[pattern]) == 1 {
				patterns = append(patterns, pattern)
			}
		}
	}
	for _, pattern := range patterns {
		line, names := pattern.Place.File.Slice(pattern.Place.Span), drops[pattern]
		draft := pass.Reportf(pattern.Place, "%q drops %s, which the installed plugin needs", line, text.List(names, "and")).
			Hintf("narrow the pattern; \"!\" cannot bring back a file whose folder is dropped").About(line)
		if !slices.Contains(needed, names[0]) {
			draft.As(lint.Warning)
		}
	}
}

func neededFiles(manifest *jsontree.Node, dir string) []string {
	names := []string{path.Join(dir, check.ManifestName)}
	for _, need := range needsOf(manifest) {
		names = append(names, path.Join(dir, need.Name))
	}
	return names
}
