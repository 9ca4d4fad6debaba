package muxit

import (
	"io/fs"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

const (
	templateName = "template.js"
	sdkName      = "Muxit.Driver.Sdk"
)

// entryPoint returns the field if it is a bare file name, and nil otherwise.
func entryPoint(p *lint.Package) *jsontree.Node {
	if entry := p.Manifest.Get("entryPoint"); strings.TrimSpace(entry.Str()) != "" && bareName.Matches(entry.Str()) {
		return entry
	}
	return nil
}

var entryPointMissing = &lint.Rule{
	ID:       "muxit/ENTRYPOINT_MISSING",
	Severity: lint.Error,
	Summary:  "there is no entryPoint",
	Why:      "It names the file that the server loads.",
}

var entryPointUnsafe = &lint.Rule{
	ID:       "muxit/ENTRYPOINT_UNSAFE",
	Severity: lint.Error,
	Summary:  "entryPoint is a path, not a bare file name",
	Why:      "Muxit refuses `/` and `..`, so that a package cannot load a file from elsewhere. A backslash does the same on Windows.",
}

var entryPointTierMismatch = &lint.Rule{
	ID:       "muxit/ENTRYPOINT_TIER_MISMATCH",
	Severity: lint.Error,
	Summary:  "entryPoint is not the kind of file that the tier runs",
	Why:      "Tier 1 loads `<name>.driver.js`, and tier 3 a `.dll`.",
	Check: func(pass *lint.Pass) {
		entry, want := entryPoint(pass.Package), languageByTier(pass.Package)
		if entry == nil || want == nil || want == pythonDriver || languageByEntry(entry.Str()) == want {
			return // TIER_INVALID covers tier 2
		}
		draft := pass.Reportf(entry, "entryPoint %s does not end in %s, which is what tier %d (%s) loads", entry.Show(), want.suffix, want.tier, want.name).
			Hintf("name the entry <name>%s", want.suffix).See(pass.Manifest.Get("tier"), "the tier is set here")
		if actual := languageByEntry(entry.Str()); actual != nil {
			draft.Hintf("set tier to %d for %s", actual.tier, actual.name)
		}
	},
}

var entryFileMissing = &lint.Rule{
	ID:       "muxit/ENTRY_FILE_MISSING",
	Severity: lint.Error,
	Summary:  "the file that entryPoint names is not there",
	Why:      "The server has nothing to load. A DLL is a build product: it must exist only in an archive, under `--release`, or when `--build-dir` is given.",
	Check: func(pass *lint.Pass) {
		entry := entryPoint(pass.Package)
		if entry == nil {
			return
		}
		kind := languageByEntry(entry.Str())
		if kind == nil && languageByTier(pass.Package) != nil {
			return // the name is reported as wrong for the tier
		}
		found := pass.Dir.Find(entry.Str())
		if kind == csharpDriver {
			_, found = pass.Product(entry.Str())
		}
		switch {
		case found.Present():
		case kind != csharpDriver || found.Status != vfs.Missing || pass.Archive != nil:
			check.NotAFile(pass, entry, found, "Muxit has nothing to load")
		case pass.BuildDir != nil:
			pass.Reportf(entry, "entryPoint %s is not in the build folder, so Muxit has nothing to load", entry.Show()).
				Hintf("build the project, and give --build-dir the folder that holds the DLL")
		case pass.Shipped:
			pass.Reportf(entry, "entryPoint %s is not in the package, so Muxit has nothing to load", entry.Show()).
				Hintf("build it and put it beside the manifest, or name its folder with --build-dir")
		}
	},
}

var templateFileMissing = &lint.Rule{
	ID:       "muxit/TEMPLATE_FILE_MISSING",
	Severity: lint.Error,
	Summary:  "there is no template.js beside the manifest",
	Why:      "It is the starter that \"Create connector\" shows, and Muxit's build refuses to make a package without it.",
	Check: func(pass *lint.Pass) {
		switch found := pass.Dir.Find(templateName); {
		case found.Status == vfs.WrongCase:
			pass.Reportf(pass.Home(), "%q differs in case from %q, the only name that Muxit reads", found.Name, templateName).
				Hintf("rename the file")
		case !found.Present():
			pass.Reportf(pass.Home(), "there is no %q beside the manifest, and Muxit refuses a driver without one", templateName).
				Hintf(`add a starter connector: export default { driver: "<name in the code>", config: {} };`)
		}
	},
}

var templateFileEmpty = &lint.Rule{
	ID:       "muxit/TEMPLATE_FILE_EMPTY",
	Severity: lint.Warning,
	Summary:  "template.js is empty",
	Why:      "Muxit asks for a real starter. An empty file passes its validator, and leaves users with a blank connector.",
	Check: func(pass *lint.Pass) {
		if file := pass.Text(templateName); file != nil && strings.TrimSpace(file.Text) == "" {
			pass.Reportf(text.Whole(templateName), "%s is empty, so \"Create connector\" gives users nothing to start from", templateName).
				Hintf(`write export default { driver: "<name in the code>", config: {} };`)
		}
	},
}

var archiveWrapper = &lint.Rule{
	ID:       "muxit/ARCHIVE_WRAPPER",
	Severity: lint.Error,
	Summary:  "the package is inside a folder of the archive",
	Why:      "Muxit reads `manifest.json` from the archive's root. The files inside the folder are still checked.",
	Always:   true,
	Check:    func(pass *lint.Pass) { check.Wrapper(pass, "but Muxit looks for manifest.json at the archive's root") },
}

var archiveZip64 = &lint.Rule{
	ID:       "muxit/ARCHIVE_ZIP64",
	Severity: lint.Error,
	Summary:  "the archive uses ZIP64",
	Why:      "The `.muxdriver` format is plain ZIP, without the ZIP64 extensions.",
	Always:   true,
	Check: func(pass *lint.Pass) {
		if a := pass.WholeArchive(); a != nil && a.Zip64 {
			pass.Reportf(text.Whole(""), "the archive uses ZIP64 extensions, which the .muxdriver format excludes").
				Hintf("pack it without forcing ZIP64")
		}
	},
}

var sdkShipped = &lint.Rule{
	ID:       "muxit/SDK_DLL_SHIPPED",
	Severity: lint.Error,
	Summary:  "the archive holds Muxit.Driver.Sdk.dll",
	Why:      "The server supplies its own SDK, and forbids a second copy in a package.",
	Check: func(pass *lint.Pass) {
		if pass.Archive == nil {
			return
		}
		pass.Walk(func(name string, entry fs.DirEntry) bool {
			if strings.EqualFold(entry.Name(), sdkName+".dll") {
				pass.Reportf(text.Whole(name), "%q must not ship: the server supplies its own copy of the SDK", name).
					Hintf("set <Private>false</Private> on the SDK reference, and leave the file out")
			}
			return true
		})
	},
}
