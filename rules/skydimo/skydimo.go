// Package skydimo holds the rules for Skydimo plugins and packs. "Core" is Skydimo's plugin host.
package skydimo

import (
	"embed"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

//go:embed testdata/*.txtar
var examples embed.FS

// Platform is Skydimo, for RGB lighting.
var Platform = &lint.Platform{
	Name:      "skydimo",
	Title:     "Skydimo",
	Examples:  examples,
	Recognize: recognize,
	RecognizeNames: func(names []string) bool {
		return check.Lists(names, check.ManifestName) && check.Lists(names, usualEntries...)
	},
	SharedExtension: true,
	Extension:       ".skyplugin",
	ComparesCode:    mayHaveRival,
	ManyPerArchive:  true,
	Members:         members,
	Schema:          &schema,
	Identify: func(manifest *jsontree.Node) (*jsontree.Node, string) {
		return manifest.Get("id"), manifest.Get("type").Str()
	},
	Needs:     func(p *lint.Package) []lint.Need { return needsOf(p.Manifest) },
	Documents: localeFiles,
	Dropped:   dropped,
	Ships: func(p *lint.Package, name string) bool {
		// The sources of a page or a library are dropped, but what is built from them ships.
		builtFrom := strings.HasPrefix(name, "page/src/") && pages(p.Manifest) != nil || strings.HasPrefix(name, "src/") && isNative(p.Manifest)
		return builtFrom || name == skyignoreName || !dropped(p, name, false)
	},
	Rules: []*lint.Rule{
		manifestMissing, fieldMissing, fieldType, fieldMisplaced, typeInvalid, idStyle, folderNameMismatch,
		versionInvalid, publisherMissing, repositoryInvalid, licenseUnknown, permissionUnknown, permissionMisplaced,

		languageInvalid, abiMissing, abiInvalid, entryPlatformUnknown, entryEmpty, entryLanguageMismatch, entryPlatformMismatch,
		libraryInvalid, libraryTargetMismatch, libraryExportMissing,
		pathUnsafe, pathBackslash, entryFileMissing, entryInData, notBuilt,
		nativePermissionMissing, nativeFileMissing, pageConflict, pageURLInvalid, pageFileMissing, skyignoreDropsFile,

		packRuntimeField, packVersionMissing, packEmpty, packChildMissing, packChildNested, packChildDuplicate, packChildUnlisted,

		protocolInvalid, protocolUnsupported, matchRulesEmpty, usbIDInvalid, usbIDPrefix, matchNumberInvalid,
		matchRuleDuplicate, matchConflict, baudRateUnused, serialInterfaceNumber,

		iconInvalid, paramKindUnknown, paramKeyDuplicate, paramKeyReserved, paramFieldMisplaced,
		paramRangeInvalid, paramRangeMissing, paramOptionsMissing, paramOptionDuplicate, paramDefaultInvalid,
		dependencyBehaviorInvalid, dependencyUnknown, dependencyCondition, dependencyUnreachable, dependencyCycle,

		localeInvalid, localeKeyMissing, localeKeyPartial, localesNotInline,

		luaSyntax, moduleMissing, moduleCaseMismatch, entryReturnsNoTable, callbackUnknown, callbackTakesSelf, outputMissing,
		permissionMissing, permissionUnused, shellWithoutPermission, apiUnavailable, apiMisspelt, globalUndefined, paramUndeclared,
	},
}
