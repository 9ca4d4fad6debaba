// Package common holds the rules that apply to every platform's packages.
package common

import (
	"embed"

	"github.com/driverlint/driverlint/lint"
)

//go:embed testdata/*.txtar
var examples embed.FS

// Platform holds the shared rules. It recognises no package itself.
var Platform = &lint.Platform{
	Name:     "common",
	Title:    "All platforms",
	Examples: examples,
	Rules: []*lint.Rule{
		encodingBOM, encodingInvalid,
		jsonSyntax, jsonComment, jsonTrailingComma, jsonDuplicateKey, manifestNotObject,
		fieldUnknown, fieldMisspelt, duplicateID, versionNotRaised, versionLowered, ignoreUnused,
		lfsPointer, symlinkOutside, privateKeyShipped, envFileShipped, codeUnchecked,
		archiveUnreadable, archiveEntryUnreadable, archiveEntryUnsafe, archiveEntryDuplicate,
		archiveCaseClash, archiveBackslash, archiveLitter,
	},
}
