package effect

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
)

// Params are an effect's params, in the manifest's order.
type Params []*param

type param struct {
	key, kind string
	initial   any
	// given says that the user chose the initial value.
	given bool
	// values are those worth trying, from the lowest to the highest.
	values     []any
	dependency *jsontree.Node
}

// ReadParams takes what it can from a manifest, whose faults are lint's to report. set replaces defaults.
func ReadParams(manifest *jsontree.Node, set map[string]string) (Params, error) {
	var params Params
	for _, n := range manifest.Get("params").Items() {
		p := &param{key: n.Get("key").Str(), kind: n.Get("kind").Str(), values: extremes(n), dependency: n.Get("dependency")}
		if p.key == "" || params.find(p.key) != nil {
			continue
		}
		if p.initial = plain(n.Get("default")); p.initial == nil && len(p.values) > 0 {
			p.initial = p.values[0]
		}
		if written, given := set[p.key]; given {
			var value any
			if _, isText := p.initial.(string); isText || json.Unmarshal([]byte(written), &value) != nil {
				value = written
			}
			if p.initial != nil && reflect.TypeOf(value) != reflect.TypeOf(p.initial) {
				return nil, fmt.Errorf("--set %s: the param takes a value such as %s", p.key, show(p.initial))
			}
			p.initial, p.given = value, true
		}
		params = append(params, p)
	}
	return params, nil
}

// plain returns a value as encoding/json has it, so that 1 and 1.0 are equal.
func plain(n *jsontree.Node) (value any) {
	if n != nil {
		encoded, _ := json.Marshal(n.Value())
		_ = json.Unmarshal(encoded, &value) // a number that is too large leaves nil
	}
	return value
}

func extremes(n *jsontree.Node) []any {
	low, hasLow := plain(n.Get("min")).(float64)
	high, hasHigh := plain(n.Get("max")).(float64)
	var values []any
	switch n.Get("kind").Str() {
	case "toggle":
		return []any{false, true}
	case "color":
		return []any{"#000000", "#FFFFFF"}
	case "multi-color":
		return palettes(n)
	case "select":
		for _, option := range n.Get("options").Items() {
			if value := plain(option.Get("value")); value != nil {
				values = append(values, value)
			}
		}
	case "range-slider":
		if hasLow && hasHigh {
			return []any{[]any{low, low}, []any{low, high}, []any{high, high}}
		}
	case "slider":
		if hasLow {
			values = append(values, low)
		}
		// Whole ends would hide that the slider also gives fractions, which Lua refuses in places.
		if step, _ := plain(n.Get("step")).(float64); hasLow && whole(low) && whole(high) && step > 0 && !whole(step) && low+step < high {
			values = append(values, low+step)
		}
		if hasHigh {
			values = append(values, high)
		}
	}
	return values
}

func whole(number float64) bool { return number == math.Trunc(number) }

// palettes returns the shortest list, all black, all white, and the longest.
func palettes(n *jsontree.Node) []any {
	count := func(otherwise int, keys ...string) int {
		if value, given := n.First(keys...).Int(); given {
			return int(min(max(value, 0), 1024))
		}
		return otherwise
	}
	usual := len(n.Get("default").Items())
	fewest := count(1, "fixedCount", "minCount")
	most := count(max(16, usual, fewest), "fixedCount", "maxCount")
	list := func(length int, colours ...string) any {
		all := make([]any, length)
		for i := range all {
			all[i] = colours[i%len(colours)]
		}
		return all
	}
	bright := []string{"#FF0000", "#00FF00", "#0000FF", "#FFFF00", "#00FFFF", "#FF00FF"}
	usual = min(max(usual, fewest, 1), most)
	return []any{list(fewest, bright...), list(usual, "#000000"), list(usual, "#FFFFFF"), list(most, bright...)}
}

// others returns each value but the initial one, once.
func (p *param) others() []any {
	seen := []any{p.initial}
	for _, value := range p.values {
		if !slices.ContainsFunc(seen, func(other any) bool { return reflect.DeepEqual(value, other) }) {
			seen = append(seen, value)
		}
	}
	return seen[1:]
}

func (params Params) find(key string) *param {
	if i := slices.IndexFunc(params, func(p *param) bool { return p.key == key }); i >= 0 {
		return params[i]
	}
	return nil
}

// needs returns the settings that show a param's control. Without them the effect is likely to ignore it.
func (params Params) needs(p *param) []setting {
	var settings []setting
	for seen := []*param{p}; ; {
		target, condition := params.find(p.dependency.Get("key").Str()), p.dependency.First("equals", "not_equals")
		if target == nil || condition == nil || slices.Contains(seen, target) {
			return settings
		}
		holds := func(value any) bool { return reflect.DeepEqual(value, plain(condition)) == (condition.Key == "equals") }
		if i := slices.IndexFunc(target.values, holds); !holds(target.initial) && i >= 0 {
			settings = append(settings, setting{target.key, target.values[i]})
		} else if !holds(target.initial) && condition.Key == "equals" && target.kind == "slider" {
			settings = append(settings, setting{target.key, plain(condition)})
		}
		p, seen = target, append(seen, target)
	}
}

func show(value any) string {
	if list, isList := value.([]any); isList && len(list) > 3 {
		return fmt.Sprintf("[%s and %d more]", show(list[0]), len(list)-1)
	}
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // it came from JSON
	return text.Clip(strings.TrimSpace(out.String()), 60)
}
