// Package haptique holds the rules for Haptique OS (HOS) driver packages.
//
// The installer is not public and the one known accepted package departs from
// the documentation, so both spellings of a field are accepted and neither is "fixed".
package haptique

import (
	"embed"
	"slices"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

//go:embed testdata/*.txtar
var examples embed.FS

// Platform is Haptique OS, for the smart home.
var Platform = &lint.Platform{
	Name:      "haptique",
	Title:     "Haptique OS",
	Examples:  examples,
	Recognize: recognize,
	RecognizeNames: func(names []string) bool {
		return check.Lists(names, manifestSuffix)
	},
	Schema:      &schema,
	LenientJSON: true,
	Identify: func(manifest *jsontree.Node) (*jsontree.Node, string) {
		return manifest.First("driverKey", "key"), ""
	},
	Needs: func(p *lint.Package) []lint.Need {
		if file := driverFile(p); file != nil {
			return []lint.Need{{Name: vfs.Clean(file.Str()), From: file}}
		}
		return nil
	},
	Ships: func(p *lint.Package, name string) bool {
		file := vfs.Clean(driverFile(p).Str())
		return slices.Contains([]string{p.Claim.Manifest, file, "package.json", "requirements.txt"}, name) || isTypeScript(name) && compiled(p, file)
	},
	Registry: kitchen,
	Rules: append([]*lint.Rule{
		manifestMissing, manifestMultiple, keyMissing, keyInvalid, keyShort, typeMissing, typeInvalid,
		driverFileMissing, driverFileUnsafe, driverFileTypeMismatch, driverFileNotFound,
		archiveWrapper, zipTypeScript, zipMultipleSources, zipUnexpectedEntry,
		nameMissing, versionMissing, versionInvalid, sectionType, fieldType, aliasConflict, undocumentedForm,

		propertyKeyMissing, commandKeyMissing, portKeyMissing, keyDuplicate, labelMissing,
		propertyTypeUnknown, defaultInvalid, selectOptionsMissing, secretInClear, secretDefault,
		payloadSchemaInvalid,
		envNameInvalid, envNameUnportable, envNameReserved, envUnknownProperty, envUnmapped, envDuplicateTarget,

		codeSyntax, envNeverRead, envNeverSet, commandUnhandled, stdoutPlainText, stdoutMultiline, esModule, dependencyUndeclared,
	}, kitchen.Platform.Rules...),
}
