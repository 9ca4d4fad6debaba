package haptique

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var propertyKeyMissing = &lint.Rule{
	ID:       "haptique/PROPERTY_KEY_MISSING",
	Severity: lint.Error,
	Summary:  "a property has no key",
	Why:      "HOS stores the user's answer under the key, and `envMap` refers to it.",
}

var commandKeyMissing = &lint.Rule{
	ID:       "haptique/COMMAND_KEY_MISSING",
	Severity: lint.Error,
	Summary:  "a command has no key",
	Why:      "The key is the action that HOS sends to the driver.",
}

var portKeyMissing = &lint.Rule{
	ID:       "haptique/PORT_KEY_MISSING",
	Severity: lint.Warning,
	Summary:  "an input or output has no key",
	Why:      "The wiring view tells ports apart by their keys.",
}

var labelMissing = &lint.Rule{
	ID:       "haptique/LABEL_MISSING",
	Severity: lint.Notice,
	Summary:  "a property, command or port has no label",
	Why:      "The label is what users read in the app.",
}

var propertyTypeUnknown = &lint.Rule{
	ID:       "haptique/PROPERTY_TYPE_UNKNOWN",
	Severity: lint.Warning,
	Summary:  "a property's type is not one that the form has",
	Why:      "The types are text, password, number, boolean and select; `string` is accepted for text. The config list `haptique.propertyTypes` extends them.",
}

var keyDuplicate = &lint.Rule{
	ID:       "haptique/KEY_DUPLICATE",
	Severity: lint.Warning,
	Summary:  "two properties, commands or ports have one key",
	Why:      "HOS cannot tell them apart, so one hides the other.",
	Check: func(pass *lint.Pass) {
		m := pass.Manifest
		for _, list := range []*jsontree.Node{m.Get("properties"), m.Get("commands"), m.Get("io", "inputs"), m.Get("io", "outputs")} {
			check.Repeats(pass, check.Field(list.Items(), "key"), func(key, first *jsontree.Node) {
				pass.Reportf(key, "%s %s is already the key of %s, so one hides the other", key.Path(), key.Show(), first.Parent.Path()).
					Hintf("give each its own key").See(first, "first used here")
			})
		}
	},
}

func properties(pass *lint.Pass) []*jsontree.Node { return pass.Manifest.Get("properties").Items() }

// asSetting is a value as the driver gets it in its environment.
func asSetting(n *jsontree.Node) string {
	if n.Is(jsontree.String) {
		return n.Str()
	}
	return n.Canonical()
}

func defaultOf(property *jsontree.Node) *jsontree.Node {
	return property.First("default", "defaultValue")
}

var defaultInvalid = &lint.Rule{
	ID:       "haptique/DEFAULT_INVALID",
	Severity: lint.Warning,
	Summary:  "a property's default does not fit its type",
	Why:      "The driver gets a value that the form itself would not take. Defaults may be strings: `\"5\"` is a fine number.",
	Check: func(pass *lint.Pass) {
		for _, property := range properties(pass) {
			if value := defaultOf(property); asSetting(value) != "" {
				if want := unfit(property, value); want != "" {
					pass.Reportf(value, "%s %s is not %s, so the driver starts with a value that the form would refuse", value.Path(), value.Show(), want).
						Hintf("write %s", want)
				}
			}
		}
	},
}

// unfit says what a default should have been, or "" if it fits.
func unfit(property, value *jsontree.Node) string {
	setting := asSetting(value)
	switch property.Get("type").Str() {
	case "number":
		if _, err := strconv.ParseFloat(strings.TrimSpace(setting), 64); err != nil || strings.ContainsAny(setting, "nN_") {
			return "a number"
		}
	case "boolean":
		if !slices.Contains([]string{"true", "false", "1", "0"}, strings.ToLower(setting)) {
			return "true or false"
		}
	case "select":
		options := property.Get("options").Items()
		if len(options) > 0 && !slices.ContainsFunc(options, func(option *jsontree.Node) bool {
			return asSetting(option) == setting || slices.ContainsFunc(option.Members(), func(part *jsontree.Node) bool { return asSetting(part) == setting })
		}) {
			return "one of the options"
		}
	case "text", "string", "password":
		if value.Is(jsontree.Array | jsontree.Object) {
			return "text"
		}
	}
	return ""
}

var selectOptionsMissing = &lint.Rule{
	ID:       "haptique/SELECT_OPTIONS_MISSING",
	Severity: lint.Notice,
	Summary:  "a select has no options",
	Why:      "There is nothing to choose from. HOS does not document how choices are given; `options` is the usual name.",
	Check: func(pass *lint.Pass) {
		for _, property := range properties(pass) {
			if kind := property.Get("type"); kind.Str() == "select" && len(property.Get("options").Items()) == 0 && !shape.Misspelt(property, "options") {
				pass.Reportf(kind, `%s is a select with no "options" to choose from`, property.Path()).Hintf(`add an "options" array, or use "text"`)
			}
		}
	},
}

// words splits a key at underscores, digits and changes of case, and lowers it.
func words(key string) []string {
	var spaced []rune
	runes := []rune(key)
	for i, r := range runes {
		if i > 0 && unicode.IsUpper(r) && (unicode.IsLower(runes[i-1]) || i+1 < len(runes) && unicode.IsLower(runes[i+1])) {
			spaced = append(spaced, ' ')
		}
		spaced = append(spaced, unicode.ToLower(r))
	}
	return strings.FieldsFunc(string(spaced), func(r rune) bool { return !unicode.IsLetter(r) })
}

var (
	// The secret word must end the key: "tokenUrl" and "passwordHint" are about a secret, not one.
	secretKey = shape.Match(`(^| )(password|passwd|passphrase|passcode|pin|token|secret|apikey|(api|private|access) key)( (code|key|value))?$`)
	wiringPin = shape.Match(`(^| )(gpio|io|led|relay|data|clock|clk|sensor|button|input|output|pwm|analog|digital|tx|rx|sda|scl|cs|reset|trigger|echo|enable) pin$`)
)

func isSecret(property *jsontree.Node) bool {
	key := strings.Join(words(property.Get("key").Str()), " ")
	return secretKey.Matches(key) && !wiringPin.Matches(key) && !slices.Contains([]string{"boolean", "select"}, property.Get("type").Str())
}

var secretInClear = &lint.Rule{
	ID:       "haptique/SECRET_IN_CLEAR",
	Severity: lint.Warning,
	Summary:  "a property that looks like a secret is not of type password",
	Why:      "Only `password` fields are masked in the setup form. A key is taken for a secret if it ends in a word such as password, PIN, token, secret or API key.",
	Check: func(pass *lint.Pass) {
		for _, property := range properties(pass) {
			kind, key := property.Get("type"), property.Get("key")
			switch {
			case !isSecret(property) || kind.Str() == "password":
			case kind.Absent():
				pass.Reportf(property.Brace(), "%s looks like a secret but has no type, so the form probably shows it in clear", key.Show()).
					Hintf(`add "type": "password"`)
			case pass.Sound(kind):
				pass.Reportf(kind, "%s looks like a secret but has type %s, so the form probably shows it in clear", key.Show(), kind.Show()).
					Hintf(`write "password"`)
			}
		}
	},
}

var secretDefault = &lint.Rule{
	ID:       "haptique/SECRET_DEFAULT",
	Severity: lint.Warning,
	Summary:  "a secret has a default",
	Why:      "The default ships to every user, in plain text. driverlint masks the value in its output.",
	Check: func(pass *lint.Pass) {
		for _, property := range properties(pass) {
			if value := defaultOf(property); asSetting(value) != "" && (isSecret(property) || property.Get("type").Str() == "password") {
				pass.Reportf(value, "the secret %q has a default, which every user of the package can read", property.Get("key").Str()).
					Hintf("remove the default, and change the secret if it is a real one").Secret()
			}
		}
	},
}
