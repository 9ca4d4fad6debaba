package skydimo

import (
	"fmt"
	"slices"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var paramDefaultInvalid = &lint.Rule{
	ID:       "skydimo/PARAM_DEFAULT_INVALID",
	Severity: lint.Warning,
	Summary:  "a parameter's default is not a value that its control can have",
	Why:      "The effect starts with a value that users cannot get back to, or of a type that it does not expect.",
	Check: func(pass *lint.Pass) {
		for _, param := range params(pass) {
			if value := param.Get("default"); !value.Absent() {
				if at, want := misfit(pass, param, value); at != nil {
					pass.Reportf(at, "default %s of %s is not %s, so its control cannot show it", at.Show(), nameOf(param), want).Hintf("write %s", want).Fix(unquote(pass, param, at)...)
				}
			}
		}
	},
}

// unquote mends a number or truth value in quotes, if the parameter can take it bare.
func unquote(pass *lint.Pass, param, value *jsontree.Node) []text.Edit {
	bare := jsontree.Parse(&text.File{Text: value.Str()}).Root
	if !bare.Is(jsontree.Number | jsontree.Bool) {
		return nil
	}
	if at, _ := misfit(pass, param, bare); at != nil {
		return nil
	}
	return []text.Edit{value.Replace(bare.Raw())}
}

var colour = shape.Match(`^#[0-9A-Fa-f]{6}$`)

// misfit returns the part of a value that the parameter cannot take, and what it should be. It is nil if the value fits.
func misfit(pass *lint.Pass, param, value *jsontree.Node) (at *jsontree.Node, want string) {
	const aColour = `a colour such as "#FF8800"`
	switch kindOf(param) {
	case "slider":
		if !within(param, "min", "max", value) {
			return value, "a number" + bounds(param, "min", "max")
		}
	case "range-slider":
		ends := value.Items()
		if len(ends) != 2 || !within(param, "min", "max", ends[0]) || !within(param, "min", "max", ends[1]) || float(ends[0]) > float(ends[1]) {
			return value, "[low, high]" + bounds(param, "min", "max")
		}
	case "toggle":
		if !value.Is(jsontree.Bool) {
			return value, "true or false"
		}
	case "color":
		if !colour.Matches(value.Str()) {
			return value, aColour
		}
	case "select":
		if m := menuOf(pass, param); m != nil && !m.values[value.Canonical()] {
			return value, m.want()
		}
	case "multi-color":
		for _, item := range value.Items() {
			if !colour.Matches(item.Str()) {
				return item, aColour
			}
		}
		return misfitCount(param, value)
	}
	return nil, ""
}

// A menu holds what a select can be set to.
type menu struct {
	options []*jsontree.Node
	values  map[string]bool
	wanted  string
}

var menus = lint.Memo(func(*lint.Package) map[*jsontree.Node]*menu { return map[*jsontree.Node]*menu{} })

// menuOf is nil if the options are at fault, or are not plain values.
func menuOf(pass *lint.Pass, param *jsontree.Node) *menu {
	m, known := menus(pass.Package)[param]
	if known {
		return m
	}
	items := param.Get("options").Items()
	options := check.Field(items, "value")
	if len(options) > 0 && len(options) == len(items) && !slices.ContainsFunc(options, func(n *jsontree.Node) bool { return n.Is(jsontree.Array | jsontree.Object) }) {
		m = &menu{options: options, values: map[string]bool{}}
		for _, option := range options {
			m.values[option.Canonical()] = true
		}
	}
	menus(pass.Package)[param] = m
	return m
}

func (m *menu) want() string {
	if m.wanted == "" {
		var shown []string
		for _, option := range m.options {
			shown = append(shown, option.Show())
		}
		m.wanted = "one of its options' values: " + text.Join(shown, "or")
	}
	return m.wanted
}

func misfitCount(param, value *jsontree.Node) (*jsontree.Node, string) {
	count := float64(len(value.Items()))
	if fixed, ok := param.Get("fixedCount").Float(); ok && count != fixed {
		return value, fmt.Sprintf("an array of %v colours", fixed)
	}
	if !value.Is(jsontree.Array) || outside(param, "minCount", "maxCount", count) {
		if limits := bounds(param, "minCount", "maxCount"); limits != "" {
			return value, "an array of colours, with a count" + limits
		}
		return value, "an array of colours"
	}
	return nil, ""
}

func float(n *jsontree.Node) float64 {
	value, _ := n.Float()
	return value
}

func within(param *jsontree.Node, lowKey, highKey string, value *jsontree.Node) bool {
	return value.Is(jsontree.Number) && !outside(param, lowKey, highKey, float(value))
}

// outside is false where the bounds are themselves at fault.
func outside(param *jsontree.Node, lowKey, highKey string, value float64) bool {
	low, hasLow := param.Get(lowKey).Float()
	high, hasHigh := param.Get(highKey).Float()
	return !inverted(param, lowKey, highKey) && (hasLow && value < low || hasHigh && value > high)
}

func bounds(param *jsontree.Node, lowKey, highKey string) string {
	var phrase string
	if low := param.Get(lowKey); low.Is(jsontree.Number) {
		phrase = " from " + low.Raw()
	}
	if high := param.Get(highKey); high.Is(jsontree.Number) {
		phrase += " up to " + high.Raw()
	}
	return phrase
}
