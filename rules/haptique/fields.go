package haptique

import (
	"slices"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

var keyMissing = &lint.Rule{
	ID:       "haptique/KEY_MISSING",
	Severity: lint.Error,
	Summary:  "there is no driverKey",
	Why:      "HOS installs and addresses a driver by its key. The spelling `key` is accepted too.",
}

var keyInvalid = &lint.Rule{
	ID:       "haptique/KEY_INVALID",
	Severity: lint.Error,
	Summary:  "driverKey is not 2 to 64 capitals, digits and underscores",
	Why:      "HOS refuses any other key.",
}

var keyShort = &lint.Rule{
	ID:       "haptique/KEY_SHORT",
	Severity: lint.Notice,
	Summary:  "driverKey is too short for the Kitchen registry",
	Why:      "HOS takes a key of two characters, but a Kitchen listing needs three.",
	Check: func(pass *lint.Pass) {
		if key := pass.Manifest.First("driverKey", "key"); pass.Sound(key) && len(key.Str()) == 2 {
			pass.Reportf(key, "%s %s has 2 characters, and a Kitchen listing needs 3", key.Key, key.Show()).Hintf("choose a longer key before you publish")
		}
	},
}

var typeMissing = &lint.Rule{
	ID:       "haptique/TYPE_MISSING",
	Severity: lint.Error,
	Summary:  "there is no driverType",
	Why:      "It tells HOS which interpreter to launch.",
}

var typeInvalid = &lint.Rule{
	ID:       "haptique/TYPE_INVALID",
	Severity: lint.Error,
	Summary:  "driverType is not javascript, python or lua",
	Why:      "HOS has these three runtimes. TypeScript is only a way to write a `javascript` driver.",
}

var nameMissing = &lint.Rule{
	ID:       "haptique/NAME_MISSING",
	Severity: lint.Warning,
	Summary:  "there is no name",
	Why:      "The Integration Manager lists a driver by its name.",
}

var versionMissing = &lint.Rule{
	ID:       "haptique/VERSION_MISSING",
	Severity: lint.Warning,
	Summary:  "there is no version",
	Why:      "Without one, users cannot tell releases apart, and no Kitchen listing can match the package.",
}

var versionInvalid = &lint.Rule{
	ID:       "haptique/VERSION_INVALID",
	Severity: lint.Warning,
	Summary:  "version is not a semantic version",
	Why:      "HOS documents the field as one. Whether its installer refuses other forms is not known.",
}

var sectionType = &lint.Rule{
	ID:       "haptique/SECTION_TYPE",
	Severity: lint.Error,
	Summary:  "properties, commands or envMap has the wrong JSON type",
	Why:      "`properties` and `commands` are arrays, and `envMap` is an object. HOS builds the setup form, the command list and the environment from them.",
}

var fieldType = &lint.Rule{
	ID:       "haptique/FIELD_TYPE",
	Severity: lint.Warning,
	Summary:  "a descriptive field has the wrong JSON type",
	Why:      "HOS may show it wrongly or misread it: the string `\"false\"` counts as true in JavaScript.",
}

// An alias is a documented field and the spelling that an accepted package uses for it.
type alias struct {
	object            *jsontree.Node
	documented, other string
}

func aliases(manifest *jsontree.Node) []alias {
	list := []alias{{manifest, "driverKey", "key"}, {manifest, "author", "vendor"}}
	for _, property := range manifest.Get("properties").Items() {
		list = append(list, alias{property, "default", "defaultValue"})
	}
	for _, port := range slices.Concat(manifest.Get("io", "inputs").Items(), manifest.Get("io", "outputs").Items()) {
		list = append(list, alias{port, "type", "signal"})
	}
	return list
}

var aliasConflict = &lint.Rule{
	ID:       "haptique/ALIAS_CONFLICT",
	Severity: lint.Warning,
	Summary:  "both spellings of a field are given, with different values",
	Why:      "`driverKey` and `key` mean the same, as do `author` and `vendor`, `default` and `defaultValue`, and a port's `type` and `signal`. Which one HOS reads is not known.",
	Check: func(pass *lint.Pass) {
		for _, a := range aliases(pass.Manifest) {
			first, second := a.object.Get(a.documented), a.object.Get(a.other)
			if pass.Sound(first) && pass.Sound(second) && asSetting(first) != asSetting(second) {
				pass.Reportf(second, "%s is %s, but %s is %s, and HOS may read either", second.Path(), second.Show(), first.Key, first.Show()).
					Hintf("give both the same value, or keep one").See(first, "the other spelling")
			}
		}
	},
}

var undocumentedForm = &lint.Rule{
	ID:       "haptique/UNDOCUMENTED_FORM",
	Severity: lint.Notice,
	Summary:  "the manifest uses forms that the documentation lacks",
	Why:      "An accepted package uses them, so they are left alone: `key`, `vendor`, `defaultValue`, `signal`, the type `string`, `iotClass`, `capabilities` and `events`.",
	Check: func(pass *lint.Pass) {
		var first *jsontree.Node
		var forms []string
		note := func(n *jsontree.Node, form string) {
			if n != nil && !slices.Contains(forms, form) {
				if forms = append(forms, form); first == nil || n.Span().Start < first.Span().Start {
					first = n
				}
			}
		}
		for _, a := range aliases(pass.Manifest) {
			note(a.object.Get(a.other), a.other)
		}
		for _, name := range []string{"iotClass", "capabilities", "events"} {
			note(pass.Manifest.Get(name), name)
		}
		for _, property := range pass.Manifest.Get("properties").Items() {
			if kind := property.Get("type"); kind.Str() == "string" {
				note(kind, "type: string")
			}
		}
		if first != nil {
			pass.Reportf(first.KeyPlace(), "HOS does not document %s, though it has accepted a package that uses the same", text.List(forms, "or")).
				Hintf("nothing to change; check again after a HOS update")
		}
	},
}
