// Package muxit holds the rules for Muxit drivers. Upstream's rules keep their codes and severities.
package muxit

import (
	"embed"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

//go:embed testdata/*.txtar
var examples embed.FS

// Platform is Muxit, for lab and robot hardware.
var Platform = &lint.Platform{
	Name:      "muxit",
	Title:     "Muxit",
	Examples:  examples,
	Recognize: recognize,
	RecognizeNames: func(names []string) bool {
		return check.Lists(names, check.ManifestName) && check.Lists(names, templateName)
	},
	Extension: ".muxdriver",
	Schema:    &schema,
	Identify:  func(manifest *jsontree.Node) (*jsontree.Node, string) { return manifest.Get("id"), "" },
	Needs:     needs,
	Ships:     ships,
	Registry:  registry,
	Rules: append([]*lint.Rule{
		manifestMissing, formatVersionInvalid, idMissing, idInvalid, nameMissing, nameLength,
		versionMissing, versionInvalid, tierInvalid, categoryMissing, categoryInvalid, fieldType,
		entryPointMissing, entryPointUnsafe, entryPointTierMismatch, entryFileMissing,
		templateFileMissing, templateFileEmpty, archiveWrapper, archiveZip64, sdkShipped,

		descriptionMissing, descriptionShort, tagsMissing, tagsTooMany, tagsUnknown, authorMissing,
		groupMissing, groupInvalid, urlInvalid, licenseInvalid, serverVersionInvalid,
		imagePathUnsafe, imageMissing, changelogMissing, changelogVersionMissing,

		pythonSyntax, pythonRunMissing, pythonRunInvalid, pythonMetaMissing, pythonMetaInvalid, pythonArgumentInvalid,
		pythonAccessInvalid, pythonVersionMismatch, pythonStreamUndeclared,

		jsSyntax, jsDefaultExportMissing, jsMetaMissing, jsMethodMissing, jsAccessInvalid, jsArrowThis, jsVersionMismatch,
		jsTextBanned, jsImportStripped, jsExportForbidden, jsGlobalUnavailable, jsHostCallAtLoad,
		jsStreamUndeclared, jsStreamNeverEmitted, jsStreamNotString,
		templateSyntax, templateExportMissing, templateDriverMismatch, templateRefused,

		csprojMissing, csprojInvalid, csprojSDKMissing, csprojFramework, assemblyNameMismatch,
		driverCSMissing, driverGroupMissing, driverGroupMismatch,
		dllInvalid, freeCapabilities, freeScanFailed,

		jsPremiumForbidden, pythonPremiumForbidden, premiumHashMissing, premiumNoDriverID,
		premiumIDMismatch, premiumHashMismatch, premiumNotSigned, freeHasDriverID, freeHasHash,
		commerceMissing, commerceProductMissing, commerceProductFormat, commerceVariantFormat,
		commercePriceInvalid, commerceCurrencyUnknown, commerceTagline, commerceFreeForbidden,
	}, registry.Platform.Rules...),
}

func needs(p *lint.Package) []lint.Need {
	list := []lint.Need{{Name: templateName}}
	if entry := entryPoint(p); entry != nil {
		list = append(list, lint.Need{Name: entry.Str(), From: entry, Built: languageOf(p) == csharpDriver})
		if isPremiumCSharp(p) {
			list = append(list, lint.Need{Name: entry.Str() + ".sig", From: entry, Built: true})
		}
	}
	for _, image := range images(p) {
		if !vfs.Escapes(image.Str()) {
			list = append(list, lint.Need{Name: vfs.Clean(image.Str()), From: image})
		}
	}
	return list
}

func ships(p *lint.Package, name string) bool {
	if name == p.Claim.Manifest || slices.ContainsFunc(needs(p), func(need lint.Need) bool { return need.Name == name }) {
		return true
	}
	switch languageOf(p) {
	case pythonDriver:
		return name == "requirements.txt" || check.HasSuffix(name, ".py")
	case csharpDriver:
		top, _, nested := strings.Cut(name, "/")
		otherProject := nested && (top == "bin" || top == "obj" || len(p.Dir.Sub(top).Files(".csproj")) > 0)
		return !otherProject && (top == "deps" || check.HasSuffix(name, ".cs", ".csproj", ".resx", ".dll", ".so", ".dylib"))
	}
	return false
}
