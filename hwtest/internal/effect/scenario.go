// Package effect decides what a Skydimo effect is put through, and draws its frames. It runs no code.
package effect

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/text"
)

// A Layout is an arrangement of LEDs.
type Layout struct{ Width, Height int }

// Layouts are what a scenario runs on. The matrix has odd sides, so that one LED is at its very centre.
var Layouts = []Layout{{1, 1}, {60, 1}, {15, 9}}

// matrixOnly saves time where a scenario is about something else than the layout.
var matrixOnly = Layouts[2:]

func (l Layout) String() string {
	switch {
	case l.Height > 1:
		return fmt.Sprintf("a %dx%d matrix", l.Width, l.Height)
	case l.Width > 1:
		return fmt.Sprintf("a strip of %d", l.Width)
	}
	return "a single LED"
}

// A Pace is how long a stage lasts: Steady ticks at 60 a second, then Coarse ones at 10 a second, which
// reach later times cheaply. After Least ticks, it ends early once they have taken Work Lua instructions.
type Pace struct{ Steady, Coarse, Least, Work int }

var (
	long  = Pace{Steady: 180, Coarse: 70, Least: 10, Work: 20e6}
	short = Pace{Steady: 10, Coarse: 20, Least: 2, Work: 1e6}
	brief = Pace{Steady: 4, Least: 1, Work: 200e3}
	film  = Pace{Steady: 240, Work: math.MaxInt32}
)

// A Stage is one call of on_params and the ticks after it.
type Stage struct {
	Pace
	Params map[string]any
	// Label says what is special about it, as in "with speed = 0".
	Label string
}

// An Input is what the audio, screen and album art are like. The zero value is music and moving colours.
type Input string

// A Scenario is one life of an effect, from loading to shutdown.
type Scenario struct {
	Stages  []Stage
	Input   Input
	Layouts []Layout
	// Film keeps the frame of each tick whose number it divides. Zero keeps none.
	Film int
}

// A Test is scenarios under one name, or else the reason for having none.
type Test struct {
	Name      string
	Scenarios []Scenario
	Skip      string
}

// Defaults names the first test. The others vary it, so they are of no use if it fails.
const Defaults = "defaults"

// Tests lists what to run. captures says that the effect may ask for audio or pictures.
func (params Params) Tests(captures bool) []Test {
	tests := []Test{{Name: Defaults, Scenarios: []Scenario{params.once(long)}}}
	changes := Test{Name: "changes"}
	var lowest, highest []setting
	for _, p := range params {
		test, needs := Test{Name: "param " + p.key}, params.needs(p)
		live := params.once(brief, needs...)
		before := p.initial
		for _, value := range p.others() {
			test.Scenarios = append(test.Scenarios, params.once(short, append([]setting{{p.key, value}}, needs...)...))
			live.Stages, before = append(live.Stages, params.change(p.key, before, value, needs)), value
		}
		if len(test.Scenarios) == 0 {
			test.Skip = fmt.Sprintf("there is no value to try but the default, for this param of kind %q", p.kind)
		} else {
			live.Stages = append(live.Stages, params.change(p.key, before, p.initial, needs))
			live.Layouts = matrixOnly
			changes.Scenarios = append(changes.Scenarios, live)
			lowest, highest = append(lowest, setting{p.key, p.values[0]}), append(highest, setting{p.key, p.values[len(p.values)-1]})
		}
		tests = append(tests, test)
	}
	if len(lowest) > 1 {
		tests = append(tests, Test{Name: "extremes", Scenarios: []Scenario{params.once(short, lowest...), params.once(short, highest...)}})
	}
	if len(changes.Scenarios) > 0 {
		tests = append(tests, changes)
	}
	if captures {
		tests = append(tests, params.inputs())
	}
	return tests
}

// inputs also turns each toggle and select, which often decide whether an input is read at all.
func (params Params) inputs() Test {
	choices := [][]setting{nil}
	for _, p := range params {
		if others := p.others(); len(others) > 0 && len(others) < 4 && (p.kind == "toggle" || p.kind == "select") {
			for _, value := range others {
				choices = append(choices, append([]setting{{p.key, value}}, params.needs(p)...))
			}
		}
	}
	test := Test{Name: "inputs"}
	for _, input := range []struct {
		name  Input
		label string
	}{{"absent", "captures that return nil"}, {"silent", "silence and black pictures"}, {"full", "full volume and white pictures"}} {
		for _, choice := range choices {
			scenario := params.once(short, choice...)
			if scenario.Input = input.name; choice != nil {
				scenario.Layouts = matrixOnly
			}
			scenario.Stages[0].Label += ", given " + input.label
			test.Scenarios = append(test.Scenarios, scenario)
		}
	}
	return test
}

// Preview returns the scenario that Animate draws.
func (params Params) Preview() Scenario {
	scenario := params.once(film)
	scenario.Film = ticksPerFrame
	return scenario
}

type setting struct {
	key   string
	value any
}

func (params Params) once(pace Pace, settings ...setting) Scenario {
	stage := Stage{Pace: pace, Params: map[string]any{}, Label: "with the defaults"}
	var labels []string
	for _, p := range params {
		if stage.Params[p.key] = p.initial; p.given && !slices.ContainsFunc(settings, func(s setting) bool { return s.key == p.key }) {
			labels = append(labels, p.key+" = "+show(p.initial))
		}
	}
	for _, s := range settings {
		stage.Params[s.key], labels = s.value, append(labels, s.key+" = "+show(s.value))
	}
	if len(labels) > 0 {
		stage.Label = "with " + text.Clip(strings.Join(labels, ", "), 240)
	}
	return Scenario{Stages: []Stage{stage}, Layouts: Layouts}
}

func (params Params) change(key string, from, to any, needs []setting) Stage {
	stage := params.once(brief, needs...).Stages[0]
	label := fmt.Sprintf("after %s changed from %s to %s", key, show(from), show(to))
	if len(needs) > 0 {
		label += ", " + stage.Label
	}
	stage.Params[key], stage.Label = to, label
	return stage
}

// WithColourTables returns the values with each colour as {r, g, b}.
func (params Params) WithColourTables(values map[string]any) map[string]any {
	values = maps.Clone(values)
	for _, p := range params {
		if p.kind == "color" || p.kind == "multi-color" {
			values[p.key] = channels(values[p.key])
		}
	}
	return values
}

func channels(value any) any {
	switch value := value.(type) {
	case string:
		var r, g, b int
		if _, err := fmt.Sscanf(value, "#%02x%02x%02x", &r, &g, &b); err == nil {
			return []int{r, g, b}
		}
	case []any:
		all := make([]any, len(value))
		for i, item := range value {
			all[i] = channels(item)
		}
		return all
	}
	return value
}
