package muxit

import (
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var descriptionMissing = &lint.Rule{
	ID:       "muxit/DESCRIPTION_MISSING",
	Severity: lint.Warning,
	Summary:  "there is no description",
	Why:      "The Extensions panel and the marketplace show it under the name.",
}

var descriptionShort = &lint.Rule{
	ID:       "muxit/DESCRIPTION_SHORT",
	Severity: lint.Warning,
	Summary:  "description has fewer than 40 characters",
	Why:      "A shorter one seldom tells a user whether the driver fits their device.",
}

var tagsMissing = &lint.Rule{
	ID:       "muxit/TAGS_MISSING",
	Severity: lint.Warning,
	Summary:  "there are no tags",
	Why:      "Users find drivers through the marketplace's tag filters.",
}

var tagsTooMany = &lint.Rule{
	ID:       "muxit/TAGS_TOO_MANY",
	Severity: lint.Warning,
	Summary:  "there are more than 8 tags",
	Why:      "Muxit's validator warns past 8.",
}

var tagsUnknown = &lint.Rule{
	ID:       "muxit/TAGS_UNKNOWN",
	Severity: lint.Warning,
	Summary:  "a tag is not in Muxit's vocabulary",
	Why:      "The marketplace filters by a fixed list, which the config list `muxit.tags` extends: " + strings.Join(tags, ", ") + ".",
}

var authorMissing = &lint.Rule{
	ID:       "muxit/AUTHOR_MISSING",
	Severity: lint.Warning,
	Summary:  "there is no author.name",
	Why:      "Users look there for support. Unlike in `package.json`, the author is always an object.",
}

var groupMissing = &lint.Rule{
	ID:       "muxit/GROUP_MISSING",
	Severity: lint.Warning,
	Summary:  "there is no group",
	Why:      "The group is the section in which Muxit lists the driver.",
}

var groupInvalid = &lint.Rule{
	ID:       "muxit/GROUP_INVALID",
	Severity: lint.Warning,
	Summary:  "group is not one of Muxit's four",
	Why:      "The groups are instruments, motion, communication and utilities.",
}

var urlInvalid = &lint.Rule{
	ID:       "muxit/URL_INVALID",
	Severity: lint.Warning,
	Summary:  "homepage, repository or author.url is not a URL",
	Why:      "The marketplace turns these into links, which need a scheme and a host.",
}

var licenseInvalid = &lint.Rule{
	ID:       "muxit/LICENSE_INVALID",
	Severity: lint.Warning,
	Summary:  "license is not an SPDX identifier",
	Why:      "Muxit asks for an SPDX id. Expressions such as `MIT OR Apache-2.0`, and `LicenseRef-` names, are fine.",
	Check:    check.License,
}

// images returns the values that name the icon and the storefront's pictures.
func images(p *lint.Package) []*jsontree.Node {
	var named []*jsontree.Node
	for _, image := range append([]*jsontree.Node{p.Manifest.Get("icon")}, p.Manifest.Get("commerce", "storefront", "images").Items()...) {
		if image.Str() != "" {
			named = append(named, image)
		}
	}
	return named
}

var imagePathUnsafe = &lint.Rule{
	ID:       "muxit/IMAGE_PATH_UNSAFE",
	Severity: lint.Error,
	Summary:  "the icon or a storefront image is outside the package",
	Why:      "Both are paths relative to the manifest. A file elsewhere is not packed.",
	Check: func(pass *lint.Pass) {
		for _, image := range images(pass.Package) {
			if vfs.Escapes(image.Str()) {
				pass.Reportf(image, "%s %s leads out of the package, so the picture cannot ship", image.Path(), image.Show()).
					Hintf("move it into the package and give its path from the manifest")
			}
		}
	},
}

var imageMissing = &lint.Rule{
	ID:       "muxit/IMAGE_MISSING",
	Severity: lint.Warning,
	Summary:  "the icon or a storefront image does not exist",
	Why:      "The driver still loads, but its listing has a broken picture. Storefront images need not be in the archive.",
	Check: func(pass *lint.Pass) {
		for _, image := range images(pass.Package) {
			found := pass.Dir.Find(vfs.Clean(image.Str()))
			if !vfs.Escapes(image.Str()) && !found.Present() && (image.Key == "icon" || pass.Archive == nil || found.Status == vfs.WrongCase) {
				check.NotAFile(pass, image, found, "the marketplace has no picture to show")
			}
		}
	},
}

const changelogName = "CHANGELOG.md"

var changelogMissing = &lint.Rule{
	ID:       "muxit/CHANGELOG_MISSING",
	Severity: lint.Warning,
	Summary:  "there is no CHANGELOG.md beside the source",
	Why:      "The registry shows each version's section on the driver's page. An archive need not hold the file.",
	Check: func(pass *lint.Pass) {
		switch found := pass.Dir.Find(changelogName); {
		case found.Status == vfs.WrongCase:
			pass.Reportf(pass.Home(), "%q differs in case from %q, the only name that Muxit reads", found.Name, changelogName).
				Hintf("rename the file")
		case !found.Present() && pass.Archive == nil:
			pass.Reportf(pass.Home(), "there is no %q beside the manifest, so the registry shows no release notes", changelogName).
				Hintf(`add one with a "## <version>" heading for each release`)
		}
	},
}

var versionHeading = shape.Match(`^ {0,3}##\s+\[?v?([0-9][0-9A-Za-z.+-]*)`)

var changelogVersionMissing = &lint.Rule{
	ID:       "muxit/CHANGELOG_VERSION_MISSING",
	Severity: lint.Warning,
	Summary:  "the changelog has no heading for this version",
	Why:      "The publisher takes the release notes from `## 1.2.0`, `## [1.2.0]` or `## v1.2.0`, with or without a date after it.",
	Check: func(pass *lint.Pass) {
		version, file := pass.Manifest.Get("version"), pass.Text(changelogName)
		if file == nil || !pass.Sound(version) {
			return
		}
		for line := range strings.Lines(file.Text) {
			if match := versionHeading.Groups(line); match != nil && match[1] == version.Str() {
				return
			}
		}
		pass.Reportf(version, "%s has no heading for version %s, so the registry shows no notes for it", changelogName, version.Show()).
			Hintf(`add a "## %s" section`, version.Str()).See(text.Whole(changelogName), "the changelog")
	},
}
