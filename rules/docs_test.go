package rules_test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/example"
	"github.com/driverlint/driverlint/internal/linttest"
	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

func reference(t *testing.T, platform *lint.Platform) string {
	var index, body strings.Builder
	for _, rule := range platform.Rules {
		code := strings.TrimPrefix(rule.ID, platform.Name+"/")
		summary := strings.NewReplacer("<", `\<`, "*", `\*`, `\`, `\\`, "__", `\_\_`).Replace(rule.Summary)
		bad, good, err := example.Pair(platform, rule)
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(&index, "| [%s](#%s) | %s | %s |\n", code, strings.ToLower(code), rule.Severity, summary)
		fmt.Fprintf(&body, "\n## %s\n\n`%s` (%s): %s.\n\n%s\n\nBad:\n\n```\n%s\n```\n\nGood:\n\n```\n%s\n```\n", code, rule.ID, rule.Severity, summary, rule.Why, bad, good)
	}
	return fmt.Sprintf("# Rules: %s\n\n<!-- Generated from the rules by \"go test ./rules -update\". -->\n\n| Rule | Severity | Fires when |\n|---|---|---|\n%s%s",
		platform.Title, &index, &body)
}

func TestRuleReferenceIsCurrent(t *testing.T) {
	for _, platform := range rules.Platforms() {
		name, want := "../docs/rules/"+platform.Name+".md", reference(t, platform)
		if *linttest.Update {
			testtool.Write(t, name, want)
		} else if string(testtool.Read(t, name)) != want {
			t.Errorf("%s is out of date; run go test ./rules -update", name)
		}
	}
}

func TestDocsNameOnlyRulesThatExist(t *testing.T) {
	known := map[string]bool{}
	for _, platform := range rules.Platforms() {
		for _, rule := range platform.Rules {
			known[rule.ID] = true
		}
	}
	top, _ := filepath.Glob("../*.md")
	docs, _ := filepath.Glob("../docs/*.md")
	ids := regexp.MustCompile(`\b(common|muxit|haptique|skydimo|hwtest)/[A-Z][A-Z0-9_]+\b(\*|\.\w)?`)
	for _, name := range append(top, docs...) {
		for _, id := range ids.FindAllString(string(testtool.Read(t, name)), -1) {
			if !known[id] && !strings.ContainsAny(id, "*.") { // a pattern, or a file's name
				t.Errorf("%s names %s, which is no rule", name, id)
			}
		}
	}
}
