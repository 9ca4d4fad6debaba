package common

import (
	"path"

	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/lint"
)

var fieldUnknown = &lint.Rule{
	ID:       shape.UnknownField,
	Severity: lint.Notice,
	Summary:  "a field is not in the platform's documentation",
	Why:      "The platform probably ignores it. Fields that start with `$` or `//` are left alone.",
}

var fieldMisspelt = &lint.Rule{
	ID:       shape.MisspeltField,
	Severity: lint.Warning,
	Summary:  "a field's name is a near miss of a known one",
	Why:      "The platform does not read it, so the setting is silently lost. A misspelt required field is reported as that field's absence instead.",
}

var duplicateID = &lint.Rule{
	ID:       "common/DUPLICATE_ID",
	Severity: lint.Warning,
	Summary:  "two packages have one id",
	Why:      "The host keeps only one of them. A folder is never compared with an archive, and archives of different versions are releases of one package.",
	Check:    checkDuplicateID,
}

func identity(p *lint.Package) []string {
	if p.ID == "" {
		return nil
	}
	_, scope := p.Platform.Identify(p.Manifest)
	key := p.Platform.Name + "\x00" + scope + "\x00" + p.ID
	if p.Archive == nil {
		return []string{key}
	}
	return []string{key + "\x00in " + p.Path, key + "\x00version " + p.Manifest.Get("version").Str()}
}

func checkDuplicateID(pass *lint.Pass) {
	for _, key := range identity(pass.Package) {
		// The later package is at fault, unless the change at hand touched only the earlier one.
		sharing := pass.Sharing(key, identity)
		first := sharing[0]
		if first == pass.Package && len(sharing) > 1 && !pass.Checking(sharing[1]) && !hadThisID(pass) {
			first = sharing[1]
		}
		if first != pass.Package {
			id, _ := pass.Platform.Identify(pass.Manifest)
			other, _ := first.Platform.Identify(first.Manifest)
			pass.Reportf(id, "%s %s is also used by %q, and %s keeps only one of them", id.Path(), id.Show(), path.Join(first.Path, first.Member), pass.Platform.Title).
				Hintf("give each package its own %s", id.Path()).SeeIn(first, other, "also used here")
			return
		}
	}
}

func hadThisID(pass *lint.Pass) bool {
	if pass.Base == nil {
		return false
	}
	id, _ := pass.Platform.Identify(pass.Base.Manifest)
	return id.Str() == pass.ID
}
