package haptique

import (
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var envNameInvalid = &lint.Rule{
	ID:       "haptique/ENV_NAME_INVALID",
	Severity: lint.Error,
	Summary:  "an envMap value cannot name a variable",
	Why:      "No operating system can export a name that is empty or holds `=` or NUL.",
}

var envNameUnportable = &lint.Rule{
	ID:       "haptique/ENV_NAME_UNPORTABLE",
	Severity: lint.Warning,
	Summary:  "an envMap value is not letters, digits and underscores",
	Why:      "Shells drop such variables, and `process.env.NAME` cannot spell them.",
}

var reserved = map[string]string{
	"PATH":               "where programs are found",
	"PORT":               "the hub's own port",
	"NODE_OPTIONS":       "how Node starts",
	"HAPTIQUE_DRIVER_ID": "the instance's id",
}

var envNameReserved = &lint.Rule{
	ID:       "haptique/ENV_NAME_RESERVED",
	Severity: lint.Warning,
	Summary:  "envMap overrides a variable of the host",
	Why:      "The driver inherits `PATH`, `PORT`, `NODE_OPTIONS` and `HAPTIQUE_DRIVER_ID` from the hub. If a user leaves the field empty, it reads the hub's value.",
	Check: func(pass *lint.Pass) {
		for _, target := range pass.Manifest.Get("envMap").Members() {
			if meaning := reserved[target.Str()]; meaning != "" {
				pass.Reportf(target, "%s %s overrides the variable that holds %s", target.Path(), target.Show(), meaning).
					Hintf("choose a name of your own, such as %q", "DEVICE_"+target.Str())
			}
		}
	},
}

// An unpaired holds the property keys and envMap entries that lack their counterpart.
type unpaired struct {
	keys, entries []*jsontree.Node
	// meant maps an entry to the key that it misspells, which is one fault and not two.
	meant map[*jsontree.Node]*jsontree.Node
}

func pairEnvMap(pass *lint.Pass) unpaired {
	list, envMap := pass.Manifest.Get("properties"), pass.Manifest.Get("envMap")
	u := unpaired{meant: map[*jsontree.Node]*jsontree.Node{}}
	for name, section := range map[string]*jsontree.Node{"properties": list, "envMap": envMap} {
		if !section.Absent() && !pass.Sound(section) || shape.Misspelt(pass.Manifest, name) {
			return u
		}
	}
	declared, keyless := map[string]*jsontree.Node{}, false
	var unmapped []string
	for _, property := range list.Items() {
		key := property.Get("key")
		if !pass.Sound(key) {
			keyless = true
		} else if declared[key.Str()] == nil {
			if declared[key.Str()] = key; envMap.Get(key.Str()) == nil {
				unmapped = append(unmapped, key.Str())
			}
		}
	}
	taken := map[string]bool{}
	for _, entry := range envMap.Members() {
		if declared[entry.Key] == nil && !keyless {
			u.entries = append(u.entries, entry)
			if near := spell.Nearest(entry.Key, unmapped[:min(len(unmapped), 100)]); near != "" && !taken[near] {
				u.meant[entry], taken[near] = declared[near], true
			}
		}
	}
	for _, key := range unmapped {
		if !taken[key] {
			u.keys = append(u.keys, declared[key])
		}
	}
	return u
}

var envUnknownProperty = &lint.Rule{
	ID:       "haptique/ENV_UNKNOWN_PROPERTY",
	Severity: lint.Warning,
	Summary:  "an envMap key names no property",
	Why:      "The variable is never set. `envMap` goes from a property's key to a variable's name, not the other way.",
	Check: func(pass *lint.Pass) {
		u := pairEnvMap(pass)
		for _, entry := range u.entries {
			draft := pass.Reportf(entry.KeyPlace(), "envMap key %q is no property's key, so the variable %s is never set", entry.Key, entry.Show()).
				Hintf("add the property, or remove this entry")
			if key := u.meant[entry]; key != nil {
				if draft.Hintf("did you mean %s?", key.Show()); spell.Same(key.Str(), entry.Key) {
					draft.Fix(entry.Rename(key.Str()))
				}
			}
		}
	},
}

var envUnmapped = &lint.Rule{
	ID:       "haptique/ENV_UNMAPPED",
	Severity: lint.Warning,
	Summary:  "a property is not in envMap",
	Why:      "Properties reach the driver only as environment variables, through `envMap`.",
	Check: func(pass *lint.Pass) {
		for _, key := range pairEnvMap(pass).keys {
			pass.Reportf(key, "the property %s is not in envMap, so what users enter never reaches the driver", key.Show()).
				Hintf("add %s to envMap, with the name of the variable that the driver reads", key.Show())
		}
	},
}

var envDuplicateTarget = &lint.Rule{
	ID:       "haptique/ENV_DUPLICATE_TARGET",
	Severity: lint.Warning,
	Summary:  "two properties map to one variable",
	Why:      "One setting overwrites the other.",
	Check: func(pass *lint.Pass) {
		check.Repeats(pass, pass.Manifest.Get("envMap").Members(), func(target, first *jsontree.Node) {
			pass.Reportf(target, "%q and %q both set the variable %s, so one setting is lost", first.Key, target.Key, target.Show()).
				Hintf("give each property its own variable").See(first, "first set here")
		})
	},
}
