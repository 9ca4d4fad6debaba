package rules_test

import (
	"io/fs"
	"regexp"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/example"
	"github.com/driverlint/driverlint/internal/linttest"
	"github.com/driverlint/driverlint/rules"
)

func TestCases(t *testing.T) {
	for _, platform := range rules.Platforms() {
		dir := platform.Name
		if dir == "hwtest" {
			dir = "../hwtest"
		}
		linttest.Run(t, dir, platform, rules.Platforms())
	}
}

func TestRulesAreWellFormed(t *testing.T) {
	seen := map[string]bool{}
	for _, platform := range rules.Platforms() {
		id := regexp.MustCompile(`^` + platform.Name + `/[A-Z0-9_]+$`)
		if platform.Recognize != nil && (platform.Identify == nil || platform.Needs == nil || platform.Ships == nil || platform.Schema == nil || platform.Schema.TypeRule == "") {
			t.Errorf("%s lacks Identify, Needs, Ships, or a Schema with a TypeRule", platform.Name)
		}
		listed := map[string]bool{}
		for _, rule := range platform.Rules {
			if !id.MatchString(rule.ID) || seen[rule.ID] {
				t.Errorf("the id %q is malformed or repeated", rule.ID)
			}
			if rule.Severity == 0 || rule.Summary == "" || !strings.HasSuffix(rule.Why, ".") {
				t.Errorf("%s lacks a severity, a summary or a whole sentence of why", rule.ID)
			}
			seen[rule.ID], listed[example.Path(rule)] = true, true
		}
		files, _ := fs.Glob(platform.Examples, "testdata/*")
		for _, name := range files {
			if !listed[name] {
				t.Errorf("%s/%s belongs to no rule in the platform's list", platform.Name, name)
			}
		}
	}
}
