package skydimo

import (
	"slices"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var paramsByKey = lint.Memo(func(p *lint.Package) map[string]*jsontree.Node {
	byKey := map[string]*jsontree.Node{}
	for _, key := range slices.Backward(check.Field(p.Manifest.Get("params").Items(), "key")) {
		if key.Str() != "" {
			byKey[key.Str()] = key.Parent
		}
	}
	return byKey
})

func dependencies(pass *lint.Pass) []*jsontree.Node {
	return slices.DeleteFunc(check.Field(params(pass), "dependency"), func(n *jsontree.Node) bool { return !pass.Sound(n) })
}

// target returns the parameter that a dependency names, or nil.
func target(pass *lint.Pass, dependency *jsontree.Node) *jsontree.Node {
	return paramsByKey(pass.Package)[dependency.Get("key").Str()]
}

var dependencyBehaviorInvalid = &lint.Rule{
	ID:       "skydimo/DEPENDENCY_BEHAVIOR_INVALID",
	Severity: lint.Error,
	Summary:  "a dependency's behavior is not hide or disable",
	Why:      "These are the two things that Core can do with a control whose condition does not hold.",
}

var dependencyUnknown = &lint.Rule{
	ID:       "skydimo/DEPENDENCY_UNKNOWN",
	Severity: lint.Error,
	Summary:  "a dependency names no parameter",
	Why:      "Its `key` must be another parameter's. Otherwise the condition never changes, and the control is stuck.",
	Check: func(pass *lint.Pass) {
		all := params(pass)
		for _, dependency := range dependencies(pass) {
			key := dependency.Get("key")
			if !pass.Sound(key) || target(pass, dependency) != nil || strings.HasPrefix(key.Str(), "__") {
				continue
			}
			var keys []string
			for _, param := range all[:min(len(all), 200)] {
				if !pass.Sound(param.Get("key")) {
					return // that may be the one that was meant
				}
				keys = append(keys, param.Get("key").Str())
			}
			draft := pass.Reportf(key, "%s depends on %s, which is no parameter's key", nameOf(dependency.Parent), key.Show()).
				Hintf("name another parameter, or remove the dependency")
			if near := spell.Nearest(key.Str(), keys); near != "" {
				if draft.Hintf("did you mean %q?", near); spell.Same(near, key.Str()) {
					draft.Fix(key.SetString(near))
				}
			}
		}
	},
}

var dependencyCondition = &lint.Rule{
	ID:       "skydimo/DEPENDENCY_CONDITION",
	Severity: lint.Warning,
	Summary:  "a dependency has neither equals nor not_equals, or both",
	Why:      "It takes one of the two. What Core does otherwise is not documented.",
	Check: func(pass *lint.Pass) {
		for _, dependency := range dependencies(pass) {
			switch count := check.Has(dependency, "equals", "not_equals"); {
			case count == 2:
				pass.Reportf(dependency.Get("not_equals").KeyPlace(), `the dependency of %s has both "equals" and "not_equals", and which one counts is not documented`, nameOf(dependency.Parent)).
					Hintf("keep one")
			case count == 0 && !shape.Misspelt(dependency, "equals") && !shape.Misspelt(dependency, "not_equals"):
				pass.Reportf(dependency.Brace(), "the dependency of %s has no condition to test", nameOf(dependency.Parent)).Hintf(`add "equals" or "not_equals"`)
			}
		}
	},
}

var dependencyUnreachable = &lint.Rule{
	ID:       "skydimo/DEPENDENCY_UNREACHABLE",
	Severity: lint.Warning,
	Summary:  "a dependency tests for a value that its parameter cannot have",
	Why:      "The condition never changes, so the control is always or never available.",
	Check: func(pass *lint.Pass) {
		for _, dependency := range dependencies(pass) {
			param, value := target(pass, dependency), dependency.First("equals", "not_equals")
			if param == nil || value == nil {
				continue
			}
			if at, want := misfit(pass, param, value); at != nil {
				pass.Reportf(value, "%s can never be %s, so this condition never changes", nameOf(param), value.Show()).
					Hintf("write %s", want).Fix(unquote(pass, param, value)...)
			}
		}
	},
}

var dependencyCycle = &lint.Rule{
	ID:       "skydimo/DEPENDENCY_CYCLE",
	Severity: lint.Warning,
	Summary:  "parameters depend on each other in a circle",
	Why:      "Once all of them are hidden or disabled, no control is left to bring them back.",
	Check: func(pass *lint.Pass) {
		// Each parameter has one dependency at most, so a walk that meets its own trail has found a cycle.
		walkOf := map[*jsontree.Node]int{}
		for walk, start := range params(pass) {
			var trail []*jsontree.Node
			param := start
			for ; param != nil && walkOf[param] == 0; param = target(pass, param.Get("dependency")) {
				walkOf[param], trail = walk+1, append(trail, param)
			}
			if param == nil || walkOf[param] != walk+1 {
				continue
			}
			var keys []string
			for _, member := range append(trail[slices.Index(trail, param):], param) {
				keys = append(keys, strconv.Quote(member.Get("key").Str()))
			}
			pass.Reportf(param.Get("dependency", "key"), "the dependencies form a cycle (%s), so these controls can lock each other away", strings.Join(keys, " → ")).
				Hintf("remove one of the dependencies")
		}
	},
}
