package haptique

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var manifestMissing = &lint.Rule{
	ID:       "haptique/MANIFEST_MISSING",
	Severity: lint.Error,
	Summary:  "a driver has no *.driver.json",
	Why:      "The installer finds the manifest by that ending. `driver.json` and `manifest.json` do not count.",
	Always:   true,
	Check: func(pass *lint.Pass) {
		if !strings.HasSuffix(pass.Claim.Manifest, manifestSuffix) {
			check.ManifestAbsent(pass, "<name>"+manifestSuffix)
		}
	},
}

var manifestMultiple = &lint.Rule{
	ID:       "haptique/MANIFEST_MULTIPLE",
	Severity: lint.Error,
	Summary:  "a package has more than one *.driver.json",
	Why:      "The installer demands exactly one. Only the first, by name, is checked further.",
	Always:   true,
	Check: func(pass *lint.Pass) {
		names := manifests(pass.Package)
		if pass.Archive != nil {
			names = nil
			pass.Archive.Root.Walk(func(name string, entry fs.DirEntry) bool {
				if strings.HasSuffix(name, manifestSuffix) && !entry.IsDir() {
					names = append(names, name)
				}
				return true
			})
		}
		for _, name := range names {
			if name != path.Join(pass.Member, pass.Claim.Manifest) && pass.Claim.Manifest != "" {
				pass.Reportf(text.Place{Name: name, Entry: pass.Archive != nil}, "%q is a second manifest beside %q, and HOS demands exactly one", name, pass.Claim.Manifest).
					Hintf("remove it, or give each driver a package of its own")
			}
		}
	},
}

// driverFile returns the field if it is a path inside the package, and nil otherwise.
func driverFile(p *lint.Package) *jsontree.Node {
	if file := p.Manifest.Get("driverFile"); strings.TrimSpace(file.Str()) != "" && !vfs.Escapes(file.Str()) {
		return file
	}
	return nil
}

func isTypeScript(name string) bool { return check.HasSuffix(name, ".ts", ".tsx", ".mts", ".cts") }

var driverFileMissing = &lint.Rule{
	ID:       "haptique/DRIVER_FILE_MISSING",
	Severity: lint.Error,
	Summary:  "there is no driverFile",
	Why:      "It names the file that HOS launches.",
}

var driverFileUnsafe = &lint.Rule{
	ID:       "haptique/DRIVER_FILE_UNSAFE",
	Severity: lint.Error,
	Summary:  "driverFile leads out of the package",
	Why:      "Only the ZIP's own files reach the hub.",
	Check: func(pass *lint.Pass) {
		if file := pass.Manifest.Get("driverFile"); vfs.Escapes(file.Str()) {
			pass.Reportf(file, "driverFile %s leads out of the package, and only the package reaches the hub", file.Show()).
				Hintf("put the file beside the manifest and give its bare name")
		}
	},
}

var driverFileTypeMismatch = &lint.Rule{
	ID:       "haptique/DRIVER_FILE_TYPE_MISMATCH",
	Severity: lint.Error,
	Summary:  "driverFile's ending contradicts driverType",
	Why:      "`javascript` runs a `.js` file, `python` a `.py` and `lua` a `.lua`. TypeScript must be compiled first.",
	Check: func(pass *lint.Pass) {
		file, kind := driverFile(pass.Package), pass.Manifest.Get("driverType")
		if file == nil || !pass.Sound(kind) || check.HasSuffix(file.Str(), runtimes[kind.Str()]) {
			return
		}
		draft := pass.Reportf(file, "driverFile %s does not end in %s, which is what driverType %s runs", file.Show(), runtimes[kind.Str()], kind.Show()).
			Hintf("name a %s file", runtimes[kind.Str()]).See(kind, "the type is set here")
		for name, suffix := range runtimes {
			if check.HasSuffix(file.Str(), suffix) {
				draft.Hintf("set driverType to %q", name)
			}
		}
		if isTypeScript(file.Str()) {
			draft.Hintf("compile it, and name the .js file")
		}
	},
}

var driverFileNotFound = &lint.Rule{
	ID:       "haptique/DRIVER_FILE_NOT_FOUND",
	Severity: lint.Error,
	Summary:  "the file that driverFile names is not there",
	Why:      "HOS has nothing to launch. In a TypeScript project the `.js` is a build product, which must exist only in what ships or in `--build-dir`.",
	Check: func(pass *lint.Pass) {
		file := driverFile(pass.Package)
		if file == nil {
			return
		}
		name := vfs.Clean(file.Str())
		_, found := pass.Product(name)
		switch {
		case found.Present() && strings.Contains(file.Str(), `\`):
			pass.Reportf(file, "driverFile %s has a backslash, so it is not found on Linux or macOS", file.Show()).
				Hintf("write %q", name).Fix(file.SetString(name))
		case found.Present():
		case found.Status != vfs.Missing || pass.Shipped || pass.BuildDir != nil || !compiled(pass.Package, name):
			draft := check.NotAFile(pass, file, found, "HOS has nothing to launch")
			if found.Status == vfs.Missing && compiled(pass.Package, name) {
				draft.Hintf("compile the TypeScript first")
			}
		}
	},
}

// compiled reports whether a build makes this file from TypeScript.
func compiled(p *lint.Package, name string) bool {
	stem, isJS := strings.CutSuffix(name, ".js")
	return isJS && slices.ContainsFunc([]string{stem + ".ts", path.Base(stem) + ".ts", "src/" + path.Base(stem) + ".ts", "src/index.ts", "tsconfig.json"},
		func(source string) bool { return p.Dir.Find(source).Present() })
}

var archiveWrapper = &lint.Rule{
	ID:       "haptique/ARCHIVE_WRAPPER",
	Severity: lint.Warning,
	Summary:  "the package is inside a folder of the ZIP",
	Why:      "The documented layout, and the one known accepted package, are flat. The files inside the folder are still checked.",
	Always:   true,
	Check:    func(pass *lint.Pass) { check.Wrapper(pass, "but HOS documents the manifest at the ZIP's root") },
}

// zipFiles are the files of a ZIP, with "node_modules/" standing for all that is in it.
var zipFiles = lint.Memo(func(p *lint.Package) []string {
	if p.Archive == nil {
		return nil
	}
	var names []string
	p.Archive.Root.Walk(func(name string, entry fs.DirEntry) bool {
		if entry.IsDir() && entry.Name() == "node_modules" {
			names = append(names, name+"/")
			return false
		}
		if !entry.IsDir() {
			names = append(names, name)
		}
		return true
	})
	return names
})

var zipTypeScript = &lint.Rule{
	ID:       "haptique/ZIP_TYPESCRIPT",
	Severity: lint.Error,
	Summary:  "the ZIP holds TypeScript",
	Why:      "HOS does not accept raw `.ts` in an upload. A source folder may hold any.",
	Check: func(pass *lint.Pass) {
		for _, name := range zipFiles(pass.Package) {
			if isTypeScript(name) {
				pass.Reportf(text.InArchive(name), "%q is TypeScript, which HOS refuses in a ZIP", name).Hintf("compile it, and pack only the .js")
			}
		}
	},
}

var zipMultipleSources = &lint.Rule{
	ID:       "haptique/ZIP_MULTIPLE_SOURCES",
	Severity: lint.Error,
	Summary:  "the ZIP holds more than one implementation file",
	Why:      "A package has one `.js`, `.py` or `.lua` file. A source folder may hold tests and scripts too.",
	Check: func(pass *lint.Pass) {
		sources := slices.DeleteFunc(slices.Clone(zipFiles(pass.Package)), func(name string) bool { return !check.HasSuffix(name, sourceSuffixes...) })
		if len(sources) < 2 {
			return
		}
		main := path.Join(pass.Member, vfs.Clean(driverFile(pass.Package).Str()))
		if !slices.Contains(sources, main) {
			main = sources[0]
		}
		for _, name := range sources {
			if !strings.EqualFold(name, main) { // a clash of case is reported as that
				pass.Reportf(text.InArchive(name), "%q is a second implementation file beside %q, and HOS takes only one", name, main).
					Hintf("bundle it into %s, or leave it out", main)
			}
		}
	},
}

var zipUnexpectedEntry = &lint.Rule{
	ID:       "haptique/ZIP_UNEXPECTED_ENTRY",
	Severity: lint.Warning,
	Summary:  "the ZIP holds a file that the installer may not allow",
	Why:      "The installer applies an allowlist that is not published. Known to be on it: the manifest, the implementation, `README.md`, `package.json` and `requirements.txt`.",
	Check: func(pass *lint.Pass) {
		for _, name := range zipFiles(pass.Package) {
			known := slices.Contains([]string{pass.Claim.Manifest, "README.md", "package.json", "requirements.txt"}, strings.TrimPrefix(name, pass.Member+"/"))
			if !known && !isTypeScript(name) && !check.HasSuffix(name, sourceSuffixes...) && !strings.HasSuffix(name, manifestSuffix) {
				pass.Reportf(text.InArchive(name), "%q is not among the files that HOS is known to allow, so it may refuse the ZIP", name).
					Hintf("pack only the manifest, the implementation, README.md and package.json or requirements.txt")
			}
		}
	},
}
