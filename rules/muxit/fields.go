package muxit

import (
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var manifestMissing = &lint.Rule{
	ID:       "muxit/MANIFEST_MISSING",
	Severity: lint.Error,
	Summary:  "a driver has no manifest.json",
	Why:      "The manifest, under exactly that name, is what the packer and the server identify a driver by. Loose files in `workspace/drivers` need none.",
	Always:   true,
	Check: func(pass *lint.Pass) {
		if pass.Claim.Manifest != check.ManifestName {
			check.ManifestAbsent(pass, check.ManifestName)
		}
	},
}

var formatVersionInvalid = &lint.Rule{
	ID:       "muxit/FORMAT_VERSION_INVALID",
	Severity: lint.Error,
	Summary:  "formatVersion is not the number 1",
	Why:      "Muxit refuses a manifest in a format that it does not know.",
}

var idMissing = &lint.Rule{
	ID:       "muxit/ID_MISSING",
	Severity: lint.Error,
	Summary:  "there is no id",
	Why:      "Installs, updates and licences are all keyed by the id.",
}

var idInvalid = &lint.Rule{
	ID:       "muxit/ID_INVALID",
	Severity: lint.Error,
	Summary:  "id is not [org/]short-id in lower-case kebab",
	Why:      "Both parts start with a letter or digit and go on with letters, digits and `-`. The org has 2 to 40 characters, the short id 3 to 40.",
}

var nameMissing = &lint.Rule{
	ID:       "muxit/NAME_MISSING",
	Severity: lint.Error,
	Summary:  "there is no name",
	Why:      "The Extensions panel and the marketplace list a driver by its name.",
}

var nameLength = &lint.Rule{
	ID:       "muxit/NAME_LENGTH",
	Severity: lint.Error,
	Summary:  "name is not 3 to 60 characters long",
	Why:      "The manifest schema sets these bounds.",
}

var versionMissing = &lint.Rule{
	ID:       "muxit/VERSION_MISSING",
	Severity: lint.Error,
	Summary:  "there is no version",
	Why:      "Muxit names the archive after the version and orders updates by it.",
}

var versionInvalid = &lint.Rule{
	ID:       "muxit/VERSION_INVALID",
	Severity: lint.Error,
	Summary:  "version is not x.y.z",
	Why:      "Muxit takes exactly three numbers: no `v` before them and no `-beta` after.",
}

var tierInvalid = &lint.Rule{
	ID:       "muxit/TIER_INVALID",
	Severity: lint.Error,
	Summary:  "tier is not 1, 3, or 2 with a Python entry",
	Why:      "The tier chooses the runtime: 1 is JavaScript, 2 is Python and 3 is C#.",
	Check: func(pass *lint.Pass) {
		entry := entryPoint(pass.Package)
		if languageByTier(pass.Package) != pythonDriver || entry == nil || languageByEntry(entry.Str()) == pythonDriver {
			return
		}
		draft := pass.Reportf(pass.Manifest.Get("tier"), "tier 2 is for Python, but entryPoint %s does not end in .driver.py", entry.Show()).
			Hintf("name the entry <name>.driver.py")
		if actual := languageByEntry(entry.Str()); actual != nil {
			draft.Hintf("write %d for %s", actual.tier, actual.name)
		}
	},
}

var categoryMissing = &lint.Rule{
	ID:       "muxit/CATEGORY_MISSING",
	Severity: lint.Error,
	Summary:  "there is no category",
	Why:      "A C# driver must say whether it is free or premium. For JavaScript and Python this is a notice: they default to free, though Muxit's newer documentation asks for the field.",
	Check: func(pass *lint.Pass) {
		manifest, language := pass.Manifest, languageByTier(pass.Package)
		if language != nil && language != csharpDriver && manifest.Get("category").Absent() && !shape.Misspelt(manifest, "category") {
			draft := pass.Reportf(manifest.Brace(), `the manifest has no "category", so this %s driver defaults to free`, language.name).
				Hintf(`add "category": "free", which newer validators ask for`).As(lint.Notice)
			if manifest.Get("category") == nil {
				draft.Fix(manifest.AddMember("category", `"free"`))
			}
		}
	},
}

var categoryInvalid = &lint.Rule{
	ID:       "muxit/CATEGORY_INVALID",
	Severity: lint.Error,
	Summary:  "category is neither free nor premium",
	Why:      "It says how the driver is licensed, not what kind of device it drives; that is `group`.",
}

var fieldType = &lint.Rule{
	ID:       "muxit/FIELD_TYPE",
	Severity: lint.Error,
	Summary:  "an optional field has the wrong JSON type",
	Why:      "The manifest schema fixes each field's type. `null` counts as leaving the field out.",
}

var serverVersionInvalid = &lint.Rule{
	ID:       "muxit/MINIMUM_SERVER_VERSION_INVALID",
	Severity: lint.Error,
	Summary:  "minimumServerVersion is not a semantic version",
	Why:      "A server compares it with its own version before it installs the driver. It is one version, not a range.",
}
