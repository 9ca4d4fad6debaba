package skydimo

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

func params(pass *lint.Pass) []*jsontree.Node { return pass.Manifest.Get("params").Items() }

func kindOf(param *jsontree.Node) string { return param.Get("kind").Str() }

func isSlider(param *jsontree.Node) bool {
	return kindOf(param) == "slider" || kindOf(param) == "range-slider"
}

// nameOf is how a message refers to a parameter.
func nameOf(param *jsontree.Node) string {
	if key := param.Get("key"); key.Str() != "" {
		return "parameter " + key.Show()
	}
	return param.Path()
}

var iconInvalid = &lint.Rule{
	ID:       "skydimo/ICON_INVALID",
	Severity: lint.Warning,
	Summary:  "icon is not written as a Lucide name",
	Why:      "The icon is a name from the Lucide set in PascalCase, not a file. Whether the set has that name is not checked.",
}

var paramKindUnknown = &lint.Rule{
	ID:       "skydimo/PARAM_KIND_UNKNOWN",
	Severity: lint.Warning,
	Summary:  "a parameter's kind is not one that Core has",
	Why:      "The kinds, which the config list `skydimo.paramKinds` extends, are " + text.Join(kinds, "and") + ".",
}

var paramKeyDuplicate = &lint.Rule{
	ID:       "skydimo/PARAM_KEY_DUPLICATE",
	Severity: lint.Error,
	Summary:  "two parameters have one key",
	Why:      "The effect gets one value for each key, so one of the two controls cannot work.",
	Check: func(pass *lint.Pass) {
		check.Repeats(pass, check.Field(params(pass), "key"), func(key, first *jsontree.Node) {
			pass.Reportf(key, "key %s is already used by %s, and the effect gets only one value for it", key.Show(), first.Parent.Path()).
				Hintf("give each parameter its own key").See(first, "first used here")
		})
	},
}

var paramKeyReserved = &lint.Rule{
	ID:       "skydimo/PARAM_KEY_RESERVED",
	Severity: lint.Warning,
	Summary:  "a parameter's key starts with two underscores",
	Why:      "Core keeps its own settings, such as `__screen_index`, under such keys.",
	Check: func(pass *lint.Pass) {
		for _, key := range check.Field(params(pass), "key") {
			if strings.HasPrefix(key.Str(), "__") {
				pass.Reportf(key, "key %s starts with \"__\", like Core's own settings, which may overwrite it", key.Show()).Hintf("drop the underscores")
			}
		}
	},
}

// kindFields says which kinds read each kind-specific field.
var kindFields = map[string][]string{
	"min": {"slider", "range-slider"}, "max": {"slider", "range-slider"}, "step": {"slider", "range-slider"},
	"options": {"select"}, "fixedCount": {"multi-color"}, "minCount": {"multi-color"}, "maxCount": {"multi-color"},
}

var paramFieldMisplaced = &lint.Rule{
	ID:       "skydimo/PARAM_FIELD_MISPLACED",
	Severity: lint.Warning,
	Summary:  "a parameter has a field of another kind",
	Why:      "Core does not read it, so the kind may be wrong.",
	Check: func(pass *lint.Pass) {
		for _, param := range params(pass) {
			for _, field := range param.Members() {
				if readers := kindFields[field.Key]; readers != nil && pass.Sound(field) && slices.Contains(kinds, kindOf(param)) && !slices.Contains(readers, kindOf(param)) {
					pass.Reportf(field.KeyPlace(), "%q is for a %s, but %s is a %s", field.Key, readers[0], nameOf(param), kindOf(param)).
						Hintf("remove it, or correct the kind")
				}
			}
		}
	},
}

// inverted reports whether a lower bound is above its upper one.
func inverted(param *jsontree.Node, lowKey, highKey string) bool {
	low, hasLow := param.Get(lowKey).Float()
	high, hasHigh := param.Get(highKey).Float()
	return hasLow && hasHigh && low > high
}

var paramRangeInvalid = &lint.Rule{
	ID:       "skydimo/PARAM_RANGE_INVALID",
	Severity: lint.Error,
	Summary:  "a parameter's bounds allow no value",
	Why:      "`min` cannot be above `max`, nor `minCount` above `maxCount`. A `step` that is not above 0, a range of one value, and a `fixedCount` outside the other counts are warnings.",
	Check: func(pass *lint.Pass) {
		for _, param := range params(pass) {
			low, high := "min", "max"
			if kindOf(param) == "multi-color" {
				low, high = "minCount", "maxCount"
			} else if !isSlider(param) {
				continue
			}
			from, to := param.Get(low), param.Get(high)
			switch step, hasStep := param.Get("step").Float(); {
			case inverted(param, low, high):
				pass.Reportf(from, "%s %s is above %s %s, so %s can take no value", low, from.Raw(), high, to.Raw(), nameOf(param)).Hintf("swap or correct the bounds")
			case isSlider(param) && from.Is(jsontree.Number) && from.Canonical() == to.Canonical():
				pass.Reportf(from, "min and max are both %s, so the slider cannot move", from.Raw()).Hintf("widen the range").As(lint.Warning)
			case isSlider(param) && hasStep && step <= 0:
				pass.Reportf(param.Get("step"), "step %s is not above 0, so the slider may not move", param.Get("step").Raw()).
					Hintf("write a positive step, or leave it out").As(lint.Warning)
			case !isSlider(param) && (inverted(param, low, "fixedCount") || inverted(param, "fixedCount", high)):
				pass.Reportf(param.Get("fixedCount"), "fixedCount %s contradicts minCount or maxCount", param.Get("fixedCount").Raw()).
					Hintf("keep either the fixed count or the bounds").As(lint.Warning)
			}
		}
	},
}

var paramRangeMissing = &lint.Rule{
	ID:       "skydimo/PARAM_RANGE_MISSING",
	Severity: lint.Warning,
	Summary:  "a slider has no min or max",
	Why:      "What Core does without them is not documented. `step` may be left out.",
	Check: func(pass *lint.Pass) {
		for _, param := range params(pass) {
			absent := slices.DeleteFunc([]string{"min", "max"}, func(key string) bool { return !param.Get(key).Absent() })
			if isSlider(param) && len(absent) > 0 {
				pass.Reportf(param.Brace(), "%s is a %s with no %s, so its range is left to chance", nameOf(param), kindOf(param), text.List(absent, "or")).
					Hintf("add %s", text.List(absent, "and")).ForWantOf(param, absent[0])
			}
		}
	},
}

var paramOptionsMissing = &lint.Rule{
	ID:       "skydimo/PARAM_OPTIONS_MISSING",
	Severity: lint.Error,
	Summary:  "a select has no options",
	Why:      "There is nothing to choose, and the effect gets no value.",
	Check: func(pass *lint.Pass) {
		for _, param := range params(pass) {
			options, at := param.Get("options"), param.Brace
			if options != nil {
				at = options.Place
			}
			if kindOf(param) == "select" && (options.Absent() || pass.Sound(options) && len(options.Items()) == 0) {
				pass.Reportf(at(), "%s is a select with no options to choose from", nameOf(param)).Hintf(`add "options": [{"label": "…", "value": 0}]`).ForWantOf(param, "options")
			}
		}
	},
}

var paramOptionDuplicate = &lint.Rule{
	ID:       "skydimo/PARAM_OPTION_DUPLICATE",
	Severity: lint.Warning,
	Summary:  "two options of a select have one value",
	Why:      "Neither the effect nor the menu can tell which was chosen.",
	Check: func(pass *lint.Pass) {
		for _, param := range params(pass) {
			check.Repeats(pass, check.Field(param.Get("options").Items(), "value"), func(value, first *jsontree.Node) {
				pass.Reportf(value, "two options of %s have the value %s, so the effect cannot tell them apart", nameOf(param), value.Show()).
					Hintf("give each option its own value").See(first, "first used here")
			})
		}
	},
}
