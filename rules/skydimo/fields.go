package skydimo

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

// typeOf returns the plugin's type, or "" if that is at fault.
func typeOf(pass *lint.Pass) string {
	if kind := pass.Manifest.Get("type"); pass.Sound(kind) {
		return kind.Str()
	}
	return ""
}

var manifestMissing = &lint.Rule{
	ID:       "skydimo/MANIFEST_MISSING",
	Severity: lint.Error,
	Summary:  "a plugin has no manifest.json",
	Why:      "Core takes a folder for a plugin only if it has that file, under exactly that name.",
	Always:   true,
	Check: func(pass *lint.Pass) {
		if pass.Claim.Manifest != check.ManifestName {
			check.ManifestAbsent(pass, check.ManifestName)
		}
	},
}

var fieldMissing = &lint.Rule{
	ID:       "skydimo/FIELD_MISSING",
	Severity: lint.Error,
	Summary:  "a required field is absent or empty",
	Why:      "Every manifest needs `id`, `name` and `type`. A plugin also needs `version`, `language` and `entry`; a controller `match`, with `protocol` and `rules`; a pack `plugins`; and a parameter `key`, `label` and `kind`.",
}

var fieldType = &lint.Rule{
	ID:       "skydimo/FIELD_TYPE",
	Severity: lint.Error,
	Summary:  "a field has the wrong JSON type",
	Why:      "The manifest reference fixes each field's type. `null` counts as leaving the field out.",
}

// owners says which type reads each type-specific field.
var owners = map[string]string{
	"match": controller, "category": effect, "icon": effect, "params": effect, "page": extension, "page_url": extension, "plugins": pack,
}

var fieldMisplaced = &lint.Rule{
	ID:       "skydimo/FIELD_MISPLACED",
	Severity: lint.Warning,
	Summary:  "a field belongs to another type or language",
	Why:      "Core does not read it here, so the type may be wrong. `abi` is for native-c and `native` for Lua. A stray `icon` or `category` is only a notice.",
	Check: func(pass *lint.Pass) {
		kind, language := typeOf(pass), pass.Manifest.Get("language")
		for _, field := range pass.Manifest.Members() {
			switch owner := owners[field.Key]; {
			case kind == "" || !pass.Sound(field) || field.Raw() == "[]":
			case owner != "" && owner != kind:
				draft := pass.Reportf(field.KeyPlace(), "%q is read only for type %q, and this is of type %q", field.Key, owner, kind).
					Hintf("remove it, or correct the type")
				if field.Key == "icon" || field.Key == "category" {
					draft.As(lint.Notice)
				}
			case kind != pack && (field.Key == "abi" && language.Str() == "lua" || field.Key == "native" && isNative(pass.Manifest)):
				pass.Reportf(field.KeyPlace(), "%q has no effect with language %s", field.Key, language.Show()).
					Hintf("remove it, or correct the language")
			}
		}
	},
}

var typeInvalid = &lint.Rule{
	ID:       "skydimo/TYPE_INVALID",
	Severity: lint.Error,
	Summary:  "type is not controller, effect, extension or pack",
	Why:      "The type decides how Core loads the plugin.",
}

var snakeCase = shape.Match(`^[a-z0-9_]+$`)

var idStyle = &lint.Rule{
	ID:       "skydimo/ID_STYLE",
	Severity: lint.Notice,
	Summary:  "id is not lower-case letters, digits and underscores",
	Why:      "Skydimo's tutorial asks for that form, though its own effects use CamelCase.",
	Check: func(pass *lint.Pass) {
		if id := pass.Manifest.Get("id"); pass.Sound(id) && !snakeCase.Matches(id.Str()) {
			pass.Reportf(id, "id %s is not in the lower_case form that Skydimo recommends", id.Show()).
				Hintf("use that form for a new plugin; keep an id that is already published")
		}
	},
}

var folderNameMismatch = &lint.Rule{
	ID:       "skydimo/FOLDER_NAME_MISMATCH",
	Severity: lint.Warning,
	Summary:  "a folder named <type>.<id> disagrees with the manifest",
	Why:      "The manifest reference demands that they match, though newer loaders ignore the name. In what ships this is an error. A folder with any other form of name is left alone.",
	Check: func(pass *lint.Pass) {
		kind, id := folderName(pass.Package)
		at := pass.Manifest.Get("id")
		if kind == "" || typeOf(pass) == "" || !pass.Sound(at) || kind == typeOf(pass) && id == at.Str() {
			return
		}
		if id == at.Str() {
			at = pass.Manifest.Get("type")
		}
		pass.Reportf(at, "%s %s disagrees with the folder's name %q, and older versions of Core demand that they match", at.Key, at.Show(), kind+"."+id).
			Hintf("name the folder %q, or correct the %s", typeOf(pass)+"."+pass.ID, at.Key).As(check.ShippedOnly(pass, lint.Warning))
	},
}

var versionInvalid = &lint.Rule{
	ID:       "skydimo/VERSION_INVALID",
	Severity: lint.Error,
	Summary:  "version is not a semantic version",
	Why:      "The manifest reference demands one: three numbers, with an optional `-` or `+` suffix.",
}

var publisherMissing = &lint.Rule{
	ID:       "skydimo/PUBLISHER_MISSING",
	Severity: lint.Warning,
	Summary:  "there is no publisher",
	Why:      "The manifest reference calls it optional, but Skydimo's newer documentation requires it.",
}

var repositoryInvalid = &lint.Rule{
	ID:       "skydimo/REPOSITORY_INVALID",
	Severity: lint.Warning,
	Summary:  "repository is not a URL",
	Why:      "A link needs a scheme and a host.",
}

var licenseUnknown = &lint.Rule{
	ID:       "skydimo/LICENSE_UNKNOWN",
	Severity: lint.Notice,
	Summary:  "license is not an SPDX identifier",
	Why:      "Skydimo asks for a licence identifier such as `MIT`, without saying from which list.",
	Check:    check.License,
}

var permissionUnknown = &lint.Rule{
	ID:       "skydimo/PERMISSION_UNKNOWN",
	Severity: lint.Warning,
	Summary:  "a permission is not one that Core has",
	Why: "It grants nothing, so the calls that it was meant for fail. The config list `skydimo.permissions` extends these: " +
		strings.Join(slices.Compact(slices.Sorted(slices.Values(allPermissions))), ", ") + ".",
}

var permissionMisplaced = &lint.Rule{
	ID:       "skydimo/PERMISSION_MISPLACED",
	Severity: lint.Notice,
	Summary:  "a permission is for another type of plugin",
	Why:      "This type has no API that the permission unlocks, so it only makes users wary.",
	Check: func(pass *lint.Pass) {
		usable := permissions[typeOf(pass)]
		for _, permission := range pass.Manifest.Get("permissions").Items() {
			if usable != nil && slices.Contains(allPermissions, permission.Str()) && !slices.Contains(usable, permission.Str()) {
				pass.Reportf(permission, "permission %s unlocks nothing for type %q", permission.Show(), typeOf(pass)).Hintf("remove it")
			}
		}
	},
}
